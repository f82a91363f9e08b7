"""Runs tasks in several processes on this machine.

The standard library's pools either hang or fail every task when a worker dies, and cannot stop one in
mid-file. Here a worker holds one task at a time, so its death costs only that task one more try.
"""

import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Generator, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import cast

from disfl.pipeline.work import Outcome, Task, Work, lost, run_task
from disfl.system.process import take_over

_GRACE_SECONDS = 3
# Windows waits on at most 63 handles at once, and Python's own pools stop at this many.
_MOST_ON_WINDOWS = 61


def run_in_processes(tasks: Sequence[Task], work: Work, count: int) -> Generator[Outcome, None, None]:
    """Each task's outcome as it ends, from at most `count` workers."""
    if sys.platform == "win32":
        count = min(count, _MOST_ON_WINDOWS)
    waiting, retried = deque(tasks), set()
    workers: dict[Connection, BaseProcess] = {}
    busy: dict[Connection, Task] = {}
    try:
        while waiting or busy:
            while waiting and len(busy) < count:
                idle = next((each for each in workers if each not in busy), None) or _start(workers, work)
                busy[idle] = waiting.popleft()
                with suppress(OSError):  # A dead worker shows when its answer is read.
                    idle.send(busy[idle])
            for connection in cast(list[Connection], wait(list(busy))):
                task = busy.pop(connection)
                try:
                    outcome = connection.recv()
                except (EOFError, OSError):
                    workers.pop(connection).join()
                    connection.close()
                    if task not in retried:
                        retried.add(task)
                        waiting.append(task)
                        continue
                    outcome = lost(task)
                yield outcome
    finally:
        _stop(workers)


def _start(workers: dict[Connection, BaseProcess], work: Work) -> Connection:
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(theirs, work), daemon=True)
    # Ctrl-C reaches the whole process group. A worker inherits deafness to it, and is stopped by `_stop`.
    previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        process.start()
    finally:
        signal.signal(signal.SIGINT, previous)
    theirs.close()
    workers[ours] = process
    return ours


def _stop(workers: dict[Connection, BaseProcess]) -> None:
    for process in workers.values():
        process.terminate()
    for connection, process in workers.items():
        process.join(_GRACE_SECONDS)
        process.kill()
        process.join()
        connection.close()


def _serve(connection: Connection, work: Work) -> None:
    take_over()
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            connection.send(run_task(connection.recv(), work))


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        # The worker may be ending already, and Python would then print the second exit as an error.
        sys.unraisablehook = lambda _: None
        os.kill(os.getpid(), signal.SIGTERM)
