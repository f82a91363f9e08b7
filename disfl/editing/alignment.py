"""Aligns two word sequences of any length, in bounded memory."""

import unicodedata
from bisect import bisect_left
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

# A (reference index, hypothesis index) pair. None on the left is an insertion, on the right a deletion.
Step = tuple[int | None, int | None]
Integers = NDArray[np.int64]


class Costs(NamedTuple):
    insertion: int
    deletion: int
    substitution: int


NIST_COSTS = Costs(3, 3, 4)
UNIT_COSTS = Costs(1, 1, 1)

# Up to this many cells the table is kept whole; beyond, the problem is halved.
_TABLE_CELLS = 4_000_000
# Up to this many, halving is exact; beyond, it trusts a phrase that occurs once on each side.
_EXACT_CELLS = 25_000_000
_ANCHOR_WORDS = 6


@lru_cache(maxsize=65536)
def comparable(word: str) -> str:
    """A word without its case, width and punctuation, which transcribers and recognizers disagree on."""
    folded = unicodedata.normalize("NFKC", word).casefold()
    return "".join(char for char in folded if not unicodedata.category(char).startswith("P")) or folded


def align(
    reference: Sequence[str],
    hypothesis: Sequence[str],
    disfluent: Sequence[bool] | None = None,
    costs: Costs = NIST_COSTS,
) -> list[Step]:
    """The cheapest alignment; of equally cheap ones, that which deletes most `disfluent` reference words."""
    if list(reference) == list(hypothesis):
        return [(index, index) for index in range(len(reference))]
    numbers: dict[str, int] = {}
    reference_ids, hypothesis_ids = (
        np.array([numbers.setdefault(word, len(numbers)) for word in words], np.int64)
        for words in (reference, hypothesis)
    )
    # Costs are scaled so that all the tie-breaking discounts together are worth less than one unit.
    scale = len(reference) + 1
    discounts = np.zeros(len(reference), np.int64) if disfluent is None else np.array(disfluent, np.int64)
    problem = _Problem(
        reference_ids, hypothesis_ids, discounts, Costs(*(cost * scale for cost in costs)), 0, 0
    )
    steps: list[Step] = []
    pending = [problem]
    while pending:
        problem = pending.pop()
        if problem.cells <= _TABLE_CELLS or len(problem.reference) < 2:
            steps += problem.solve()
        else:
            pending += reversed(problem.halves())
    return steps


def word_errors(reference: Sequence[str], hypothesis: Sequence[str]) -> int:
    """The fewest substitutions, deletions and insertions that turn the reference into the hypothesis."""
    return sum(
        left is None or right is None or reference[left] != hypothesis[right]
        for left, right in align(reference, hypothesis, costs=UNIT_COSTS)
    )


@dataclass(frozen=True, slots=True)
class _Problem:
    """A stretch of both sequences, and where it starts in each."""

    reference: Integers
    hypothesis: Integers
    discounts: Integers
    costs: Costs
    reference_start: int
    hypothesis_start: int

    @property
    def cells(self) -> int:
        return len(self.reference) * len(self.hypothesis)

    def rows(self, direction: int = 1) -> Iterator[Integers]:
        """For each prefix of the reference (suffix, with -1), its cost against each of the hypothesis."""
        hypothesis = self.hypothesis[::direction]
        insertions = np.arange(len(hypothesis) + 1, dtype=np.int64) * self.costs.insertion
        row = insertions
        yield row
        for word, discount in zip(self.reference[::direction], self.discounts[::direction], strict=True):
            best = row + (self.costs.deletion - discount)
            np.minimum(best[1:], row[:-1] + (hypothesis != word) * self.costs.substitution, out=best[1:])
            row = np.minimum.accumulate(best - insertions) + insertions
            yield row

    def solve(self) -> list[Step]:
        table = list(self.rows())
        steps: list[Step] = []
        i, j = len(self.reference), len(self.hypothesis)
        while i or j:
            left, right = self.reference_start + i - 1, self.hypothesis_start + j - 1
            cost = table[i][j]
            if i and j and cost == table[i - 1][j - 1] + self._pairing_cost(i - 1, j - 1):
                steps.append((left, right))
                i, j = i - 1, j - 1
            elif i and cost == table[i - 1][j] + self.costs.deletion - self.discounts[i - 1]:
                steps.append((left, None))
                i -= 1
            else:
                steps.append((None, right))
                j -= 1
        return steps[::-1]

    def _pairing_cost(self, i: int, j: int) -> int:
        return 0 if self.reference[i] == self.hypothesis[j] else self.costs.substitution

    def halves(self) -> tuple["_Problem", "_Problem"]:
        i, j = (self._anchor() if self.cells > _EXACT_CELLS else None) or self._crossing()
        return self._part(slice(0, i), slice(0, j)), self._part(slice(i, None), slice(j, None))

    def _part(self, left: slice, right: slice) -> "_Problem":
        starts = self.reference_start + left.start, self.hypothesis_start + right.start
        return _Problem(
            self.reference[left], self.hypothesis[right], self.discounts[left], self.costs, *starts
        )

    def _crossing(self) -> tuple[int, int]:
        """Where a best path crosses the middle of the reference (Hirschberg)."""
        middle, whole = len(self.reference) // 2, slice(0, None)
        before = deque(self._part(slice(0, middle), whole).rows(), maxlen=1)[0]
        after = deque(self._part(slice(middle, None), whole).rows(-1), maxlen=1)[0]
        return middle, int(np.argmin(before + after[::-1]))

    def _anchor(self) -> tuple[int, int] | None:
        """The centre of a fluent phrase that both sides have once, and in order with most such phrases."""
        in_hypothesis = _unique_phrases(self.hypothesis)
        shared = [
            (start, in_hypothesis[phrase])
            for phrase, start in _unique_phrases(self.reference).items()
            if phrase in in_hypothesis and not self.discounts[start : start + _ANCHOR_WORDS].any()
        ]
        chain = _longest_rising(shared)
        if not chain:
            return None
        i, j = chain[len(chain) // 2]
        return i + _ANCHOR_WORDS // 2, j + _ANCHOR_WORDS // 2


def _unique_phrases(words: Integers) -> dict[tuple[int, ...], int]:
    listed = words.tolist()
    phrases = list(zip(*(listed[offset:] for offset in range(_ANCHOR_WORDS)), strict=False))
    counts = Counter(phrases)
    return {phrase: start for start, phrase in enumerate(phrases) if counts[phrase] == 1}


def _longest_rising(pairs: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
    """The longest subsequence whose second members rise (patience sorting)."""
    tails: list[int] = []
    lengths = []
    for _, value in pairs:
        length = bisect_left(tails, value)
        tails[length : length + 1] = [value]
        lengths.append(length)
    chain: list[tuple[int, int]] = []
    for pair, length in zip(reversed(pairs), reversed(lengths), strict=True):
        if length == len(tails) - 1 - len(chain):
            chain.append(pair)
    return chain[::-1]
