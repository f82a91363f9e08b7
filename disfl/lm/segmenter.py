"""Splits Mandarin into the words of a given lexicon. Unlike jieba's, it can be closed or cut down."""

import math
from collections.abc import Iterable, Mapping

from disfl.lm.classes import WordClass

_UNLISTED_CHARACTER = -9.0


class Segmenter:
    """The likeliest split under log10 word probabilities. A character outside the lexicon stands alone."""

    def __init__(
        self, unigrams: Mapping[str, float], classes: Iterable[tuple[WordClass, float]] = ()
    ) -> None:
        self.unigrams = unigrams
        self._classes = list(classes)
        self._prefixes = {word[:length] for word in unigrams for length in range(1, len(word))}

    def __call__(self, text: str) -> list[str]:
        best = [0.0] + [-math.inf] * len(text)
        starts = [0] * (len(text) + 1)
        for start in range(len(text)):
            end = start + 1
            options = [(end, self.unigrams.get(text[start], _UNLISTED_CHARACTER))]
            while end < len(text) and text[start:end] in self._prefixes:
                end += 1
                if (logp := self.unigrams.get(text[start:end])) is not None:
                    options.append((end, logp))
            for word_class, prior in self._classes:
                options += [
                    (end, prior + logp)
                    for end, logp in word_class.members(text, start)
                    if text[start:end] not in self.unigrams
                ]
            for end, logp in options:
                if best[start] + logp > best[end]:
                    best[end], starts[end] = best[start] + logp, start
        words, end = [], len(text)
        while end:
            words.append(text[starts[end] : end])
            end = starts[end]
        return words[::-1]
