"""English: written words, with "it's" and "x-ray" as one token each."""

import re
from collections.abc import Sequence
from itertools import filterfalse

from disfl.language import english_capitals, english_commas, english_fillers
from disfl.language.base import HYPHENS, MARKS, NOTE, Language, Place, phrase_set, word_set
from disfl.language.english_habits import HABITS, INTENSIFIERS
from disfl.language.english_usage import is_common
from disfl.transcript import Label

_LETTERS = rf"\w[\w{MARKS}]*"
# The first way is only a quicker one for the commonest words.
_WORD = re.compile(
    rf"([A-Za-z]++(?![^ ,])|https?://[^\s<>\"]*[\w/]"
    rf"|{_LETTERS}(?:(?:['’ʼ‐‑&@/-]|(?<=\d)[,:](?=\d)|\.(?=[a-z\d]|[A-Z]\.)){_LETTERS})*(?:[‐‑-](?![\w-]))?)"
)
_TOKEN = re.compile(f"{NOTE}|{_WORD.pattern}")
_INNER_HYPHEN = re.compile(r"[‐‑-][^\s,]")
_HYPHEN = re.compile("(?<=[‐‑-])")
_INFLECTED = re.compile(r"[a-z]{3}(?:[^aeious]s|[^aeiou]es|ing|[^e]ed|ly)\Z")

_PREFIXES = word_set(
    "pre post re de co un non anti pro mid sub inter intra over under semi bi tri multi micro macro hyper "
    "hypo ex neo mini mono poly super ultra extra infra mis dis"
)
# These are hardly ever the start of a word that was cut off.
_FREE_PREFIXES = word_set("self multi anti non mid semi cross")
_DETERMINERS = word_set("a an the this that these those my your his her our their its some")
_SUBJECTS = word_set("i you he she it we they there")
_PREPOSITIONS = word_set("in on at to for from with by of about")
_AUXILIARIES = word_set("is are was were has have had do does did will would can could should")
_CONJUNCTIONS = word_set("and or to nor but versus vs through than")
# A letter that names something, and happens to begin the word after it.
_LETTER_COMPOUNDS = word_set(
    "t-test t-tests t-table t-top t-tail t-tube d-day b-boy b-boys b-ball c-clamp c-class c-corp c-cell "
    "s-shape s-shaped s-series p-phase f-factor f-function g-gauge e-edition e-exam e-evidence m-mode"
)
_STUTTERED_WORDS = word_set("i a the and we you he she they it to of in that this but is my")
_DIGITS = word_set("zero oh one two three four five six seven eight nine double triple")
_TENS = word_set("twenty thirty forty fifty sixty seventy eighty ninety")
_MAGNITUDES = word_set("hundred thousand million billion")
_NUMBERS = (
    _DIGITS
    | _TENS
    | word_set("ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen")
    | _MAGNITUDES
)
#: Words that are doubled for emphasis, or whose double is a word of its own.
EMPHATIC = frozenset(INTENSIFIERS) | word_set(
    "extremely deep old great "
    "bye ha knock night blah hush chop tut choo boo hear hip ding beep tick yada "
    "walla pago duran wagga baden mahi cous tuk"
)


