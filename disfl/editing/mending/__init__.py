"""Take deleted words out of a text. Punctuation, spacing and capitals change only at a cut."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from disfl.editing.mending.marks import Mark, read_gap
from disfl.editing.mending.seams import Seam, recased, sew
from disfl.transcript import Result, Token

_CONNECTORS = frozenset("&/+=*×")
# What makes the word after it a tag, a handle or a file name, whose case is its own.
_SIGIL = re.compile(r"(?:[#@]|(?<![\w.])\.)\Z")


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
    return apply_cuts(verbatim, cuts(verbatim, tokens), 0, len(verbatim))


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
    verbatim = result.verbatim
    seams = list(_seams(verbatim, result.tokens))
    ends = [seam.end for seam in seams]
    return [_mend_piece(verbatim, seams, bisect_left(ends, start), start, end) for start, end in pieces]


def _shared_length(first: str, second: str) -> int:
    differing = (index for index, (one, other) in enumerate(zip(first, second, strict=False)) if one != other)
    return next(differing, min(len(first), len(second)))


def _mend_piece(verbatim: str, seams: list[Seam], index: int, start: int, end: int) -> str:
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


def _seams(verbatim: str, tokens: Sequence[Token]) -> Iterator[Seam]:
    """A seam for each hole, and one with no deleted word for each letter that changes its case."""
    deleted = [index for index, token in enumerate(tokens) if token.deleted]
    for _, group in groupby(enumerate(deleted), key=lambda pair: pair[1] - pair[0]):
        run = [index for _, index in group]
        start = tokens[run[0] - 1].char_end if run[0] else 0
        end = tokens[run[-1] + 1].char_start if run[-1] + 1 < len(tokens) else len(verbatim)
        case = None
        for marks, words in _holes(verbatim, tokens[run[0] : run[-1] + 1], start, end):
            if marks[0].start == 0 and marks[-1].end == len(verbatim):
                yield Seam(0, len(verbatim), 0, len(verbatim))
                return
            seam = sew(verbatim, marks, words)
            case = case or seam.case
            yield seam
        if case and end < len(verbatim) and not _SIGIL.search(verbatim, max(end - 2, 0), end):
            letter = recased(verbatim, end, case)
            if letter != verbatim[end]:
                yield Seam(end, end + 1, end, end, opening=letter)


def _holes(
    verbatim: str, run: Sequence[Token], start: int, end: int
) -> Iterator[tuple[list[Mark], list[Token]]]:
    """Split a run of deleted words at whatever has to stay among them, such as an emoji."""
    marks: list[Mark] = []
    words: list[Token] = []
    previous: Token | None = None
    for token in (*run, None):
        gap_end = token.char_start if token else end
        for mark in read_gap(verbatim, start, gap_end, previous is not None, token is not None):
            if mark.kind != "content":
                marks.append(mark)
            elif mark.text in _CONNECTORS and previous and previous.label == "edit":
                marks.append(mark._replace(kind="word"))
            else:
                if words:
                    yield marks, words
                marks, words = [], []
        if token:
            marks.append(Mark("word", verbatim[token.char_start : token.char_end], token.char_start))
            words.append(token)
            start, previous = token.char_end, token
    if words:
        yield marks, words
