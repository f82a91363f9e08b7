"""Take deleted words out of a text. Punctuation, spacing and capitals change only at a cut."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

from disfl.editing.mending.layouts import layouts
from disfl.editing.mending.marks import read_gap
from disfl.editing.mending.seams import Placed, Run, Seam, recased, sew
from disfl.transcript import Result, Token, seams_of

# What makes the word after it a tag, a handle or a file name, whose case is its own.
_SIGIL = re.compile(r"(?:[#@]|(?<![\w.])\.)\Z")
_END = attrgetter("end")


class Cut(NamedTuple):
    """The verbatim text's `char_start:char_end` gives way to `replacement`."""

    char_start: int
    char_end: int
    replacement: str


def cuts(verbatim: str, tokens: Sequence[Token]) -> list[Cut]:
    """The changes that take out the tokens marked `deleted`, sorted and disjoint."""
    found = []
    for seam in _seams(verbatim, tokens):
        patch = seam.closing + seam.space + seam.opening
        head = _shared_length(verbatim[seam.start : seam.first_word], patch)
        tail = _shared_length(verbatim[seam.last_word : seam.end][::-1], patch[head:][::-1])
        found.append(Cut(seam.start + head, seam.end - tail, patch[head : len(patch) - tail]))
    return found


def mend(verbatim: str, tokens: Sequence[Token]) -> str:
    """The text without the tokens marked `deleted`."""
    return Mended(verbatim, _seams(verbatim, tokens)).text()


def apply_cuts(verbatim: str, changes: Iterable[Cut], start: int, end: int) -> str:
    """`verbatim[start:end]` after the cuts that lie within it."""
    parts: list[str] = []
    for cut in changes:
        if start <= cut.char_start and cut.char_end <= end:
            parts += verbatim[start : cut.char_start], cut.replacement
            start = cut.char_end
    return "".join(parts) + verbatim[start:end]


def mend_pieces(result: Result, pieces: Sequence[tuple[int, int]]) -> list[str]:
    """The cleaned text of each piece (a word, a cue) of the verbatim text.

    Punctuation that survives a cut goes with the kept word that it touches. A piece keeps the white space
    at its own edges, unless nothing else is left of it: then it is "".
    """
    mended = mended_form(result)
    return [mended.piece(start, end) for start, end in pieces]


def mended_form(result: Result) -> "Mended":
    """A result's verbatim text without its deleted tokens. A cleaner's own result is not mended twice."""
    seams = seams_of(result)
    return Mended(result.verbatim, _seams(result.verbatim, result.tokens) if seams is None else seams)


@dataclass(slots=True)
class Mended:
    """A text with its seams, to be divided in any number of ways."""

    verbatim: str
    seams: Sequence[Seam]

    def text(self) -> str:
        """All of it."""
        verbatim, parts, position = self.verbatim, list[str](), 0
        for seam in self.seams:
            parts += verbatim[position : seam.start], seam.closing, seam.space, seam.opening
            position = seam.end
        return "".join(parts) + verbatim[position:]

    def piece(self, start: int, end: int) -> str:
        """One of `mend_pieces`."""
        index = bisect_left(self.seams, start, key=_END)
        if index == len(self.seams) or self.seams[index].start > end:
            return self.verbatim[start:end]
        return _mend_piece(self.verbatim, self.seams, index, start, end)


def _shared_length(first: str, second: str) -> int:
    differing = (index for index, (one, other) in enumerate(zip(first, second, strict=False)) if one != other)
    return next(differing, min(len(first), len(second)))


def _mend_piece(verbatim: str, seams: Sequence[Seam], index: int, start: int, end: int) -> str:
    original = verbatim[start:end]
    parts: list[str] = []
    position = start
    while index < len(seams) and seams[index].start <= end:
        seam = seams[index]
        index += 1
        if seam.first_word == seam.last_word:
            if start <= seam.start < end:
                parts += verbatim[position : seam.start], seam.opening
                position = seam.end
            continue
        holds_previous, holds_next = start < seam.start, seam.end < end
        if holds_previous:
            parts += verbatim[position : seam.start], seam.closing
        if holds_next:
            lead = seam.space if holds_previous else "" if seam.start else seam.closing
            parts += lead, seam.opening
        position = seam.end
    if position == start and not parts:
        return original
    text = ("".join(parts) + verbatim[position:end]).strip()
    lead = original[: len(original) - len(original.lstrip())]
    return lead + text + original[len(original.rstrip()) :] if text else ""


def _seams(verbatim: str, tokens: Sequence[Token]) -> list[Seam]:
    return seams_in(verbatim, runs_in(verbatim, tokens, bytes([bool(token.deleted) for token in tokens])))


def runs_in(verbatim: str, tokens: Sequence[Token | Placed], deleted: bytes) -> Iterator[Run]:
    """The runs of the tokens that `deleted` has a one for."""
    for first, stop in runs_of(deleted):
        start = tokens[first - 1].char_end if first else 0
        yield start, tokens[stop].char_start if stop < len(tokens) else len(verbatim), tokens[first:stop]


def runs_of(flags: bytes) -> list[tuple[int, int]]:
    """The first index and the stop of each run of ones among zeros."""
    found, stop = [], 0
    while (first := flags.find(1, stop)) >= 0:
        stop = zero if (zero := flags.find(0, first)) >= 0 else len(flags)
        found.append((first, stop))
    return found


def seams_in(verbatim: str, runs: Iterable[Run]) -> list[Seam]:
    """A seam for each hole, and one with no deleted word for each letter that changes its case."""
    seams = []
    for start, end, words in runs:
        gaps, label, case = [], None, None
        for word in words:
            gaps.append(read_gap(verbatim, start, word.char_start, label, True))
            start, label = word.char_end, word.label
        for layout in layouts((*gaps, read_gap(verbatim, start, end, label, False))):
            seams.append(seam := sew(verbatim, layout, words[layout.first : layout.stop]))
            if seam.end - seam.start == len(verbatim):
                return seams
            case = case or seam.case
        if case and end < len(verbatim):
            letter = recased(verbatim, end, case)
            if letter != verbatim[end] and not _SIGIL.search(verbatim, max(end - 2, 0), end):
                seams.append(Seam(end, end + 1, end, end, opening=letter))
    return seams
