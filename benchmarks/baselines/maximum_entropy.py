"""Logistic regression on our word features: each word is labelled on its own."""

import warnings
from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_matrix
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression

from benchmarks.baselines.data import Sentence
from benchmarks.baselines.roles import INSIDE, KEPT, reparanda_of

_ITERATIONS = 100
_PRIOR_VARIANCE = 0.3


class MaximumEntropyModel:
    biases = (0.3, 0.4, 0.5)

    def __init__(self, sentences: Sequence[Sentence]) -> None:
        features = np.concatenate([sentence.features for sentence in sentences])
        fired = features > 0
        starts = np.concatenate([[0], np.cumsum(fired.sum(axis=1))])
        matrix = csr_matrix((np.ones(starts[-1], np.float32), features[fired], starts))
        deleted = [deleted for sentence in sentences for deleted in sentence.deleted]
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            fitted = LogisticRegression(C=_PRIOR_VARIANCE, max_iter=_ITERATIONS, tol=1e-6).fit(
                matrix, deleted
            )
        self._weights, self._intercept = np.append(fitted.coef_[0], 0.0), fitted.intercept_[0]

    def predict(self, sentence: Sentence, bias: float) -> list[range]:
        """`bias` is the probability from which a word is deleted."""
        odds = self._weights.take(sentence.features, mode="clip").sum(axis=1) + self._intercept
        return reparanda_of(np.where(odds >= np.log(bias / (1 - bias)), INSIDE, KEPT).tolist())
