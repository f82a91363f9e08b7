"""Runs the CRF on a batch: the one way from words to beliefs."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from disfl.crf.inference import FORBIDDEN, FREE, REQUIRED, forward_backward, viterbi
from disfl.crf.states import INSIDE_DELETED, agreeing, spread
from disfl.editing.labelling import Beliefs, Labeller, Labelling, set_off
from disfl.editing.policy import Policy
from disfl.model import Model, mixed
from disfl.model.shortcuts import Shortcuts
from disfl.observation.columns import TAG, Observations
from disfl.observation.observer import Speech
from disfl.system.compiled import suits_plain_way, way

_OTHER_THRESHOLDS = (0.02, 0.1, 0.3, 0.7, 0.9, 0.98)
_LEVEL_STEP = 0.1
# Below this threshold a user wants the faint doubts that the first pass overlooks.
_LEAST_THRESHOLD_TO_SKIP = 0.2
# A long utterance is read in overlapping windows, so that the memory needed does not grow with it.
_WINDOW = 5000
_MARGIN = 100


class Points(NamedTuple):
    """Input tokens after which an interruption must fall, and the only others after which one may."""

    required: Collection[int]
    candidates: Collection[int]

    def among(self, first: int, stop: int) -> "Points":
        """Those of the tokens `first:stop`, counted from the first."""
        return Points(*([point - first for point in points if first <= point < stop] for points in self))


class Reading(NamedTuple):
    """One way to label an utterance. `key` tells which words the CRF deletes; `score` is log P(S | W)."""

    key: bytes
    labelling: Labelling
    score: float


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

    def readings(self, threshold: float, core: slice | None = None) -> list[list[Reading]]:
        """The same number for each utterance, the one at `threshold` first.

        With `core`, the one utterance's keys and scores are those of these tokens alone.
        """
        observed = self.beliefs.observations
        known = core and (observed.sources >= core.start) & (observed.sources < core.stop)
        tokens, slots = list(pairwise(observed.token_offsets.tolist())), observed.bounds.tolist()
        found: list[list[Reading]] = [[] for _ in slots]
        for deleted in (self.above(threshold), self.best_path(), *map(self.above, _OTHER_THRESHOLDS)):
            allowed = np.where(agreeing(self._states, deleted, known), self._scores, -np.inf)
            with way(self._is_plain):
                clamped = forward_backward(self._states, allowed, self._transitions, self._points)
            scores = np.minimum(clamped.log_partition - self._log_partition, 0.0).tolist()
            labelling, keys = self.label(deleted), deleted if known is None else deleted & known
            for own, ends, (first, stop), score in zip(found, tokens, slots, scores, strict=True):
                own.append(Reading(keys[first:stop].tobytes(), labelling.part(*ends), score))
        return found


def label_batch(
    model: Model, policy: Policy, batch: Sequence[Speech], points: Points | None = None
) -> Labelling:
    """The labels of all the batch's tokens, one utterance after another."""
    if not any(map(_is_long, batch)):
        decoding = Decoding(_with_shortcuts(model, policy, points), policy, batch, points)
        return decoding.label(decoding.above(policy.threshold))
    parts, offset = [], 0
    for speech in batch:
        for window, first, core in _windows(speech):
            own = points and points.among(offset + first, offset + first + len(window.words))
            parts.append(label_batch(model, policy, [window], own).part(core.start, core.stop))
        offset += len(speech.words)
    return _joined(parts)


def likely_labellings(
    model: Model, policy: Policy, batch: Sequence[Speech]
) -> list[list[tuple[Labelling, float]]]:
    """For each utterance, labellings with log P(S | W), that of `label_batch` first.

    Those of a long utterance take its windows to be independent.
    """
    model = _with_shortcuts(model, policy, None)

    def by_windows(speech: Speech) -> list[Reading]:
        windows = [
            [
                Reading(key, labelling.part(core.start, core.stop), score)
                for key, labelling, score in Decoding(model, policy, [window]).readings(
                    policy.threshold, core
                )[0]
            ]
            for window, _, core in _windows(speech)
        ]
        joined = (zip(*parts, strict=True) for parts in zip(*windows, strict=True))
        return [Reading(b"".join(keys), _joined(parts), sum(scores)) for keys, parts, scores in joined]

    short = [speech for speech in batch if not _is_long(speech)]
    together = iter(Decoding(model, policy, short).readings(policy.threshold) if short else ())
    found = (by_windows(speech) if _is_long(speech) else next(together) for speech in batch)
    return [list({key: (labelling, score) for key, labelling, score in own}.values()) for own in found]


def _with_shortcuts(model: Model, policy: Policy, points: Points | None) -> Model:
    shortcuts = model.shortcuts or Shortcuts()
    if points or policy.threshold < _LEAST_THRESHOLD_TO_SKIP:
        shortcuts = shortcuts._replace(floor=0.0)
    return replace(model, shortcuts=shortcuts)


def _is_long(speech: Speech) -> bool:
    return len(speech.words) > _WINDOW + 2 * _MARGIN


def _windows(speech: Speech) -> Iterator[tuple[Speech, int, slice]]:
    """Each window, its first token in the utterance, and those of its own tokens that it is to label."""
    words, gaps, times, _ = speech
    if not _is_long(speech):
        yield speech, 0, slice(0, len(words))
        return
    for start in range(0, len(words), _WINDOW):
        seen = slice(max(start - _MARGIN, 0), start + _WINDOW + _MARGIN)
        core = slice(start - seen.start, start - seen.start + _WINDOW)
        yield Speech(words[seen], gaps[seen], times and times[seen]), seen.start, core


def _joined(parts: Sequence[Labelling]) -> Labelling:
    return Labelling(*map(np.concatenate, zip(*parts, strict=True)))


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
