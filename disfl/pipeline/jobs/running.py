"""A whole job: skips what is done, runs the rest, and notes each file as it ends."""

import os
from collections import defaultdict
from collections.abc import Generator, Sequence
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from disfl.pipeline.corrections import left_alone
from disfl.pipeline.jobs.cluster import run_on_cluster
from disfl.pipeline.jobs.journal import JOURNAL_NAME, Journal
from disfl.pipeline.jobs.processes import run_in_processes
from disfl.pipeline.work import Outcome, Task, Work, run_task
from disfl.system import files
from disfl.system.process import tell


class Tally(NamedTuple):
    """How many files were done now, were left as they were, and had errors."""

    done: int = 0
    skipped: int = 0
    failed: int = 0


def run_job(
    work: Work, tasks: Sequence[Task], folder: Path, redo: bool, processes: int, scheduler: str | None = None
) -> Tally:
    """Do what no earlier run finished with these inputs and settings. No `processes` means one a core."""
    journal = Journal(folder, work)
    pending = journal.unfinished(tasks, redo)
    done, skipped, failed = 0, len(tasks) - len(pending), 0
    for target in journal.changed:
        tell(left_alone(target, was_changed=True))
    console = Console(stderr=True, soft_wrap=True)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    progress = Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
    try:
        with progress, closing(_outcomes(work, pending, processes or _cores(), scheduler)) as outcomes:
            bar = progress.add_task(work.doing.capitalize(), total=len(tasks), completed=skipped)
            for outcome in outcomes:
                journal.record(outcome)
                for message in filter(None, [*outcome.errors, outcome.notice]):
                    console.print(f"disfl: {message}", markup=False, emoji=False, highlight=False)
                failed += bool(outcome.errors)
                done += not outcome.errors and not outcome.is_left_alone
                progress.advance(bar)
        journal.save()
    finally:
        _remove_leftovers(folder, pending)
    return Tally(done, len(tasks) - done - failed, failed)


def _outcomes(
    work: Work, tasks: Sequence[Task], processes: int, scheduler: str | None
) -> Generator[Outcome, None, None]:
    if scheduler is None and min(processes, len(tasks)) <= 1:
        return (run_task(task, work) for task in tasks)
    # Largest first, so that no worker is left alone with a long file at the end.
    tasks = sorted(tasks, key=_size, reverse=True)
    if scheduler is None:
        return run_in_processes(tasks, work, processes)
    return run_on_cluster(tasks, work, scheduler)


def _remove_leftovers(root: Path, tasks: Sequence[Task]) -> None:
    names = defaultdict(list, {root: [JOURNAL_NAME]})
    for task in tasks:
        names[task.target.parent].append(task.target.name)
    for folder in names:
        files.remove_leftovers(folder, names[folder])


def _size(task: Task) -> int:
    return task.source.stat().st_size if os.path.isfile(task.source) else 0


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
