"""English: written words, with "it's" and "x-ray" as one token each."""

import re
from collections.abc import Sequence

from disfl.language.base import HYPHENS, MARKS, NOTE, Language
from disfl.transcript import Label

_LETTERS = rf"\w[\w{MARKS}]*"
_TOKEN = re.compile(
    rf"{NOTE}|(https?://[^\s<>\"]*[\w/]"
    rf"|{_LETTERS}(?:(?:['’ʼ‐‑&@/-]|(?<=\d)[,:](?=\d)|\.(?=[a-z\d]|[A-Z]\.)){_LETTERS})*(?:[‐‑-](?![\w-]))?)"
)
_HYPHEN = re.compile("(?<=[‐‑-])")
_FILLER = re.compile(r"u+h+m*|u+m+|erm*|err+m+|e+h+m+|a+h+m*|h+m+|mm+")


def _words(listing: str) -> frozenset[str]:
    return frozenset(listing.split())


_PREFIXES = _words(
    "pre post re de co un non anti pro mid sub inter intra over under semi bi tri multi micro macro hyper "
    "hypo ex neo mini mono poly super ultra extra infra mis dis"
)
_CONJUNCTIONS = _words("and or to nor but versus vs through than")
# A letter that names something, and happens to begin the word after it.
_LETTER_COMPOUNDS = _words(
    "t-test t-tests t-table t-top t-tail t-tube d-day b-boy b-boys b-ball c-clamp c-class c-corp c-cell "
    "s-shape s-shaped s-series p-phase f-factor f-function g-gauge e-edition e-exam e-evidence m-mode"
)
_STUTTERED_WORDS = _words("i a the and we you he she they it to of in that this but is my")
_ANSWER_SOUNDS = {("uh", "huh"), ("uh", "oh"), ("um", "hum"), ("mm", "hmm"), ("mm", "hm"), ("ah", "ha")}
_DIGITS = _words("zero oh one two three four five six seven eight nine double triple")
_TENS = _words("twenty thirty forty fifty sixty seventy eighty ninety")
_NUMBERS = (
    _DIGITS
    | _TENS
    | _words("ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen")
    | _words("hundred thousand million billion")
)
#: Words that are doubled for emphasis, or whose double is a word of its own.
EMPHATIC = _words(
    "very really many much long far big little tiny huge super extremely never ever way deep old great "
    "bye ha knock night blah hush chop tut choo boo hear hip ding beep tick yada "
    "walla pago duran wagga baden mahi cous tuk"
)


def _is_abbreviation(words: Sequence[str], index: int) -> bool:
    """In capitals, among words that are not."""
    return words[index].isupper() and any(w != w.upper() for w in words[max(index - 3, 0) : index + 4])


