"""Small random problems, and their solution by enumeration."""

from itertools import pairwise

import numpy as np

from disfl.crf.linear import Example, Features, Objective
from disfl.crf.states import DELETE_CHUNK, DELETE_WORD, EDGE, States, gold_states


def random_states(random, lengths, word_layer_only=False):
    bounds, rows, slot = [], [], 1
    for length in lengths:
        bounds.append((slot, slot + length))
        for start in range(slot, slot + length):
            rows += [(start, start + 1, 0), (start, start + 1, 1)]
            for stop in range(start + 1, 0 if word_layer_only else slot + length + 1):
                rows += [(start, stop, DELETE_CHUNK)] if stop - start <= 2 else []
                rows += [(start, stop, kind) for kind in (2, 4, 5) if random.random() < 0.2]
        slot += length + 1
    starts, stops, types = np.array(rows, np.int32).T.copy()
    offsets = np.searchsorted(starts, np.arange(slot + 1)).astype(np.int32)
    return States(
        np.array(bounds), offsets, starts, stops, types.astype(np.int8), np.zeros(len(rows), np.int16)
    )


def paths(states, slot, last):
    if slot == last:
        yield []
    else:
        for state in range(states.offsets[slot], states.offsets[slot + 1]):
            yield from ([state, *rest] for rest in paths(states, states.stops[state], last))


def steps(states, path):
    return list(pairwise([EDGE, *states.types[path].tolist(), EDGE]))


def interruptions(states, path):
    return {
        int(states.stops[state])
        for state, (kind, following) in zip(path, steps(states, path)[1:], strict=True)
        if kind % 2 and (kind != DELETE_WORD or following % 2 == 0)
    }


def random_objective(random, word_layer_only, lengths=(3, 4, 2, 5, 4, 3), variance=1.0):
    states = random_states(random, lengths, word_layer_only)
    tokens = random.integers(0, 6, (states.size, 2)).astype(np.int32)
    spans = random.integers(0, 4, (len(states.types), 0 if word_layer_only else 1)).astype(np.int32)
    deleted = random.random(states.size) < 0.35
    deleted[[0, *states.bounds[:, 1]]] = False
    gold = gold_states(states, deleted, random.random(states.size) < 0.3, 0 if word_layer_only else 2)
    return Objective([Example(states, Features(tokens, spans), gold)], 5, 3, variance)
