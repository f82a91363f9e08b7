"""Which utterances a person should check first."""

from collections.abc import Iterable

from disfl.transcript import Result


def least_certain_first(results: Iterable[Result]) -> list[Result]:
    """Ordered by the word whose probability is nearest one half, then by all words' doubt together."""
    return sorted(results, key=_doubt, reverse=True)


def _doubt(result: Result) -> tuple[float, float]:
    doubts = [min(token.probability, 1 - token.probability) for token in result.tokens]
    return max(doubts, default=0.0), sum(doubts)
