"""Training by improved iterative scaling, on the same objective as L-BFGS.

With T an upper bound on the total feature count of any path through an utterance, each weight's step d solves

    gold count - (weight + d) / variance = sum over T of (model count in utterances with that T) * exp(d T)

which maximises a lower bound on the gain, so no step can lower the objective. Such steps are tiny, so each
is first tried stretched, and taken as it is only when that fails (adaptive over-relaxation).
"""

import numpy as np

from disfl.crf.inference import viterbi
from disfl.crf.lbfgs import Observer
from disfl.crf.linear import Example, Objective, posteriors

# Totals are rounded up to this many levels, which keeps the bound true and its table small.
_LEVELS = 6
_NEWTON_STEPS = 12


def iis(objective: Objective, start: np.ndarray, iterations: int, observe: Observer) -> np.ndarray:
    """The weights that improved iterative scaling reaches from `start`."""
    totals = [_largest_totals(objective, example) for example in objective.examples]
    levels = np.unique(np.quantile(np.concatenate(totals), 1 - np.linspace(1, 0, _LEVELS + 1)[1:] ** 2))
    groups = [np.searchsorted(levels, total - 1e-9) for total in totals]
    vector, stretch = start, 1.0
    value, gold, model = _expectations(objective, vector, groups, len(levels))
    for _ in range(iterations):
        step = _solve(vector - objective.prior_mean, gold, model, levels, objective.prior_variance)
        trial = _expectations(objective, vector + stretch * step, groups, len(levels))
        while stretch > 1 and not trial[0] >= value:
            stretch = max(stretch / 4, 1.0)
            trial = _expectations(objective, vector + stretch * step, groups, len(levels))
        vector = vector + stretch * step
        value, gold, model = trial
        stretch *= 1.5
        if observe(vector, value):
            break
    return vector


def _largest_totals(objective: Objective, example: Example) -> np.ndarray:
    """For each utterance, the most features that any path fires: the best path when every weight is 1."""
    ones = objective.unpack(np.ones(objective.size))
    ones.tokens[0] = ones.spans[0] = 0
    scores = ones.score(example.features)
    return viterbi(example.states, scores.total(example.states), scores.transitions)[0]


def _expectations(
    objective: Objective, vector: np.ndarray, groups: list[np.ndarray], levels: int
) -> tuple[float, np.ndarray, np.ndarray]:
    """The objective, the gold counts [size], and the model's counts at each level of total [levels, size]."""
    weights = objective.unpack(vector)
    value = objective.log_prior(vector)
    gold_counts, model_counts = np.zeros(objective.size), np.zeros((levels, objective.size))
    for example, group in zip(objective.examples, groups, strict=True):
        states = example.states
        gold, model = posteriors(states, weights.score(example.features), example.gold)
        value += float((gold.log_partition - model.log_partition).sum())
        objective.add_counts(gold_counts, example, gold.states, gold.transitions)
        state_group = np.repeat(group, np.diff(states.offsets[states.bounds]).ravel())
        for level in np.unique(group):
            share = model.states * (state_group == level)
            objective.add_counts(model_counts[level], example, share, model.transitions[group == level])
    return value, gold_counts, model_counts


def _solve(
    vector: np.ndarray, gold: np.ndarray, model: np.ndarray, levels: np.ndarray, variance: float
) -> np.ndarray:
    """Newton's method on every weight's equation at once.

    The equation is convex and a move is capped at 1 / T, so that exp stays finite and cannot overshoot far.
    """
    step = np.zeros_like(vector)
    cap = 1 / levels[-1]
    active = np.arange(len(vector))
    for _ in range(_NEWTON_STEPS):
        grown = model[:, active] * np.exp(np.outer(levels, step[active]))
        excess = grown.sum(axis=0) + (vector[active] + step[active]) / variance - gold[active]
        move = np.minimum(-excess / (levels @ grown + 1 / variance), cap)
        step[active] += move
        active = active[np.abs(move) > 1e-3 * np.abs(step[active])]
    return step
