"""Disfluency rules: association rules from the words of a reparandum to the words of its correction."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from disfl.layers.apriori import frequent_sets
from disfl.observation.columns import AHEAD, RULE, RULE_AT, UNKNOWN_WORD, WORD
from disfl.system.compiled import compiled

WORD_TEMPLATES = ("+rule@0 rule_at@0", "+rule_at@0 tag@0")
SPAN_TEMPLATES = ("+rule size onset",)

#: The right side must follow within this many words.
_REACH = 6
_MOST_RULES = 1000
_MOST_PAIRS = 20_000
_LEAST_COUNT = 3
_LEAST_CONFIDENCE = 0.02
_LEAST_LIFT = 1.5

Words = Sequence[int]


class Rules:
    """Rows of two left and two right word ids, the second of each side 0 for a single word. Best first."""

    def __init__(self, rows: np.ndarray) -> None:
        self.rows = rows
        self._order = np.argsort(rows[:, 0], kind="stable")
        self._by_word = np.searchsorted(rows[self._order, 0], np.arange((1 << 16) + 1)).astype(np.int32)

    def fill(self, table: np.ndarray) -> None:
        """Note on each word the best rule whose left side starts there, and how far on its right side is."""
        _fire(table, self.rows, self._order, self._by_word)


@compiled
def _fire(table: np.ndarray, rules: np.ndarray, order: np.ndarray, by_word: np.ndarray) -> None:
    for slot in range(len(table) - 1):
        word = table[slot, WORD]
        for rule in order[by_word[word] : by_word[word + 1]]:
            if rules[rule, 1] and rules[rule, 1] != table[slot + 1, WORD]:
                continue
            for distance in range(2 if rules[rule, 1] else 1, min(_REACH, table[slot, AHEAD]) + 1):
                second = rules[rule, 3] == 0 or rules[rule, 3] == table[slot + distance + 1, WORD]
                if second and rules[rule, 2] == table[slot + distance, WORD]:
                    table[slot, RULE], table[slot, RULE_AT] = rule + 1, distance
                    break
            if table[slot, RULE]:
                break


def mine_rules(pairs: Sequence[tuple[Words, Words]]) -> Rules:
    """Mine (reparandum, correction) pairs. A word that merely recurs is left to the pattern family."""

    def sides(words: Words, other: Words) -> list[tuple[int, int]]:
        grams = [(word, 0) for word in words if word not in other]
        grams += [gram for gram in pairwise(words) if gram not in pairwise(other)]
        return [gram for gram in grams if UNKNOWN_WORD not in gram]

    transactions = [
        sorted({(0, gram) for gram in sides(left, right)} | {(1, gram) for gram in sides(right, left)})
        for left, right in pairs
        if list(left) != list(right[: len(left)])
    ]
    supports = frequent_sets(transactions[:_MOST_PAIRS], _LEAST_COUNT, 2)
    scored = []
    for items, support in supports.items():
        if {side for side, _ in items} == {0, 1}:
            left, right = sorted(items)
            confidence = support / supports[frozenset([left])]
            if confidence >= max(_LEAST_CONFIDENCE, _LEAST_LIFT * supports[frozenset([right])]):
                scored.append((-support * confidence, left[1] + right[1]))
    return Rules(np.array([rule for _, rule in sorted(scored)[:_MOST_RULES]], np.int32).reshape(-1, 4))
