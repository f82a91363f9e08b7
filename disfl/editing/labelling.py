"""From the CRF's keep or delete to every label: reparanda, editing terms, markers and hesitations."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from disfl.editing.overrides import Grounds, Overrides
from disfl.editing.policy import Policy
from disfl.language.base import Language, Phrase
from disfl.observation import columns
from disfl.observation.columns import AHEAD, BEHIND, COMMA, CUE, GAP, IDENTITY, SKIP, Observations
from disfl.observation.observer import Speech
from disfl.transcript import LABELS

KEEP, EDIT, FILLER, EDITING_TERM, FRAGMENT, MARKER = range(len(LABELS))

_LABEL_OF_KIND = np.array([KEEP, FILLER, FRAGMENT, KEEP], np.int8)


class Beliefs(NamedTuple):
    """What the model believes of each slot."""

    observations: Observations
    deleted: np.ndarray  # [size]
    points: np.ndarray  # [size] an interruption point just before the slot
    cues: np.ndarray  # [size, 2] an editing term; a marker
    names: np.ndarray  # [size] tagged as part of a name or a date


class Labelling(NamedTuple):
    """For each input token of a batch."""

    labels: np.ndarray  # indices into LABELS
    probabilities: np.ndarray
    points: np.ndarray  # the probability of an interruption point after it

    def part(self, first: int, stop: int) -> "Labelling":
        """That of the tokens `first:stop`."""
        return Labelling(self.labels[first:stop], self.probabilities[first:stop], self.points[first:stop])


def set_off(table: np.ndarray) -> np.ndarray:
    """Which slots are in cue phrases with punctuation, or the utterance's start, on both sides."""
    found = np.zeros(len(table), bool)
    starts = np.flatnonzero(table[:, SKIP])
    opens = (table[starts, BEHIND] == 0) | (table[starts - 1, GAP] >= COMMA)
    starts = starts[opens]
    for length in range(1, 6):
        starts = starts[table[starts, SKIP] >= length]
        last = starts + length - 1
        closes = np.isin(table[last, GAP], (COMMA, columns.DASH))
        closes |= (table[last, GAP] == columns.FULL_STOP) & (table[starts - 1, GAP] == COMMA)
        found[(starts[closes, None] + np.arange(length)).ravel()] = True
    return found


