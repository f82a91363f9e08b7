from itertools import combinations

import numpy as np
import pytest

from disfl.crf.states import DELETE_CHUNK, KEEP_CHUNK, KEEP_SENTENCE
from disfl.layers.apriori import frequent_sets
from disfl.layers.candidates import Layers
from disfl.layers.chunks import mine_chunks
from disfl.layers.frames import Node, induce_frames
from disfl.observation import columns

NO_CHUNKS, NO_FRAMES = np.zeros((0, 3), np.int32), np.zeros((0, 4), np.int32)


def spans(layers, kind, words, tags=1):
    table = np.zeros((len(words) + 2, len(columns.NAMES)), np.int32)
    table[1:-1, columns.WORD], table[1:-1, columns.TAG] = words, tags
    table[1:-1, columns.AHEAD] = range(len(words) - 1, -1, -1)
    states = layers.states(columns.Observations(table, np.array([[1, len(words) + 1]]), *[None] * 4))
    chosen = states.types == kind
    return list(zip((states.starts[chosen] - 1).tolist(), (states.stops[chosen] - 1).tolist(), strict=True))


def test_mined_chunks_can_be_kept_and_every_short_span_deleted():
    layers = Layers(np.array([[2, 3, 0], [2, 3, 4], [4, 2, 3]], np.int32), NO_FRAMES, longest=2)
    assert spans(layers, KEEP_CHUNK, [2, 3, 4, 2]) == [(0, 2), (0, 3)]
    assert spans(layers, DELETE_CHUNK, [2, 3, 4]) == [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]


@pytest.mark.parametrize("seed", range(20))
def test_a_sentence_starts_wherever_a_frame_is_a_subsequence(seed):
    tags = np.random.default_rng(seed).integers(1, 4, 8).tolist()
    frames = [(1, 2, 3), (3, 3)]
    layers = Layers(NO_CHUNKS, np.array([[1, 2, 3, 0], [3, 3, 0, 0]], np.int32), longest=0)
    expected = [
        (start, 8)
        for start in range(8)
        if any(f[0] == tags[start] and f[1:] in combinations(tags[start + 1 :], len(f) - 1) for f in frames)
    ]
    assert spans(layers, KEEP_SENTENCE, [2] * 8, tags) == expected


def test_frequent_sets_equal_counting():
    random = np.random.default_rng(0)
    transactions = [set(random.integers(0, 6, 3).tolist()) for _ in range(40)]
    counts = {
        frozenset(items): sum(set(items) <= transaction for transaction in transactions)
        for size in (1, 2, 3)
        for items in combinations(range(6), size)
    }
    expected = {items: count / 40 for items, count in counts.items() if count >= 4}
    assert frequent_sets(transactions, 4, 3) == pytest.approx(expected)


def test_words_that_go_together_become_a_chunk():
    random = np.random.default_rng(0)
    words = [word for _ in range(60) for word in (*random.integers(10, 500, 8), 2, 3, 0)]
    assert mine_chunks(np.array(words), seed=0).tolist() == [[2, 3, 0]]


def test_a_frame_is_a_predicate_with_its_core_arguments():
    tree = [Node(1, 5, 2, "nsubj"), Node(2, 9, 2, "advmod"), Node(3, 6, -1, "root"), Node(4, 7, 2, "obj")]
    assert induce_frames([tree] * 3).tolist() == [[5, 6, 7, 0]]
