"""Everything that the feature families read about a batch."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from disfl.crf.states import States
from disfl.features import pattern, prosody
from disfl.features.rules import Rules
from disfl.layers.candidates import Layers
from disfl.observation.columns import Observations
from disfl.observation.observer import Observer, Speech


class Evidence(NamedTuple):
    """A batch's table, its candidate states, and what is measured of each state."""

    observations: Observations
    states: States
    anchors: np.ndarray  # [states, 3]
    measures: np.ndarray  # [states, pattern.MEASURES]


@dataclass(frozen=True)
class FrontEnd:
    """The parts of a model that are fixed before its weights are trained."""

    observer: Observer
    layers: Layers
    rules: Rules
    uses_times: bool

    def gather(self, batch: Sequence[Speech]) -> Evidence:
        """From words to all that the families read."""
        observations = self.observer.observe(batch)
        table = observations.table
        if self.uses_times:
            prosody.fill(observations, batch)
        self.rules.fill(table)
        recurs = pattern.find_copies(table)
        states = self.layers.states(observations)
        return Evidence(observations, states, *pattern.measure_spans(table, recurs, states))
