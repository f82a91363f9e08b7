"""CSV and TSV with the speech in one column. Every other cell keeps its exact spelling."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import PurePath

from disfl.errors import DisflError
from disfl.formats.interface import HEAD_CHARS, Contents, Format, Opening, ReadOptions
from disfl.formats.shared import column_names
from disfl.formats.shared.splicing import spliced
from disfl.formats.shared.times import seconds
from disfl.formats.shared.turns import Piece, Turns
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
    """The rows that are not blank. Writing back needs each cell's place, which `csv` does not give."""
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
            if any(cell.value.strip() for cell in row):
                yield row
            row = []


def _is_quoting(content: str) -> bool:
    return "\n" not in content or "\t" not in content


def _layout(text: str, path: FilePath, column: str | None, required: bool = False) -> _Layout | None:
    head = text[:HEAD_CHARS]
    suffixes = PurePath(str(path).lower()).suffixes[-2:]
    expected = required or column is not None or bool({".csv", ".tsv", ".tab"} & set(suffixes))
    tables = {
        delimiter: [[cell.value for cell in row] for row in islice(_rows(head, delimiter), 30)]
        for delimiter in _DELIMITERS
        if delimiter in head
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
    rows = list(_rows(text, layout.delimiter))
    name = "tsv" if layout.delimiter == "\t" else options.format if layout.delimiter == "\0" else "csv"
    if not rows:
        return Contents(name or "csv", [], lambda results: text)
    width = len(rows[max(layout.header, 0)])
    names = [cell.value for cell in rows[layout.header]] if layout.header >= 0 else [""] * width
    column = _text_column(names, options.column, path)
    rows = [row for row in rows[layout.header + 1 :] if len(row) > column]
    for row in rows:
        _check(row, width, layout.delimiter, text, path)
    turns = Turns(_pieces(rows, names, column))

    def rewrite(results: Sequence[Result]) -> str:
        changes = (
            (row[column].start, row[column].end, _spelled(row[column], cleaned, layout.delimiter))
            for row, piece, cleaned in zip(rows, turns.pieces, turns.cleaned(results), strict=True)
            if cleaned != piece.text
        )
        return spliced(text, changes)

    return turns.contents(name or "csv", rewrite)


def _text_column(names: Sequence[str], column: str | None, path: FilePath) -> int:
    numbers = [str(number) for number in range(1, len(names) + 1)]
    if column in numbers and not column_names.named(names, column):
        return numbers.index(column)
    try:
        return column_names.text_column(names, column, path)
    except DisflError as error:
        remedy = f"{error.remedy} A number counts columns from 1, and --from text reads plain lines."
        raise DisflError(error.cause, remedy, path) from None


def _check(row: Sequence[_Cell], width: int, delimiter: str, text: str, path: FilePath) -> None:
    if delimiter != "\t" and any(cell.unclosed for cell in row):
        cause, remedy = (
            "a quoted cell never ends",
            "Close its quotation mark; the file may have been cut off.",
        )
    elif any(cell.value.strip() for cell in row[width:]):
        cause = f"this row has {len(row)} cells, but the header has {width}"
        remedy = f"Put quotation marks around text that holds {delimiter!r}."
    else:
        return
    raise DisflError(cause, remedy, path, text.count("\n", 0, row[0].start) + 1)


def _pieces(rows: Sequence[Sequence[_Cell]], names: Sequence[str], column: int) -> list[Piece]:
    def values(meanings: Sequence[str]) -> list[str | None]:
        at = column_names.find(names, meanings)
        return [row[at].value.strip() or None if at is not None and at < len(row) else None for row in rows]

    starts, ends = values(column_names.START), values(column_names.END)
    per_second = 1000 if _in_milliseconds(names, starts, ends) else 1
    labels = (values(each) for each in (column_names.SPEAKER, column_names.ID, column_names.RECORDING))
    pieces = []
    for row, start, end, speaker, identifier, recording in zip(rows, starts, ends, *labels, strict=True):
        times = seconds(start, per_second), seconds(end, per_second)
        # Only times show that two rows are one stretch of speech.
        piece = Piece(row[column].value.strip(), *times, speaker, id=identifier, alone=None in times)
        pieces.append(piece if piece.alone else replace(piece, recording=recording))
    return pieces


def _in_milliseconds(names: Sequence[str], starts: Sequence[str | None], ends: Sequence[str | None]) -> bool:
    """As the header says, or as Whisper writes: whole numbers, hundreds apart."""
    at = column_names.find(names, column_names.START)
    if at is not None and re.search(r"ms\)?\s*$", names[at], re.IGNORECASE):
        return True
    pairs = [(start, end) for start, end in zip(starts, ends, strict=True) if start and end]
    if not all(re.fullmatch(r"[0-9]{1,15}", time) for pair in pairs for time in pair):
        return False
    return 2 * sum(int(end) - int(start) >= 200 for start, end in pairs) > len(pairs)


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
