"""What the cleaner needs to know about a language."""

import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Sequence

from disfl.transcript import Label

Phrase = tuple[str, ...]

HYPHENS = ("-", "‐", "‑")
# Combining accents, which \w leaves out, and the soft hyphen and joiners that word processors put in.
MARKS = "\u0300-\u036f\u00ad\u200c\u200d\u2060"
# Notes that are not speech: [laughter], <unk>, </i>.
NOTE = r"""\[[^\W\d][\w ]{0,24}\]|</?[A-Za-z][\w.]{0,24}(?: [\w ="#-]{1,60})?>"""

_EDGES = re.compile(r"^\W+|[^\w-]+$|-{2,}$")
_PLAIN_FORMS = str.maketrans({"’": "'", "ʼ": "'", "‐": "-", "\u00ad": None, "\u2060": None})


class Language(ABC):
    """Tokens, hesitations, cue phrases and meant repeats.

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
    #: Whether pinyin, and lattices of syllables, can stand for its text.
    has_pinyin = False
    #: The most characters that one written word is likely to have.
    longest_word = 40
    #: The filled pause that is written for a hesitation whose sound is unknown.
    typical_filler: str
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
    #: Whether a word holds several tokens.
    splits_words = False

    @abstractmethod
    def tokenize(self, text: str) -> list[tuple[int, int]]:
        """The character offsets of each token. Punctuation is no token."""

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

    @abstractmethod
    def is_meant(self, words: Sequence[str], gaps: Sequence[str], first: int, stop: int) -> bool:
        """Whether the tokens `first:stop`, which look like a reparandum, were meant by a general rule."""

    def phrase(self, text: str) -> Phrase:
        """The normalized tokens of a text."""
        return tuple(self.normalize(text[start:end]) for start, end in self.tokenize(text))

    def phrases(self, listing: str) -> frozenset[Phrase]:
        """The phrases of a list that commas part."""
        return frozenset(self.phrase(text) for text in listing.split(","))

    def word_at(self, words: Sequence[str], index: int) -> str:
        """The normalized word, or nothing beyond the utterance."""
        return self.normalize(words[index]) if 0 <= index < len(words) else ""

    def numbers_around(self, words: Sequence[str], first: int, stop: int) -> list[str]:
        """The unbroken string of numbers that holds `first:stop`, as far as eight words either way."""
        if not all(self.is_number(self.word_at(words, index)) for index in range(first, stop)):
            return []
        left, right = first, stop
        while first - left < 8 and self.is_number(self.word_at(words, left - 1)):
            left -= 1
        while right - stop < 8 and self.is_number(self.word_at(words, right)):
            right += 1
        return [self.word_at(words, index) for index in range(left, right)]
