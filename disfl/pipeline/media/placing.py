"""Where exactly to cut: at the quietest point near each edge of a deletion, leaving a natural pause."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from disfl.pipeline.media.deletions import LONGEST_HESITATION, Deletion
from disfl.pipeline.media.recording import Recording
from disfl.pipeline.media.waveform import Samples, Waveform

Times = NDArray[np.float64]

#: The seconds that a cross-fade takes, half on either side of the join.
FADE = 0.010
# What keeps the fade, rounded to samples, off a kept word.
_CLEARANCE = FADE / 2 + 0.001
_STEP = 0.001
# How far an edge may move, and how much of that into the deleted word, whose scraps would be heard.
_REACH, _INTO_WORD = 0.15, 0.04
# Moving an edge by a second would have to gain this many decibels.
_COST_OF_MOVING = 80.0
# A pause is empty if it is this many decibels below the deleted word, so breaths go and laughter stays.
_QUIET = 12.0
# Within a word, what is this far below its peak is a pause, but for the seconds that a faint consonant takes.
_SILENT, _CONSONANT = 25.0, 0.1
# How much is heard on either side of an edge.
_FURTHEST = LONGEST_HESITATION + _REACH
_INSTANT = 1e-6


@dataclass(frozen=True, slots=True)
class Cut:
    """A stretch of the recording that goes, and what was said in it."""

    start: float
    end: float
    label: str = ""


@dataclass(frozen=True, slots=True)
class Grid:
    """The times at which frames begin."""

    start: float
    rate: Fraction

    def frame(self, time: float) -> int:
        """The number of the frame that begins nearest to `time`."""
        return round((time - self.start) * self.rate)

    def between(self, low: float, high: float) -> Times:
        """Those of the times that lie from `low` to `high`."""
        rate = float(self.rate)
        first, last = (low - self.start - _INSTANT) * rate, (high - self.start + _INSTANT) * rate
        return self.start + np.arange(math.ceil(first), math.floor(last) + 1, dtype=np.float64) / rate


class Shortening:
    """Turns times in the recording into times after the cuts. All of a cut becomes the moment of its join."""

    def __init__(self, cuts: Sequence[Cut]) -> None:
        self._cuts, self._starts = cuts, [cut.start for cut in cuts]
        #: The seconds removed before each cut, and lastly by all of them.
        self.removed = [0.0, *accumulate(cut.end - cut.start for cut in cuts)]

    def __call__(self, time: float) -> float:
        if not (begun := bisect_right(self._starts, time)):
            return time
        return max(time, self._cuts[begun - 1].end) - self.removed[begun]


def place_cuts(
    deletions: Iterable[Deletion],
    recording: Recording,
    padding: float,
    grid: Grid | None,
    reached: Callable[[float], None],
) -> list[Cut]:
    """A cut for each deletion of which at least half can go. With a `grid`, cuts are of whole frames."""
    placer, cuts = _Placer(recording, padding, grid), list[Cut]()
    for each in deletions:
        start, end = max(each.start, 0.0), min(each.end, recording.duration)
        if end <= start:
            continue
        earliest = max(each.earliest, cuts[-1].end + FADE + _CLEARANCE) if cuts else each.earliest
        first = placer.edge(start, end, earliest)
        last = placer.edge(end, start, each.latest)
        reached(end)
        if first is not None and last is not None:
            covered = min(last, end) - max(first, start)
            if covered >= max((end - start) / 2, FADE):
                cuts.append(Cut(first, last, each.label))
    return cuts


class _Placer:
    """Chooses edges, in order of time."""

    def __init__(self, recording: Recording, padding: float, grid: Grid | None) -> None:
        self._waveforms = [Waveform(recording, track) for track in recording.tracks]
        self._duration, self._padding, self._grid = recording.duration, padding, grid
        self._read_from = -math.inf

    def edge(self, near: float, far: float, speech: float) -> float | None:
        """Where to cut for the edge `near` of words that reach to `far`. `speech` is the kept word beyond it.

        Both edges are found alike, in distances outwards from `near`.
        """
        outwards, length = math.copysign(1, near - far), abs(near - far)
        boundary = self._duration if outwards > 0 else 0.0
        pause = min(outwards * (speech - near), outwards * (boundary - near))
        # A frame is a long step to give up for the fade's sake.
        room = min(outwards * (speech - near) - (0 if self._grid else _CLEARANCE), pause)
        step = 1 / float(self._grid.rate) if self._grid else _STEP

        heard = np.arange(-min(length, _FURTHEST), min(max(pause, 0), _FURTHEST) + step + _STEP, _STEP)
        levels = self._levels(near + outwards * heard)
        peak = levels[heard <= 0].max()
        # A sound in the pause is treated as a kept word, unless it is the deleted one spilling over its edge.
        sound = heard[(heard > _REACH) & (levels > peak - _QUIET)].min(initial=math.inf)
        # Recognizers often count a pause as part of the word beside it.
        hush = -heard[(heard < -_INTO_WORD) & (levels > peak - _SILENT)].max(initial=-length)
        lent = min(max(hush - _CONSONANT, 0.0), length / 5)
        aim = max(min(pause, sound) - self._padding, -lent) if pause <= LONGEST_HESITATION else 0.0

        # There is always one step to choose, though the room may end inside the word.
        inmost = -max(min(_INTO_WORD, length / 5), lent, step - min(room, 0))
        low, high = max(aim - _REACH - step, inmost), min(aim + _REACH, room, sound)
        ends = sorted([near + outwards * low, near + outwards * high])
        times = self._grid.between(*ends) if self._grid else np.arange(ends[0], ends[1] + _INSTANT, _STEP)
        if low <= outwards * (boundary - near) <= high:
            times = np.append(times, boundary)
        if low > high or not len(times):
            return None
        distances = outwards * (times - near)
        costs = np.interp(distances, heard, levels) + _COST_OF_MOVING * np.abs(distances - aim)
        return min(max(float(times[costs.argmin()]), 0.0), self._duration)

    def _levels(self, times: Times) -> Times:
        """The decibels of all tracks together, over the length of a fade around each time."""
        # A waveform does not go back, and the stretches around close edges overlap.
        self._read_from = max(self._read_from, times.min() - 2 * _FURTHEST)
        power = np.full(len(times), 1e-10)
        for waveform in self._waveforms:
            rate = waveform.rate
            first, half = math.floor((self._read_from - FADE) * rate), max(round(FADE / 2 * rate), 1)
            samples = waveform.read(first, math.ceil((times.max() + FADE) * rate) + 1)
            middles = np.maximum(np.rint(times * rate).astype(int) - first, half)
            # The variance leaves out rumble and a constant offset, which are large and are not heard.
            mean, square = (_means(np.nan_to_num(each), middles, half) for each in (samples, samples**2))
            power += np.maximum(square - mean**2, 0).sum(axis=1)
        return 10 * np.log10(power)


def _means(samples: Samples, middles: NDArray[np.int_], half: int) -> Samples:
    sums = np.cumsum(np.pad(samples, ((1, 0), (0, 0))), axis=0)
    return (sums[middles + half] - sums[middles - half]) / (2 * half)
