"""A time for every word, estimated from its neighbours and its cue where the source gives none."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from disfl.formats.interface import Cue, Origin
from disfl.transcript import Result, Token

# For the last line of a transcript that gives only starts.
_SECONDS_A_WORD = 0.4


@dataclass(frozen=True, slots=True)
class TimedWord:
    """A token with its own times, or with `estimated` ones."""

    token: Token
    start: float
    end: float
    estimated: bool


@dataclass(frozen=True, slots=True)
class TimedCue:
    """A cue and the words in it."""

    cue: Cue
    words: list[TimedWord]


def has_times(result: Result) -> bool:
    """Whether the result or any of its tokens has a start."""
    return result.start is not None or any(token.start is not None for token in result.tokens)


def timeline(
    results: Sequence[Result], origins: Sequence[Origin]
) -> Iterator[tuple[Result, Origin, list[TimedCue]]]:
    """Each result with its origin and its cues, which cover its text."""
    for result, origin, (start, end) in zip(results, origins, _bounds(results), strict=True):
        cues = list(origin.cues) or [Cue(0, len(result.verbatim), start, end)]
        edges = [0, *(cue.char_start for cue in cues[1:]), len(result.verbatim)]
        tokens: list[list[Token]] = [[] for _ in cues]
        for token in result.tokens:
            tokens[min(bisect_right(edges, token.char_start), len(cues)) - 1].append(token)
        timed = [
            TimedCue(Cue(edges[at], edges[at + 1], cue.start, cue.end), _time_words(tokens[at], cue))
            for at, cue in enumerate(cues)
        ]
        yield result, origin, timed


def recording_order(origins: Sequence[Origin]) -> dict[str | None, int]:
    """Each recording's rank, by its first appearance."""
    return {name: rank for rank, name in enumerate(dict.fromkeys(origin.recording for origin in origins))}


def _bounds(results: Sequence[Result]) -> list[tuple[float, float]]:
    """Results with no end last until the next start, sharing that time with untimed ones between."""
    runs: list[list[Result]] = []
    for result in results:
        if has_times(result) or not runs:
            runs.append([])
        runs[-1].append(result)
    bounds = []
    for run, following in zip(runs, [*runs[1:], None], strict=False):
        start, end = _start(run[0]), _end(run[0])
        if end is not None:
            bounds.append((start, max(start, end)))
            start, run = max(start, end), run[1:]
        until = _start(following[0]) if following else start
        if until <= start:
            until = start + _SECONDS_A_WORD * sum(len(result.tokens) for result in run)
        bounds += _share(start, until, [len(result.verbatim) + 1 for result in run])
    return bounds


def _start(result: Result) -> float:
    known = (time for time in (result.start, *(token.start for token in result.tokens)) if time is not None)
    return next(known, 0.0)


def _end(result: Result) -> float | None:
    ends = [time for time in (result.end, *(token.end for token in result.tokens)) if time is not None]
    return max(ends, default=None)


def _time_words(tokens: Sequence[Token], cue: Cue) -> list[TimedWord]:
    # Characters of one Mandarin word may share its times; words with none share the time between the others.
    runs = [list(run) for _, run in groupby(tokens, key=lambda token: (token.start, token.end))]
    next_starts, upcoming = [], cue.end
    for run in reversed(runs):
        next_starts.append(upcoming)
        upcoming = upcoming if run[0].start is None else run[0].start
    words: list[TimedWord] = []
    for run, next_start in zip(runs, reversed(next_starts), strict=True):
        start, end = run[0].start, run[0].end
        untimed = start is None or end is None
        if start is None:
            start = words[-1].end if words else min(cue.start, next_start)
        shares = _share(start, max(start, next_start if end is None else end), [len(t.text) + 1 for t in run])
        divided = len({token.deleted for token in run}) > 1
        words += [
            TimedWord(token, *share, untimed or divided) for token, share in zip(run, shares, strict=True)
        ]
    return words


def _share(start: float, end: float, weights: Sequence[int]) -> list[tuple[float, float]]:
    shares, done, total = [], 0, sum(weights)
    for weight in weights:
        shares.append((start + (end - start) * done / total, start + (end - start) * (done + weight) / total))
        done += weight
    return shares
