"""Where `disfl clean` puts its output, and what it tells the user meanwhile."""

import os
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from disfl import formats
from disfl.errors import DisflError
from disfl.pipeline import Piece, Settings
from disfl.pipeline.cleaners import load
from disfl.pipeline.jobs import planning
from disfl.pipeline.jobs.worker import guarded_pieces, write_pieces
from disfl.system import files
from disfl.system.encodings import check_encoding

_JOINABLE_FORMATS = (None, "text", "jsonl", "ctm")
_SPOOL_CHARS = 1 << 20


def tell(message: object) -> None:
    print(f"disfl: {message}", file=sys.stderr)


def check_settings(settings: Settings) -> None:
    """Refuse a bad option once, and not once for every file."""
    if settings.read.encoding is not None:
        check_encoding(settings.read.encoding)
    if settings.read.format is not None:
        formats.recognise("", "--from", settings.read)
    joint = settings.joint
    for path in (settings.symbols, joint and joint.lm, joint and joint.lexicon):
        if isinstance(path, str | Path) and not os.path.exists(path):
            raise DisflError("there is no such file", "Check the path.", path)
    if settings.model not in (None, "en", "zh"):
        load(str(settings.model), settings)


def is_folder(output: str, inputs: Sequence[str]) -> bool:
    if files.is_standard(output):
        return False
    if os.path.isdir(output) or output.endswith(("/", os.sep)):
        return True
    many = len(inputs) > 1 or planning.is_collection(inputs[0])
    return many and not os.path.exists(output) and formats.format_of_path(output) is None


def to_stream(
    inputs: Sequence[str], output: str | None, settings: Settings, overwrite: bool, explain: bool
) -> bool:
    """Clean the inputs, in order, into one file or standard output. Returns whether all of them were good."""
    target = None if output is None or files.is_standard(output) else Path(output)
    paths = [source.path for source in planning.find_sources(inputs)]
    files.check_not_input(target, paths, overwrite)
    if target is not None and settings.to is None:
        settings = replace(settings, to=_format_by_extension(target, paths))
    if target is not None and len(paths) > 1 and settings.to not in _JOINABLE_FORMATS:
        remedy = "Give -o a folder, or --to text or jsonl."
        raise DisflError(f"{len(paths)} inputs cannot share one {settings.to} file", remedy, target)

    if len(paths) == 1:
        pieces = _shown(guarded_pieces(paths[0], settings), explain)
    else:
        pieces = (
            piece for path in paths for piece in _whole(_shown(guarded_pieces(path, settings), explain))
        )
    # An input that is being replaced must not lose the parts that could not be read.
    replacing = target is not None and files.identity(target) in {*filter(None, map(files.identity, paths))}
    complete = write_pieces(pieces, target, tell, all_or_nothing=replacing)
    if target is not None:
        files.remove_leftovers(target.parent, [target.name])
    return complete


def _format_by_extension(target: Path, paths: Sequence[Path]) -> str | None:
    format = formats.format_of_path(target)
    # A name like the input's asks for no change, even if both have the wrong extension.
    return None if len(paths) == 1 and formats.format_of_path(paths[0]) == format else format


def _whole(pieces: Iterable[Piece]) -> Iterator[Piece]:
    """One input among several: none of its output if it fails part-way, and a newline at its end."""
    with tempfile.SpooledTemporaryFile(
        _SPOOL_CHARS, "w+", encoding="utf-8", errors="backslashreplace"
    ) as spool:
        last = "\n"
        try:
            for piece in pieces:
                spool.write(piece.text)
                last = piece.text[-1:] or last
                yield Piece("", errors=piece.errors)
        except DisflError as error:
            yield Piece("", errors=[error])
            return
        spool.write("" if last == "\n" else "\n")
        spool.seek(0)
        yield from map(Piece, iter(lambda: spool.read(_SPOOL_CHARS), ""))


def _shown(pieces: Iterator[Piece], explain: bool) -> Iterator[Piece]:
    if not explain:
        yield from pieces
        return
    from rich.console import Console

    from disfl.report.terminal import diff

    console = Console(stderr=True, soft_wrap=True)
    for piece in pieces:
        for result in piece.results:
            if any(token.label != "keep" for token in result.tokens):
                console.print(diff(result))
        yield piece


def to_folder(
    inputs: Sequence[str],
    folder: Path,
    settings: Settings,
    overwrite: bool,
    processes: int,
    scheduler: str | None,
    redo: bool,
) -> bool:
    """Clean each input into a file of its own. Returns whether all of them were good."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    from disfl.pipeline.jobs.running import Job

    if any(map(files.is_standard, inputs)):
        raise DisflError("standard input has no name to take in a folder", "Give -o a file's name.", folder)
    tasks = planning.plan(planning.find_sources(inputs, folder), folder, settings, overwrite)
    job = Job(tasks, folder, settings, redo)
    skipped, failed = len(tasks) - len(job.pending), 0
    console = Console(stderr=True, soft_wrap=True)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    progress = Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
    with progress, closing(job.run(processes, scheduler)) as outcomes:
        bar = progress.add_task("Cleaning", total=len(tasks), completed=skipped)
        for _, errors in outcomes:
            for error in errors:
                console.print(f"disfl: {error}", markup=False, emoji=False, highlight=False)
            failed += bool(errors)
            progress.advance(bar)
    tell(f"{len(job.pending) - failed} cleaned, {skipped} already done, {failed} with errors, in {folder}")
    return not failed
