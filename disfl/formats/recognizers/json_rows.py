"""The rows of a file of JSON lines that is read as it arrives."""

import re
from collections.abc import Callable, Iterable, Iterator

from disfl.errors import DisflError
from disfl.formats.interface import Contents
from disfl.formats.recognizers import jsontext
from disfl.formats.shared.blocks import BLOCK, Sample
from disfl.system import files, limits
from disfl.system.files import FilePath

_NEXT_ROW = re.compile(r"\n(?=[{\[])")


def rows_in(chunks: Iterable[str], path: FilePath) -> Iterator[str]:
    """Each line that opens a value, with any below it that do not, such as the rest of an indented one."""
    held, size = list[str](), 0
    for chunk in filter(None, chunks):
        stops = [found.end() for found in _NEXT_ROW.finditer(chunk)]
        opens_row = bool(held) and held[-1].endswith("\n") and chunk[0] in "{["
        start = 0
        for stop in [0] * opens_row + stops:
            yield "".join(held) + chunk[start:stop]
            held, size, start = [], 0, stop
        held.append(chunk[start:])
        if (size := size + len(held[-1])) > limits.MAX_FILE_BYTES:
            raise files.too_large(path)
    if held:
        yield "".join(held)


class Survey:
    """A first look through the file: a `sample` of its sound rows, and the first `fault`."""

    def __init__(self, chunks: Iterable[str], path: FilePath) -> None:
        self.fault: DisflError | None = None
        self._broken = 0
        sample = Sample[str](BLOCK // 2, len)
        sound = sum(1 for _ in sample.passing(self._sound(rows_in(chunks, path), path)))
        self.sample = "".join(sample)
        #: Values that are laid out over several lines, such as a list's, are no JSON lines.
        self.is_by_lines = sound > self._broken

    def _sound(self, rows: Iterable[str], path: FilePath) -> Iterator[str]:
        lines = 0
        for row in rows:
            try:
                jsontext.load(row, path)
                yield row
            except DisflError:
                self.fault = self.fault or _fault_in(row, lines, path)
                self._broken += 1
            lines += row.count("\n")


def _fault_in(row: str, lines_above: int, path: FilePath) -> DisflError:
    """As a file that is held whole reports it: the first line that cannot be read by itself."""
    for number, line in enumerate(row.split("\n"), lines_above + 1):
        try:
            jsontext.load(line, path)
        except DisflError as error:
            return DisflError(error.cause, error.remedy, path, number)
    raise AssertionError("a row whose lines are all sound is sound")


def sound_values(text: str) -> list[jsontext.Value]:
    """The values of some rows, or none if they are broken."""
    try:
        return jsontext.load(text, "")
    except DisflError:
        return []


def further_down(lines: int, parse: Callable[[], Contents]) -> Contents:
    """The contents of a block that has so many lines above it, with its faults where they are in the file."""

    def moved(error: DisflError) -> DisflError:
        return DisflError(error.cause, error.remedy, error.path, error.line and error.line + lines)

    try:
        contents = parse()
    except DisflError as error:
        raise moved(error) from None
    contents.faults = list(map(moved, contents.faults))
    return contents
