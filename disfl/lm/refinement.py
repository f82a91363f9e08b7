"""The Mandarin model's second pass: two more views of a text, which err otherwise than word trigrams do."""

from collections.abc import Mapping
from dataclasses import dataclass

from disfl.lm.ngram import NgramModel, State
from disfl.lm.word_corrections import Corrections

# Each view's share of the language score; chosen on CS2W dev.
_CHARACTERS, _CLUSTERS = 0.25, 0.25
WORDS_SHARE = 1 - _CHARACTERS - _CLUSTERS

States = tuple[State, State]


@dataclass(frozen=True, slots=True)
class Refinement:
    """N-grams of characters and of word clusters, and corrections for what all the views together get wrong.

    `members` gives each of the word model's tokens its cluster and log10 P(token | cluster).
    """

    characters: NgramModel
    clusters: NgramModel
    members: Mapping[str, tuple[str, float]]
    corrections: Corrections

    def begin(self) -> States:
        """The views' states at the start of a sentence."""
        return self.characters.begin(), self.clusters.begin()

    def end(self, states: States) -> float:
        """The views' weighted log10 probabilities that the sentence ends."""
        return _CHARACTERS * self.characters.end(states[0]) + _CLUSTERS * self.clusters.end(states[1])

    def score(self, states: States, word: str, token: str, within: float) -> tuple[float, States]:
        """The same for a word, which has the log10 probability `within` its `token`, and the next states."""
        spelling, total = states[0], 0.0
        for character in word:
            logp, spelling = self.characters.score(spelling, character)
            total += _CHARACTERS * logp
        cluster, share = self.members[token]
        logp, clusters = self.clusters.score(states[1], cluster)
        return total + _CLUSTERS * (logp + share + within), (spelling, clusters)
