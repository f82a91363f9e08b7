"""The speech in a series of captions: who says what, once, and each shown word's cleaned text.

Text may be shown again although it was said once: rolling captions keep the last line on screen under the
next, live captions grow word by word, and karaoke captions repeat a line with another word lit.
"""

from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

from disfl.formats.interface import Contents, Extent
from disfl.formats.shared.cast import Cast
from disfl.formats.shared.rereading import first_then
from disfl.formats.shared.speakers import is_name, is_name_alone
from disfl.formats.shared.turns import Piece, Turns
from disfl.formats.subtitles.cue_text import Item, Run, Shown, bare_lines, read_runs, write_runs
from disfl.transcript import Result, Token

Overlap = Literal["scrolls", "repeats", "grows"]

# Nothing is said in the instant for which YouTube shows a finished line.
_INSTANT = 0.05
# A whole line this long, shown again above the next, is no stumble.
_LONG_LINE = 15
_MOST_LINES = 8
_HIGHLIGHTS = ("<u>", "<b>", "<c.", "<font", "<span", "{\\")


@dataclass(slots=True)
class Caption:
    """What is on screen from `start` to `end`."""

    runs: list[Run]
    start: float | None
    end: float | None
    look: str


def subtitle_contents(
    format: str,
    cues: Sequence[Shown],
    rewrite: Callable[[list[str | None]], str],
    language: str | None = None,
) -> Contents:
    """The speech in the cues. `rewrite` is given each cue's new text, as `write_runs` makes it."""
    first = Speech(_captions(cues))
    take = first_then(first, lambda: Speech(_captions(cues)))

    def cleaned(results: Sequence[Result]) -> str:
        speech = take()
        speech.clean(results)
        return rewrite([write_runs(caption.runs) for caption in speech.captions])

    return first.turns.contents(format, cleaned, language)


def _captions(cues: Sequence[Shown]) -> list[Caption]:
    texts = [bare_lines(cue) for cue in cues]
    cast, headed = Cast(_first_shown(texts)), _are_headed(texts)
    return [
        Caption(read_runs(cue, cast, headed and len(lines) > 1), cue.start, cue.end, cue.look)
        for cue, lines in zip(cues, texts, strict=True)
    ]


def _first_shown(texts: Sequence[list[str]]) -> Iterator[str]:
    """The lines where a name may stand. A prefix does not recur by staying on screen."""
    for before, lines in pairwise([[], *texts]):
        again = tuple(line for line in before[-_MOST_LINES:] if not line.endswith((":", "：")))
        for number, line in enumerate(lines):
            if (not number or ":" in line or "：" in line) and not line.startswith(again):
                yield line


def _are_headed(texts: Sequence[list[str]]) -> bool:
    """Whether the cues open with a name on a line of its own, as those of Teams and Meet may."""
    firsts = Counter(lines[0].strip("()[]") for lines in texts if len(lines) > 1)
    if 10 * firsts.total() < 9 * sum(map(bool, texts)) or not all(map(is_name_alone, firsts)):
        return False
    # The first line of a rolling caption was the second of the one before.
    if any(line in firsts for lines in texts for line in lines[1:]):
        return False
    named = sum(count for first, count in firsts.items() if is_name(first) and (count > 1 or " " in first))
    return firsts.total() > 1 and 2 * named > firsts.total()


def repeated_lengths(captions: Sequence[Caption]) -> list[int]:
    """For each caption, how many of its first characters, spaces aside, end the caption before."""
    overlaps = [_overlap(before, caption) for before, caption in pairwise(captions)]
    counts = Counter(kind for kind, length in overlaps if length)
    stamped = any(word.start is not None for each in captions for run in each.runs for word in run.words)
    mostly = 2 * counts.total() >= len(overlaps)
    growing = mostly and counts["grows"] >= 3
    scrolling = growing or (counts["scrolls"] > 0 and (stamped or mostly))
    highlighted = any(
        kind == "repeats" and _relit(*pair)
        for pair, (kind, _) in zip(pairwise(captions), overlaps, strict=True)
    )
    lengths = [0]
    for (before, caption), (kind, length) in zip(pairwise(captions), overlaps, strict=True):
        if kind == "scrolls":
            shown_again = scrolling or length >= _LONG_LINE
        elif kind == "repeats":
            shown_again = (
                scrolling or _relit(before, caption) or _is_one_showing(before, caption, highlighted)
            )
        else:
            shown_again = growing
        lengths.append(length if shown_again else 0)
    return lengths[: len(captions)]


def _is_one_showing(before: Caption, caption: Caption, highlighted: bool) -> bool:
    """Whether two captions with the same words are layers of one, or no more than a flicker."""
    if before.start is None or before.end is None or caption.start is None or caption.end is None:
        return False
    brief = min(before.end - before.start, caption.end - caption.start) <= _INSTANT
    # Where a highlight moves, a line also stays on screen with no word lit.
    return brief or before.start == caption.start or (highlighted and caption.start - before.end <= _INSTANT)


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
    lit = any(raw.startswith(_HIGHLIGHTS) for raws in items for raw in raws)
    return lit and items[0] != items[1]


