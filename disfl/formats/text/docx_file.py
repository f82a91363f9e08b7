"""Word documents, such as Teams and Word transcripts. Only the text of the runs that change is rewritten.

python-docx would write every part anew, and leave out those that nothing refers to.
"""

import io
import re
import struct
import zipfile
import zlib
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace
from html import escape
from itertools import accumulate
from typing import NamedTuple

from disfl.editing.mending import cuts
from disfl.errors import DisflError
from disfl.formats.interface import Contents, Format, ReadOptions
from disfl.formats.shared import column_names
from disfl.formats.shared.splicing import spliced
from disfl.formats.shared.times import CLOCK, seconds
from disfl.formats.shared.xml_tree import Element, declared_as_utf8, parse_xml
from disfl.formats.text import plain
from disfl.formats.text.plain import Line, LineReader
from disfl.language.scripts import ends_sentence
from disfl.system import files, limits
from disfl.system.files import FilePath
from disfl.transcript import Result, Utterance

_REMEDY = "Open it in Word and save it again."
_MAIN_PART = re.compile(r"word/document\d*\.xml")
_OTHER_ARCHIVES = {
    "xl/workbook.xml": ("an Excel workbook", "Save it as CSV."),
    "ppt/presentation.xml": ("a PowerPoint file", "Save its text as .docx or plain text."),
    "content.xml": ("an OpenDocument file", "Save it as .docx, CSV or plain text."),
}
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    struct.error,
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
    OverflowError,
)
_CHARACTERS = {"tab": "\t", "noBreakHyphen": "-", "br": "\n", "cr": "\n"}
# Formatting, text boxes, formulas, pronunciation guides and what a tracked change took away.
_UNSPOKEN = frozenset("pPr rPr drawing pict object AlternateContent oMath rt del moveFrom".split())
_HEADING = re.compile(r"title|subtitle|heading|toc|caption", re.IGNORECASE)
_MOST_TITLE_LINES = 10

Member = tuple[zipfile.ZipInfo, bytes]


class _Row(NamedTuple):
    """A line of a paragraph, as the elements that hold its text. A table's row gives its speaker and time."""

    parts: list[tuple[Element, str]]
    spoken: bool = True
    speaker: str | None = None
    start: float | None = None

    @property
    def text(self) -> str:
        return "".join(text for _, text in self.parts)


def unpack(data: bytes, path: FilePath) -> Contents:
    """The speech in a zip archive, which has to be a Word document."""
    members = _members(data, path)
    main = _main_part(members, path)
    xml = declared_as_utf8(files.decode(members[main][1], path, "utf-8"))
    rows = [row for body in parse_xml(xml, path, _REMEDY).find("}body") for row in _rows(body)]
    lines = _lines(rows)

    def repack(results: Sequence[Result]) -> bytes:
        spoken = [(row, line) for row, line in zip(rows, lines, strict=True) if line.utterance.text]
        changes = [
            _replacement(xml, element, text)
            for (row, line), result in zip(spoken, results, strict=True)
            for element, text in _changed(row, len(line.prefix), result)
        ]
        if not changes:
            return data
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for index, (info, content) in enumerate(members):
                archive.writestr(copy(info), spliced(xml, changes).encode() if index == main else content)
        return packed.getvalue()

    return replace(plain.contents("docx", lines), repack=repack)


def _members(data: bytes, path: FilePath) -> list[Member]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            infos = archive.infolist()
            if len(infos) > limits.MAX_PARTS or sum(i.file_size for i in infos) > limits.MAX_UNPACKED_BYTES:
                megabytes = limits.MAX_UNPACKED_BYTES // limits.MEGABYTE
                cause = f"the file unpacks to more than {megabytes} MB or {limits.MAX_PARTS:,} parts"
                raise DisflError(cause, "Split it, or save it as plain text.", path)
            return [(info, _content(archive, info)) for info in infos]
    except _DAMAGE:
        raise DisflError("this zip archive is cut off, damaged or encrypted", _REMEDY, path) from None


def _content(archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> bytes:
    # Only these two, and only a read of a given size, stop at the size that the archive claims.
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) or not info.filename:
        raise zipfile.BadZipFile
    with archive.open(info) as stream:
        return stream.read(info.file_size + 1)


def _main_part(members: Sequence[Member], path: FilePath) -> int:
    names = [info.filename for info, _ in members]
    for index, name in enumerate(names):
        if _MAIN_PART.fullmatch(name):
            return index
    kinds = (kind for name, kind in _OTHER_ARCHIVES.items() if name in names)
    kind, remedy = next(kinds, ("a zip archive", "Unpack it, and give the folder."))
    raise DisflError(f"this is {kind}, not a Word document", remedy, path)


