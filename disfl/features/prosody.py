"""Prosody from word times: the pause after each word, and its duration at the speaker's rate."""

from collections.abc import Sequence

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
    for speech, offset, (first, stop) in zip(
        batch, observations.token_offsets.tolist(), observations.bounds.tolist(), strict=False
    ):
        if speech.times and stop > first:
            spoken = observations.kinds[offset : offset + len(speech.words)] == SPOKEN
            _fill_utterance(observations.table[first:stop], speech, speech.times, spoken)


def _fill_utterance(
    rows: np.ndarray, speech: Speech, times: Sequence[tuple[float, float] | None], spoken: np.ndarray
) -> None:
    starts, ends = np.array([time or _UNTIMED for time in times], float)[spoken].T
    expected = np.array([_expected_seconds(word) for word in speech.words])[spoken]
    with np.errstate(all="ignore"):
        ratios = np.log(np.clip((ends - starts) / expected, 0.1, 10))
        timed = np.isfinite(ratios)
        window = np.ones(2 * _RATE_WINDOW + 1)
        total, count = (
            np.convolve(values, window)[_RATE_WINDOW:-_RATE_WINDOW]
            for values in (np.where(timed, ratios, 0), timed)
        )
        slowness = np.exp(total / (count + _RATE_PRIOR))
        pauses = np.append(starts[1:] - ends[:-1], np.nan) / slowness
    rows[:, STRETCH] = np.where(timed, np.searchsorted(_STRETCHES, np.exp(ratios) / slowness) + 1, 0)
    rows[:, PAUSE] = np.where(
        np.isfinite(pauses) & (rows[:, AHEAD] > 0), np.searchsorted(_PAUSES, pauses) + 1, 0
    )


def _expected_seconds(word: str) -> float:
    # A Chinese character is three bytes, and lasts about as long as three letters.
    return 0.04 + 0.05 * len(word.encode("utf-8", "replace"))
