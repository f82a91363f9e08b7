"""The `[ reparandum + repair ]` notation that Switchboard, DUEL and bracket text have in common."""

from dataclasses import dataclass, field

from disfl.editing.marked_words import Word
from disfl.transcript import Kind


@dataclass(slots=True)
class _Bracket:
    start: int
    point: int | None = None
    interrupted: bool = False
    abandoned: list[str] = field(default_factory=list)
    meant: list[str] = field(default_factory=list)


class Nesting:
    """Takes words and marks in order, and labels each reparandum when its `+` arrives.

    So a bracket that never gets its `+` labels nothing. Nor does one whose `+` is over `reach` words away.
    """

    def __init__(self, reach: int | None = None) -> None:
        self.words: list[Word] = []
        self.in_interregnum = False
        self._reach = reach
        self._open: list[_Bracket] = []

    @property
    def depth(self) -> int:
        """How many brackets are open."""
        return len(self._open)

    @property
    def awaits_interruption(self) -> bool:
        """Whether the innermost bracket has yet to get its `+`."""
        return bool(self._open) and not self._open[-1].interrupted

    def add(self, word: Word, hesitation: bool = False) -> None:
        """A `hesitation` is no part of a repair even though it is kept, like Switchboard's `{F oh }`."""
        self.words.append(word)
        if word.label == "keep" and not hesitation:
            self.in_interregnum = False
            if self._open:
                self._open[-1].meant.append(word.text.lower())

    def open(self) -> None:
        """Take a `[`."""
        self._open.append(_Bracket(len(self.words)))

    def interrupt(self) -> bool:
        """Whether any word was abandoned. A second `+` abandons the repair in turn: `[ I + I + I ]`."""
        if not self._open:
            return False
        bracket = self._open[-1]
        if self._reach is not None and len(self.words) - bracket.start > self._reach:
            return False
        self._record_repair(bracket)
        bracket.point = mark_reparandum(self.words, bracket.start, len(self.words))
        bracket.start, bracket.interrupted = len(self.words), True
        bracket.abandoned, bracket.meant = bracket.meant, []
        self.in_interregnum = True
        return bracket.point is not None

    def close(self) -> None:
        """Take a `]`; one that closes nothing is passed over."""
        if not self._open:
            return
        bracket = self._open.pop()
        self._record_repair(bracket)
        if self._open:
            self._open[-1].meant += bracket.meant

    def _record_repair(self, bracket: _Bracket) -> None:
        if bracket.point is not None and self.words[bracket.point].repair is None:
            kind = kind_of(bracket.abandoned, bracket.meant)
            self.words[bracket.point].repair = (kind, len(self.words) - 1 - bracket.point)


def kind_of(abandoned: list[str], meant: list[str]) -> Kind:
    """The kind of an edit, from the words of its reparandum and its repair."""
    if not meant:
        return "restart"
    return "repetition" if abandoned == meant else "repair"


def mark_reparandum(words: list[Word], start: int, stop: int) -> int | None:
    """Label `words[start:stop]`, keep their unit open, and return the index of the interruption point."""
    point = None
    for index in range(start, stop):
        word = words[index]
        word.ends_unit = False
        if word.label in ("keep", "marker"):
            word.label = "edit"
        if word.label in ("edit", "fragment"):
            point = index
    if point is not None:
        words[point].point = True
    return point
