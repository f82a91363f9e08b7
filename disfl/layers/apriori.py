"""Frequent item sets, by mlxtend's Apriori."""

from collections import Counter
from collections.abc import Collection, Hashable, Sequence
from itertools import chain
from typing import TypeVar

import numpy as np

from disfl.errors import require

Item = TypeVar("Item", bound=Hashable)

_MOST_ITEMS = 1200


def frequent_sets(
    transactions: Sequence[Collection[Item]], least: int, largest: int
) -> dict[frozenset[Item], float]:
    """The support of each set of at most `largest` items that `least` transactions hold."""
    apriori = require("mlxtend.frequent_patterns", "train").apriori
    pandas = require("pandas", "train")
    counts = Counter(chain.from_iterable(transactions))
    items = [item for item, count in counts.most_common(_MOST_ITEMS) if count >= least]
    if not items:
        return {}
    column = {item: index for index, item in enumerate(items)}
    holds = np.zeros((len(transactions), len(items)), bool, order="F")
    for row, transaction in enumerate(transactions):
        holds[row, [column[item] for item in transaction if item in column]] = True
    support = (least - 0.5) / len(transactions)
    found = apriori(pandas.DataFrame(holds), min_support=support, max_len=largest, low_memory=True)
    return {
        frozenset(items[index] for index in indices): share
        for indices, share in zip(found["itemsets"], found["support"], strict=True)
    }
