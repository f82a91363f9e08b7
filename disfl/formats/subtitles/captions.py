"""The speech in a series of captions: who says what, once, and each shown word's cleaned text.

Text may be shown again although it was said once: rolling captions keep the last line on screen under the
next, live captions grow word by word, and karaoke captions repeat a line with another word lit.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from disfl.formats.interface import Extent
from disfl.formats.shared.turns import Piece, Turns
from disfl.formats.subtitles.cue_text import Item, Run
from disfl.transcript import Result, Token

Overlap = Literal["scrolls", "repeats", "grows"]

# Nothing is said in the instant for which YouTube shows a finished line.
_INSTANT = 0.05
# A whole line this long, shown again above the next, is no stumble.
_LONG_LINE = 15
_MOST_LINES = 8


@dataclass(frozen=True, slots=True)
class Caption:
    """What is on screen from `start` to `end`."""

    runs: list[Run]
    start: float
    end: float


def repeated_lengths(captions: Sequence[Caption]) -> list[int]:
    """For each caption, how many of its first characters, spaces aside, end the caption before."""
    overlaps = [_overlap(before, caption) for before, caption in pairwise(captions)]
    counts = Counter(kind for kind, length in overlaps if length)
    stamped = any(word.start is not None for each in captions for run in each.runs for word in run.words)
    mostly = 2 * counts.total() >= len(overlaps)
    growing = mostly and counts["grows"] >= 3
    scrolling = growing or (counts["scrolls"] > 0 and (stamped or mostly))
    lengths = [0]
    for (before, caption), (kind, length) in zip(pairwise(captions), overlaps, strict=True):
        if kind == "scrolls":
            shown_again = scrolling or length >= _LONG_LINE
        elif kind == "repeats":
            brief = min(each.end - each.start for each in (before, caption)) <= _INSTANT
            shown_again = scrolling or brief or _relit(before, caption)
        else:
            shown_again = growing
        lengths.append(length if shown_again else 0)
    return lengths[: len(captions)]


def _lines(caption: Caption) -> list[str]:
    return ["".join(word.text for word in words) for run in caption.runs if (words := run.words)]


def _overlap(before: Caption, caption: Caption) -> tuple[Overlap, int]:
    earlier, lines = _lines(before)[-_MOST_LINES:], _lines(caption)
    speakers = [{run.voice or run.name for run in each.runs} - {None} for each in (before, caption)]
    if all(speakers) and not speakers[0] & speakers[1]:
        return "grows", 0
    shown = "".join(lines)
    for first in range(len(earlier)):
        tail = earlier[first:]
        length = sum(map(len, tail))
        if lines[: len(tail)] == tail:
            return "scrolls" if len(lines) > len(tail) else "repeats", length
        if shown.startswith("".join(tail)):
            return "grows", length
    return "grows", 0


def _relit(before: Caption, caption: Caption) -> bool:
    """Whether the same words are shown with their highlight moved."""
    items = [
        [item.raw for run in each.runs for item in run.items if item.kind != "label"]
        for each in (before, caption)
    ]
    lit = any(raw.startswith(("<u>", "<b>", "<c.", "<font")) for raws in items for raw in raws)
    return lit and items[0] != items[1]


class Speech:
    """Shown words are placed on a tape of everything said, less its spaces.

    A word that is shown twice lies at one place on the tape, and so is cleaned the same way each time.
    """

    def __init__(self, captions: Sequence[Caption]) -> None:
        self._captions = captions
        self._places: list[tuple[Item, Extent]] = []
        self._pieces: list[Piece] = []
        # For each piece: where its words start on the tape, and where they lie in its text.
        self._said: list[list[tuple[int, Extent]]] = []
        self._length = 0
        self._name: str | None = None
        for caption, repeated in zip(captions, repeated_lengths(captions), strict=True):
            self._add(caption, self._length - repeated)
        self.turns = Turns(self._pieces)

    def _add(self, caption: Caption, at: int) -> None:
        first_piece = len(self._pieces)
        for run in caption.runs:
            is_new = at >= self._length
            if is_new and (run.name or run.turn_mark):
                self._name = run.name
            text, space, said, tokens = "", "", [], []
            for item in run.items:
                if item.kind == "space" and text:
                    space = " "
                if item.kind != "word":
                    continue
                self._places.append((item, (at, at + len(item.text))))
                if new := item.text[self._length - at :]:
                    extent = (len(text + space), len(text + space + new))
                    said.append((self._length, extent))
                    if item.start is not None:
                        tokens.append(Token(new, *extent, start=item.start, end=item.end))
                    text, space, self._length = text + space + new, "", self._length + len(new)
                at += len(item.text)
            if not text:
                continue
            self._said.append(said)
            self._pieces.append(
                Piece(
                    text,
                    caption.start,
                    caption.end,
                    run.voice or self._name,
                    tuple(tokens),
                    opens=is_new and bool(run.turn_mark),
                    alone=run.is_event,
                    continues=len(self._pieces) > first_piece,
                )
            )

    def clean(self, results: Sequence[Result]) -> None:
        """Set each word's `cleaned`, and pass the labels of emptied runs on."""
        edges = sorted({edge for _, place in self._places for edge in place})
        parts = [
            [
                (start + left - at, start + right - at)
                for at, (start, end) in said
                for left, right in pairwise(
                    edges[bisect_left(edges, at) : bisect_left(edges, at + end - start) + 1]
                )
            ]
            for said in self._said
        ]
        between_edges = [text for texts in self.turns.cleaned_parts(results, parts) for text in texts]
        for item, (start, end) in self._places:
            item.cleaned = "".join(between_edges[bisect_left(edges, start) : bisect_left(edges, end)])
        _pass_labels_on([run for caption in self._captions for run in caption.runs if run.words])


def _pass_labels_on(runs: Sequence[Run]) -> None:
    """A name holds until the next one, so it must outlive the line that it stood on."""
    label = ""
    for run in runs:
        if run.label or run.voice:
            label = run.label.lstrip() if run.emptied else ""
        elif not run.emptied:
            run.inherited, label = label + " " * (label.endswith(":")), ""
