"""A language made from a few lists: its filled pauses, and enough of its grammar to mend a comma."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from disfl.language.base import MARKS, NOTE, Language, Place, word_set
from disfl.language.clues import ENGLISH, NAMES, OTHERS
from disfl.language.scripts import SENTENCE_MARK
from disfl.transcript import Label

_LETTERS = rf"\w[\w{MARKS}]*"
_WORD = rf"{_LETTERS}(?:(?:['’ʼ‐‑@/-]|(?<=\d)[.,:](?=\d)|\.(?=[a-z]{{2}})){_LETTERS})*(?:[‐‑-](?![\w-]))?"
_WORDS = re.compile(_WORD)
_ASCII_LETTERS = bytes(
    ord(chr(code).lower()) if code < 128 and chr(code).isalpha() else 32 for code in range(256)
)
_BREAK = re.compile(rf"{SENTENCE_MARK.pattern}|[;:\n¿¡]")


@dataclass(frozen=True)
class Lists:
    """`fillers` and `replies` are regular expressions for a whole word. The rest are words."""

    iso_639_3: str
    #: The first is the typical one. None is ever a word.
    fillers: str
    #: Fillers that say something before ? or !, or as a whole sentence: "¿eh?".
    replies: str = r"h+m+|mmm+"
    #: Words that no comma follows, that one follows at the head of a sentence, and that one precedes.
    unfinished: str = ""
    introductions: str = ""
    after_comma: str = ""
    #: Words that open a clause which a comma closes.
    subordinators: str = ""
    conjunctions: str = ""


class ListedLanguage(Language):
    """Finds filled pauses and fragments of the next word, and mends commas, by its `Lists`."""

    def __init__(self, code: str, lists: Lists) -> None:
        self.code, self.iso_639_3 = code, lists.iso_639_3
        self.typical_filler = lists.fillers.partition("|")[0]
        self.fillers = frozenset({self.typical_filler})
        self._spelling = re.compile(f"{lists.fillers}|{lists.replies}")
        self._reply = re.compile(lists.replies)
        self._unfinished, self._introductions = word_set(lists.unfinished), word_set(lists.introductions)
        self._after_comma, self._subordinators = word_set(lists.after_comma), word_set(lists.subordinators)
        self._conjunctions = word_set(lists.conjunctions)
        self._everyday = self._introductions | self._after_comma | self._unfinished
        if clues := OTHERS.get(NAMES[code]):
            self._everyday |= clues.words | clues.shared
        self._telling = {run for word in self._everyday - ENGLISH for run in _runs(word)[:1]}
        self._token = re.compile(f"{NOTE}|({_WORD})")

    def tokenize(self, text: str) -> list[tuple[int, int]]:
        return [match.span() for match in self._token.finditer(text) if match[1]]

    def join(self, words: Sequence[str]) -> str:
        return (" " if self.is_spaced else "").join(words)

    def sound(self, word: str) -> str:
        return word

    def is_number(self, word: str) -> bool:
        return word[:1].isdigit()

    def may_hesitate(self, word: str) -> bool:
        return word.endswith("-") or self._spelling.fullmatch(word) is not None

    def hesitation(self, words: Sequence[str], gaps: Sequence[str], index: int) -> Label:
        place = Place(self, words, gaps, index)
        stem = place.word.rstrip("-")
        if place.is_quoted:
            return "keep"
        if not self._spelling.fullmatch(stem):
            return "fragment" if self.is_cut_off(stem, place) else "keep"
        if place.is_bracketed:
            return "filler"
        return "keep" if self._is_meant(place) else "filler"

    def is_cut_off(self, stem: str, place: Place) -> bool:
        """Only the word said again shows a fragment, and not the hyphen of "Ein- und Ausgang"."""
        return stem.isalpha() and place.after.startswith(stem) and "-" not in place.after.rstrip("-")

    def _is_meant(self, place: Place) -> bool:
        is_name = place.written.istitle() and bool(place.before and place.after)
        if is_name or (len(place.word) > 1 and place.is_abbreviation):
            return True
        if not self._reply.fullmatch(place.word):
            return False
        is_initial = len(place.word) == 1 and place.gap[:1] == "." and place.gap[:2] != ".."
        if place.exclaims or place.is_sentence or is_initial:
            return True
        # Within a phrase, "hm" may be a unit and 음 is a musical note.
        return (self.is_number(place.before) and place.word == "hm") or (
            place.word == "음" and bool(place.before and place.after)
        )

    def needs_more(self, before: str) -> bool:
        return not self._unfinished.isdisjoint(_WORDS.findall(before[-20:].lower())[-1:])

    def comma_belongs(self, before: str, after: str) -> bool:
        earlier, later = self._phrases(_BREAK.split(before)[-1]), self._phrases(_BREAK.split(after)[0])
        left, right = earlier[-1], later[0]
        if not left or not right or (len(left) == 1 and left[0] in self._introductions):
            return True
        if right[0] in self._after_comma:
            return left[-1] not in self._conjunctions | self._after_comma
        if left[-1] in self._unfinished | self._conjunctions:
            return False
        closes_clause = left[0] in self._subordinators and len(left) > 2 and len(later) == 1
        is_listed = len(earlier) > 1 and len(left) == 1 and not self._conjunctions.isdisjoint(right[1:2])
        return closes_clause or is_listed or (left[-1].isdigit() and right[0].isdigit())

    def _phrases(self, text: str) -> list[list[str]]:
        """The words between commas, less the fillers."""
        phrases = [_WORDS.findall(phrase) for phrase in text.lower().split(",")]
        spoken = [[word for word in words if not self._spelling.fullmatch(word)] for words in phrases]
        return [words for words in spoken if words] or [[]]

    def may_lead(self, text: str) -> bool:
        """A quick look at whether the text could have any lead over English."""
        return not text.isascii() or not self._telling.isdisjoint(_runs(text))

    def lead_over_english(self, words: Sequence[str]) -> int:
        """How many more of some lower-case words are everyday ones here than in English."""
        return sum(map(self._everyday.__contains__, words)) - sum(map(ENGLISH.__contains__, words))


def _runs(text: str) -> list[bytes]:
    return text.encode().translate(_ASCII_LETTERS).split()


def words_in(*texts: str) -> list[str]:
    """The words of some texts, in lower case."""
    return _WORDS.findall(" ".join(texts).lower())
