"""CSV and TSV with the speech in one column. Every other cell keeps its exact spelling."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import PurePath

from disfl.errors import DisflError
from disfl.formats.interface import HEAD_CHARS, Contents, Format, Opening, ReadOptions
from disfl.formats.shared import column_names
from disfl.formats.shared.cast import Cast
from disfl.formats.shared.entities import respelled, unescaped
from disfl.formats.shared.splicing import spliced
from disfl.formats.shared.time_units import extent, named_seconds, split_unit, usual_unit
from disfl.formats.shared.turns import Piece, Turns
from disfl.formats.text.prefixes import TAGS
from disfl.system.files import FilePath
from disfl.transcript import Result

_DELIMITERS = "\t,;|"
_ROWS_ABOVE_HEADER = 10
_FORMULA = ("=", "+", "-", "@")


@dataclass(frozen=True, slots=True)
class _Cell:
    value: str
    start: int
    end: int
    quoted: bool = False
    unclosed: bool = False


@dataclass(frozen=True, slots=True)
class _Layout:
    delimiter: str
    # The header's number among the rows that are not blank; -1 when there is none.
    header: int


def _rows(text: str, delimiter: str) -> Iterator[list[_Cell]]:
    """The rows that are not blank."""
    return (row for row in _all_rows(text, delimiter) if any(cell.value.strip() for cell in row))


def _all_rows(text: str, delimiter: str) -> Iterator[list[_Cell]]:
    """Writing back needs each cell's place, which `csv` does not give."""
    quoted = re.compile(rf' *"((?:[^"]++|"")*+)" *(?=[{delimiter}\n]|\Z)')
    unclosed = re.compile(r'"(?:[^"]++|"")*+\Z')
    bare = re.compile(rf"[^{delimiter}\n]*")
    row: list[_Cell] = []
    at = 0
    while at <= len(text):
        match = quoted.match(text, at)
        # Tab-separated files seldom quote, so a quotation mark there may be the speaker's own.
        if match and (delimiter != "\t" or _is_quoting(match[1])):
            row.append(_Cell(match[1].replace('""', '"'), match.start(1), match.end(1), quoted=True))
        else:
            match = bare.match(text, at)
            assert match is not None
            row.append(_Cell(match[0], *match.span(), unclosed=bool(unclosed.match(text, at))))
        at = match.end() + 1
        if text[match.end() : at] != delimiter:
            yield row
            row = []


def _is_quoting(content: str) -> bool:
    return "\n" not in content or "\t" not in content


def _layout(text: str, path: FilePath, column: str | None, required: bool = False) -> _Layout | None:
    head = text[:HEAD_CHARS]
    suffixes = PurePath(str(path).lower()).suffixes[-2:]
    expected = required or column is not None or bool({".csv", ".tsv", ".tab"} & set(suffixes))
    # The bars of "<|en|>" part nothing.
    tagged = 2 * sum(tags.count("|") for tags in TAGS.findall(head)) > head.count("|")
    tables = {
        delimiter: [[cell.value for cell in row] for row in islice(_rows(head, delimiter), 30)]
        for delimiter in _DELIMITERS
        if delimiter in head and not (delimiter == "|" and tagged)
    }
    headers = [
        (index, -len(row), delimiter)
        for delimiter, rows in tables.items()
        for index, row in enumerate(rows[:_ROWS_ABOVE_HEADER])
        if _is_header(row, rows[index + 1 :], column, expected)
    ]
    if headers:
        index, _, delimiter = min(headers)
        return _Layout(delimiter, index)
    if not expected:
        return None
    lines = [line.strip(' "') for line in head.split("\n", 100)[:100] if line.strip()][:_ROWS_ABOVE_HEADER]
    if alone := column_names.named(lines, column):
        # One column: a comma in it is speech, but a cell may still be quoted.
        return _Layout("\0", alone[0])
    for delimiter, rows in tables.items():
        if (first := _first_regular_row(rows, delimiter, required or column is not None)) is not None:
            numbered = column is not None and column.isdecimal()
            return _Layout(delimiter, first - 1 if numbered else first)
    return _Layout("\0", -1 if column == "1" else 0) if required else None