class Labeller:
    """Labels one batch. `doubts` lets the overrides veto a reparandum."""

    def __init__(
        self, language: Language, policy: Policy, batch: Sequence[Speech], beliefs: Beliefs, doubts: bool
    ) -> None:
        self._doubts, self._overrides = doubts, Overrides(language, policy.switched_off)
        self._language, self._policy, self._batch, self._beliefs = language, policy, batch, beliefs
        self._observed = observed = beliefs.observations
        self._table = observed.table
        self._protected = np.zeros(len(observed.kinds), bool)
        if policy.protected:
            for speech, offset in zip(batch, observed.token_offsets, strict=False):
                self._protected[offset + np.array(self._overrides.kept_words(policy, speech), int)] = True

    def label(self, deleted: np.ndarray) -> Labelling:
        """`deleted` marks the slots that are taken for reparanda."""
        observed = self._observed
        labels = np.where(deleted, EDIT, KEEP).astype(np.int8)
        beliefs = self._beliefs.deleted.copy()
        firsts, stops = np.flatnonzero(np.diff(deleted, prepend=False)).reshape(-1, 2).T
        for first, stop, (speech, offset) in zip(
            firsts.tolist(), stops.tolist(), self._owners(firsts), strict=True
        ):
            start, end = int(observed.sources[first]), int(observed.sources[stop - 1]) + 1
            protected = self._policy.protected and self._protected[start:end].any()
            meant = self._doubts and self._overrides.veto(
                speech, start - offset, end - offset, self._grounds(first, stop, offset)
            )
            if protected or meant:
                labels[first:stop] = KEEP
            elif self._table[stop, SKIP]:
                self._label_editing_terms(labels, beliefs, first, stop, speech, offset)
        if self._language.stalling_markers:
            self._label_stalling(labels, beliefs)
        self._label_markers(labels, beliefs)
        spoken = observed.kinds == columns.SPOKEN
        token_labels = np.where(spoken, labels[observed.slots], _LABEL_OF_KIND[observed.kinds])
        probabilities = np.where(spoken, beliefs[observed.slots], token_labels != KEEP)
        token_labels[self._protected] = KEEP
        # Four places hide the rounding noise that differs with the size of a batch.
        return Labelling(
            token_labels, probabilities.round(4), self._beliefs.points[observed.slots + 1] * spoken
        )

    def _grounds(self, first: int, stop: int, offset: int) -> Grounds:
        table, beliefs = self._table, self._beliefs
        names = self._observed.sources[first:stop][beliefs.names[first:stop]] - offset
        is_announced = table[stop, CUE] >= columns.EDITING_CUE and beliefs.cues[stop, 0] > 0.5
        hesitates = table[stop - 1, columns.HESITATION] > 0
        return Grounds(
            beliefs.deleted[first:stop].min(),
            beliefs.deleted[first - 1],
            names.tolist(),
            is_announced,
            hesitates,
        )

    def _owners(self, slots: np.ndarray) -> list[tuple[Speech, int]]:
        owners = np.searchsorted(self._observed.bounds[:, 1], slots)
        offsets = self._observed.token_offsets[owners].tolist()
        return [(self._batch[owner], offset) for owner, offset in zip(owners.tolist(), offsets, strict=True)]

    def _phrases_at(self, slot: int, speech: Speech, offset: int) -> list[Phrase]:
        """What is said from a slot to within its run of cue phrases, longest first."""
        tokens = self._observed.sources[slot : slot + self._table[slot, SKIP]].tolist()
        said = tuple(self._language.normalize(speech.words[token - offset]) for token in tokens)
        return [said[:length] for length in range(len(said), 0, -1)]

    def _label_editing_terms(
        self, labels: np.ndarray, beliefs: np.ndarray, first: int, stop: int, speech: Speech, offset: int
    ) -> None:
        words = self._table[:, IDENTITY]
        if self._overrides.first("keeps a term", words, first, stop):
            return
        slot = stop
        while self._table[slot, CUE] >= columns.EDITING_CUE:
            phrases = self._phrases_at(slot, speech, offset)
            term = next((phrase for phrase in phrases if phrase in self._language.editing_terms), ())
            end = slot + len(term)
            if not term or labels[slot:end].any():
                return
            belief = self._beliefs.cues[slot:end, 0].mean()
            retraced = words[slot + self._table[slot, SKIP]] == words[first]
            if self._is_own_sentence(stop, end):
                # "Scratch that." has nothing left to refer to once the reparandum has gone.
                sure = retraced or term in self._language.sure_editing_terms
            elif self._table[end - 1, AHEAD] == 0:
                return
            else:
                sure = self._overrides.first("deletes a term", self._language, term, belief, retraced)
            if not sure and (belief <= 0.5 or self._table[end - 1, AHEAD] == 0):
                return
            labels[slot:end], beliefs[slot:end] = EDITING_TERM, beliefs[stop - 1]
            slot = end

    def _is_own_sentence(self, first: int, end: int) -> bool:
        """Whether the cue phrases from slot `first` make a whole sentence that reaches as far as `end`."""
        gaps = self._table[first - 1 : first + self._table[first, SKIP], GAP]
        return bool(gaps[0] >= columns.FULL_STOP and (gaps[end - first :] == columns.FULL_STOP).any())

    def _label_stalling(self, labels: np.ndarray, beliefs: np.ndarray) -> None:
        starts = np.flatnonzero((self._table[:, SKIP] > 1) & (self._table[:, columns.PAIR_COPY] > 0))
        for slot, (speech, offset) in zip(starts.tolist(), self._owners(starts), strict=True):
            for phrase in self._phrases_at(slot, speech, offset):
                half = len(phrase) // 2
                end = slot + half
                if (
                    self._overrides.first("deletes a stall", self._language, phrase)
                    and self._table[end - 1, GAP] <= columns.SPACE
                    and not labels[slot : end + half].any()
                ):
                    labels[slot:end], beliefs[slot:end] = FILLER, 1.0

    def _label_markers(self, labels: np.ndarray, beliefs: np.ndarray) -> None:
        odds = self._beliefs.cues[:, 1]
        starts = np.flatnonzero((self._table[:, SKIP] > 0) & (odds > 0.5) & (labels == KEEP))
        for slot, (speech, offset) in zip(starts.tolist(), self._owners(starts), strict=True):
            for phrase in self._phrases_at(slot, speech, offset):
                end = slot + len(phrase)
                if (
                    phrase in self._language.markers
                    and odds[end - 1] > 0.5
                    and labels[slot] == labels[end - 1] == KEEP
                ):
                    labels[slot:end], beliefs[slot:end] = MARKER, odds[slot]
                    break
