"""Runs tasks on a Dask cluster whose workers see the same files as this machine."""

import os
from collections.abc import Generator, Sequence
from dataclasses import replace
from itertools import islice

from disfl.errors import DisflError, require
from disfl.pipeline.work import Outcome, Settings, Task, Work, lost, run_task

_CONNECT_SECONDS = 10
# Enough to keep thousands of workers busy, without handing the scheduler a million tasks at once.
_IN_FLIGHT = 10_000


def run_on_cluster(tasks: Sequence[Task], work: Work, address: str) -> Generator[Outcome, None, None]:
    """Each task's outcome as it ends, from the scheduler at `address`."""
    distributed = require("distributed", "dask")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        remedy = "Check --scheduler, and that `dask scheduler` is running there."
        raise DisflError(f"cannot reach a Dask scheduler at {address} ({error})", remedy) from None
    work, waiting = replace(work, settings=_with_absolute_paths(work.settings)), iter(tasks)
    with client:
        running: dict[str, Task] = {}
        finished = distributed.as_completed(loop=client.loop)

        def submit(count: int) -> None:
            for task in islice(waiting, count):
                anywhere = replace(task, source=task.source.absolute(), target=task.target.absolute())
                future = client.submit(run_task, anywhere, work, pure=False)
                running[future.key] = task
                finished.add(future)

        submit(_IN_FLIGHT)
        for future in finished:
            task = running.pop(future.key)
            try:
                outcome = future.result()._replace(task=task)
            except distributed.KilledWorker:
                outcome = lost(task)
            except Exception as error:
                remedy = "Check that it is up and its workers have disfl, then run again to resume."
                raise DisflError(f"the cluster failed with {error!r}", remedy) from None
            yield outcome
            submit(1)


def _with_absolute_paths(settings: Settings) -> Settings:
    """Workers have their own working folders."""

    def absolute(path: str | os.PathLike[str] | None) -> str | None:
        return None if path is None else os.path.abspath(path) if os.path.isfile(path) else os.fspath(path)

    joint = settings.joint
    joint = joint and replace(joint, lm=absolute(joint.lm), lexicon=absolute(joint.lexicon))
    return replace(settings, model=absolute(settings.model), symbols=absolute(settings.symbols), joint=joint)
