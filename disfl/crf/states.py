"""The candidate states of a batch of utterances, and how token scores reach them.

A batch lays its utterances out on one axis of `size` slots, with at least one unused slot around each.
"""

from typing import NamedTuple

import numpy as np

from disfl.system.compiled import compiled

# A state's type is 2 * layer + deleted.
KEEP_WORD, DELETE_WORD, KEEP_CHUNK, DELETE_CHUNK, KEEP_SENTENCE, DELETE_SENTENCE = range(6)
TYPES = 6
#: The row and the column of the transition matrix that stand for an utterance's start and end.
EDGE = 6
TYPE_NAMES = (
    "keep word",
    "delete word",
    "keep chunk",
    "delete chunk",
    "keep sentence",
    "delete sentence",
    "edge",
)

# The roles in which a token adds a score to a state.
INSIDE_DELETED, OPENS_DELETED, CLOSES_DELETED, OPENS_KEPT = range(4)
ROLES = 4
ROLE_NAMES = ("deleted", "opens a deleted span", "closes a deleted span", "opens a kept span")


class States(NamedTuple):
    """States in the order of their first slot."""

    bounds: np.ndarray  # [utterances, 2] each utterance's first slot, and the one after its last
    offsets: np.ndarray  # [size + 1] the states that start at slot t are offsets[t]:offsets[t + 1]
    starts: np.ndarray  # [states]
    stops: np.ndarray  # [states]
    types: np.ndarray  # [states]
    units: np.ndarray  # [states] the mined chunk or frame, counted from 1, or 0

    @property
    def size(self) -> int:
        """The number of slots."""
        return len(self.offsets) - 1


class Scores(NamedTuple):
    """What one feature family, or all together, think of a batch."""

    tokens: np.ndarray  # [size, ROLES]
    spans: np.ndarray  # [states]
    transitions: np.ndarray  # [TYPES + 1, TYPES + 1]

    def total(self, states: States) -> np.ndarray:
        """Each state's whole score: [states]."""
        return _gather(self.tokens, self.spans, states.starts, states.stops, states.types)


@compiled
def _gather(
    tokens: np.ndarray, spans: np.ndarray, starts: np.ndarray, stops: np.ndarray, types: np.ndarray
) -> np.ndarray:
    running = np.zeros(len(tokens) + 1)
    for slot in range(len(tokens)):
        running[slot + 1] = running[slot] + tokens[slot, INSIDE_DELETED]
    total = np.zeros(len(spans))
    for state in range(len(spans)):
        start, stop, kind = starts[state], stops[state], types[state]
        score = np.float64(spans[state])
        if kind & 1:
            score += running[stop] - running[start]
            if kind != DELETE_WORD:
                score += tokens[start, OPENS_DELETED] + tokens[stop - 1, CLOSES_DELETED]
        elif kind != KEEP_WORD:
            score += tokens[start, OPENS_KEPT]
        total[state] = score
    return total


def spread(states: States, weights: np.ndarray) -> np.ndarray:
    """The transpose of `Scores.total`: from state marginals, each token's marginal in each role."""
    return _spread(weights, states.starts, states.stops, states.types, states.size)


@compiled
def _spread(
    weights: np.ndarray, starts: np.ndarray, stops: np.ndarray, types: np.ndarray, size: int
) -> np.ndarray:
    tokens = np.zeros((size, ROLES))
    for state in range(len(weights)):
        start, stop, kind, weight = starts[state], stops[state], types[state], weights[state]
        if weight == 0.0:
            continue
        if kind & 1:
            for slot in range(start, stop):
                tokens[slot, INSIDE_DELETED] += weight
            if kind != DELETE_WORD:
                tokens[start, OPENS_DELETED] += weight
                tokens[stop - 1, CLOSES_DELETED] += weight
        elif kind != KEEP_WORD:
            tokens[start, OPENS_KEPT] += weight
    return tokens


def agreeing(states: States, deleted: np.ndarray, known: np.ndarray | None = None) -> np.ndarray:
    """Which states agree with a keep-or-delete label for each slot, or for each `known` one: [states]."""

    def count(slots: np.ndarray) -> np.ndarray:
        running = np.concatenate(([0], np.cumsum(slots)))
        return running[states.stops] - running[states.starts]

    if known is None:
        return count(deleted) == (states.types & 1) * (states.stops - states.starts)
    return count(deleted & known) == (states.types & 1) * count(known)


def reparandum_edges(deleted: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which slots open a reparandum, and which close one."""
    closes = deleted & (points | ~np.roll(deleted, -1))
    opens = deleted & (np.roll(closes, 1) | ~np.roll(deleted, 1))
    return opens, closes


def gold_states(states: States, deleted: np.ndarray, points: np.ndarray, longest: int) -> np.ndarray:
    """The states that training counts as right: [states].

    Kept words may be covered in any way, and training sums over those paths. A reparandum has one canonical
    path: a single span ending at its interruption point, after word states for what does not fit into
    `longest`. `points` marks the last slot of each reparandum.
    """
    slots = np.arange(len(deleted))
    opens, closes = reparandum_edges(deleted, points)
    first = np.maximum.accumulate(np.where(opens, slots, 0))[states.starts]
    stop = np.minimum.accumulate(np.where(closes, slots, len(slots))[::-1])[::-1][states.starts] + 1
    span_start = np.maximum(first, stop - longest)
    canonical = np.where(
        states.types == DELETE_WORD,
        states.starts < span_start,
        (states.starts == span_start) & (states.stops == stop),
    )
    return agreeing(states, deleted) & (canonical | (states.types & 1 == 0))
