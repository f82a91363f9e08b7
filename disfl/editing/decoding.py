"""Runs the CRF on a batch: the one way from words to beliefs."""

from collections.abc import Collection, Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from disfl.crf.inference import FORBIDDEN, FREE, REQUIRED, forward_backward, viterbi
from disfl.crf.states import INSIDE_DELETED, agreeing, spread
from disfl.editing.labelling import Beliefs, Labeller, Labelling, set_off
from disfl.editing.policy import Policy
from disfl.model import Model, mixed
from disfl.observation.columns import TAG, Observations
from disfl.observation.observer import Speech
from disfl.system.compiled import suits_plain_way, way

_OTHER_THRESHOLDS = (0.02, 0.1, 0.3, 0.7, 0.9, 0.98)
_LEVEL_STEP = 0.1
_WINDOW = 5000
_MARGIN = 100


class Points(NamedTuple):
    """Input tokens after which an interruption must fall, and the only others after which one may."""

    required: Collection[int]
    candidates: Collection[int]


class Decoding:
    """The model's `beliefs` about a batch. `label` turns any set of deleted slots into labels."""

    def __init__(
        self, model: Model, policy: Policy, batch: Sequence[Speech], points: Points | None = None
    ) -> None:
        self._is_plain = suits_plain_way(sum(len(speech.words) for speech in batch))
        with way(self._is_plain):
            self._decode(model, policy, batch, points)

    def _decode(self, model: Model, policy: Policy, batch: Sequence[Speech], points: Points | None) -> None:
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
        is_name = np.array([False, *(tag in model.language.name_tags for tag in model.front.observer.tags)])
        names = is_name[observed.table[:, TAG]]
        self.beliefs = Beliefs(observed, deleted, np.minimum(posterior.points, 1.0), cues, names)
        self.label = Labeller(model.language, policy, batch, self.beliefs, doubts=points is None).label

    def _deletion(self, states: np.ndarray) -> np.ndarray:
        return np.minimum(spread(self._states, states)[:, INSIDE_DELETED], 1.0)

    def above(self, threshold: float) -> np.ndarray:
        """The slots at least this likely to be deleted."""
        return (self.beliefs.deleted >= threshold) & (self.beliefs.observations.sources >= 0)

    def best_path(self) -> np.ndarray:
        """The slots that the likeliest path deletes."""
        with way(self._is_plain):
            chosen = viterbi(self._states, self._scores, self._transitions, self._points)[1]
            return self._deletion(chosen.astype(np.float64)) > 0.5

    def candidates(self, threshold: float) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Likely sets of deleted slots, the one at `threshold` first, with each utterance's log P(S | W)."""
        for deleted in (self.above(threshold), self.best_path(), *map(self.above, _OTHER_THRESHOLDS)):
            scores = np.where(agreeing(self._states, deleted), self._scores, -np.inf)
            with way(self._is_plain):
                clamped = forward_backward(self._states, scores, self._transitions, self._points)
            yield deleted, np.minimum(clamped.log_partition - self._log_partition, 0.0)


def label_batch(
    model: Model, policy: Policy, batch: Sequence[Speech], points: Points | None = None
) -> Labelling:
    """The labels of all the batch's tokens, one utterance after another."""
    if points or all(len(speech.words) <= _WINDOW + 2 * _MARGIN for speech in batch):
        decoding = Decoding(model, policy, batch, points)
        return decoding.label(decoding.above(policy.threshold))
    # A long utterance is read in overlapping windows, so that the memory needed does not grow with it.
    parts = []
    for words, gaps, times, _ in batch:
        for start in range(0, len(words), _WINDOW):
            seen = slice(max(start - _MARGIN, 0), start + _WINDOW + _MARGIN)
            window = label_batch(model, policy, [Speech(words[seen], gaps[seen], times and times[seen])])
            parts.append(window.part(start - seen.start, start - seen.start + _WINDOW))
    return Labelling(*map(np.concatenate, zip(*parts, strict=True)))


def label_each(
    model: Model, policy: Policy, batch: Sequence[Speech], points: Points | None = None
) -> list[Labelling]:
    """`label_batch`, cut into utterances."""
    labelling = label_batch(model, policy, batch, points)
    offsets = accumulate((len(speech.words) for speech in batch), initial=0)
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
