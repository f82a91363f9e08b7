"""Forward-backward and Viterbi. Time and memory are linear in the number of states.

An interruption point follows every deleted chunk or sentence, and a deleted word unless the deletion goes
on. `points[t]` constrains the boundary just before slot t. A state that scores -inf is left out.

A state s covers the slots start(s):stop(s), and has a type y(s) and a score w(s). A path tiles an utterance
with states. T_t(a, b) is exp(transitions[a, b]), or 0 where `points[t]` forbids type b after type a. From the
utterance's end n back to its start 0, beta sums all the ways on from slot t after a state of type a:

    onward(t, b) = sum of exp(w(s)) * beta(stop(s), b) over the s with start(s) = t and y(s) = b
    beta(t, a)   = sum of T_t(a, b) * onward(t, b) over b,    with beta(n, a) = T_n(a, EDGE)
    Z            = beta(0, EDGE)

The forward pass carries probabilities, which need no scaling. flow(t, a) is that of a state of type a
stopping at t, and flow(0, EDGE) = 1:

    entering(t, b) = sum of flow(t, a) * T_t(a, b) / beta(t, a) over a
    P(s)           = entering(start(s), y(s)) * exp(w(s)) * beta(stop(s), y(s))
    flow(t, b)     = sum of P(s) over the s with stop(s) = t and y(s) = b
    P(a to b at t) = flow(t, a) * T_t(a, b) * onward(t, b) / beta(t, a)

The last gives the expected transitions and, summed over the pairs that are an interruption, the points.
Viterbi is the backward pass with max for sum, in logarithms:

    best(t, a) = max of log T_t(a, y(s)) + w(s) + best(stop(s), y(s)) over the s with start(s) = t
"""

from typing import NamedTuple

import numpy as np

from disfl.crf.states import DELETE_WORD, EDGE, TYPES, States
from disfl.system.compiled import compiled

FREE, REQUIRED, FORBIDDEN = range(3)

_BEFORE, _AFTER = np.indices((TYPES + 1, TYPES + 1))
_IS_POINT = (_BEFORE & 1 == 1) & ((_BEFORE != DELETE_WORD) | (_AFTER & 1 == 0))
_PERMITTED = np.stack([np.ones_like(_IS_POINT), _BEFORE & 1 == 1, ~_IS_POINT])


class Posterior(NamedTuple):
    """The marginals of a batch."""

    log_partition: np.ndarray  # [utterances] -inf where the constraints leave no path
    states: np.ndarray  # [states]
    points: np.ndarray  # [size] of an interruption point just before each slot
    transitions: np.ndarray  # [utterances, TYPES + 1, TYPES + 1] expected counts


def forward_backward(
    states: States, scores: np.ndarray, transitions: np.ndarray, points: np.ndarray | None = None
) -> Posterior:
    """Sum over all paths: the partition, and the marginals of states, points and transitions."""
    scores, points = _constrain(states, scores, points)
    factors = np.exp(transitions.astype(np.float64)) * _PERMITTED
    layout = (states.bounds, states.offsets, states.stops, states.types)
    return Posterior(*_sum_paths(*layout, scores, factors, points, _IS_POINT.astype(np.float64)))


