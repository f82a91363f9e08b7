"""What one worker does to one file."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import TextIO

from disfl.errors import DisflError
from disfl.pipeline import Piece, Settings, clean_input
from disfl.pipeline.jobs.planning import Task
from disfl.system import files
from disfl.system.process import use_one_thread

Outcome = tuple[Task, list[DisflError]]


def run_task(task: Task, settings: Settings) -> Outcome:
    """Clean a file into its target. Running it twice does no harm, so a lost task is simply run again."""
    use_one_thread()
    errors: list[DisflError] = []
    in_place = files.identity(task.source) == files.identity(task.target)
    try:
        write_pieces(guarded_pieces(task.source, settings), task.target, errors.append, in_place)
    except DisflError as error:
        errors.append(error)
    return task, errors


def write_pieces(
    pieces: Iterable[Piece], target: Path | None, report: Callable[[DisflError], None], all_or_nothing: bool
) -> bool:
    """Write each piece as it comes, and return whether none had errors. Errors alone make no file."""
    complete = True
    with ExitStack() as stack:
        output: TextIO | None = None
        for piece in pieces:
            for error in piece.errors:
                if all_or_nothing:
                    raise error
                report(error)
                complete = False
            if piece.text:
                output = output or stack.enter_context(files.open_output(target))
                output.write(piece.text)
                if target is None:
                    output.flush()
        if output is None and complete:
            stack.enter_context(files.open_output(target))
    return complete


def guarded_pieces(path: files.FilePath, settings: Settings) -> Iterator[Piece]:
    """A file's output. Whatever goes wrong becomes a DisflError, so that the other files are still done."""
    try:
        yield from clean_input(path, settings)
    except DisflError as error:
        if error.path is not None:
            raise
        raise DisflError(error.cause, error.remedy, files.display_name(path), error.line) from None
    except MemoryError:
        raise DisflError("there is not enough memory for it", "Split it into smaller files.", path) from None
    except Exception as error:
        remedy = "This is a fault in disfl: please report it, with the file if you can."
        raise DisflError(f"cleaning failed with {error!r}", remedy, files.display_name(path)) from error


def lost(task: Task) -> Outcome:
    remedy = "It may need more memory: split the file, or use fewer workers."
    return task, [DisflError("every worker that was given this file died", remedy, task.source)]
