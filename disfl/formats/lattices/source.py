"""What the lattice readers share: numbered lines, numbers, symbol tables and errors that name a line."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from disfl.errors import DisflError
from disfl.lattice.graph import Arc, BrokenGraph, WordGraph
from disfl.system import files, limits

Line = tuple[int, str]
# Reads one lattice of a file, so that a broken one does not stop the others.
Parser = Callable[[], WordGraph]

NUMBER = r"[-+]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?|(?i:nan|inf(?:inity)?|BadNumber))"
FRAME_SHIFT = 0.01
_CUT_OFF = "Copy the file again, or decode this utterance again."


class MissingSymbols(DisflError):
    """It would be the same for every lattice of the file."""


class BadLattice(DisflError):
    """It keeps the lattice's own id, so that the lattice can keep its place in the output."""

    id: str | None = None


@dataclass(frozen=True)
class Source:
    """`symbols` gives the word for each number."""

    text: str
    path: files.FilePath
    symbols: Mapping[str, str] | None = None
    frame_shift: float = FRAME_SHIFT

    @cached_property
    def spellings(self) -> dict[str, str]:
        """The word for each name in the symbol table. Number 0 is no word, whatever its name."""
        named = {word: "" if number == "0" else word for number, word in (self.symbols or {}).items()}
        return {"<eps>": ""} | named

    @cached_property
    def blank_lines(self) -> set[int]:
        """Their numbers."""
        return {number for number, line in self.lines() if not line}

    def is_spelt(self, label: str) -> bool:
        """Whether a label can only be a word, and not a word's number."""
        return not label.isdecimal() and (self.symbols is None or label in self.spellings)

    def lines(self) -> Iterator[Line]:
        """Each stripped line, after its number."""
        for number, line in enumerate(self.text.removesuffix("\n").split("\n"), 1):
            yield number, line.strip()


@dataclass
class Draft:
    """One lattice while it is read."""

    source: Source
    line: int
    id: str | None = None
    arcs: list[Arc] = field(default_factory=list)
    arc_lines: list[int] = field(default_factory=list)
    #: Whether the labels are the words themselves, so that "0" and "12" are words too.
    spelt: bool = False

    def error(self, cause: str, remedy: str = _CUT_OFF, line: int | None = None) -> DisflError:
        """An error that names the lattice and the line. Most come of a file that is cut off."""
        cause = f"in lattice {self.id[:80]}, {cause}" if self.id else cause
        error = BadLattice(cause, remedy, self.source.path, line or self.line)
        error.id = self.id
        return error

    def number(self, text: str, what: str = "score") -> float:
        """A field as a number, which may be infinite."""
        try:
            value = float(text)
        except ValueError:
            if text != "BadNumber":  # How OpenFst prints NaN.
                raise self.error(f"the {what} {text[:40]!r} is not a number") from None
            value = math.nan
        if math.isnan(value):
            raise self.error(
                f"a {what} is NaN (not a number)", "Decode this utterance again, or remove the line."
            )
        return value

    def integer(self, text: str, what: str = "node") -> int:
        """A field as a whole number, 0 or more."""
        if not (text.isdecimal() and len(text) < 16):
            raise self.error(f"the {what} {text[:40]!r} is not a whole number")
        return int(text)

    def log(self, probability: float) -> float:
        """A probability's natural logarithm."""
        if probability < 0:
            raise self.error(f"the probability {probability} is negative", "Give probabilities from 0 to 1.")
        return math.log(probability) if probability else -math.inf

    def word(self, label: str, hint: str = "") -> str:
        """The word for a label of a format that may number its words."""
        source = self.source
        if source.symbols is None and self.spelt:
            return label
        if label == "0" and not self.spelt:
            return ""
        words = source.spellings if self.spelt or not label.isdecimal() else source.symbols or {}
        if label not in words:
            raise self.error(
                f"the symbol {label[:40]} is unknown: it is not in the symbol table",
                f"Give --symbols the words.txt that the lattice was decoded with.{hint}",
            )
        return words[label]

    def need_symbols(self, labels: Iterable[str], spelt_elsewhere: Callable[[], bool] = bool) -> None:
        """Find whether the labels are words or numbers, and refuse numbers without a symbol table."""
        distinct = set(labels)
        self.spelt = any(map(self.source.is_spelt, distinct)) or spelt_elsewhere()
        if self.source.symbols is None and not self.spelt and distinct - {"0"}:
            cause = "this lattice numbers its words, and there is no symbol table"
            raise MissingSymbols(cause, "Name it with --symbols words.txt.", self.source.path, self.line)

    def make_room(self, arcs: int) -> None:
        """A reader that can count its arcs calls this first, to refuse before it has used the memory."""
        if arcs > limits.MAX_ARCS:
            raise self.error(
                f"there are more arcs than the limit of {limits.MAX_ARCS:,}", "Prune the lattice."
            )

    def add(self, arc: Arc) -> None:
        """Take an arc from the current line."""
        self.make_room(len(self.arcs) + 1)
        self.arcs.append(arc)
        self.arc_lines.append(self.line)

    def graph(self, **options: Any) -> WordGraph:
        """The finished graph. `options` are those of `WordGraph`."""
        try:
            return WordGraph(self.arcs, id=self.id, **options)
        except BrokenGraph as error:
            line = None if error.arc is None else self.arc_lines[error.arc]
            raise self.error(error.cause, error.remedy, line) from None


def blocks(lines: Iterable[Line], begins: Callable[[str, Sequence[Line]], bool]) -> Iterator[list[Line]]:
    """The non-empty lines in groups; `begins(line, group so far)` says where the next one starts."""
    block: list[Line] = []
    for number, line in lines:
        if block and begins(line, block):
            yield block
            block = []
        if line:
            block.append((number, line))
    if block:
        yield block


def read_symbols(path: files.FilePath) -> dict[str, str]:
    """A table of `word number` lines, as a map from number to word."""
    numbered = {}
    for number, line in enumerate(files.read_text(path).split("\n"), 1):
        if fields := line.split():
            if len(fields) != 2 or not fields[1].isdecimal():
                remedy = "Each line is a word and its number, as in words.txt."
                raise DisflError("this is not a symbol table", remedy, path, number)
            numbered[fields[1]] = fields[0]
    return numbered
