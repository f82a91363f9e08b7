"""Prosody from word times: the pause after each word, and its duration at the speaker's rate."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from disfl.observation.columns import AHEAD, PAUSE, SPOKEN, STRETCH, Observations
from disfl.observation.observer import Speech

WORD_TEMPLATES = (
    "+pause@0 stretch@0",
    "+pause@0 hesitation@0 tag@0",
    "+pause@0 back@1",
    "+pause@0 copy@0",
    "+stretch@0 stretch@1 copy@0",
    "+pause@-1 stretch@-1",
    "+pause@1 stretch@1",
)

# The limits of the classes: none, short, medium and long breaks, in seconds; ratios to the expected duration.
_PAUSES = (0.03, 0.1, 0.2, 0.5)
_STRETCHES = (0.6, 0.85, 1.15, 1.5, 2.0, 3.0)
_RATE_WINDOW = 10
# The usual rate counts for this many words, so that a short utterance has a rate too.
_RATE_PRIOR = 3
_UNTIMED = (np.nan, np.nan)


def fill(observations: Observations, batch: Sequence[Speech]) -> None:
    """Words with no time keep class 0, so one model serves text with and without times."""
    timed = [index for index, speech in enumerate(batch) if speech.times]
    if not timed:
        return
    offsets, (firsts, stops) = observations.token_offsets[timed], observations.bounds[timed].T
    spoken = observations.kinds[_runs(offsets, [len(batch[index].words) for index in timed])] == SPOKEN
    times = chain.from_iterable([time or _UNTIMED for index in timed for time in batch[index].times or ()])
    starts, ends = np.fromiter(times, float).reshape(-1, 2)[spoken].T
    sizes = [len(word.encode("utf-8", "replace")) for index in timed for word in batch[index].words]
    # A Chinese character is three bytes, and lasts about as long as three letters.
    expected = 0.04 + 0.05 * np.array(sizes)[spoken]
    table, slots = observations.table, _runs(firsts, stops - firsts)
    with np.errstate(all="ignore"):
        ratios = np.log(np.clip((ends - starts) / expected, 0.1, 10))
        slowness = _slowness(ratios, stops - firsts)
        pauses = np.append(starts[1:] - ends[:-1], np.nan)[: len(slots)] / slowness
    stretches = np.searchsorted(_STRETCHES, np.exp(ratios) / slowness) + 1
    table[slots, STRETCH] = np.where(np.isfinite(ratios), stretches, 0)
    is_known = np.isfinite(pauses) & (table[slots, AHEAD] > 0)
    table[slots, PAUSE] = np.where(is_known, np.searchsorted(_PAUSES, pauses) + 1, 0)


def _runs(firsts: np.ndarray, lengths: Sequence[int] | np.ndarray) -> np.ndarray:
    """The indices of consecutive runs, one after another."""
    stops = np.cumsum(lengths)
    return np.arange(stops[-1]) + np.repeat(firsts - stops + lengths, lengths)


def _slowness(ratios: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """The speaker's rate about each word, from the log ratios within its own utterance."""
    # Utterances lie a window apart, so that one pass serves them all.
    places = np.arange(len(ratios)) + _RATE_WINDOW * np.repeat(np.arange(len(lengths)), lengths)
    timed, window = np.isfinite(ratios), np.ones(2 * _RATE_WINDOW + 1)
    spread = np.zeros((2, len(ratios) + _RATE_WINDOW * (len(lengths) + 2)))
    spread[:, places + _RATE_WINDOW] = np.where(timed, ratios, 0), timed
    total, count = (np.convolve(values, window, "valid")[places] for values in spread)
    return np.exp(total / (count + _RATE_PRIOR))
