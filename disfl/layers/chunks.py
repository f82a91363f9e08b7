"""Mines the adjacent words that form a frequent unit."""

from math import prod

import numpy as np

from disfl.layers.apriori import frequent_sets
from disfl.layers.candidates import CHUNK_WIDTH
from disfl.observation.columns import UNKNOWN_WORD

_MOST_WINDOWS = 40_000
_LEAST_SUPPORT = 0.0003
#: A unit is this many times as frequent as its words would make it by chance.
_LEAST_LIFT = 4.0


def mine_chunks(words: np.ndarray, seed: int) -> np.ndarray:
    """From the word ids of fluent text, with 0 between utterances, the chunks for `Layers`.

    A transaction is a window of words, and an item is a word with its place in the window.
    """
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(words, (0, CHUNK_WIDTH)), CHUNK_WIDTH)
    windows = np.random.default_rng(seed).permutation(windows[windows[:, 0] > 0])[:_MOST_WINDOWS]
    transactions = [
        [(place, word) for place, word in enumerate(window) if word > UNKNOWN_WORD]
        for window in windows.tolist()
    ]
    supports = frequent_sets(transactions, max(3, round(_LEAST_SUPPORT * len(windows))), CHUNK_WIDTH)
    chunks = []
    for items, support in supports.items():
        places, chunk = zip(*sorted(items), strict=True)
        by_chance = prod(supports[frozenset([item])] for item in items)
        if len(chunk) > 1 and places == tuple(range(len(chunk))) and support >= _LEAST_LIFT * by_chance:
            chunks.append(chunk + (0,) * (CHUNK_WIDTH - len(chunk)))
    return np.array(sorted(chunks), np.int32).reshape(-1, CHUNK_WIDTH)
