"""What a model may leave out to clean faster. Training takes no shortcuts."""

from typing import NamedTuple

import numpy as np

from disfl.crf.inference import forward_backward
from disfl.crf.states import INSIDE_DELETED, Scores, spread
from disfl.features.evidence import Evidence
from disfl.observation.columns import CUE, HESITATION


class Shortcuts(NamedTuple):
    """The defaults are those that cleaning takes."""

    #: Whether the encoder multiplies in bytes.
    rounds: bool = True
    #: An utterance is left whole, unread by the encoder, if the sparse families give no word this much doubt.
    floor: float = 0.02


def doubtful(evidence: Evidence, sparse: Scores, floor: float) -> np.ndarray:
    """Which utterances the encoder must read.

    It reads all that have a cue phrase, since only it can tell a marker, and all that hesitate.
    """
    table, bounds = evidence.observations.table, evidence.observations.bounds

    def holding(slots: np.ndarray) -> np.ndarray:
        return np.diff(np.append(0, np.cumsum(slots))[bounds]).ravel() > 0

    signalled = holding(table[:, CUE] + table[:, HESITATION] > 0)
    states = evidence.states._replace(bounds=bounds[~signalled])
    posterior = forward_backward(states, sparse.total(states), sparse.transitions)
    return signalled | holding(spread(states, posterior.states)[:, INSIDE_DELETED] >= floor)


def forbid_deletions(scores: Scores, evidence: Evidence, utterances: np.ndarray) -> None:
    """Leave these utterances no path but to keep every word."""
    states = evidence.states
    counts = np.diff(states.offsets[states.bounds]).ravel()
    scores.spans[np.repeat(utterances, counts) & (states.types & 1 == 1)] = -np.inf
