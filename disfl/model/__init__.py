"""A trained model: its front end, its feature families and how their scores add."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from disfl.crf.states import INSIDE_DELETED, ROLES, TYPES, Scores
from disfl.features.caution import doubt
from disfl.features.encoder import Encoder
from disfl.features.evidence import Evidence, FrontEnd
from disfl.features.sparse import SparseScorer
from disfl.language import Language
from disfl.model.shortcuts import Shortcuts, doubtful, forbid_deletions


class Mix(NamedTuple):
    """The factors on the sparse and the encoder's scores, and a score for each deleted word.

    They are fitted on dev data, which also calibrates the probabilities. The last two come from the recipe:
    the further log odds that an edit needs where `features.caution` doubts it.
    """

    sparse: float = 1.0
    encoder: float = 1.0
    deletion: float = 0.0
    caution: float = 0.0
    caution_growth: float = 0.0


@dataclass(frozen=True)
class Model:
    """All that a model file holds, and the `shortcuts` that it takes, which no file holds."""

    front: FrontEnd
    sparse: SparseScorer | None = None
    encoder: Encoder | None = None
    mix: Mix = field(default_factory=Mix)
    threshold: float = 0.5
    card: Mapping[str, Any] = field(default_factory=dict)
    shortcuts: Shortcuts | None = None

    @property
    def language(self) -> Language:
        """The language that it was trained for."""
        return self.front.observer.language

    def family_scores(self, evidence: Evidence) -> tuple[Scores | None, Scores | None, np.ndarray | None]:
        """The sparse scores, the encoder's, and its log odds of editing terms and markers."""
        sparse = self.sparse.score(evidence) if self.sparse else None
        if not self.encoder:
            return sparse, None, None
        rounds, floor = self.shortcuts or (False, 0.0)
        encoder = self.encoder.rounded if rounds else self.encoder
        if not (floor and sparse and self.mix.sparse > 0 and self.mix.encoder > 0):
            return sparse, *encoder.score(evidence)
        chosen = doubtful(evidence, sparse, floor)
        encoded, cues = encoder.score(evidence, chosen)
        forbid_deletions(encoded, evidence, ~chosen)
        return sparse, encoded, cues


def mixed(evidence: Evidence, sparse: Scores | None, encoded: Scores | None, mix: Mix) -> Scores:
    """The families' scores, weighed and added."""
    states = evidence.states
    total = Scores(np.zeros((states.size, ROLES)), np.zeros(len(states.types)), np.zeros((TYPES + 1,) * 2))
    total.tokens[:, INSIDE_DELETED] = mix.deletion
    if mix.caution or mix.caution_growth:
        total.spans[:] = -doubt(evidence, mix.caution, mix.caution_growth)
    for scores, factor in ((sparse, mix.sparse), (encoded, mix.encoder)):
        for part, added in zip(total, scores or (), strict=False):
            part += factor * added
    return total
