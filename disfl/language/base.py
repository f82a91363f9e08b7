"""What the cleaner needs to know about a language."""

import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import accumulate, chain, pairwise
from types import MappingProxyType

from disfl.language.habits import Habits
from disfl.language.scripts import SENTENCE_END
from disfl.transcript import Label

Phrase = tuple[str, ...]

HYPHENS = ("-", "‐", "‑")
# Combining accents, which \w leaves out, and the soft hyphen and joiners that word processors put in.
MARKS = "\u0300-\u036f\u00ad\u200c\u200d\u2060"
# Notes that are not speech: [laughter], <unk>, </i>. Some transcribers put fillers in brackets too: [UM].
NOTE = (
    r"(?:(?<=[a-z])\[|\[(?!(?i:u+h+m*|u+m+|erm|äh+m?|euh|ehm|[呃嗯])\]))[^\W\d][\w ]{0,24}\]"
    r"""|</?[A-Za-z][\w.]{0,24}(?: [\w ="#-]{1,60})?>"""
)

_QUOTES = tuple("'\"“”‘’„«»「」『』")
_NONE: frozenset[str] = frozenset()
_EDGES = re.compile(r"^\W+|[^\w-]+$|-{2,}$")
_PLAIN_FORMS = str.maketrans({"’": "'", "ʼ": "'", "‐": "-", "\u00ad": None, "\u2060": None})


def word_set(listing: str) -> frozenset[str]:
    """The words of a list that spaces part. An underscore stands for a space within an entry."""
    return frozenset(word.replace("_", " ") for word in listing.split())


def phrase_set(listing: str) -> frozenset[Phrase]:
    """The phrases, already normalized and spaced, of a list that commas part."""
    return frozenset(tuple(phrase.split()) for phrase in listing.split(","))


