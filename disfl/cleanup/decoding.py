"""Runs the CRF on a batch: the one way from words to beliefs."""

from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from disfl.cleanup.labelling import Beliefs, Labeller, Labelling, set_off
from disfl.cleanup.policy import Policy
from disfl.crf.inference import FORBIDDEN, FREE, REQUIRED, forward_backward, viterbi
from disfl.crf.states import INSIDE_DELETED, agreeing, spread
from disfl.model import Model, mixed
from disfl.observation.columns import Observations
from disfl.observation.observer import Speech

_OTHER_THRESHOLDS = (0.02, 0.1, 0.3, 0.7, 0.9, 0.98)
_LEVEL_STEP = 0.1


class Points(NamedTuple):
    """Input tokens after which an interruption must fall, and the only others after which one may."""

    required: Collection[int]
    candidates: Collection[int]


class Decoding:
    def __init__(
        self, model: Model, policy: Policy, batch: Sequence[Speech], points: Points | None = None
    ) -> None:
        if policy.fillers:
            batch = [speech._replace(fillers=policy.fillers.find(speech.words)) for speech in batch]
        evidence = model.front.gather(batch)
        sparse, encoded, cue_odds = model.family_scores(evidence)
        scores = mixed(evidence, sparse, encoded, model.mix)
        observed = evidence.observations
        self._states, self._transitions = evidence.states, scores.transitions
        self._scores = scores.total(evidence.states)
        self._points = _constraints(observed, points) if points else None
        posterior = forward_backward(self._states, self._scores, self._transitions, self._points)
        self._log_partition = posterior.log_partition
        if cue_odds is None:
            cues = np.repeat(set_off(observed.table)[:, None], 2, axis=1).astype(float)
        else:
            cues = 0.5 + 0.5 * np.tanh(cue_odds / 2)
        deleted = _levelled(self._deletion(posterior.states))
        self.beliefs = Beliefs(observed, deleted, np.minimum(posterior.points, 1.0), cues)
        self.label = Labeller(model.language, policy, batch, self.beliefs, doubts=points is None).label

    def _deletion(self, states: np.ndarray) -> np.ndarray:
        return np.minimum(spread(self._states, states)[:, INSIDE_DELETED], 1.0)

    def above(self, threshold: float) -> np.ndarray:
        """The slots at least this likely to be deleted."""
        return (self.beliefs.deleted >= threshold) & (self.beliefs.observations.sources >= 0)

    def best_path(self) -> np.ndarray:
        chosen = viterbi(self._states, self._scores, self._transitions, self._points)[1]
        return self._deletion(chosen.astype(np.float64)) > 0.5

    def candidates(self, threshold: float) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Likely sets of deleted slots, the one at `threshold` first, with each utterance's log P(S | W)."""
        for deleted in (self.above(threshold), self.best_path(), *map(self.above, _OTHER_THRESHOLDS)):
            scores = np.where(agreeing(self._states, deleted), self._scores, -np.inf)
            clamped = forward_backward(self._states, scores, self._transitions, self._points)
            yield deleted, np.minimum(clamped.log_partition - self._log_partition, 0.0)


def label_batch(
    model: Model, policy: Policy, batch: Sequence[Speech], points: Points | None = None
) -> list[Labelling]:
    decoding = Decoding(model, policy, batch, points)
    labelling = decoding.label(decoding.above(policy.threshold))
    offsets = decoding.beliefs.observations.token_offsets.tolist()
    return [labelling.part(first, stop) for first, stop in pairwise(offsets)]


def _levelled(probabilities: np.ndarray) -> np.ndarray:
    """Neighbours in the same doubt share their mean, so that no threshold deletes half of a reparandum."""
    doubtful = (probabilities > _LEVEL_STEP) & (probabilities < 1 - _LEVEL_STEP / 2)
    joins = doubtful[1:] & doubtful[:-1] & (np.abs(np.diff(probabilities)) < _LEVEL_STEP)
    groups = np.append(0, np.cumsum(~joins))
    return (np.bincount(groups, probabilities) / np.bincount(groups))[groups]


def _constraints(observed: Observations, points: Points) -> np.ndarray:
    """A point after a filler or a fragment is one after the word before it."""
    constraints = np.full(len(observed.table), FORBIDDEN, np.int8)
    for tokens, constraint in ((points.candidates, FREE), (points.required, REQUIRED)):
        slots = observed.slots[np.array(list(tokens), int)]
        constraints[slots[observed.sources[slots] >= 0] + 1] = constraint
    return constraints