def _is_header(
    row: Sequence[str], below: Sequence[Sequence[str]], column: str | None, expected: bool
) -> bool:
    if len(row) < 2 or not column_names.named(row, column):
        return False
    names = [name for name in row if name.strip()]
    known = sum(column_names.plain_name(name) in column_names.KNOWN for name in names)
    if known == len(names) >= 2:
        return expected or len({column_names.plain_name(name) for name in names}) > 1
    # A title row that a spreadsheet padded with delimiters.
    if len(names) == 1 and row[0].strip() and any(column_names.named(other, column) for other in below[:5]):
        return False
    if column is not None:
        return True
    tight = not any(name.startswith(" ") for name in row) and all(len(name.split()) <= 4 for name in row)
    regular = bool(below) and all(len(other) == len(row) for other in below[:3])
    return (tight and (regular or expected or known >= 2)) or (regular and known >= (2 if expected else 3))


def _first_regular_row(rows: Sequence[Sequence[str]], delimiter: str, insisted: bool) -> int | None:
    """Where rows of equal length begin, in a table whose header names no text."""
    for index, row in enumerate(rows[:_ROWS_ABOVE_HEADER]):
        rest = rows[index:]
        prose = delimiter in ",;" and all(cell.startswith(" ") for cell in row[1:])
        regular = len(row) > 1 and all(len(other) == len(row) for other in rest)
        if regular and (insisted or not prose) and 2 * len(rest) >= len(rows):
            return index
    return None


def _parse(text: str, path: FilePath, options: ReadOptions) -> Contents:
    layout = _layout(text, path, options.column, required=True)
    assert layout is not None
    name = "tsv" if layout.delimiter == "\t" else options.format if layout.delimiter == "\0" else "csv"
    header = next(islice(_rows(text, layout.delimiter), max(layout.header, 0), None), None)
    if header is None:
        return Contents(name or "csv", [], lambda results: text)
    names = [cell.value if layout.header >= 0 else "" for cell in header]
    column = _text_column(names, options.column, path)
    rows = _body(text, layout, header[0].start + (layout.header >= 0))
    faults = list(_faults(rows, len(header), layout.delimiter, text, path))
    cells = [
        row[column] if len(row) > column and not fault else None
        for row, fault in zip(rows, faults, strict=True)
    ]
    labels, pieces = _pieces(rows, names, [cell.value.strip() if cell else "" for cell in cells])
    turns = Turns(pieces)

    def rewrite(results: Sequence[Result]) -> str:
        changes = []
        for cell, label, piece, cleaned in zip(cells, labels, pieces, turns.cleaned(results), strict=True):
            if cell and cleaned != piece.text:
                written = (label + respelled(cell.value.strip()[len(label) :], cleaned)).rstrip()
                changes.append((cell.start, cell.end, _spelled(cell, written, layout.delimiter)))
        return spliced(text, changes)

    return replace(
        turns.contents(name or "csv", rewrite),
        lines=turns.cleaned,
        line_names=[(piece.speaker, piece.id) for piece in pieces],
        faults=[fault for fault in faults if fault],
    )


def _body(text: str, layout: _Layout, start: int) -> list[list[_Cell]]:
    """The rows from `start` on. A blank line is none, unless the table has one column and goes on below."""
    end = len(text.rstrip()) if layout.delimiter == "\0" else 0
    rows = (row for row in _all_rows(text, layout.delimiter) if row[0].start >= start)
    return [row for row in rows if len(row) > 1 or row[0].quoted or row[0].value.strip() or row[0].end < end]


def _text_column(names: Sequence[str], column: str | None, path: FilePath) -> int:
    numbers = [str(number) for number in range(1, len(names) + 1)]
    if column in numbers and not column_names.named(names, column):
        return numbers.index(column)
    try:
        return column_names.text_column(names, column, path)
    except DisflError as error:
        remedy = f"{error.remedy} A number counts columns from 1, and --from text reads plain lines."
        raise DisflError(error.cause, remedy, path) from None


