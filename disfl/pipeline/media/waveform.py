"""A recording's samples, read forwards in constant memory."""

from collections.abc import Iterator
from itertools import chain, groupby

import av
import numpy as np
from numpy.typing import NDArray

from disfl.pipeline.media.recording import Recording, Track, decoded, has_restarted

#: Shaped (samples, channels), from -1 to 1. Doubles hold every integer format exactly.
Samples = NDArray[np.float64]

BLOCK = 1 << 15
# Timestamps are rounded, by some codecs to a whole packet. Sound that strays further has lost something.
_STRAY = 0.05


def blocks(recording: Recording, track: Track) -> Iterator[Samples]:
    """All of a track, from the recording's start. It is silent where it starts late or has a gap."""
    given, rewound = 0, 0.0
    for number, frame in enumerate(_converted(recording, track)):
        samples = np.asarray(frame.to_ndarray(), np.float64).reshape(-1, track.channels)
        due = given / track.rate
        time = due if frame.time is None else frame.time - recording.origin + rewound
        if has_restarted(time, due):
            rewound, time = rewound + due - time, due
        missing = round((time - due) * track.rate) if not number or abs(time - due) > _STRAY else 0
        if number and missing > 0:
            recording.faults.add("its sound has gaps, which a recognizer may not have counted in its times")
        for done in range(0, missing, BLOCK):
            yield np.zeros((min(BLOCK, missing - done), track.channels))
        samples = samples[max(-missing, 0) :]
        given += max(missing, 0) + len(samples)
        yield samples


def _converted(recording: Recording, track: Track) -> Iterator[av.AudioFrame]:
    """The frames as doubles. A broadcast may change its rate or its channels on the way."""
    frames = decoded(recording.path, track.index, recording.faults)
    for _, alike in groupby(frames, lambda each: (each.format.name, each.layout.name, each.sample_rate)):
        resampler = av.AudioResampler("dbl", track.layout, track.rate, threads=1)
        for frame in chain(alike, [None]):
            yield from resampler.resample(frame)


class Waveform:
    """Stretches of one track, none of which may start before the last one did."""

    def __init__(self, recording: Recording, track: Track) -> None:
        self.rate = track.rate
        #: How many samples there are, once a stretch has reached past them.
        self.length: int | None = None
        self._blocks = blocks(recording, track)
        self._held: Samples = np.zeros((0, track.channels))
        self._reached = 0

    def read(self, start: int, stop: int) -> Samples:
        """The samples `start:stop`, with silence for any that lie outside the track."""
        parts = [self._held]
        while self._reached < stop and self.length is None:
            if (block := next(self._blocks, None)) is None:
                self.length = self._reached
            else:
                parts = [*parts, block] if self._reached > start else [block]
                self._reached += len(block)
        held = np.concatenate(parts)
        self._held = held[max(start - (self._reached - len(held)), 0) :]
        stretch = np.zeros((stop - start, held.shape[1]))
        inside = stretch[max(self._reached - len(self._held) - start, 0) :][: len(self._held)]
        inside[:] = self._held[: len(inside)]
        return stretch