class Language(ABC):
    """Tokens, hesitations, cue phrases, commas, and the word lists that other code consults.

    Methods that take `words` and `gaps` get one utterance's tokens as written, and the text after each.
    """

    #: ISO 639-1, which also names the language's model.
    code: str
    #: ISO 639-3, as CHAT and ELAN files want it.
    iso_639_3: str
    #: What a token is called in a report.
    unit = "word"
    #: Whether spaces part the words.
    is_spaced = True
    #: The closing marks that are written after a space.
    spaced_marks = ""
    #: Whether pinyin, and lattices of syllables, can stand for its text.
    has_pinyin = False
    #: The most characters that one written word is likely to have.
    longest_word = 40
    #: The filled pause that is written for a hesitation whose sound is unknown.
    typical_filler: str
    habits: Habits
    #: Filled pauses, normalized.
    fillers: frozenset[str]
    #: Phrases that can stand between a reparandum and its repair.
    editing_terms: frozenset[Phrase]
    #: The editing terms that mean nothing else after an interruption.
    sure_editing_terms: frozenset[Phrase]
    #: Phrases that can be discourse markers.
    markers: frozenset[Phrase]
    #: Markers whose first copy is only a filler when they are said twice running.
    stalling_markers: frozenset[Phrase] = frozenset()
    #: The tags of the language's own tagger. Without one, a tagger is trained with the model.
    tagset: tuple[str, ...] = ()
    #: Whether a word can hold several of the model's tokens. Between spaces it goes whole or not at all.
    splits_words = False

    # For editing/overrides.py, whose rules say what each list is for. An empty one matches nothing.
    emphatic = stuttered_words = capitalized_words = _NONE
    doubled_numbers = stuttered_numbers = magnitudes = _NONE
    #: The tags of names and dates, and the dates that those miss.
    name_tags = dates = _NONE
    plain_answers = negations = doubled_words = _NONE
    answer: re.Pattern[str] | None = None

    #: Sets of words of which one can stand in for another: "the, a car".
    word_classes: tuple[frozenset[str], ...] = ()
    #: Abbreviations that a name follows, so that their full stop ends no sentence.
    titles = _NONE
    #: Words that are written with a full stop, and words whose first letters give way to an apostrophe.
    abbreviations = elided_words = _NONE
    #: The words of one or two letters, which tell "we-" from "wh-".
    short_words = _NONE

    # For formats/, which tells speech from the labels around it.
    #: What a speaker is called for want of a name.
    speaker_role: re.Pattern[str]
    #: Words that show a supposed name to be speech, anywhere or at its start; and a name's lower-case words.
    never_in_names = never_first_in_names = name_particles = _NONE
    #: Headings of columns by their meaning, and words in the name of a tier that holds no speech.
    column_names: Mapping[str, str] = MappingProxyType({})
    unspoken_tier: re.Pattern[str] | None = None

    # For judging why a cleaned transcript dropped something.
    #: What editors drop for style. It was meant, and is no part of an edit.
    style_phrases: frozenset[Phrase] = frozenset()
    #: Conjunctions, which are dropped for style too, but are often a reparandum's first word.
    links = _NONE
    #: Words on which a fluent phrase does not end, by the class within which one replaces another.
    unfinished: tuple[frozenset[str], ...] = ()
    #: Words that speakers repeat on purpose, and words that grammar doubles: "had had".
    repeated_for_effect = doubled_by_grammar = _NONE

    @abstractmethod
    def tokenize(self, text: str) -> list[tuple[int, int]]:
        """The character offsets of each token. Punctuation is no token."""

    def divide(self, text: str) -> list[str]:
        """What comes before the first token, and then each token and what follows it."""
        edges = [0, *chain.from_iterable(self.tokenize(text)), len(text)]
        return [text[start:end] for start, end in pairwise(edges)]

    def normalize(self, word: str) -> str:
        """The form in which two tokens count as the same word; empty for punctuation."""
        if not word.isascii():
            word = unicodedata.normalize("NFKC", word).translate(_PLAIN_FORMS)
        return (word if word.isalnum() else _EDGES.sub("", word)).lower()

    def join(self, words: Sequence[str]) -> str:
        """The words as running text."""
        return " ".join(words)

    def inside_words(self, text: str) -> set[int]:
        """The character offsets at which a token may begin but no dictionary word does."""
        return set()

    def split(self, word: str) -> list[str]:
        """The model's tokens within one token of the caller's."""
        return [word]

    def model_spans(self, text: str) -> list[tuple[int, int]]:
        """The character offsets of the model's tokens, where `tokenize` may give whole written words."""
        spans = self.tokenize(text)
        if not (self.splits_words and self.is_spaced):
            return spans
        edges = (accumulate(map(len, self.split(text[start:end])), initial=start) for start, end in spans)
        return [span for each in edges for span in pairwise(each)]

    @abstractmethod
    def sound(self, word: str) -> str:
        """What a normalized word shares with a slip for it."""

    @abstractmethod
    def is_number(self, word: str) -> bool:
        """Whether a normalized word is a number, in digits or spelt out."""

    def tag(self, words: Sequence[str], breaks: Sequence[int]) -> list[tuple[str, int, int]]:
        """For a language with a `tagset`: each dictionary word, its tag's index and its length in tokens.

        `words` are normalized. No dictionary word continues past a token whose `breaks` entry is set.
        """
        raise NotImplementedError(f"{self.code} has no tagger of its own")

    def frequency_class(self, word: str) -> int:
        """For a language with a `tagset`: how common a dictionary word is, from 1 to 15."""
        raise NotImplementedError(f"{self.code} has no dictionary of its own")

    def may_hesitate(self, word: str) -> bool:
        """Whether `hesitation` needs to look at this normalized word."""
        return word in self.fillers or word.endswith("-")

    @abstractmethod
    def hesitation(self, words: Sequence[str], gaps: Sequence[str], index: int) -> Label:
        """`filler`, `fragment` or `keep`, for a word that `may_hesitate`."""

    def looks_whole(self, word: str) -> bool:
        """Whether a normalized word that a hyphen follows is too complete to have been cut off."""
        return len(word) > 7

    def is_digit(self, word: str) -> bool:
        """Whether a normalized word is a number as it is read out in a code."""
        return word.isdigit()

    def is_everyday(self, word: str) -> bool:
        """Whether a normalized word is known to be mostly written without a capital."""
        return False

    def is_negation(self, word: str) -> bool:
        """Whether a normalized token negates."""
        return word in self.negations

    @cached_property
    def denials(self) -> frozenset[Phrase]:
        """The phrases that bring in what is not meant."""
        return frozenset(map(self.phrase, self.habits.denials))

    def is_word(self, text: str) -> bool:
        """Whether the language's own dictionary has this word of several tokens."""
        return False

    @abstractmethod
    def needs_more(self, before: str) -> bool:
        """Whether the text ends in a word, such as "the" or 把, that no pause mark can follow."""

    @abstractmethod
    def comma_belongs(self, before: str, after: str) -> bool:
        """Whether a comma goes between two stretches of text once the filler between them has gone."""

    def opens_with_aside(self, after: str) -> bool:
        """Whether the text begins with a phrase, such as "you know,", that has a comma on both sides."""
        return False

    def awaits_clause(self, before: str) -> bool:
        """Whether the text ends in a phrase, such as "So" or "I think", that only leads up to a clause."""
        return False

    def is_never_a_name(self, before: str, after: str) -> bool:
        """Whether `after` begins with a word that only the start of a sentence would give a capital."""
        return False

    def phrase(self, text: str) -> Phrase:
        """The model's tokens of a text, normalized."""
        return tuple(self.normalize(text[start:end]) for start, end in self.model_spans(text))

    def phrases(self, listing: str) -> frozenset[Phrase]:
        """The phrases of a list that commas part."""
        return frozenset(self.phrase(text) for text in listing.split(","))

    def word_at(self, words: Sequence[str], index: int) -> str:
        """The normalized word, or nothing beyond the utterance."""
        return self.normalize(words[index]) if 0 <= index < len(words) else ""