def _faults(
    rows: Sequence[Sequence[_Cell]], width: int, delimiter: str, text: str, path: FilePath
) -> Iterator[DisflError | None]:
    """What is wrong with each row, if anything."""
    line, at = 1, 0
    for row in rows:
        line, at = line + text.count("\n", at, row[0].start), row[0].start
        if delimiter != "\t" and any(cell.unclosed for cell in row):
            remedy = "Close its quotation mark; the file may have been cut off."
            yield DisflError("a quoted cell never ends", remedy, path, line)
        elif any(cell.value.strip() for cell in row[width:]):
            cause = f"this row has {len(row)} cells, but the header has {width}"
            yield DisflError(cause, f"Put quotation marks around text that holds {delimiter!r}.", path, line)
        else:
            yield None


def _pieces(
    rows: Sequence[Sequence[_Cell]], names: Sequence[str], texts: Sequence[str]
) -> tuple[list[str], list[Piece]]:
    """What stands before the speech in each row's cell, and the speech."""
    who = [
        *column_names.SPEAKER,
        *(each for each in map(column_names.plain_name, names) if "speaker" in each),
    ]
    meanings = ([*who, *column_names.PARTY], column_names.ID, column_names.RECORDING)
    columns = [_values(rows, column_names.find(names, each)) for each in meanings]
    channels = _values(rows, column_names.find(names, ["channel"]))
    cast = Cast(filter(None, texts))
    names_in_cells = cast.mostly_named and cast.has_recurring_name and not any(columns[0])
    labels, pieces = [], []
    for index, (text, times) in enumerate(zip(texts, _times(rows, names, texts), strict=True)):
        speaker, identifier, recording = (values[index] for values in columns)
        named, at = (names_in_cells and cast.label(text)) or (speaker, 0)
        at = tags.end() if (tags := TAGS.match(text, at)) else at
        # Only times show that two rows are one stretch of speech.
        piece = Piece(unescaped(text[at:]).strip(), *times, named, id=identifier, alone=None in times)
        opens = index > 0 and channels[index] != channels[index - 1]
        labels.append(text[:at])
        pieces.append(piece if piece.alone else replace(piece, recording=recording, opens=opens))
    return labels, pieces


def _values(rows: Sequence[Sequence[_Cell]], at: int | None) -> list[str | None]:
    return [row[at].value.strip() or None if at is not None and at < len(row) else None for row in rows]


def _times(
    rows: Sequence[Sequence[_Cell]], names: Sequence[str], texts: Sequence[str]
) -> list[tuple[float | None, float | None]]:
    bare = [split_unit(name)[0] for name in names]
    # "offset" is the end beside "onset", and the start beside "duration".
    start = column_names.find(bare, [*column_names.START, "offset", *column_names.TIME])
    end = column_names.find(bare, [*column_names.END, "offset"])
    places = start, None if end == start else end, column_names.find(bare, column_names.DURATION)
    columns = [_values(rows, at) for at in places]
    headers = ["" if at is None else names[at] for at in places]
    usual = usual_unit(headers, columns, texts)
    timed = [
        [named_seconds(value, name, usual) for value in each]
        for name, each in zip(headers, columns, strict=True)
    ]
    return [extent(*row) for row in zip(*timed, strict=True)]


def _spelled(cell: _Cell, cleaned: str, delimiter: str) -> str:
    if cleaned:
        indent = cell.value[: len(cell.value) - len(cell.value.lstrip())]
        # Deleting "um" from "um =1+1" must not leave a formula for a spreadsheet to run.
        if cleaned.startswith(_FORMULA) and not cell.value.lstrip().startswith(_FORMULA):
            indent = indent or " "
        cleaned = indent + cleaned + cell.value[len(cell.value.rstrip()) :]
    if cell.quoted:
        return cleaned.replace('"', '""')
    needs_quotes = delimiter in cleaned or (cleaned.startswith('"') and delimiter != "\t")
    # A row of one empty cell would read as a blank line.
    if needs_quotes or (not cleaned and delimiter == "\0"):
        return '"' + cleaned.replace('"', '""') + '"'
    return cleaned


def _is_table(opening: Opening, tabs: bool) -> bool:
    layout = _layout(*opening)
    return layout is not None and (layout.delimiter == "\t") == tabs


CSV = Format("csv", (".csv",), lambda opening: _is_table(opening, tabs=False), _parse)
TSV = Format("tsv", (".tsv", ".tab"), lambda opening: _is_table(opening, tabs=True), _parse)
