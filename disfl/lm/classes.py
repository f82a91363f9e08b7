"""Mandarin words that no lexicon can list: P(word | history) = P(class | history) P(word | class)."""

import heapq
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass

NAME, QUANTITY, DERIVED = "<name>", "<quantity>", "<derived>"
START, STOP = "start", "stop"
_MOST_PARTS = 8
_KEPT = 3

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
