"""Scores that are sums of weights over indicator features, and the likelihood that training maximises."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from disfl.crf.inference import Posterior, forward_backward
from disfl.crf.states import ROLES, TYPES, Scores, States, spread
from disfl.system.compiled import compiled


class Features(NamedTuple):
    """The features that fire, as rows of the weights. Row 0 stands for none, and its weight stays 0."""

    tokens: np.ndarray  # [size, token templates]
    spans: np.ndarray  # [states, span templates]


class Weights(NamedTuple):
    """The parameters of a linear model."""

    tokens: np.ndarray  # [token features + 1, ROLES]
    spans: np.ndarray  # [span features + 1]
    transitions: np.ndarray  # [TYPES + 1, TYPES + 1]

    def score(self, features: Features) -> Scores:
        """Sum the weights of the features that fire."""
        return Scores(self.of_tokens(features.tokens), self.of_spans(features.spans), self.transitions)

    def of_tokens(self, rows: np.ndarray) -> np.ndarray:
        """Each token's sums: [size, ROLES]."""
        return _sum_rows(self.tokens, rows.T)

    def of_spans(self, rows: np.ndarray) -> np.ndarray:
        """Each state's sum."""
        return _sum_weights(self.spans, rows.T)


class Example(NamedTuple):
    """A batch of utterances, with the states that count as right."""

    states: States
    features: Features
    gold: np.ndarray  # [states]


def _sum_plainly(weights: np.ndarray, templates: np.ndarray) -> np.ndarray:
    return weights[templates].sum(axis=0, dtype=np.float64)


@compiled(plain=_sum_plainly)
def _sum_rows(weights: np.ndarray, templates: np.ndarray) -> np.ndarray:
    sums = np.zeros((templates.shape[1], ROLES))
    for template in range(len(templates)):
        for slot in range(len(sums)):
            row = np.uint32(templates[template, slot])
            for role in range(ROLES):
                sums[slot, role] += weights[row, role]
    return sums


@compiled(plain=_sum_plainly)
def _sum_weights(weights: np.ndarray, templates: np.ndarray) -> np.ndarray:
    sums = np.zeros(templates.shape[1])
    for template in range(len(templates)):
        for state in range(len(sums)):
            sums[state] += weights[np.uint32(templates[template, state])]
    return sums


@compiled
def _add_rows(counts: np.ndarray, templates: np.ndarray, amounts: np.ndarray) -> None:
    for template in range(len(templates)):
        for slot in range(len(amounts)):
            row = np.uint32(templates[template, slot])
            if row:
                for role in range(ROLES):
                    counts[row, role] += amounts[slot, role]


@compiled
def _add_weights(counts: np.ndarray, templates: np.ndarray, states: np.ndarray, amounts: np.ndarray) -> None:
    for template in range(len(templates)):
        for state in states:
            row = np.uint32(templates[template, state])
            if row:
                counts[row] += amounts[state]


def posteriors(states: States, scores: Scores, gold: np.ndarray) -> tuple[Posterior, Posterior]:
    """Forward-backward over the gold paths, and over all paths."""
    total = scores.total(states)
    clamped = forward_backward(states, np.where(gold, total, -np.inf), scores.transitions)
    return clamped, forward_backward(states, total, scores.transitions)


@dataclass(frozen=True)
class Objective:
    """The conditional log likelihood under a Gaussian prior, as a function of one flat vector."""

    examples: Sequence[Example]
    token_features: int
    span_features: int
    prior_variance: float
    #: The weights of the model that training continues from.
    prior_mean: np.ndarray | float = 0.0

    @property
    def size(self) -> int:
        """The length of the vector."""
        return (self.token_features + 1) * ROLES + self.span_features + 1 + (TYPES + 1) ** 2

    def unpack(self, vector: np.ndarray) -> Weights:
        """Views of the vector."""
        tokens, spans, transitions = np.split(
            vector, [(self.token_features + 1) * ROLES, -((TYPES + 1) ** 2)]
        )
        return Weights(tokens.reshape(-1, ROLES), spans, transitions.reshape(TYPES + 1, TYPES + 1))

    def log_prior(self, vector: np.ndarray) -> float:
        """The log density of the prior, up to a constant."""
        return -float(np.square(vector - self.prior_mean).sum()) / (2 * self.prior_variance)

    def add_counts(
        self, vector: np.ndarray, example: Example, states: np.ndarray, transitions: np.ndarray
    ) -> None:
        """Add to `vector` each feature's count, given how much each state and transition counts."""
        counts = self.unpack(vector)
        _add_rows(counts.tokens, example.features.tokens.T, spread(example.states, states))
        # Most states are so unlikely that they can be passed over.
        _add_weights(counts.spans, example.features.spans.T, np.flatnonzero(np.abs(states) > 1e-9), states)
        counts.transitions[:] += transitions.sum(axis=0)

    def value_and_gradient(self, vector: np.ndarray) -> tuple[float, np.ndarray]:
        """The gradient is the counts on the gold paths, less those on all paths, plus the prior's."""
        weights = self.unpack(vector)
        value, gradient = self.log_prior(vector), (self.prior_mean - vector) / self.prior_variance
        for example in self.examples:
            gold, model = posteriors(example.states, weights.score(example.features), example.gold)
            value += float((gold.log_partition - model.log_partition).sum())
            self.add_counts(
                gradient, example, gold.states - model.states, gold.transitions - model.transitions
            )
        return value, gradient
