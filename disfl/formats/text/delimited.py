"""CSV and TSV with the speech in one column. Every other cell keeps its exact spelling."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from pathlib import PurePath

from disfl.errors import DisflError
from disfl.formats.interface import HEAD_CHARS, Blocks, Contents, Format, Opening, ReadOptions, Rereader
from disfl.formats.shared import column_names
from disfl.formats.shared.blocks import BLOCK, Sample, in_blocks
from disfl.formats.shared.cast import Cast
from disfl.formats.shared.entities import respelled, unescaped
from disfl.formats.shared.time_units import extent, named_seconds, split_unit, usual_unit
from disfl.formats.shared.turns import Piece, Turns, group
from disfl.formats.text.cells import Cell, Row, rows_in
from disfl.formats.text.prefixes import TAGS
from disfl.system.batching import in_batches
from disfl.system.files import FilePath
from disfl.transcript import Result

_DELIMITERS = "\t,;|"
_ROWS_ABOVE_HEADER = 10
_FORMULA = ("=", "+", "-", "@")


@dataclass(frozen=True, slots=True)
class _Layout:
    delimiter: str
    # The header's number among the rows that are not blank; -1 when there is none.
    header: int


def _filled(text: str, delimiter: str) -> Iterator[list[str]]:
    """The values of the rows that are not blank."""
    return ([cell.value for cell in row.cells] for row in rows_in([text], delimiter) if row.is_filled)


def _layout(text: str, path: FilePath, column: str | None, required: bool = False) -> _Layout | None:
    head = text[:HEAD_CHARS]
    suffixes = PurePath(str(path).lower()).suffixes[-2:]
    expected = required or column is not None or bool({".csv", ".tsv", ".tab"} & set(suffixes))
    # The bars of "<|en|>" part nothing.
    tagged = "<|" in head and 2 * sum(tags.count("|") for tags in TAGS.findall(head)) > head.count("|")
    tables = {
        delimiter: list(islice(_filled(head, delimiter), 30))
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
    table = _Table(text, path, options)
    rows = list(rows_in([text], table.delimiter))
    if not table.find_header(rows):
        return Contents(table.format, [], lambda results: text)
    table.learn(rows, rows)
    return table.contents(rows)


def _parse_in_blocks(read: Rereader, path: FilePath, options: ReadOptions) -> Blocks | None:
    table = _Table("".join(next(in_batches(read(), len, HEAD_CHARS), ())), path, options)
    if not table.find_header(rows_in(read(), table.delimiter, path)):
        return None
    sample = Sample(BLOCK // 2, Row.length)
    fault = table.learn(sample.passing(rows_in(read(), table.delimiter, path)), sample)

    def each() -> Iterator[Contents]:
        before = 0
        for rows in in_blocks(rows_in(read(), table.delimiter), Row.length, table.spans):
            yield (contents := table.contents(rows, before))
            before += len(contents.utterances)

    return Blocks(each(), [said.text for said in table.contents(list(sample)).utterances], None, fault)


class _Table:
    """What holds for all of a table's rows, by which any of them can be read."""

    def __init__(self, head: str, path: FilePath, options: ReadOptions) -> None:
        layout = _layout(head, path, options.column, required=True)
        assert layout is not None
        self.delimiter, self._header = layout.delimiter, layout.header
        self.format = {"\t": "tsv", "\0": options.format or "csv"}.get(self.delimiter, "csv")
        self._path, self._wanted = path, options.column

    def find_header(self, rows: Iterable[Row]) -> bool:
        """Note the columns, and say whether there are any."""
        header = next(islice((row for row in rows if row.is_filled), max(self._header, 0), None), None)
        if header is None:
            return False
        names = [cell.value if self._header >= 0 else "" for cell in header.cells]
        self._width, self._first_line = len(names), header.line + (self._header >= 0)
        self._text = _text_column(names, self._wanted, self._path)
        who = [name for name in map(column_names.plain_name, names) if "speaker" in name]
        self._speaker = column_names.find(names, [*column_names.SPEAKER, *who, *column_names.PARTY])
        meanings = column_names.ID, column_names.RECORDING, ["channel"]
        self._id, self._recording, self._channel = (column_names.find(names, each) for each in meanings)
        bare = [split_unit(name)[0] for name in names]
        # "offset" is the end beside "onset", and the start beside "duration".
        start = column_names.find(bare, [*column_names.START, "offset", *column_names.TIME])
        end = column_names.find(bare, [*column_names.END, "offset"])
        self._times = start, None if end == start else end, column_names.find(bare, column_names.DURATION)
        self._time_names = ["" if at is None else names[at] for at in self._times]
        return True

    def learn(self, rows: Iterable[Row], sample: Iterable[Row]) -> DisflError | None:
        """Learn the names from all the rows, and then the unit from the sample. Gives the first fault."""
        cast, has_speakers, first_fault, self._last_line = Cast(), False, None, 0
        for row in rows:
            self._last_line = row.line if row.text.strip() else self._last_line
            if row.line >= self._first_line:
                first_fault = first_fault or self._fault(row)
                has_speakers = has_speakers or bool(row.value(self._speaker))
                if not has_speakers and (text := self._said(row)):
                    cast.hear(text)
        self._cast = cast if cast.mostly_named and cast.has_recurring_name and not has_speakers else None
        body = list(filter(self._is_of_body, sample))
        columns = [[row.value(at) for row in body] for at in self._times]
        self._unit = usual_unit(self._time_names, columns, list(map(self._said, body)))
        return first_fault

    def spans(self, rows: Sequence[Row]) -> list[tuple[int, int]]:
        """The first and the last row of each utterance."""
        places = [index for index, row in enumerate(rows) if self._is_of_body(row)]
        groups = group(self._pieces([rows[index] for index in places])[1])
        return [(places[members[0]], places[members[-1]]) for members in groups]

    def contents(self, rows: Sequence[Row], before: int = 0) -> Contents:
        """These rows as a file's, which has so many utterances `before` them."""
        body = list(filter(self._is_of_body, rows))
        labels, pieces = self._pieces(body)
        turns = Turns(pieces, before)

        def rewrite(results: Sequence[Result]) -> str:
            changed = {}
            for row, label, piece, cleaned in zip(body, labels, pieces, turns.cleaned(results), strict=True):
                if cleaned != piece.text:
                    cell = row.cells[self._text]
                    written = (label + respelled(cell.value.strip()[len(label) :], cleaned)).rstrip()
                    written = _spelled(cell, written, self.delimiter)
                    changed[row.line] = row.text[: cell.start] + written + row.text[cell.end :]
            return "".join([changed.get(row.line, row.text) for row in rows])

        return replace(
            turns.contents(self.format, rewrite),
            lines=turns.cleaned,
            line_names=[(piece.speaker, piece.id) for piece in pieces],
            faults=list(filter(None, map(self._fault, body))),
        )

    def _is_of_body(self, row: Row) -> bool:
        """A blank line is no row, unless the table has one column and goes on below."""
        first = row.cells[0]
        is_blank = len(row.cells) == 1 and not first.quoted and not first.value.strip()
        counts = not is_blank or (self.delimiter == "\0" and row.line < self._last_line)
        return counts and row.line >= self._first_line

    def _fault(self, row: Row) -> DisflError | None:
        if row.is_unclosed and self.delimiter != "\t":
            remedy = "Close its quotation mark; the file may have been cut off."
            return DisflError("a quoted cell never ends", remedy, self._path, row.line)
        if len(row.cells) > self._width and any(cell.value.strip() for cell in row.cells[self._width :]):
            cause = f"this row has {len(row.cells)} cells, but the header has {self._width}"
            remedy = f"Put quotation marks around text that holds {self.delimiter!r}."
            return DisflError(cause, remedy, self._path, row.line)
        return None

    def _said(self, row: Row) -> str:
        return "" if self._fault(row) else row.value(self._text) or ""

    def _pieces(self, rows: Sequence[Row]) -> tuple[list[str], list[Piece]]:
        """What stands before the speech in each row's cell, and the speech."""
        times = (
            [named_seconds(row.value(at), name, self._unit) for row in rows] if name else [None] * len(rows)
            for name, at in zip(self._time_names, self._times, strict=True)
        )
        labels, pieces, channels = [], list[Piece](), [row.value(self._channel) for row in rows]
        for index, (row, (start, end)) in enumerate(zip(rows, map(extent, *times), strict=True)):
            text = self._said(row)
            speaker, at = (self._cast and self._cast.label(text)) or (row.value(self._speaker), 0)
            at = tags.end() if (tags := TAGS.match(text, at)) else at
            piece = Piece(unescaped(text[at:]).strip(), start, end, speaker, id=row.value(self._id))
            # Only times show that two rows are one stretch of speech.
            piece.alone = start is None or end is None
            if not piece.alone:
                piece.recording = row.value(self._recording)
                piece.opens = index > 0 and channels[index] != channels[index - 1]
            labels.append(text[:at])
            pieces.append(piece)
        return labels, pieces


def _text_column(names: Sequence[str], column: str | None, path: FilePath) -> int:
    numbers = [str(number) for number in range(1, len(names) + 1)]
    if column in numbers and not column_names.named(names, column):
        return numbers.index(column)
    try:
        return column_names.text_column(names, column, path)
    except DisflError as error:
        remedy = f"{error.remedy} A number counts columns from 1, and --from text reads plain lines."
        raise DisflError(error.cause, remedy, path) from None


def _spelled(cell: Cell, cleaned: str, delimiter: str) -> str:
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


CSV = Format("csv", (".csv",), partial(_is_table, tabs=False), _parse, parse_in_blocks=_parse_in_blocks)
TSV = CSV._replace(name="tsv", extensions=(".tsv", ".tab"), recognises=partial(_is_table, tabs=True))