def viterbi(
    states: States, scores: np.ndarray, transitions: np.ndarray, points: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """The best path's score for each utterance, and whether each state is on it."""
    scores, points = _constrain(states, scores, points)
    steps = np.where(_PERMITTED, transitions.astype(np.float64), -np.inf)
    return _best_paths(states.bounds, states.offsets, states.stops, states.types, scores, steps, points)


def _constrain(
    states: States, scores: np.ndarray, points: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray]:
    if points is None:
        return scores, np.zeros(states.size, np.int8)
    required = np.cumsum(points == REQUIRED)
    crosses = required[states.stops - 1] > required[states.starts]
    return np.where(crosses, -np.inf, scores), points


@compiled
def _sum_paths(
    bounds: np.ndarray,
    offsets: np.ndarray,
    stops: np.ndarray,
    types: np.ndarray,
    scores: np.ndarray,
    factors: np.ndarray,
    points: np.ndarray,
    is_point: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """A scaled backward pass, then probability is pushed forward along it: one exp for each state."""
    size = len(offsets) - 1
    log_partition = np.zeros(len(bounds))
    mass = np.zeros(len(scores))
    point = np.zeros(size)
    counts = np.zeros((len(bounds), TYPES + 1, TYPES + 1))
    # In units of exp(scale[t]): all paths on from t, by the type before t (beta) and after it (onward).
    beta = np.zeros((size, TYPES + 1))
    onward = np.zeros((size, TYPES + 1))
    scale = np.zeros(size)
    flow = np.zeros((size, TYPES + 1))
    entering = np.zeros(TYPES + 1)
    for utterance in range(len(bounds)):
        first, last = bounds[utterance, 0], bounds[utterance, 1]
        onward[last, EDGE] = 1.0
        for t in range(last, first - 1, -1):
            top = 0.0 if t == last else -np.inf
            for state in range(offsets[t], offsets[t + 1]):
                if beta[stops[state], types[state]] > 0.0:
                    top = max(top, scores[state] + scale[stops[state]])
            if top == -np.inf:
                continue
            for state in range(offsets[t], offsets[t + 1]):
                rest = beta[stops[state], types[state]]
                if rest > 0.0 and scores[state] > -np.inf:
                    mass[state] = rest * np.exp(scores[state] + scale[stops[state]] - top)
                    onward[t, types[state]] += mass[state]
            total = 0.0
            for after in range(TYPES + 1):
                total += onward[t, after]
            for state in range(offsets[t], offsets[t + 1]):
                mass[state] /= total
            for after in range(TYPES + 1):
                onward[t, after] /= total
                for before in range(TYPES + 1):
                    beta[t, before] += factors[points[t], before, after] * onward[t, after]
            scale[t] = top + np.log(total)
        log_partition[utterance] = scale[first] + np.log(beta[first, EDGE])
        flow[first, EDGE] = 1.0
        for t in range(first, last + 1):
            for after in range(TYPES + 1):
                entering[after] = 0.0
            for before in range(TYPES + 1):
                if flow[t, before] > 0.0 and beta[t, before] > 0.0:
                    share = flow[t, before] / beta[t, before]
                    for after in range(TYPES + 1):
                        step = share * factors[points[t], before, after]
                        entering[after] += step
                        counts[utterance, before, after] += step * onward[t, after]
                        point[t] += step * onward[t, after] * is_point[before, after]
            for state in range(offsets[t], offsets[t + 1]):
                mass[state] *= entering[types[state]]
                flow[stops[state], types[state]] += mass[state]
    return log_partition, mass, point, counts


@compiled
def _best_paths(
    bounds: np.ndarray,
    offsets: np.ndarray,
    stops: np.ndarray,
    types: np.ndarray,
    scores: np.ndarray,
    steps: np.ndarray,
    points: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    size = len(offsets) - 1
    totals = np.zeros(len(bounds))
    chosen = np.zeros(len(scores), np.bool_)
    best = np.full((size, TYPES + 1), -np.inf)
    choice = np.zeros((size, TYPES + 1), np.int64)
    for utterance in range(len(bounds)):
        first, last = bounds[utterance, 0], bounds[utterance, 1]
        for before in range(TYPES + 1):
            best[last, before] = steps[points[last], before, EDGE]
        for t in range(last - 1, first - 1, -1):
            for state in range(offsets[t], offsets[t + 1]):
                rest = scores[state] + best[stops[state], types[state]]
                for before in range(TYPES + 1):
                    total = rest + steps[points[t], before, types[state]]
                    if total > best[t, before]:
                        best[t, before], choice[t, before] = total, state
        totals[utterance] = best[first, EDGE]
        t, before = first, EDGE
        while t < last and totals[utterance] > -np.inf:
            state = choice[t, before]
            chosen[state] = True
            t, before = stops[state], types[state]
    return totals, chosen
