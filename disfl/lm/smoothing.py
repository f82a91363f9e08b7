"""The six smoothings, as arithmetic on one order's counts. See docs/measurements/language-models.md.

`contexts[i]` numbers the history of the n-gram that was counted `counts[i]` times.
"""

from collections.abc import Sequence

import numpy as np

from disfl.lm.ngram import Floats, Ints

KATZ_LIMIT = 5


def katz_discounts(count_of_counts: Sequence[int]) -> Floats:
    """d[1..k] from n[1..k+1]. Where Good-Turing fails, as on little text, half a count is taken instead."""
    n = np.asarray(count_of_counts, float)
    r = np.arange(1, len(n))
    with np.errstate(divide="ignore", invalid="ignore"):
        common = len(n) * n[-1] / n[0]
        discounts = ((r + 1) * n[1:] / n[:-1] / r - common) / (1 - common)
    return np.where((discounts > 0) & (discounts < 1), discounts, 1 - 0.5 / r)


def katz_counts(counts: Ints, discounts: Floats | None = None) -> Floats:
    """Counts after Katz's discount; those above the limit stay whole."""
    if discounts is None:
        discounts = katz_discounts([int(np.sum(counts == r)) for r in range(1, KATZ_LIMIT + 2)])
    return counts * np.concatenate([[1.0], discounts, [1.0]])[counts.clip(max=len(discounts) + 1)]


def absolute_counts(counts: Ints, discount: float | None = None) -> Floats:
    """Counts less Kneser-Ney's D, by default n1 / (n1 + 2 n2)."""
    if discount is None:
        once, twice = np.count_nonzero(counts == 1), np.count_nonzero(counts == 2)
        discount = once / (once + 2 * twice) if once and twice else 0.5
    return np.maximum(counts - discount, 0.0)


def plain_unigrams(counts: Ints) -> Floats:
    """Relative frequencies. So that no word is impossible, the unseen ones share a single count."""
    weights = np.where(counts > 0, counts, 1 / max(int(np.sum(counts == 0)), 1))
    return weights / weights.sum()


def enhanced_unigrams(counts: Ints, discounted: Floats, heirs: np.ndarray) -> Floats:
    """Discounted frequencies, with the freed mass spread evenly over the words marked as `heirs`."""
    freed = counts.sum() - discounted.sum()
    if freed <= 0 or not heirs.any():
        return plain_unigrams(counts)
    return (discounted + heirs * freed / heirs.sum()) / counts.sum()


def interpolated(contexts: Ints, counts: Ints, discounted: Floats, lower: Floats) -> Floats:
    """The freed mass goes to all words, in proportion to the order below."""
    totals = np.bincount(contexts, counts)[contexts]
    return (discounted + (totals - np.bincount(contexts, discounted)[contexts]) * lower) / totals


def backed_off(contexts: Ints, counts: Ints, discounted: Floats, vocabulary_size: int) -> Floats:
    """The freed mass is left for the words that never followed the history."""
    totals, kept = np.bincount(contexts, counts), np.bincount(contexts, discounted)
    # Katz frees nothing where every follower is frequent, and no word is left where all have followed.
    totals = np.where(np.bincount(contexts) == vocabulary_size, kept, totals + (kept == totals))
    return discounted / totals[contexts]


def additive(contexts: Ints, counts: Ints, vocabulary_size: int) -> Floats:
    """(C(h w) + delta) / (C(h) + delta V), with the delta that best predicts each count left out in turn."""
    totals = np.bincount(contexts, counts)[contexts]

    def likelihood(delta: float) -> float:
        left_out = (np.maximum(counts - 1, 0) + delta) / (totals - 1 + delta * vocabulary_size)
        return float(np.sum(counts * np.log(left_out)))

    delta = max((1.0, 0.3, 0.1, 0.03, 0.01, 3e-3, 1e-3, 3e-4, 1e-4), key=likelihood)
    return (counts + delta) / (totals + delta * vocabulary_size)
