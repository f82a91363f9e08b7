"""95% percentile bootstrap intervals for rates that are summed over a corpus.

A rate is given as one (numerator, denominator) pair for each unit that is resampled: an utterance or a
conversation.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Rate = Sequence[tuple[float, float]]
Interval = tuple[float, float]

RESAMPLES = 1000


def ratio(rate: Rate) -> float:
    """The rate over all its units, or 0 if there is nothing to count."""
    return sum(numerator for numerator, _ in rate) / (sum(denominator for _, denominator in rate) or 1)


def interval(rate: Rate, resamples: int = RESAMPLES) -> Interval:
    """The middle 95% of the ratio over resampled units."""
    return _middle(_resampled_ratios([rate], resamples)[0])


def difference_interval(rate: Rate, baseline: Rate, resamples: int = RESAMPLES) -> Interval:
    """The interval of `rate - baseline`, both measured on the same resampled units."""
    first, second = _resampled_ratios([rate, baseline], resamples)
    return _middle(first - second)


def _resampled_ratios(rates: Sequence[Rate], resamples: int) -> NDArray[np.float64]:
    """Shape (rates, resamples)."""
    units = np.hstack([np.array(rate, float).reshape(-1, 2) for rate in rates])
    if not len(units):
        return np.zeros((len(rates), resamples))
    # Most utterances have the same few counts, so drawing among distinct rows is far less work.
    rows, frequencies = np.unique(units, axis=0, return_counts=True)
    random = np.random.default_rng(0)
    shares = frequencies / len(units)
    sums = np.array([random.multinomial(len(units), shares) @ rows for _ in range(resamples)]).T
    numerators, denominators = sums[0::2], sums[1::2]
    return numerators / np.where(denominators == 0, 1, denominators)


def _middle(values: NDArray[np.float64]) -> Interval:
    low, high = np.percentile(values, [2.5, 97.5])
    return float(low), float(high)