class English(Language):
    """English, whose tagger is trained with the model."""

    code = "en"
    iso_639_3 = "eng"
    typical_filler = "uh"
    fillers = _words("uh um uhm er erm ehm ah hm hmm mm mmm uhh umm")

    def __init__(self) -> None:
        self.sure_editing_terms = self.phrases(
            "i mean, no wait, wait no, no sorry, sorry no, or rather, no rather, scratch that, strike that, "
            "make that, no make that, excuse me, pardon me, i meant, i meant to say, i mean to say, "
            "i should say, oops, whoops, no no, oh no, oh wait, or no, no actually, actually no, "
            "or actually, correction, my bad, my mistake, i'm sorry, let me rephrase, or better yet"
        )
        self.editing_terms = self.sure_editing_terms | self.phrases(
            "no, wait, sorry, or, rather, actually, oh, pardon, hold on, hang on"
        )
        self.markers = self.phrases(
            "you know, i mean, like, well, you see, so, actually, basically, anyway, anyways, oh, "
            "let's see, you know what i mean"
        )

    def tokenize(self, text: str) -> list[tuple[int, int]]:
        spans = []
        for match in _TOKEN.finditer(text):
            word = match[1]
            if word is None:
                continue
            if word.isalnum() or not self._is_stutter(pieces := _HYPHEN.split(word)):
                spans.append(match.span())
                continue
            start = match.start()
            for piece in filter(None, pieces):
                spans.append((start, start + len(piece)))
                start += len(piece)
        return spans

    def _is_stutter(self, pieces: list[str]) -> bool:
        """Whether a hyphenated word is false starts of its last part: "b-b-bought", but not "re-read"."""
        *starts, whole = [self.normalize(piece).rstrip("-") for piece in pieces if piece]
        if not starts or not all(start.isalpha() and whole.startswith(start) for start in starts):
            return False
        if starts[0] == whole:
            return whole in _STUTTERED_WORDS
        if len(starts) > 1:
            return True
        is_title = pieces[1][:1].isupper() and pieces[1][1:].islower() and not whole.startswith("i'")
        is_compound = starts[0] in _PREFIXES or f"{starts[0]}-{whole}" in _LETTER_COMPOUNDS
        return not is_compound and not is_title and (len(starts[0]) <= 2 or starts[0] in _STUTTERED_WORDS)

    def sound(self, word: str) -> str:
        return word.partition("'")[0][:4]

    def is_number(self, word: str) -> bool:
        return word[:1].isdigit() or word.partition("-")[0] in _NUMBERS

    def may_hesitate(self, word: str) -> bool:
        return word.endswith("-") or _FILLER.fullmatch(word) is not None

    def hesitation(self, words: Sequence[str], gaps: Sequence[str], index: int) -> Label:
        word = self.normalize(words[index])
        if not word.endswith("-"):
            return "filler" if self._is_filler(word, words, gaps, index) else "keep"
        if _FILLER.fullmatch(word[:-1]):
            return "filler"
        return "fragment" if self._is_fragment(word[:-1], words, gaps, index) else "keep"

    def _is_filler(self, word: str, words: Sequence[str], gaps: Sequence[str], index: int) -> bool:
        before = self.word_at(words, index - 1) if index and gaps[index - 1].isspace() else ""
        after = self.word_at(words, index + 1) if gaps[index].isspace() else ""
        if (word, after) in _ANSWER_SOUNDS or (before, word) in _ANSWER_SOUNDS:
            return False
        if word in ("mm", "ah", "hm") and (self.is_number(before) or before in ("in", "per", "few")):
            return False  # a unit
        if word == "um" and before[:1].isdigit():
            return False  # micrometres
        if index and gaps[index - 1].endswith(("'", '"', "“", "‘")) and gaps[index][:1] in tuple("'\"”’"):
            return False  # mentioned, not used
        written = words[index]
        if written.islower():
            return not (word == "er" and before in ("the", "an") and after in ("doctor", "nurse", "visit"))
        if _is_abbreviation(words, index):
            return False  # ER, UM
        # A capital in mid-sentence with no comma on either side is a name.
        return not (written.istitle() and before and after and word in ("er", "ah", "hm"))

    def _is_fragment(self, stem: str, words: Sequence[str], gaps: Sequence[str], index: int) -> bool:
        if gaps[index][:1] in (">", "=") or (len(stem) > 1 and _is_abbreviation(words, index)):
            return False  # an arrow, or a label such as "PS-"
        if stem[-1:].isdigit() or (len(stem) == 1 and stem in "abcdo" and self._is_grade(words, index)):
            return False
        # A suspended hyphen waits for a later compound: "pre- and post-war", "two-, three- or four-year".
        for ahead in range(index + 1, min(index + 5, len(words))):
            word = self.normalize(words[ahead])
            if word in _CONJUNCTIONS or "/" in gaps[ahead - 1] or "&" in gaps[ahead - 1]:
                if word.startswith(stem):
                    return True
                later = [self.word_at(words, ahead + step) for step in (0, 1, 2)]
                compound = any("-" in other.rstrip("-") and "uh" not in other for other in later)
                return not (compound or stem in _PREFIXES or len(stem) > 4)
            if not word.endswith("-"):
                break
        return True

    def _is_grade(self, words: Sequence[str], index: int) -> bool:
        """A mark or blood group, "got a B- in maths", and not the start of the next word."""
        letter = words[index][0]
        follows = self.word_at(words, index + 1)
        cased = index > 0 and letter.isupper() and words[index - 1].islower()
        return cased and words[index].endswith(HYPHENS) and not follows.startswith(letter.lower())

    def is_meant(self, words: Sequence[str], gaps: Sequence[str], first: int, stop: int) -> bool:
        if stop - first > 8:
            return False
        said = [self.word_at(words, index) for index in range(first, stop)]
        if said[-1].endswith("-") and self.hesitation(words, gaps, stop - 1) == "keep":
            return True  # a suspended hyphen
        following = self.word_at(words, stop)
        if self.is_number(following) and (numbers := self.numbers_around(words, first, stop)):
            return self._is_number_string(numbers, gaps[stop - 1])
        if any(word != following for word in said):
            return False
        if following in EMPHATIC or (len(following) == 1 and following not in "ia"):
            return True  # "very, very", or a spelling
        # A doubled name, "Bora Bora": the second capital is not owed to the start of a sentence.
        is_name = words[first].istitle() and words[stop].istitle() and following.partition("'")[0] != "i"
        return is_name and gaps[stop - 1] == " " and following not in _STUTTERED_WORDS

    def _is_number_string(self, numbers: list[str], gap: str) -> bool:
        if any(number[0].isdigit() for number in numbers):
            return len(numbers) > 2 or "," not in gap
        if len(numbers) == 2:
            return numbers[0] in ("twenty", "fifty") and numbers[1].startswith(numbers[0]) and gap == " "
        if {"hundred", "thousand", "million", "billion"} & set(numbers):
            return False
        return set(numbers) not in ({"one"}, {"oh"})
