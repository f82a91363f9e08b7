"""What one worker does to one file."""

from dataclasses import dataclass
from pathlib import Path

from disfl.errors import DisflError
from disfl.pipeline.work import Work, write_pieces
from disfl.system import files
from disfl.system.process import use_one_thread


@dataclass(frozen=True, slots=True)
class Task:
    """An input file, and the file that it becomes."""

    source: Path
    target: Path


Outcome = tuple[Task, list[DisflError]]


def run_task(task: Task, work: Work) -> Outcome:
    """Write a task's target. Running it twice does no harm, so a lost task is simply run again."""
    use_one_thread()
    errors: list[DisflError] = []
    in_place = files.identity(task.source) == files.identity(task.target)
    try:
        write_pieces(work.pieces(task.source), task.target, errors.append, in_place)
    except DisflError as error:
        errors.append(error)
    return task, errors


def lost(task: Task) -> Outcome:
    """The outcome of a task that no worker survived."""
    remedy = "It may need more memory: split the file, or use fewer workers."
    return task, [DisflError("every worker that was given this file died", remedy, task.source)]
