"""A whole job: skips what is done, runs the rest, and notes each file as it ends."""

import os
from collections import defaultdict
from collections.abc import Generator, Sequence
from contextlib import closing
from pathlib import Path

from disfl.pipeline import Settings
from disfl.pipeline.jobs.cluster import run_on_cluster
from disfl.pipeline.jobs.journal import JOURNAL_NAME, Journal
from disfl.pipeline.jobs.planning import Task
from disfl.pipeline.jobs.processes import run_in_processes
from disfl.pipeline.jobs.worker import Outcome, run_task
from disfl.system import files


class Job:
    """`pending` are the tasks that no earlier run has finished with these inputs and settings."""

    def __init__(self, tasks: Sequence[Task], folder: Path, settings: Settings, redo: bool = False) -> None:
        self._folder = folder
        self._settings = settings
        self._journal = Journal(folder, settings)
        self.pending = self._journal.unfinished(tasks, redo)

    def run(self, processes: int = 1, scheduler: str | None = None) -> Generator[Outcome, None, None]:
        """Each task's outcome, as it ends. No `processes` means one a core."""
        try:
            with closing(self._outcomes(processes or _cores(), scheduler)) as outcomes:
                for task, errors in outcomes:
                    if not errors:
                        self._journal.record(task)
                    yield task, errors
            self._journal.save()
        finally:
            self._remove_leftovers()

    def _outcomes(self, processes: int, scheduler: str | None) -> Generator[Outcome, None, None]:
        if scheduler is None and min(processes, len(self.pending)) <= 1:
            return (run_task(task, self._settings) for task in self.pending)
        # Largest first, so that no worker is left alone with a long file at the end.
        tasks = sorted(self.pending, key=_size, reverse=True)
        if scheduler is None:
            return run_in_processes(tasks, self._settings, processes)
        return run_on_cluster(tasks, self._settings, scheduler)

    def _remove_leftovers(self) -> None:
        names = defaultdict(list, {self._folder: [JOURNAL_NAME]})
        for task in self.pending:
            names[task.target.parent].append(task.target.name)
        for folder in names:
            files.remove_leftovers(folder, names[folder])


def _size(task: Task) -> int:
    return task.source.stat().st_size if os.path.isfile(task.source) else 0


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
