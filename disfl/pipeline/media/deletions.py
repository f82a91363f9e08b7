"""Which stretches of time may go, as far as the transcript can tell."""

import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import Literal

from disfl.formats.interface import Origin
from disfl.formats.shared.timeline import TimedCue, TimedWord, timeline
from disfl.formats.text.cuts import described
from disfl.pipeline.media.spoken import Spoken
from disfl.transcript import Result

Reason = Literal["estimated", "overlapping", "short"]

#: A longer pause is more than hesitation: something may be shown or done in it.
LONGEST_HESITATION = 1.0
# A word that is said to last longer has been stretched over something that the recognizer missed.
_LONGEST_WORD = 3.0
# Neighbouring words' times may overlap by this much though the words do not.
_SLOPPINESS = 0.1
_INSTANT = 1e-6


@dataclass(frozen=True, slots=True)
class Deletion:
    """Deleted words from `start` to `end`. Nothing else is said between `earliest` and `latest`."""

    start: float
    end: float
    label: str
    earliest: float = -math.inf
    latest: float = math.inf


class _Kept:
    """The times at which anyone says something that stays."""

    def __init__(self, spans: Iterable[tuple[float, float]]) -> None:
        self._starts: list[float] = []
        self._ends: list[float] = []
        for start, end in sorted(spans):
            if self._ends and start <= self._ends[-1]:
                self._ends[-1] = max(self._ends[-1], end)
            else:
                self._starts.append(start)
                self._ends.append(end)

    def silences(self, start: float, end: float) -> list[tuple[float, float]]:
        """The whole of each stretch without such speech that reaches into `start:end`."""
        first, last = bisect_right(self._starts, start), bisect_left(self._ends, end)
        return [
            (
                self._ends[at - 1] if at else -math.inf,
                self._starts[at] if at < len(self._starts) else math.inf,
            )
            for at in range(first, last + 1)
        ]

    def parts(self, end: float, start: float) -> bool:
        """Whether a long pause, or such speech, lies between one deleted word's end and the next's start."""
        if start - end > LONGEST_HESITATION:
            return True
        between = bisect_right(self._ends, end + _INSTANT)
        return end < start and between < len(self._starts) and self._starts[between] < start - _INSTANT


def find_deletions(spoken: Spoken, offset: float) -> tuple[list[Deletion], Counter[Reason]]:
    """The deletions in order of time, `offset` later than in the transcript, and a count of those skipped."""
    skipped: Counter[Reason] = Counter()
    stays: list[tuple[float, float]] = []
    runs: list[tuple[Result, list[TimedWord]]] = []
    timed = timeline(spoken.results, spoken.origins)
    for (result, origin, cues), stated in zip(timed, spoken.stated, strict=True):
        if not result.tokens and result.verbatim and result.start is not None and result.end is not None:
            stays.append((result.start, result.end))
        words, cue_edges = [word for cue in cues for word in cue.words], _cue_edges(result, origin, cues)
        for deleted, group in groupby(words, lambda word: word.token.deleted):
            run = list(group)
            if deleted and _is_timed(run, stated, cue_edges):
                runs.append((result, run))
            else:
                skipped["estimated"] += deleted
                stays += [(word.start, word.end) for word in run]
    kept, found = _Kept(stays), list[Deletion]()
    for whole in _joined([piece for result, run in runs for piece in _pieces(result, run, kept)], kept):
        if whole.end <= whole.start:
            skipped["short"] += 1
        elif free := _clear_of(whole, kept):
            found.append(free)
        else:
            skipped["overlapping"] += 1
    return [
        Deletion(
            each.start + offset, each.end + offset, each.label, each.earliest + offset, each.latest + offset
        )
        for each in found
    ], +skipped


def _cue_edges(result: Result, origin: Origin, cues: list[TimedCue]) -> set[float]:
    """The file's own times for its cues."""
    if not origin.cues and (result.start is None or result.end is None):
        return set()
    return {round(time, 4) for each in cues for time in (each.cue.start, each.cue.end)}


def _is_timed(run: list[TimedWord], stated: set[float], cue_edges: set[float]) -> bool:
    """Whether the file itself says where the run starts and ends.

    Tokens within one of the file's words only share out its time. A cue's times will do for its first and
    last words, as in subtitles of one word each.
    """
    return all(word.end - word.start <= _LONGEST_WORD for word in run) and all(
        round(time, 4) in (cue_edges if own is None else stated)
        for own, time in ((run[0].token.start, run[0].start), (run[-1].token.end, run[-1].end))
    )


def _pieces(result: Result, run: list[TimedWord], kept: _Kept) -> Iterator[Deletion]:
    """The run, divided wherever the speaker waits, or lets someone else speak."""
    breaks = [at for at in range(1, len(run)) if kept.parts(run[at - 1].end, run[at].start)]
    for first, stop in pairwise([0, *breaks, len(run)]):
        words = run[first:stop]
        yield Deletion(min(w.start for w in words), max(w.end for w in words), described(result, words))


def _joined(pieces: list[Deletion], kept: _Kept) -> list[Deletion]:
    """Deletions that follow each other or overlap become one, whoever is speaking."""
    joined: list[Deletion] = []
    for piece in sorted(pieces, key=lambda piece: piece.start):
        if joined and not kept.parts((last := joined[-1]).end, piece.start):
            joined[-1] = replace(last, end=max(last.end, piece.end), label=f"{last.label}; {piece.label}")
        else:
            joined.append(piece)
    return joined


def _clear_of(whole: Deletion, kept: _Kept) -> Deletion | None:
    """The deletion with the silence around it, unless kept speech takes more than its very edges."""
    length = whole.end - whole.start
    for earliest, latest in kept.silences(whole.start, whole.end):
        start, end = max(whole.start, earliest), min(whole.end, latest)
        if length - (end - start) <= min(_SLOPPINESS, length / 3) + _INSTANT:
            return Deletion(start, end, whole.label, earliest, latest)
    return None
