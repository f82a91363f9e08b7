"""Everything that turns syllables into words: a lexicon, an n-gram model, word classes and stumbles."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, lru_cache

from disfl.language.chinese import to_simplified
from disfl.lm.archive import DATA, load_model
from disfl.lm.lexicon import Lexicon, Listed, entries, entry
from disfl.lm.ngram import BEGIN, END, UNKNOWN, NgramModel, State
from disfl.lm.refinement import WORDS_SHARE, Refinement, States
from disfl.lm.segmenter import Segmenter, WordClass
from disfl.lm.word_corrections import Corrections

DEFAULT_MODEL = DATA / "zh-syllables.npz"
#: Opens the label of an arc that the language model must not see: a filler, a first attempt, punctuation.
UNSCORED = "~"

_SENTENCE_ENDS = "。？！"
_OUTSIDE_VOCABULARY = -1.5
_UNLISTED_WORD = -8.0
_LISTED_SHARE, _MOST_FOR_A_LISTED_WORD = 0.02, 3e-4
_HOMOPHONES, _HOMOPHONE_BEAM = 12, 3.0


@dataclass(frozen=True)
class MandarinModel:
    """A language model for the lattice search, over simplified words, that can score any word.

    `unigrams` are the lexicon's own log10 probabilities, `listed` the least that a user's words get, and
    `spellings` maps a simplified word to the n-gram model's traditional one. The `refinement` goes with
    these very n-grams, and is no part of `score`.
    """

    ngrams: NgramModel
    lexicon: Lexicon
    unigrams: Mapping[str, float]
    classes: Mapping[str, WordClass]
    listed: Mapping[str, float] = field(default_factory=dict)
    spellings: Mapping[str, str] = field(default_factory=dict)
    refinement: Refinement | None = None

    def __post_init__(self) -> None:
        for method in ("token", "candidates"):
            object.__setattr__(self, method, lru_cache(1 << 16)(getattr(self, method)))

    def begin(self) -> State:
        """The state at the start of a sentence."""
        return self.ngrams.begin()

    def end(self, state: State) -> float:
        """Log10 P(the sentence ends | state)."""
        return self.ngrams.end(state)

    def score(self, state: State, word: str) -> tuple[float, State]:
        """Log10 P(word | state) and the next state."""
        if word[0] == UNSCORED:
            return (self.end(state), self.begin()) if word[-1] in _SENTENCE_ENDS else (0.0, state)
        token, within = self.token(word)
        logp, state = self.ngrams.score(state, token)
        logp = within if token == UNKNOWN else logp + within
        return max(logp, self.listed.get(word, logp)), state

    def token(self, word: str) -> tuple[str, float]:
        """The word or class that the n-gram model knows a word as, and log10 P(word | that)."""
        if (spelling := self.spellings.get(word, word)) in self.ngrams:
            return spelling, 0.0
        parses = [
            (logp, name)
            for name, word_class in self.classes.items()
            for end, logp in word_class.members(word)
            if end == len(word)
        ]
        if parses:
            return max(parses)[::-1]
        return UNKNOWN, _OUTSIDE_VOCABULARY + self.unigrams.get(word, _UNLISTED_WORD)

    def candidates(self, sounds: str, tones: str) -> list[tuple[str, float]]:
        """The likeliest homophones, best first, each with log10 P(sounds and tones | word)."""
        words = self.lexicon.homophones(sounds, tones)
        scores = {word: logp + self.score((), word)[0] for word, logp in words.items()}
        best = sorted(scores, key=scores.__getitem__, reverse=True)[:_HOMOPHONES]
        return [(word, words[word]) for word in best if scores[word] > scores[best[0]] - _HOMOPHONE_BEAM]

    @cached_property
    def segment(self) -> Segmenter:
        """Splits text into this model's words."""
        priors = [(word_class, self.ngrams.score((), name)[0]) for name, word_class in self.classes.items()]
        return Segmenter(self.vocabulary(), priors)

    def vocabulary(self) -> dict[str, float]:
        """Log10 probabilities, without context, of the lexicon's words."""
        listed = {word: max(logp, self.unigrams.get(word, logp)) for word, logp in self.listed.items()}
        return {**self.unigrams, **listed}

    def with_words(self, words: Mapping[str, Listed]) -> "MandarinModel":
        """The model with a user's words added."""
        words = {to_simplified(word): listed for word, listed in words.items()}
        share = _LISTED_SHARE / sum(listed.times for listed in words.values())
        logps = {w: math.log10(min(share * each.times, _MOST_FOR_A_LISTED_WORD)) for w, each in words.items()}
        given = [entry(word, listed.reading) for word, listed in words.items() if listed.reading]
        return replace(self, lexicon=self._extended(words, given), listed={**self.listed, **logps})

    def with_ngrams(self, ngrams: NgramModel) -> "MandarinModel":
        """Score with another n-gram model, in either script. Its words join the lexicon."""
        by_probability = [ngrams.words[index] for index in ngrams.levels[0].logp.argsort()]
        spellings = {word if word in self.unigrams else to_simplified(word): word for word in by_probability}
        classes = {name: word_class for name, word_class in self.classes.items() if name in ngrams}
        lexicon = self._extended(spellings)
        return replace(
            self, ngrams=ngrams, lexicon=lexicon, classes=classes, spellings=spellings, refinement=None
        )

    def _extended(self, words: Iterable[str], lines: Iterable[str] = ()) -> Lexicon:
        new = [word for word in words if word not in self.unigrams and not word.isascii()]
        return Lexicon([*self.lexicon.lines, *lines, *(line for word in new for line in entries(word))])


