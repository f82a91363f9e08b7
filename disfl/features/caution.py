"""Where an edit is less likely than it seems.

That is so in text that looks written, with punctuation and no hesitation; and in a long stretch with no
punctuation at all, where the end of one sentence can pass for a false start of the next.
"""

import numpy as np

from disfl.features.evidence import Evidence
from disfl.features.pattern import ALL_BUT_LAST, COPIED, STEPPED, WHOLE_COPY
from disfl.observation.columns import COMMA, EDITING_CUE, FILLER, FRAGMENT, GAP, SPACE, UNPUNCTUATED

# Under 1% of the words of the training corpora are in single sentences this long.
_UNBROKEN_WORDS = 100
# Verbatim speech seldom runs so many words without a filler or a fragment; a short sentence often does.
_FLUENT_WORDS = (12, 50)


def doubt(evidence: Evidence, caution: float, growth: float = 0.0) -> np.ndarray:
    """The further log odds that each state needs: [states].

    The longer a text runs with no hesitation, the likelier it was edited: `growth` is added by degrees.
    """
    states, observed = evidence.states, evidence.observations
    gaps = observed.table[:, GAP]
    hesitations = np.append(0, np.cumsum(np.isin(observed.kinds, (FILLER, FRAGMENT))))
    lengths = np.diff(observed.bounds).ravel()

    def by_slot(by_utterance: np.ndarray) -> np.ndarray:
        return np.append(False, np.repeat(by_utterance, lengths + 1))

    is_written = (gaps != UNPUNCTUATED) & by_slot(np.diff(hesitations[observed.token_offsets]) == 0)
    is_unbroken = (gaps == UNPUNCTUATED) & by_slot(lengths > _UNBROKEN_WORDS)
    if not is_written.any() and not is_unbroken.any():
        return np.zeros(len(states.types))
    is_copy = evidence.measures[:, COPIED] == WHOLE_COPY
    has_mark = gaps[states.stops - 1] > SPACE
    # An editing term between commas is as good as a hesitation.
    is_announced = (evidence.measures[:, STEPPED] >= EDITING_CUE) & (
        gaps[evidence.anchors[:, 2] - 1] == COMMA
    )
    # Writers repeat words for effect, but then they put a mark between.
    is_doubted = is_written[states.starts] & np.where(is_copy, has_mark, ~(is_announced & has_mark))
    written = is_doubted * np.where(is_copy, 0.5, 1.0)
    # Two words retraced with the second changed, "you are, you were", are rare in writing too.
    written[(evidence.measures[:, COPIED] == ALL_BUT_LAST) & (states.stops - states.starts == 2)] *= 0.75
    unbroken = is_unbroken[states.starts] * np.where(is_copy, 0.2, 0.4)
    edited = is_doubted * by_slot(np.interp(lengths, _FLUENT_WORDS, (0, 1)))[states.starts]
    return (states.types & 1) * (caution * (written + unbroken) + growth * edited)
