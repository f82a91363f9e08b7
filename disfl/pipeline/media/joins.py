"""A track without its cuts, cross-faded at each join; or with silence in their place."""

from collections.abc import Iterator, Sequence

import numpy as np

from disfl.pipeline.media.placing import FADE, Cut, Shortening
from disfl.pipeline.media.waveform import BLOCK, Samples, Waveform


def without(waveform: Waveform, cuts: Sequence[Cut]) -> Iterator[Samples]:
    """The samples that stay. Only those in a fade change."""
    half, rising = _fade(waveform.rate)
    # Rounding the total, and not each cut, keeps tracks of any rate within a sample of the picture.
    removed = [round(seconds * waveform.rate) for seconds in Shortening(cuts).removed]
    at = 0
    for number, cut in enumerate(cuts):
        start = round(cut.start * waveform.rate)
        end = start + removed[number + 1] - removed[number]
        yield from _stretch(waveform, at, start - half)
        leaving = _around(waveform, start, half)
        join = leaving + rising * (_around(waveform, end, half) - leaving)
        at = end + half
        yield _within(join, start - half, at, waveform)
    yield from _stretch(waveform, at)


def muted(waveform: Waveform, cuts: Sequence[Cut]) -> Iterator[Samples]:
    """Every sample, faded to silence in the cuts."""
    half, rising = _fade(waveform.rate)
    at = 0
    for cut in cuts:
        start, end = round(cut.start * waveform.rate), round(cut.end * waveform.rate)
        end = max(end, start + 2 * half)
        yield from _stretch(waveform, at, start - half)
        leaving = _around(waveform, start, half) * (1 - rising)
        yield _within(leaving, start - half, start + half, waveform)
        yield from map(np.zeros_like, _stretch(waveform, start + half, end - half))
        at = end + half
        yield _within(_around(waveform, end, half) * rising, end - half, at, waveform)
    yield from _stretch(waveform, at)


def _fade(rate: int) -> tuple[int, Samples]:
    """Half a fade's samples, and its gains. With their mirror they sum to one, so that a join cannot clip."""
    half = max(int(FADE / 2 * rate), 1)
    return half, np.sin(np.pi / 2 * (np.arange(2 * half)[:, None] + 0.5) / (2 * half)) ** 2


def _around(waveform: Waveform, edge: int, half: int) -> Samples:
    """The samples to fade at an edge of a cut. At either end of the track, all of them are to go."""
    samples = waveform.read(edge - half, edge + half)
    return samples * (edge > 0 and (waveform.length is None or edge < waveform.length))


def _stretch(waveform: Waveform, start: int, stop: int | None = None) -> Iterator[Samples]:
    while (stop is None or start < stop) and (waveform.length is None or start < waveform.length):
        end = start + BLOCK if stop is None else min(start + BLOCK, stop)
        yield _within(waveform.read(start, end), start, end, waveform)
        start = end


def _within(samples: Samples, start: int, stop: int, waveform: Waveform) -> Samples:
    """Without those that lie before the track's start or after its end."""
    beyond = 0 if waveform.length is None else max(stop - waveform.length, 0)
    return samples[max(-start, 0) : max(len(samples) - beyond, 0)]
