"""Cleans a large table or file of JSON lines a block at a time, so that memory does not grow with it."""

import os
from collections.abc import Generator, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from itertools import chain

from disfl import formats
from disfl.formats.annotated import jsonl
from disfl.formats.document import Document
from disfl.formats.interface import Blocks, Rereader
from disfl.pipeline.cleaners import check_language, clean_checked
from disfl.pipeline.own_marks import as_asked, tell_of_unused_options, uses_marks
from disfl.pipeline.work import Piece, Settings
from disfl.system import files, limits
from disfl.system.process import tell

_MOST_WARNINGS = 10


def clean_if_large(
    chunks: Iterator[str], path: files.FilePath, settings: Settings
) -> Generator[Piece, None, str | None]:
    """Give the output of an input that is cleaned in blocks, or else return all of its text."""
    name, head, size = files.display_name(path), [], 0
    while size <= limits.LARGE_FILE_CHARS and (chunk := next(chunks, None)) is not None:
        head.append(chunk)
        size += len(chunk)
    opening = "".join(head)
    row = None
    if size > limits.LARGE_FILE_CHARS and opening.strip():
        row = formats.FORMATS.get(formats.recognise(opening, name, settings.read))
    if not row or not row.parse_in_blocks or not _is_by_rows(opening, row.name, settings):
        return files.gather(chain([opening], chunks), path)
    with ExitStack() as stack:
        read = _rereader(chain([opening], chunks), path, settings, stack)
        blocks = row.parse_in_blocks(read, name, replace(settings.read, format=row.name))
        if blocks is None:
            return files.gather(read(), path)
        yield from _pieces(blocks, name, settings, uses_marks(opening, row.name, settings))
    return None


def _is_by_rows(opening: str, format: str, settings: Settings) -> bool:
    """Whether the output for some rows needs no others."""
    is_ours = settings.read.column is None and jsonl.sniff(opening)
    has_other_marks = not is_ours and uses_marks(opening, format, settings)
    return settings.to in (None, format, "text", "jsonl") and not has_other_marks


def _rereader(chunks: Iterable[str], path: files.FilePath, settings: Settings, stack: ExitStack) -> Rereader:
    """Reads the input from its start, as often as it is called. A pipe's text is set aside for that."""
    if not files.is_standard(path) and os.path.isfile(path):
        return lambda: files.read_chunks(path, settings.read.encoding)
    spool = stack.enter_context(files.Spool())
    for chunk in chunks:
        spool.add(chunk)
    return spool.chunks


def _pieces(blocks: Blocks, name: str, settings: Settings, is_marked: bool) -> Iterator[Piece]:
    # A bad row keeps its place among lines of text; any other output would lose it.
    if blocks.fault and settings.to != "text":
        raise blocks.fault
    if is_marked:
        tell_of_unused_options(name, settings)
    else:
        settings = check_language(blocks.speech, blocks.language, name, settings)
    warnings: dict[str, str] = {}
    for contents in blocks.each:
        document = Document(**vars(replace(contents, path=name)))
        if is_marked:
            results = [as_asked(mark, settings) for mark in document.marks]
        else:
            results = clean_checked(document, settings)
        yield Piece(document.render(results, settings.to), results, document.faults, is_provisional=True)
        for warning in document.warnings if len(warnings) < _MOST_WARNINGS else ():
            warnings.setdefault(warning.partition(" (first in")[0], warning)
    for warning in warnings.values():
        tell(f"{name}: warning: {warning}")
