"""The smoothed conditional distribution that the generative baselines are built from."""

from collections import Counter, defaultdict
from collections.abc import Hashable
from functools import cache
from math import log


class Conditional:
    """P(outcome | context) by Witten-Bell interpolation, which forgets the context from its left."""

    def __init__(self) -> None:
        self._counts: defaultdict[tuple, Counter] = defaultdict(Counter)
        self._total = cache(lambda context: self._counts[context].total())
        self.log_probability = cache(self._log_probability)

    def add(self, outcome: Hashable, context: tuple = ()) -> None:
        for start in range(len(context) + 1):
            self._counts[context[start:]][outcome] += 1

    def _log_probability(self, outcome: Hashable, context: tuple = ()) -> float:
        probability = 1 / (len(self._counts[()]) + 1)
        for start in range(len(context), -1, -1):
            seen = self._counts.get(context[start:])
            if not seen:
                break
            total = self._total(context[start:])
            probability = (seen[outcome] + len(seen) * probability) / (total + len(seen))
        return log(probability)
