"""Find the text that a caption shows again although it was said once.

Rolling captions keep the last line on screen under the next, live captions grow word by word, and karaoke
captions repeat a line with another word lit.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from disfl.formats.cue_text import Run

Overlap = Literal["scrolls", "repeats", "grows"]

# Nothing is said in the instant for which YouTube shows a finished line.
_INSTANT = 0.05
# A whole line this long, shown again above the next, is no stumble.
_LONG_LINE = 15
_MOST_LINES = 8


@dataclass(frozen=True, slots=True)
class Caption:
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
