"""A table's rows as its text arrives. Writing back needs each cell's place, which `csv` does not give."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from disfl.system import limits
from disfl.system.files import FilePath, too_large

_UNCLOSED = re.compile(r'"(?:[^"]++|"")*+\Z')


@dataclass(slots=True)
class Cell:
    """`start:end` is its place in the text of its row, without any quotation marks."""

    value: str
    start: int
    end: int
    quoted: bool = False


@dataclass(slots=True)
class Row:
    """Its `text` has its newline. It `is_unclosed` if a cell opens a quotation that nothing ends."""

    text: str
    line: int
    cells: list[Cell]
    is_unclosed: bool

    def length(self) -> int:
        """In characters."""
        return len(self.text)

    @property
    def is_filled(self) -> bool:
        """Whether any cell holds something."""
        return any(cell.value.strip() for cell in self.cells)

    def value(self, column: int | None) -> str | None:
        """What a cell holds, if there is such a cell and it is not blank."""
        if column is None or column >= len(self.cells):
            return None
        return self.cells[column].value.strip() or None


def rows_in(chunks: Iterable[str], delimiter: str, path: FilePath | None = None) -> Iterator[Row]:
    """Every row, so that together they spell the text. A quotation's end is sought a cell's limit ahead."""
    source, text, at, line, has_more = iter(chunks), "", 0, 1, True
    quoted = re.compile(rf' *"((?:[^"]++|"")*+)" *(?=[{delimiter}\n]|\Z)')
    bare = re.compile(rf"[^{delimiter}\n]*")
    while at < len(text) or has_more:
        row = _row_at(text, at, line, delimiter, quoted, bare)
        if has_more and len(text) - at - len(row.text) < limits.MAX_LINE_CHARS:
            if path is not None and len(row.text) > limits.MAX_FILE_BYTES:
                raise too_large(path)
            held, wanted = [text[at:]], max(len(text) - at, limits.MAX_LINE_CHARS // 4)
            while wanted > 0 and (has_more := (chunk := next(source, None)) is not None):
                held.append(chunk or "")
                wanted -= len(held[-1])
            text, at = "".join(held), 0
            continue
        yield row
        at, line = at + len(row.text), line + row.text.count("\n")


def _row_at(
    text: str, start: int, line: int, delimiter: str, quoted: re.Pattern[str], bare: re.Pattern[str]
) -> Row:
    cells, at, is_unclosed = [], start, False
    while True:
        match = quoted.match(text, at) if text.startswith(('"', " "), at) else None
        # Tab-separated files seldom quote, so a quotation mark there may be the speaker's own.
        if match and (delimiter != "\t" or _is_quoting(match[1])):
            cells.append(
                Cell(match[1].replace('""', '"'), match.start(1) - start, match.end(1) - start, True)
            )
        else:
            match = bare.match(text, at)
            assert match is not None
            cells.append(Cell(value := match[0], at - start, at - start + len(value)))
            is_unclosed = is_unclosed or (value[:1] == '"' and bool(_UNCLOSED.match(text, at)))
        at = match.end() + 1
        if text[at - 1 : at] != delimiter:
            return Row(text[start:at], line, cells, is_unclosed)


def _is_quoting(content: str) -> bool:
    return "\n" not in content or "\t" not in content
