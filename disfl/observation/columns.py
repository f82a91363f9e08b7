"""The columns of the observation table. A row is a spoken word; rows between utterances are all 0.

Fillers, fragments and punctuation have no row. They are noted on the word before them, so every offset and
distance steps over them. Model files name these columns: never change what one means.
"""

from typing import NamedTuple

import numpy as np

#: Each column's name and its width in bits.
BITS = {
    "word": 16,  # index in the vocabulary
    "identity": 28,  # hash of the word, which also tells unknown words apart
    "sound": 28,  # hash of its first letters, or of its pinyin
    "prefix": 11,
    "suffix": 11,
    "ending": 11,
    "number": 1,
    "case": 2,
    "gap": 3,  # the strongest punctuation after the word
    "hesitation": 2,  # what follows: 1 for a filler, plus 2 for a fragment
    "behind": 6,  # words before it in the utterance, capped
    "ahead": 6,
    "tag": 6,
    "place": 3,  # in the segmenter's word
    "unit": 13,  # hash of the segmenter's word
    "cue": 2,  # the word is in a phrase that can be a marker or an editing term
    "skip": 4,  # words from here to the end of the cue phrases that start here
    "pause": 3,
    "stretch": 3,
    "copy": 4,  # distance to the next copy of the word
    "back": 4,  # and to the last
    "pair_copy": 4,
    "sound_copy": 4,
    "tag_pair_copy": 4,
    "rule": 10,
    "rule_at": 4,
    "frequency": 4,  # of the segmenter's word in its dictionary, on a log scale
    "letters": 30,  # its first six letters, five bits each
    "partial": 3,  # how it begins a longer word that follows, as a fragment with no hyphen does
    "pair": 4,  # the frequency of the dictionary word that it makes with the next token, or 0
}
NAMES = tuple(BITS)
(
    WORD,
    IDENTITY,
    SOUND,
    PREFIX,
    SUFFIX,
    ENDING,
    NUMBER,
    CASE,
    GAP,
    HESITATION,
    BEHIND,
    AHEAD,
    TAG,
    PLACE,
    UNIT,
    CUE,
    SKIP,
    PAUSE,
    STRETCH,
    COPY,
    BACK,
    PAIR_COPY,
    SOUND_COPY,
    TAG_PAIR_COPY,
    RULE,
    RULE_AT,
    FREQUENCY,
    LETTERS,
    PARTIAL,
    PAIR,
) = range(len(NAMES))

UNKNOWN_WORD = 1
MOST_LETTERS, LETTER_BITS = 6, 5
UNCASED, LOWER, TITLE, UPPER = range(4)
UNPUNCTUATED, SPACE, OTHER_MARK, COMMA, DASH, FULL_STOP, QUESTION = range(7)
WHOLE, BEGINS, CONTINUES, ENDS = range(1, 5)
MARKER_CUE, EDITING_CUE, SURE_EDITING_CUE = range(1, 4)
# What became of an input token.
SPOKEN, FILLER, FRAGMENT, PUNCTUATION = range(4)

VALUE_NAMES = {
    "case": ("uncased", "lower", "title", "upper"),
    "gap": ("unpunctuated", "space", "mark", "comma", "dash", "stop", "question"),
    "hesitation": ("none", "filler", "fragment", "both"),
    "place": ("edge", "whole", "begins", "continues", "ends"),
    "cue": ("none", "marker", "editing", "sure editing"),
}


class Observations(NamedTuple):
    """A batch of utterances. Input tokens are numbered through the whole batch."""

    table: np.ndarray  # [size, columns]
    bounds: np.ndarray  # [utterances, 2] rows
    token_offsets: np.ndarray  # [utterances + 1] each utterance's first input token
    kinds: np.ndarray  # [input tokens] SPOKEN, FILLER, FRAGMENT or PUNCTUATION
    slots: np.ndarray  # [input tokens] the token's row, or else the last row before it
    sources: np.ndarray  # [size] the input token of each row, or -1
