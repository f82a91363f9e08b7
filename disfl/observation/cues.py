"""Finds the phrases that can be editing terms or discourse markers."""

import numpy as np

from disfl.language import Language
from disfl.observation.columns import AHEAD, CUE, EDITING_CUE, IDENTITY, MARKER_CUE, SKIP, SURE_EDITING_CUE
from disfl.observation.spelling import digest
from disfl.system.compiled import compiled

_LONGEST_SKIP = 8


class Cues:
    """A language's cue phrases, as the table spells them."""

    def __init__(self, language: Language) -> None:
        kinds = dict.fromkeys(language.markers, MARKER_CUE)
        kinds |= dict.fromkeys(language.editing_terms, EDITING_CUE)
        kinds |= dict.fromkeys(language.sure_editing_terms, SURE_EDITING_CUE)
        longest_first = sorted(kinds, key=lambda phrase: (-len(phrase), phrase))
        #: Each phrase's kind and length, then its words.
        self._phrases = np.zeros((len(kinds), 2 + len(longest_first[0])), np.int32)
        for row, phrase in enumerate(longest_first):
            self._phrases[row, : 2 + len(phrase)] = kinds[phrase], len(phrase), *map(digest, phrase)
        self._may_start = np.zeros(4096, np.bool_)
        self._may_start[self._phrases[:, 2] % 4096] = True

    def fill(self, table: np.ndarray) -> None:
        """Write the columns `cue` and `skip`."""
        _mark(table, self._phrases, self._may_start)


@compiled
def _mark(table: np.ndarray, phrases: np.ndarray, may_start: np.ndarray) -> None:
    for slot in range(len(table) - 1, -1, -1):
        if not may_start[table[slot, IDENTITY] % 4096]:
            continue
        for phrase in range(len(phrases)):
            length, same = phrases[phrase, 1], 0
            if length > table[slot, AHEAD] + 1:
                continue
            while same < length and table[slot + same, IDENTITY] == phrases[phrase, 2 + same]:
                same += 1
            if same == length:
                for inside in range(slot, slot + length):
                    table[inside, CUE] = max(table[inside, CUE], phrases[phrase, 0])
                chained = length + table[slot + length, SKIP]
                table[slot, SKIP] = chained if chained <= _LONGEST_SKIP else length
                break