class Speech:
    """Shown words are placed on a tape of everything said, less its spaces.

    A word that is shown twice lies at one place on the tape, and so is cleaned the same way each time.
    """

    def __init__(self, captions: Sequence[Caption]) -> None:
        self.captions = captions
        self._places: list[tuple[Item, Extent]] = []
        self._pieces: list[Piece] = []
        # For each piece: where its words start on the tape, and where they lie in its text.
        self._said: list[list[tuple[int, Extent]]] = []
        self._length = 0
        self._name: str | None = None
        self._label = self._look = ""
        # Each caption that brings new words, and those after it that bring none, with their words' places.
        showings: list[tuple[int, list[tuple[Caption, list[tuple[Item, Extent]]]]]] = []
        for caption, repeated in zip(captions, repeated_lengths(captions), strict=True):
            first_piece, first_place = len(self._pieces), len(self._places)
            self._add(caption, self._length - repeated)
            if len(self._pieces) > first_piece:
                showings.append((first_piece, []))
            if showings and len(self._places) > first_place:
                showings[-1][1].append((caption, self._places[first_place:]))
        edges = [*(first for first, _ in showings), len(self._pieces)]
        for (_, shown), pieces in zip(showings, pairwise(edges), strict=True):
            if any(_relit(before, caption) for (before, _), (caption, _) in pairwise(shown)):
                self._time_by_highlight(range(*pieces), shown)
        self.turns = Turns(self._pieces)

    def _time_by_highlight(
        self, pieces: range, shown: Sequence[tuple[Caption, list[tuple[Item, Extent]]]]
    ) -> None:
        """A line lasts through all its showings, and a word is said while it is first lit."""
        if any(self._pieces[index].tokens for index in pieces):
            return
        # The last word is still to come when the line appears.
        unlit = shown[0][1][-1][0].style
        lit: list[tuple[Extent, Caption]] = []
        for caption, places in shown:
            for word, place in places:
                if word.style not in ("", unlit) and (not lit or place[0] >= lit[-1][0][1]):
                    lit.append((place, caption))
        for index in pieces:
            piece, said = self._pieces[index], self._said[index]
            starts, tokens = [at for at, _ in said], []
            for (left, right), caption in lit:
                at, (start, end) = said[max(bisect_right(starts, left) - 1, 0)]
                if at <= left < at + end - start:
                    start, end = start + left - at, min(start + right - at, end)
                    tokens.append(
                        Token(piece.text[start:end], start, end, start=caption.start, end=caption.end)
                    )
            self._pieces[index] = replace(piece, end=shown[-1][0].end, tokens=tuple(tokens))

    def _add(self, caption: Caption, at: int) -> None:
        first_piece = len(self._pieces)
        for run in caption.runs:
            is_new = at >= self._length
            # "Ann (Sales)" and "Ann (Legal)" have one name, and may be two people.
            opens = bool(run.turn_mark) or caption.look != self._look
            if is_new and (run.name or run.turn_mark):
                opens = opens or run.label.strip() != self._label
                self._name, self._label = run.name, run.label.strip()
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
            self._look = caption.look
            self._pieces.append(
                Piece(
                    text,
                    caption.start,
                    caption.end,
                    run.voice or self._name,
                    tuple(tokens),
                    opens=is_new and opens,
                    alone=run.is_event or caption.start is None,
                    continues=len(self._pieces) > first_piece,
                )
            )

    def clean(self, results: Sequence[Result]) -> None:
        """Set each word's `cleaned`, and pass the labels of emptied runs on."""
        if all(result.text == result.verbatim for result in results):
            return
        edges = sorted({edge for _, place in self._places for edge in place})
        number = {edge: index for index, edge in enumerate(edges)}
        parts = [
            [
                (start + edges[index] - at, start + edges[index + 1] - at)
                for at, (start, end) in said
                for index in range(number[at], number[at + end - start])
            ]
            for said in self._said
        ]
        between_edges = [text for texts in self.turns.cleaned_parts(results, parts) for text in texts]
        for item, (start, end) in self._places:
            item.cleaned = "".join(between_edges[number[start] : number[end]])
        _pass_labels_on([run for caption in self.captions for run in caption.runs if run.words])


def _pass_labels_on(runs: Sequence[Run]) -> None:
    """A name holds until the next one, so it must outlive the line that it stood on."""
    label = ""
    for run in runs:
        if run.label or run.voice:
            label = run.label.lstrip() if run.emptied else ""
        elif not run.emptied:
            run.inherited, label = label + " " * (label.endswith(":")), ""