class Place:
    """One token of an utterance, and what stands around it. Words are normalized, and empty if missing."""

    def __init__(self, language: Language, words: Sequence[str], gaps: Sequence[str], index: int) -> None:
        self.language, self.words, self.gaps, self.index = language, words, gaps, index
        self.written, self.word = words[index], language.normalize(words[index])
        #: The text between it and the word on each side.
        self.lead, self.gap = self._gap(index - 1) if index else "", self._gap(index)
        #: Its neighbours, where no punctuation parts them from it.
        self.before = "" if self.lead.strip() else self.near(-1)
        self.after = "" if self.gap.strip() else self.near(1)

    def _gap(self, index: int) -> str:
        # A caller's own token may hold its punctuation.
        word = self.words[index]
        return word[len(word.rstrip(",.?!，。？！")) :] + self.gaps[index]

    def moved(self, steps: int) -> "Place":
        """The place of another token."""
        return Place(self.language, self.words, self.gaps, self.index + steps)

    def near(self, steps: int) -> str:
        """The word so many steps away."""
        return self.language.word_at(self.words, self.index + steps)

    def joined(self, steps: int) -> str:
        """The same, unless punctuation comes between."""
        first, last = sorted((self.index, self.index + steps))
        word = self.near(steps)
        return word if word and not any(self._gap(at).strip() for at in range(first, last)) else ""

    @property
    def opens_sentence(self) -> bool:
        return not self.index or SENTENCE_END.search(self.lead) is not None

    @property
    def closes_sentence(self) -> bool:
        return self.index + 1 == len(self.words) or SENTENCE_END.search(self.gap) is not None

    @property
    def is_sentence(self) -> bool:
        return self.opens_sentence and self.closes_sentence

    @property
    def opens_quotation(self) -> bool:
        return self.lead.endswith(_QUOTES) or self.lead.rstrip().endswith("«")

    @property
    def exclaims(self) -> bool:
        return any(mark in self.gap for mark in "!?！？")

    @property
    def is_quoted(self) -> bool:
        """Whether it is alone in quotation marks, and so is spoken of."""
        closes = self.gap.startswith(_QUOTES) or self.gap.lstrip().startswith("»")
        return closes and (self.opens_quotation or not self.index)

    @property
    def is_bracketed(self) -> bool:
        return (self.lead.endswith("[") or not self.index) and self.gap.startswith("]")

    @property
    def is_abbreviation(self) -> bool:
        """Whether it is in capitals, among words that are not."""
        around = self.words[max(self.index - 3, 0) : self.index + 4]
        return self.written.isupper() and any(word != word.upper() for word in around)