@dataclass(frozen=True, slots=True)
class SecondPass:
    """A language model whose scores are added to `WORDS_SHARE` of those that `model` gave."""

    model: MandarinModel
    refinement: Refinement

    def begin(self) -> tuple[States, str]:
        """The state at the start of a sentence."""
        return self.refinement.begin(), self.refinement.corrections.begin()

    def end(self, state: tuple[States, str]) -> float:
        """The score of ending the sentence here."""
        return self.refinement.end(state[0]) + self.refinement.corrections.end(state[1])

    def score(self, state: tuple[States, str], word: str) -> tuple[float, tuple[States, str]]:
        """The word's score in log10, and the next state."""
        if word[0] == UNSCORED and not word[-1].isalnum():
            return (self.end(state), self.begin()) if word[-1] in _SENTENCE_ENDS else (0.0, state)
        correction, previous = self.refinement.corrections.score(state[1], word)
        if word[0] == UNSCORED:
            return correction, (state[0], previous)
        logp, states = self.refinement.score(state[0], word, *self.model.token(word))
        least = (1 - WORDS_SHARE) * self.model.listed.get(word, -math.inf)
        return max(logp + correction, least), (states, previous)


def assemble(ngrams: NgramModel, lines: Iterable[str], classes: Mapping[str, Mapping]) -> MandarinModel:
    """`classes` has each class's `moves` and `parts`. A stem is any word of two or more characters."""
    unigrams = ngrams.unigrams()
    for token in (BEGIN, END, UNKNOWN, *classes):
        unigrams.pop(token, None)
    total = math.log10(sum(10**logp for word, logp in unigrams.items() if len(word) > 1))
    stems = {word: logp - total for word, logp in unigrams.items() if len(word) > 1}
    built = {
        name: WordClass(each["moves"], {"stem": stems, **each["parts"]}) for name, each in classes.items()
    }
    return MandarinModel(ngrams, Lexicon(lines), unigrams, built)


@cache
def default_model() -> MandarinModel:
    """The model that ships in the wheel."""
    ngrams, extras = load_model(DEFAULT_MODEL)
    model = assemble(ngrams, extras["lexicon"].split("\n"), extras["classes"])
    members = dict(zip(ngrams.words, zip(*extras["members"], strict=True), strict=True))
    corrections = Corrections(extras["corrections"])
    return replace(
        model, refinement=Refinement(extras["characters"], extras["clusters"], members, corrections)
    )
