"""Where work runs, so that nothing long stands before a dictation.

Threads would not do for long work: a short request gives up Python's lock at every array operation, and
would wait for it each time.
"""

import signal
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

import anyio
from anyio import to_process, to_thread
from starlette.requests import ClientDisconnect, Request

from disfl.system.compiled import always_compile
from disfl.system.process import take_over, use_one_thread

T = TypeVar("T")

#: About 3,000 words, or a tenth of a second.
SHORT_BYTES = 16_000
_WORKERS = 2


class Lanes:
    """A thread for dictations, one for small files, and processes, started when needed, for the rest."""

    def __init__(self) -> None:
        self.dictations, self.small_files = anyio.CapacityLimiter(1), anyio.CapacityLimiter(1)
        self._workers = anyio.CapacityLimiter(_WORKERS)

    async def run(
        self, request: Request, lane: anyio.CapacityLimiter | None, work: Callable[..., T], *arguments: Any
    ) -> T:
        """Run in the lane's thread or, with none, in a process that is stopped if the client leaves."""
        if lane is not None:
            return await to_thread.run_sync(work, *arguments, limiter=lane)
        try:
            async with anyio.create_task_group() as group:
                group.start_soon(_until_gone, request)
                result = await to_process.run_sync(
                    _in_worker, work, arguments, cancellable=True, limiter=self._workers
                )
                group.cancel_scope.cancel()
        except ExceptionGroup as errors:
            raise errors.exceptions[0] from None
        return result


async def _until_gone(request: Request) -> None:
    while (await request.receive())["type"] != "http.disconnect":
        pass
    raise ClientDisconnect


def _in_worker(work: Callable[..., T], arguments: tuple[Any, ...]) -> T:
    _prepare_worker()
    return work(*arguments)


@cache
def _prepare_worker() -> None:
    take_over()
    # The server ends its workers. A signal that raised here would be raised again there.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    use_one_thread()
    always_compile()