class English(Language):
    """English, whose tagger is trained with the model."""

    code = "en"
    habits = HABITS
    iso_639_3 = "eng"
    typical_filler = "uh"
    fillers = word_set("uh um uhm er erm ehm ah hm hmm mm mmm uhh umm")

    speaker_role = re.compile("speaker|spk|participant|channel|caller|interviewer|unknown|user")
    never_in_names = word_set("um uh")
    never_first_in_names = word_set("i um uh er erm ah the so well like and but we you")
    name_particles = word_set("van von de der den da di del la le bin al")

    emphatic = EMPHATIC
    stuttered_words = _STUTTERED_WORDS
    capitalized_words = word_set("i")
    negations = word_set("not no never nor neither none nothing nobody nowhere cannot without")
    name_tags = word_set("PROPN")
    dates = word_set("today tonight tomorrow yesterday")
    doubled_numbers = word_set("twenty fifty")
    stuttered_numbers = word_set("one oh")
    magnitudes = _MAGNITUDES

    word_classes = (_DETERMINERS, _SUBJECTS, _PREPOSITIONS, _AUXILIARIES)
    titles = word_set("mr mrs ms dr st vs")
    abbreviations = titles | word_set("prof jr sr etc inc ltd corp mt")
    elided_words = word_set("cause cos cuz em til till bout round kay tis n")
    short_words = word_set("i a am an as at be by do go he if in is it me my no of on or so to up us we")

    style_phrases = phrase_set(
        "yeah, yes, yep, yup, okay, ok, right, all right, alright, sure, mm-hmm, uh-huh, mhm, huh, "
        "wow, ooh, eh, aw, hey, man, now, then, just, really, kind of, kinda, sort of, sorta, i think, "
        "i guess, literally, obviously, exactly, totally, look, say, let's say, again, also"
    )
    links = word_set("and but so or because cause")
    unfinished = (
        _DETERMINERS,
        _SUBJECTS | word_set("that this what"),
        _PREPOSITIONS | word_set("as into"),
        _AUXILIARIES,
        word_set("and but or because if when which who where how"),
    )
    repeated_for_effect = word_set(
        "very really many much long far big little so super never ever way no yes yeah okay right "
        "ha blah bye oh wow whoa hey wait please go well sure da la boom"
    )
    doubled_by_grammar = word_set("that had is do her")

    needs_more = staticmethod(english_commas.needs_more)
    comma_belongs = staticmethod(english_commas.comma_belongs)
    opens_with_aside = staticmethod(english_commas.opens_with_aside)
    awaits_clause = staticmethod(english_commas.awaits_clause)
    is_never_a_name = staticmethod(english_capitals.is_never_a_name)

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
            if word.isalnum() or not (pieces := self._stutter(word)):
                spans.append(match.span())
                continue
            start = match.start()
            for piece in pieces:
                spans.append((start, start + len(piece)))
                start += len(piece)
        return spans

    def divide(self, text: str) -> list[str]:
        # Text with neither a note nor a stutter is parted by the pattern alone.
        if "[" in text or "<" in text:
            return super().divide(text)
        parts = _WORD.split(text)
        doubtful = filterfalse(str.isalnum, parts[1::2]) if _INNER_HYPHEN.search(text) else ()
        return super().divide(text) if doubtful and any(map(self._stutter, doubtful)) else parts

    def _stutter(self, word: str) -> list[str]:
        """The pieces of a word that is one, and else none."""
        pieces = _HYPHEN.split(word)
        return list(filter(None, pieces)) if len(pieces) > 1 and self._is_stutter(pieces) else []

    def _is_stutter(self, pieces: list[str]) -> bool:
        """Whether a hyphenated word is false starts of its last part: "b-b-bought", but not "re-read"."""
        *starts, whole = [self.normalize(piece).rstrip("-") for piece in pieces if piece]
        if starts and self._leads_with_pause(starts, pieces[len(starts)]):
            return True
        if not starts or not all(start.isalpha() and whole.startswith(start) for start in starts):
            return False
        if starts[0] == whole:
            return whole in _STUTTERED_WORDS
        if len(starts) > 1:
            return len(starts[0]) <= max(len(starts[1]), 2)  # not "one-on-ones"
        is_title = pieces[1][:1].isupper() and pieces[1][1:].islower() and not whole.startswith("i'")
        is_compound = starts[0] in _PREFIXES or f"{starts[0]}-{whole}" in _LETTER_COMPOUNDS
        return not is_compound and not is_title and (len(starts[0]) <= 2 or starts[0] in _STUTTERED_WORDS)

    def _leads_with_pause(self, starts: list[str], last: str) -> bool:
        """As in "um-the" and "uh-I", but not "uh-huh" or a name."""
        sounds = english_fillers.SPELLING, english_fillers.SECOND_SOUND
        is_word = (last.islower() or last.partition("'")[0] == "I") and not last.endswith(HYPHENS)
        leads = all(start in ("um", "uh") for start in starts)
        return leads and is_word and not any(sound.fullmatch(last) for sound in sounds)

    def sound(self, word: str) -> str:
        return word.partition("'")[0][:4]

    def is_number(self, word: str) -> bool:
        return word[:1].isdigit() or word.partition("-")[0] in _NUMBERS

    def is_everyday(self, word: str) -> bool:
        return is_common(word)

    def is_negation(self, word: str) -> bool:
        return word in self.negations or word.endswith("n't")

    def may_hesitate(self, word: str) -> bool:
        return (
            word.endswith("-")
            or bool(english_fillers.SPELLING.fullmatch(word))
            or english_fillers.is_run(word)
        )

    def hesitation(self, words: Sequence[str], gaps: Sequence[str], index: int) -> Label:
        word = self.normalize(words[index])
        if not word.endswith("-"):
            return "filler" if english_fillers.is_filler(self, words, gaps, index) else "keep"
        if english_fillers.SPELLING.fullmatch(word[:-1]) or english_fillers.is_run(word):
            return "filler"
        return "fragment" if self._is_fragment(word[:-1], words, gaps, index) else "keep"

    def looks_whole(self, word: str) -> bool:
        return super().looks_whole(word) or _INFLECTED.search(word) is not None

    def _is_fragment(self, stem: str, words: Sequence[str], gaps: Sequence[str], index: int) -> bool:
        place = Place(self, words, gaps, index)
        if gaps[index][:1] in (">", "=") or (len(stem) > 1 and place.is_abbreviation):
            return False  # an arrow, or a label such as "PS-"
        if place.is_quoted and index:
            return False  # spoken of: the "e-" in "e-mail"
        following = place.near(1)
        if stem in _FREE_PREFIXES and following and not following.startswith(stem[:2]):
            return english_fillers.SPELLING.fullmatch(following) is not None  # "self- governing", "mid-'80s"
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
