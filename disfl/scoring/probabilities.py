"""What a model's probabilities show: calibration, precision against recall, and what to check first."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from disfl.scoring.detection import is_scored
from disfl.transcript import Result

# Nearly all tokens are plainly fluent, and would make any model look well calibrated.
LEAST_PROBABILITY = 0.05
_BINS = 10


@dataclass(frozen=True, slots=True)
class Forecasts:
    """Each scored token's probability of being an edit word, and whether it is one."""

    probabilities: NDArray[np.float64]
    outcomes: NDArray[np.bool_]


def forecasts(gold: Sequence[Result], system: Sequence[Result]) -> Forecasts:
    """A token that the system labels filler, fragment, editing term or marker has probability 0."""
    rows = [
        (guess.probability if guess.label in ("keep", "edit") else 0.0, truth.label == "edit")
        for gold_result, system_result in zip(gold, system, strict=True)
        for truth, guess in zip(gold_result.tokens, system_result.tokens, strict=True)
        if is_scored(truth)
    ]
    table = np.array(rows, float).reshape(-1, 2)
    return Forecasts(table[:, 0], table[:, 1] > 0)


def expected_calibration_error(forecasts: Forecasts) -> float:
    """The mean gap between probability and frequency in ten equal-width bins, above LEAST_PROBABILITY."""
    chosen = forecasts.probabilities > LEAST_PROBABILITY
    probabilities, outcomes = forecasts.probabilities[chosen], forecasts.outcomes[chosen]
    bins = np.minimum((probabilities * _BINS).astype(int), _BINS - 1)
    gaps = np.bincount(bins, probabilities - outcomes, _BINS)
    return float(np.abs(gaps).sum() / max(len(probabilities), 1))


def precision_recall(forecasts: Forecasts) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Precision and recall as the threshold falls through each probability above 0."""
    order = np.argsort(-forecasts.probabilities, kind="stable")
    probabilities, hits = forecasts.probabilities[order], np.cumsum(forecasts.outcomes[order])
    last_of_each = np.flatnonzero(np.diff(probabilities, append=0.0))
    return hits[last_of_each] / (last_of_each + 1), hits[last_of_each] / max(forecasts.outcomes.sum(), 1)


def least_certain_first(results: Iterable[Result]) -> list[Result]:
    """Ordered by the word whose probability is nearest one half, then by all words' doubt together."""
    return sorted(results, key=_doubt, reverse=True)


def _doubt(result: Result) -> tuple[float, float]:
    doubts = [min(token.probability, 1 - token.probability) for token in result.tokens]
    return max(doubts, default=0.0), sum(doubts)
