"""What a recognizer's scores get wrong about words and word pairs, in the form of a language model."""

import math
from collections.abc import Mapping

from disfl.errors import DisflError
from disfl.lm.ngram import BEGIN, END

_LARGEST = 1e6
_LN_10 = math.log(10)


class Corrections:
    """Natural logarithms to add to the language score, by casefolded "word" or "previous word".

    `<s>` and `</s>` stand for the ends of the utterance. A state is the previous word, if it can matter.
    """

    def __init__(self, weights: Mapping[str, float]) -> None:
        self.weights: dict[str, float] = {}
        for key, weight in weights.items():
            if isinstance(weight, bool) or not (isinstance(weight, int | float) and abs(weight) <= _LARGEST):
                raise DisflError(
                    f"the correction for {key!r} is {weight!r}",
                    f"Give a number from {-_LARGEST:g} to {_LARGEST:g}.",
                )
            self.weights[key.casefold()] = weight
        self._openers = {key.partition(" ")[0] for key in self.weights if " " in key}

    def __len__(self) -> int:
        return len(self.weights)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Corrections) and self.weights == other.weights

    def __hash__(self) -> int:
        return len(self)

    def __repr__(self) -> str:
        return f"Corrections({len(self)} words and pairs)"

    def begin(self) -> str:
        """The state at the start of an utterance."""
        return BEGIN

    def score(self, state: str, word: str) -> tuple[float, str]:
        """The word's correction in log10, as language models give it, and the next state."""
        word = word.casefold()
        total = sum(self.weights.get(key, 0.0) for key in correction_keys(state, word))
        return total / _LN_10, word if word in self._openers else ""

    def end(self, state: str) -> float:
        """The correction for ending here."""
        return self.score(state, END)[0]


def correction_keys(previous: str, word: str) -> tuple[str, str]:
    """The two corrections that apply to a casefolded word."""
    return word, f"{previous} {word}"
