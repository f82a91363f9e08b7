"""Where the text looks written, with punctuation and no hesitation, an edit is less likely than it seems."""

import numpy as np

from disfl.features.evidence import Evidence
from disfl.features.pattern import COPIED, STEPPED, WHOLE_COPY
from disfl.observation.columns import COMMA, EDITING_CUE, FILLER, FRAGMENT, GAP, SPACE, Observations


def doubt(evidence: Evidence) -> np.ndarray:
    """The share of a model's caution that each state bears: [states]."""
    states, gaps = evidence.states, evidence.observations.table[:, GAP]
    is_doubted = _looks_written(evidence.observations)[states.starts] & (states.types & 1 == 1)
    has_mark = gaps[states.stops - 1] > SPACE
    # An editing term between commas is as good as a hesitation.
    is_announced = (evidence.measures[:, STEPPED] >= EDITING_CUE) & (
        gaps[evidence.anchors[:, 2] - 1] == COMMA
    )
    # Writers repeat words for effect, but then they put a mark between.
    share = np.where(evidence.measures[:, COPIED] == WHOLE_COPY, 0.5 * has_mark, ~(is_announced & has_mark))
    return is_doubted * share


def _looks_written(observations: Observations) -> np.ndarray:
    hesitations = np.append(0, np.cumsum(np.isin(observations.kinds, (FILLER, FRAGMENT))))
    is_calm = np.diff(hesitations[observations.token_offsets]) == 0
    slots = np.diff(observations.bounds).ravel() + 1
    return (observations.table[:, GAP] > 0) & np.append(False, np.repeat(is_calm, slots))
