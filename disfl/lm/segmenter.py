"""Splits Mandarin into the words of a given lexicon, and of classes that no lexicon can list.

Unlike jieba's, it can be closed or cut down. P(word | history) = P(class | history) P(word | class).
"""

import heapq
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass

NAME, QUANTITY, DERIVED = "<name>", "<quantity>", "<derived>"
START, STOP = "start", "stop"
_MOST_PARTS = 8
_KEPT = 3
_UNLISTED_CHARACTER = -9.0

# From a position: (next position, a part's text, a score to carry along).
Pieces = Callable[[int], Iterable[tuple[int, str, float]]]


@dataclass(frozen=True, slots=True)
class WordClass:
    """A chain of roles, such as surname, given, given: log10 P(next role | role) and P(part | role)."""

    moves: Mapping[str, Mapping[str, float]]
    parts: Mapping[str, Mapping[str, float]]

    def compose(self, position: int, pieces: Pieces) -> Iterator[tuple[int, str, float, float]]:
        """The likeliest members from `position`: (end, word, log10 P(word | class), carried score)."""
        chains = [(START, position, "", 0.0, 0.0)]
        for _ in range(_MOST_PARTS):
            grown = [
                (following, end, word + text, logp + move + self.parts[following][text], carried + score)
                for role, at, word, logp, carried in chains
                for end, text, score in pieces(at)
                for following, move in self.moves[role].items()
                if following != STOP and text in self.parts[following]
            ]
            if not grown:
                return
            chains = heapq.nlargest(_KEPT, grown, key=lambda chain: chain[3] + chain[4])
            for role, end, word, logp, carried in chains:
                if STOP in self.moves[role]:
                    yield end, word, logp + self.moves[role][STOP], carried

    def members(self, text: str, start: int = 0) -> Iterator[tuple[int, float]]:
        """(end, log10 P(word | class)) for the members that `text` spells from `start`."""

        def pieces(at: int) -> list[tuple[int, str, float]]:
            return [(end, text[at:end], 0.0) for end in range(at + 1, min(at + 4, len(text)) + 1)]

        return ((end, logp) for end, _, logp, _ in self.compose(start, pieces))


class Segmenter:
    """The likeliest split under log10 word probabilities. A character outside the lexicon stands alone."""

    def __init__(
        self, unigrams: Mapping[str, float], classes: Iterable[tuple[WordClass, float]] = ()
    ) -> None:
        self.unigrams = unigrams
        self._classes = list(classes)
        self._prefixes = {word[:length] for word in unigrams for length in range(1, len(word))}

    def __call__(self, text: str) -> list[str]:
        """The words of an unbroken run of characters."""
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
