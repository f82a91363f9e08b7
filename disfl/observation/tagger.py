"""Runs a part-of-speech CRF that python-crfsuite trained, over integer features and a whole batch."""

from dataclasses import dataclass

import numpy as np

from disfl.observation.columns import TAG
from disfl.observation.templates import KeyTable, Templates
from disfl.system.compiled import compiled


@dataclass(frozen=True)
class Tagger:
    """A linear-chain CRF over parts of speech."""

    tags: tuple[str, ...]
    templates: Templates
    keys: KeyTable
    weights: np.ndarray  # [keys + 1, tags]
    transitions: np.ndarray  # [tags, tags]

    def fill(self, table: np.ndarray, bounds: np.ndarray) -> None:
        """Write the column `tag`."""
        rows = self.keys.find(self.templates.word_keys(table))
        table[:, TAG] = _best_tags(rows, bounds, self.weights, self.transitions)


@compiled(strict=True)
def _best_tags(
    rows: np.ndarray, bounds: np.ndarray, weights: np.ndarray, transitions: np.ndarray
) -> np.ndarray:
    """Viterbi. It keeps scores and no back pointers, so that the inner loop is a vector maximum."""
    count = len(transitions)
    tags = np.zeros(len(rows), np.int32)
    best = np.zeros((len(rows), count), np.float32)
    for utterance in range(len(bounds)):
        first, last = bounds[utterance, 0], bounds[utterance, 1]
        for slot in range(first, last):
            if slot > first:
                for tag in range(count):
                    best[slot, tag] = transitions[0, tag]
                for before in range(1, count):
                    # Scores relative to the first tag's stay small however long the utterance.
                    lead = best[slot - 1, before] - best[slot - 1, 0]
                    for tag in range(count):
                        score = lead + transitions[before, tag]
                        best[slot, tag] = score if score > best[slot, tag] else best[slot, tag]
            for row in rows[slot]:
                if row:
                    for tag in range(count):
                        best[slot, tag] += weights[row, tag]
        for slot in range(last - 1, first - 1, -1):
            top = np.float32(-np.inf)
            for tag in range(count):
                score = best[slot, tag]
                if slot + 1 < last:
                    score += transitions[tag, tags[slot + 1] - 1]
                if score > top:
                    top, tags[slot] = score, tag + 1
    return tags
