"""What follows from a hole's marks, whatever its words. Few patterns occur, so each is worked out once."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from disfl.editing.mending.marks import Gap, MarkKind, closes

LINE_BREAK = re.compile("[\n\r\u2028\u2029]")
PAUSES = frozenset(("comma", "colon", "stop", "dash", "ellipsis"))

# The pattern of a longer run is unlikely to come again.
_MOST_GAPS_KEPT = 16


class Mark(NamedTuple):
    """It lies `offset` characters into the gap before the hole's word number `gap`. A word has no `text`."""

    gap: int
    offset: int
    kind: MarkKind
    text: str


class Layout:
    """The marks of the hole that holds a run's words `first:stop`.

    Those `left` of the words are `lead` characters long, and those `right` of them `tail`.
    """

    def __init__(self, marks: list[Mark], first: int, stop: int, ends_run: bool) -> None:
        self.first, self.stop, self.ends_run = first, stop, ends_run
        self.lead = sum(len(mark.text) for mark in marks if mark.gap == 0)
        self.tail = sum(len(mark.text) for mark in marks if mark.gap == stop - first)
        self.marks = marks = _without_emptied_brackets(marks)
        places = [index for index, mark in enumerate(marks) if mark.kind == "word"]
        self.left, self.rest, self.right = marks[: places[0]], marks[places[0] :], marks[places[-1] + 1 :]
        #: How far the words begin from the hole's start, and end from its end. "$" may count among them.
        last = marks[places[-1]]
        self.words_from = self.rest[0].offset
        self.words_until = self.tail - (last.offset + len(last.text) if last.text else 0)
        self.kinds, self.left_kinds, self.rest_kinds = map(_kinds, (marks, self.left, self.rest))
        self.left_text = "".join(mark.text for mark in self.left)
        self.left_pauses, self.right_pauses = _pauses_on_line(self.left), _pauses_on_line(self.right)
        self.left_pause_kinds, self.right_pause_kinds = map(_kinds, (self.left_pauses, self.right_pauses))
        self.right_commas = _of_kind(self.right_pauses, "comma")
        self.stops, self.closers = _of_kind(self.rest, "stop"), _of_kind(marks, "close")
        self.spaces = _of_kind(marks, "space")
        breaks = [mark.text for mark in reversed(self.spaces) if LINE_BREAK.search(mark.text)]
        #: The space with the most line breaks, if any has one.
        self.line_break = max(breaks, key=lambda space: len(LINE_BREAK.findall(space)), default="")
        #: The marks that lead the next word: within a text, and at its start.
        self.openers = self._openers(False), self._openers(True)

    def _openers(self, starts_text: bool) -> list[Mark]:
        lead = _line_lead(self.right, False)
        if lead is None:
            lead = _line_lead(self.left, starts_text) or []
        return sorted(_of_kind(lead, "dash", "ellipsis") + _of_kind(self.marks, "open"))


def layouts(gaps: tuple[Gap, ...]) -> Sequence[Layout]:
    """The holes of a run of deleted words, given the gaps around them. What has to stay parts two holes."""
    return _kept_layouts(gaps) if len(gaps) <= _MOST_GAPS_KEPT else _layouts(gaps)


def _layouts(gaps: tuple[Gap, ...]) -> Sequence[Layout]:
    found, marks, first = [], list[Mark](), 0
    for number, gap in enumerate(gaps):
        offset = 0
        for kind, text in gap:
            if kind != "content":
                marks.append(Mark(number - first, offset, kind, text))
                offset += len(text)
                continue
            if number > first:
                found.append(Layout(marks, first, number, ends_run=False))
            marks, first, offset = [], number, 0
        if number + 1 < len(gaps):
            marks.append(Mark(number - first, offset, "word", ""))
    if first + 1 < len(gaps):
        found.append(Layout(marks, first, len(gaps) - 1, ends_run=True))
    return found


_kept_layouts = lru_cache(maxsize=1024)(_layouts)


def _kinds(marks: Iterable[Mark]) -> set[MarkKind]:
    return {mark.kind for mark in marks}


def _of_kind(marks: Iterable[Mark], *kinds: MarkKind) -> list[Mark]:
    return [mark for mark in marks if mark.kind in kinds]


def _without_emptied_brackets(marks: list[Mark]) -> list[Mark]:
    opened: list[Mark] = []
    emptied: set[Mark] = set()
    for mark in marks:
        if mark.kind == "open":
            # A quotation that is begun again needs one opening mark.
            if opened and opened[-1].text == mark.text and mark.text in '"“「¿¡':
                emptied.add(opened.pop())
            opened.append(mark)
        elif mark.kind == "close" and opened and closes(opened[-1].text, mark.text):
            emptied.update((opened.pop(), mark))
        elif mark.kind == "stop" and opened and closes(opened[-1].text, mark.text):
            emptied.add(opened.pop())
    return [mark for mark in marks if mark not in emptied] if emptied else marks


def _pauses_on_line(marks: list[Mark]) -> list[Mark]:
    """The punctuation up to a line break or an opening bracket, after which it leads the next word."""
    pauses = []
    for mark in marks:
        if mark.kind == "open" or (mark.kind == "space" and LINE_BREAK.search(mark.text)):
            break
        if mark.kind in PAUSES:
            pauses.append(mark)
    return pauses


def _line_lead(marks: list[Mark], starts_text: bool) -> list[Mark] | None:
    """What stands at the head of the last line in `marks`, such as the dash of a dialogue."""
    for index in range(len(marks) - 1, -1, -1):
        if marks[index].kind == "space" and LINE_BREAK.search(marks[index].text):
            return marks[index + 1 :]
    if starts_text:
        return marks[1:] if marks and marks[0].kind == "space" else marks
    return None
