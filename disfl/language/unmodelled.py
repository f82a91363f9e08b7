"""Languages that have no model: their filled pauses, and enough of their grammar to mend a comma."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from disfl.language.base import MARKS, NOTE, Language, Place, word_set
from disfl.language.clues import ENGLISH, NAMES, OTHERS
from disfl.language.scripts import SENTENCE_MARK, WIDE
from disfl.transcript import Label

_LETTERS = rf"\w[\w{MARKS}]*"
_WORD = rf"{_LETTERS}(?:(?:['’ʼ‐‑@/-]|(?<=\d)[.,:](?=\d)|\.(?=[a-z]{{2}})){_LETTERS})*(?:[‐‑-](?![\w-]))?"
_WORDS = re.compile(_WORD)
_ASCII_LETTERS = bytes(
    ord(chr(code).lower()) if code < 128 and chr(code).isalpha() else 32 for code in range(256)
)
_BREAK = re.compile(rf"{SENTENCE_MARK.pattern}|[;:\n¿¡]")

# Japanese has no spaces, so a spelling counts only where it cannot be the end or the start of a word:
# ねえー and まあー draw out a vowel, and あのう begins あのうわさ.
_STARTS, _ENDS = r"(?<!\w)", r"(?!\w)"
_JAPANESE_FILLER = (
    rf"(?<![えけげせぜてでねへべめれ])(?:え(?:ー+っ?|え?っ)と(?!ても|ころ|りあえず|にかく)|ええと(?!こ))ー*"
    rf"(?:(?:です)?ね{_ENDS})?|(?<![えけげせぜてでねへべめれ考答])えー+(?![っんー])|[あそ]のー+|あのう{_ENDS}"
    rf"|{_STARTS}(?:あー+|んー+|うー+ん)(?:と?{_ENDS}|(?![っんとゆいー]))"
)


@dataclass(frozen=True)
class _Lists:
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


_LISTS = {
    "de": _Lists(
        "deu",
        r"äh|ä+h+m*|ö+h+m*|e+h+m+|ä+m+",
        unfinished="der die das dem den des eine einen einem einer zum zur im am von für dass weil ob wenn",
        introductions="ja nein also gut okay naja nun doch danke hallo genau",
        after_comma="dass weil ob wenn aber sondern denn obwohl damit nachdem bevor falls wo warum was wer",
        subordinators="wenn als weil obwohl falls nachdem bevor da",
        conjunctions="und oder",
    ),
    "es": _Lists(
        "spa",
        r"em|e+m+|e+h+m+|ee+h*",
        r"e+h+|h+m+|mmm+",
        "el la los las un una de del al a en con por para que mi tu su muy",
        "sí no bueno pues vale claro entonces mira hola gracias bien oye además",
        "pero aunque sino",
        "si cuando aunque como",
        "y o",
    ),
    "fr": _Lists(
        "fra",
        r"euh|e+u+h+m*|h+e+u+h*",
        r"h+u+m+|h+m+|mmm+",
        "le la les un une de du des au aux à en dans sur pour que qui mon ma mes je très",
        "oui non bon ben alors donc bref enfin bonjour merci voilà d'accord",
        "mais car puis",
        "si quand lorsque comme puisque",
        "et ou",
    ),
    "it": _Lists(
        "ita",
        r"ehm|e+h+m+|u+h*m+|e+mm+|eee+h*",
        unfinished="il lo la i gli le un uno una di del della a al da in con per che",
        introductions="sì no allora beh dunque quindi ecco bene ciao grazie insomma cioè",
        after_comma="ma però anzi",
        subordinators="se quando siccome",
        conjunctions="e o",
    ),
    "ja": _Lists("jpn", rf"えーと|{_JAPANESE_FILLER}", r"えー+|あー+|んー+|うー+ん"),
    "ko": _Lists(
        "kor",
        r"으음|으+음+|어+엄|음음+|어어+",
        r"어|음|흐+음",
        introductions="네 예 아니요 아니 응 자 글쎄 글쎄요 안녕하세요",
    ),
    "nl": _Lists(
        "nld",
        r"eh|e+h+m*|u+h+m*|e+u+h+m*",
        unfinished="de het een van naar met voor dat omdat mijn",
        introductions="ja nee nou goed oké kijk hallo bedankt",
        after_comma="maar want omdat hoewel zodat dus",
        subordinators="als toen omdat hoewel wanneer",
        conjunctions="en of",
    ),
    "pt": _Lists(
        "por",
        r"ahn|[aã]+h+n+|ã+h*|é+h+|éé+|e+h+m+",
        r"h+ã+|h+u+m+|h+m+|mmm+|e+h+",
        "o a os as um uma de do da em no na com por para que meu minha",
        "sim não bom bem então olha olá obrigado obrigada claro pois",
        "mas porém embora",
        "se quando embora como",
        "e ou",
    ),
    "ru": _Lists(
        "rus",
        r"ээ|э(?:-?э)+(?:-?м)*|э(?:-?м)+|м(?:-м)+|ммм+|а(?:-а){2,}",
        r"э|х+м+",
        "в на с к по у о из для от до что чтобы если",
        "да нет ну итак конечно например спасибо привет хорошо значит",
        "что чтобы но а если когда потому хотя где который которая которое которые",
        "если когда хотя",
        "и или",
    ),
}
CODES = tuple(_LISTS)


class Unmodelled(Language):
    """A language of which only filled pauses, and fragments of the next word, are deleted."""

    def __init__(self, code: str) -> None:
        lists = _LISTS[code]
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
        if code == "ja":
            self.is_spaced, self.unit = False, "character"
            self._token = re.compile(rf"{NOTE}|({_JAPANESE_FILLER}|(?=\w)[{WIDE}]|[^\W{WIDE}]+)")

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
            # Only the word said again shows a fragment, and not the hyphen of "Ein- und Ausgang".
            said_again = place.after.startswith(stem) and "-" not in place.after.rstrip("-")
            return "fragment" if stem.isalpha() and said_again else "keep"
        if place.is_bracketed:
            return "filler"
        return "keep" if self._is_meant(place) else "filler"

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
