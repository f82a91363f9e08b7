"""Praat TextGrids, long and short. A file is changed in place, so all that is not ours stays as it was."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal

from disfl.errors import DisflError
from disfl.formats.annotated import tier_marks
from disfl.formats.annotated.tier_marks import new_tiers
from disfl.formats.annotated.tiers import Cell, Tier, find_speech
from disfl.formats.interface import Contents, Format, Marks, Origin, ReadOptions, opens_with
from disfl.formats.shared.splicing import spliced
from disfl.system.files import FilePath
from disfl.transcript import Result

# Praat reads only free-standing strings, numbers and <flags>; the rest is comment.
_VALUE = re.compile(
    r"""![^\n]*|\[[^\]\n"]*\]|"(?P<text>(?:[^"]|"")*+)"|(?P<flag><exists>|<absent>)"""
    r"""|(?<![\w.])(?P<number>[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)(?!\S)"""
)
_REMEDY = "Open it in Praat and use Save as text file."
_OPENING = r'(?:File type *= *)?"(?:ooTextFile|Praat chronological)'


class _Grid:
    def __init__(self, text: str, path: FilePath) -> None:
        self.text, self._path = text, path
        self._values = (value for value in _VALUE.finditer(text) if value.lastgroup)
        if not self._string().startswith("ooTextFile") or self._string() != "TextGrid":
            raise DisflError("this is not a TextGrid in Praat's text format", _REMEDY, path, 1)
        self.start, self.end = self._number(), self._number()
        self.is_long = "xmin" in text[: self._last.start()]
        self.spans: dict[Cell, tuple[int, int]] = {}
        count = self._count() if self._next("flag")[0] == "<exists>" else 0
        self.count_span = self._last.span()
        self.tiers = [self._tier() for _ in range(count)]
        if extra := next(self._values, None):
            raise self._error("there is more here than the file's sizes announce", extra.start())

    def _tier(self) -> Tier:
        kind = self._string()
        if kind not in ("IntervalTier", "TextTier"):
            raise self._error(f"expected the start of a tier, and found {kind[:40]!r}", self._last.start())
        tier = Tier(self._string(), is_points=kind == "TextTier")
        self._number(), self._number()
        for _ in range(self._count()):
            start = self._number()
            tier.cells.append(
                cell := Cell(start, start if tier.is_points else self._number(), self._string())
            )
            self.spans[cell] = self._last.span()
        tier.cells.sort(key=lambda cell: cell.start)
        return tier

    def _next(self, kind: str) -> re.Match[str]:
        value = next(self._values, None)
        if value is None:
            raise self._error("the TextGrid is cut off", len(self.text.rstrip()))
        if value.lastgroup != kind:
            raise self._error(f"expected a {kind}, and found {value[0][:40]!r}", value.start())
        self._last: re.Match[str] = value
        return value

    def _string(self) -> str:
        return self._next("text")["text"].replace('""', '"')

    def _number(self) -> float:
        number = float(self._next("number")[0])
        if abs(number) > 1e12:
            raise self._error(f"{self._last[0][:40]} is too large", self._last.start())
        return number

    def _count(self) -> int:
        return int(self._number())

    def _error(self, cause: str, position: int) -> DisflError:
        return DisflError(cause, _REMEDY, self._path, self.text.count("\n", 0, position) + 1)


def _parse(text: str, path: FilePath, options: ReadOptions) -> Contents:
    grid = _Grid(text, path)
    speech = find_speech(grid.tiers, options, path)

    def rewrite(results: Sequence[Result]) -> str:
        return spliced(
            text, [(*grid.spans[cell], _quoted(new)) for cell, new in speech.cleaned(results).items()]
        )

    return Contents("textgrid", speech.utterances, rewrite)


def _read_marks(text: str, path: FilePath) -> list[Result]:
    return tier_marks.read(_Grid(text, path).tiers, path)


def _add_marks(text: str, path: FilePath, options: ReadOptions, results: Sequence[Result]) -> str:
    grid = _Grid(text, path)
    added = tier_marks.marks(grid.tiers, find_speech(grid.tiers, options, path).passages, results, path)
    if not added:
        return text
    end = max([grid.end, *(cell.end for tier in added for cell in tier.cells)])
    lines = _tier_lines(added, len(grid.tiers) + 1, grid.start, end)
    if not grid.is_long:
        lines = (line.partition(" = ")[2] for line in lines if " = " in line)
    text = spliced(text, [(*grid.count_span, str(len(grid.tiers) + len(added)))])
    return text + "\n" * (not text.endswith("\n")) + "".join(f"{line}\n" for line in lines)


def _write_marks(results: Sequence[Result], recording: str, origins: Sequence[Origin]) -> str:
    tiers = new_tiers(results)
    end = max((cell.end for tier in tiers for cell in tier.cells), default=1.0)
    head = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", "xmin = 0", f"xmax = {_time(end)}"]
    head += ["tiers? <exists>", f"size = {len(tiers)}", "item []:"]
    return "".join(f"{line}\n" for line in (*head, *_tier_lines(tiers, 1, 0.0, end)))


def _tier_lines(tiers: Sequence[Tier], first: int, start: float, end: float) -> Iterator[str]:
    for number, tier in enumerate(tiers, first):
        kind, unit = ("TextTier", "points") if tier.is_points else ("IntervalTier", "intervals")
        cells = tier.cells if tier.is_points else list(_gapless(tier.cells, start, end))
        yield f"    item [{number}]:"
        head = {"class": _quoted(kind), "name": _quoted(tier.name), "xmin": _time(start), "xmax": _time(end)}
        yield from (f"        {key} = {value}" for key, value in head.items())
        yield f"        {unit}: size = {len(cells)}"
        for index, cell in enumerate(cells, 1):
            yield f"        {unit} [{index}]:"
            if tier.is_points:
                fields = {"number": _time(cell.start), "mark": _quoted(cell.text)}
            else:
                fields = {"xmin": _time(cell.start), "xmax": _time(cell.end), "text": _quoted(cell.text)}
            yield from (f"            {key} = {value}" for key, value in fields.items())


def _gapless(cells: Sequence[Cell], start: float, end: float) -> Iterator[Cell]:
    for cell in (*cells, Cell(end, end, "")):
        if cell.start > start:
            yield Cell(start, start := cell.start, "")
        if cell.end > start:
            yield Cell(start, start := cell.end, cell.text)


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def _time(seconds: float) -> str:
    """Exact, so that our boundaries are the file's own, and never with an exponent, which readers trip on."""
    return f"{Decimal(repr(float(seconds))):f}".removesuffix(".0")


_MARKS = Marks(_read_marks, _write_marks, _add_marks)
FORMAT = Format("textgrid", (".textgrid",), opens_with(_OPENING), _parse, marks=_MARKS)