def _rows(parent: Element) -> Iterator[_Row]:
    for child in parent.children:
        if child.name == "p":
            styles = (style.get("val") or "" for style in child.find("}pPr", "}pStyle"))
            spoken = not any(map(_HEADING.match, styles)) and not child.find("}pPr", "}outlineLvl")
            row = _Row([], spoken)
            for element, text in _parts(child):
                if text == "\n":
                    yield row
                    row = _Row([], spoken)
                else:
                    row.parts.append((element, text))
            yield row
        elif child.name == "tbl":
            yield from _table_rows(child)
        elif child.name not in _UNSPOKEN:
            yield from _rows(child)


def _parts(parent: Element) -> Iterator[tuple[Element, str]]:
    for child in parent.children:
        if child.name == "t":
            yield child, child.text.replace("\n", " ")
        elif child.name in _CHARACTERS:
            yield child, _CHARACTERS[child.name]
        elif child.name not in _UNSPOKEN:
            yield from _parts(child)


def _table_rows(table: Element) -> Iterator[_Row]:
    """The speech is in the column that is named as the text, or else in the one with the most of it."""
    grid = [[list(_rows(cell)) for cell in row.find("}tc")] for row in table.find("}tr")]
    texts = [[" ".join(line.text for line in cell).strip() for cell in row] for row in grid]
    sizes = [0] * max(map(len, texts), default=0)
    for values in texts:
        for at, value in enumerate(values):
            sizes[at] += len(value)
    if not sizes:
        return
    named = column_names.named(texts[0], None)
    column = named[0] if named else sizes.index(max(sizes))
    who = column_names.find(texts[0], column_names.SPEAKER) if named else None
    for number, (cells, values) in enumerate(zip(grid, texts, strict=True)):
        start = next((seconds(value) for value in values[:column] if re.fullmatch(CLOCK, value)), None)
        names = values[:column] if who is None else values[who : who + 1]
        speaker = next((name.rstrip(":：") for name in names if any(map(str.isalpha, name))), None)
        for at, cell in enumerate(cells):
            if at == column and (number or not named):
                yield from (line._replace(speaker=speaker, start=start) for line in cell)
            else:
                yield from (line._replace(spoken=False) for line in cell)


def _lines(rows: Sequence[_Row]) -> list[Line]:
    texts = [row.text * row.spoken + "\n" for row in rows]
    reader = LineReader(texts, entities=False)
    lines = [reader.read(text) for text in texts]
    filled = [index for index, text in enumerate(texts) if text.strip()][: _MOST_TITLE_LINES + 1]
    # A title, a date and a duration stand above the first turn.
    first_turn = next((index for index in filled if lines[index].utterance.start is not None), 0)
    for index, row in enumerate(rows):
        said = lines[index].utterance
        is_title = (
            index < first_turn and not said.speaker and len(row.text) < 150 and not ends_sentence(row.text)
        )
        if not row.spoken or is_title:
            lines[index] = Line(row.text, Utterance(""), "\n")
        elif row.speaker or row.start is not None:
            said = replace(said, speaker=row.speaker or said.speaker, start=row.start)
            lines[index] = replace(lines[index], utterance=said)
    return lines


def _changed(row: _Row, offset: int, result: Result) -> Iterator[tuple[Element, str]]:
    """The elements whose text changes. What replaces a cut takes the formatting of its place."""
    characters = list(row.text)
    edges = [0, *accumulate(len(text) for _, text in row.parts)]
    for start, end, replacement in cuts(result.verbatim, result.tokens):
        start, end = start + offset, end + offset
        characters[start:end] = [""] * (end - start)
        # Punctuation goes with the word before it.
        at = start - 1 if start > offset and (start == end or not replacement[:1].isalpha()) else start
        while at > offset and row.parts[bisect_right(edges, at) - 1][0].name != "t":
            at -= 1
        characters[at] += replacement
    for (element, text), start, end in zip(row.parts, edges, edges[1:], strict=False):
        if (cleaned := "".join(characters[start:end])) != text:
            yield element, cleaned


def _replacement(xml: str, element: Element, text: str) -> tuple[int, int, str]:
    opened, end = element.edges(xml)
    prefix, colon, _ = xml[element.start + 1 : opened].split()[0].rpartition(":")
    tag = f"{prefix}{colon}t"
    return element.start, end, text and f'<{tag} xml:space="preserve">{escape(text, quote=False)}</{tag}>'


def _parse(text: str, path: FilePath, options: ReadOptions) -> Contents:
    raise DisflError("this is text, not a Word document", "Leave out --from.", path)


FORMAT = Format("docx", (".docx",), parse=_parse, aliases=("word",))
