"""French: written words, within which the model tells apart an elided word and a pronoun after a verb."""

import re
import unicodedata
from types import MappingProxyType

from disfl.language.base import Place, phrase_set, word_set
from disfl.language.french_habits import DAYS, DIGITS, HABITS, INTENSIFIERS, MONTHS, NUMERALS
from disfl.language.listed import ListedLanguage, Lists

_DETERMINERS = word_set(
    "le la les l un une des du ce cet cette ces "
    "mon ma mes ton ta tes son sa ses notre nos votre vos leur leurs"
)
_SUBJECTS = word_set("je j tu il elle on nous vous ils elles c ça")
_PREPOSITIONS = word_set("à au aux de d du en dans sur sous pour par avec chez vers")
_AUXILIARIES = word_set("est sont était étaient suis a ai ont avait avais va vais peut peux")
_ELIDED = word_set("c d j l m n s t qu jusqu lorsqu puisqu quoiqu")
_MAGNITUDES = word_set("cent cents mille million millions milliard milliards")
_NUMBERS = frozenset((*DIGITS, *NUMERALS)) | _MAGNITUDES

_LISTS = Lists(
    "fra",
    r"euh|e+u+h+m*|h+e+u+h*",
    r"h+u+m+|h+m+|mmm+",
    unfinished="le la les un une de du des au aux à en dans sur pour que qui mon ma mes je très ce cet "
    "cette ces ta tes sa ses notre nos votre vos par chez vers tu il ils on ne me te se l d j qu c n s",
    introductions="oui non bon ben alors donc bref enfin bonjour merci voilà d'accord écoute écoutez",
    after_comma="mais car puis",
    subordinators="si quand lorsque comme puisque",
    conjunctions="et ou",
)

_ELISION = re.compile(rf"(?:{'|'.join(sorted(_ELIDED))})['’ʼ](?=\w)", re.IGNORECASE)
_CLITIC = re.compile(
    r"(?<=\w)(?:[-‐‑]t)?[-‐‑](?:je|tu|ils?|elles?|on|nous|vous|ce|moi|toi|lui|leur|les?|la|y|en|là|ci)\Z",
    re.IGNORECASE,
)
_SET_PHRASE = re.compile(
    r"c['’ʼ]est[-‐‑]à[-‐‑]dire|rendez[-‐‑]vous|d['’ʼ](?:accord|abord|ailleurs)", re.IGNORECASE
)
# These are hardly ever the start of a word that was cut off.
_FREE_PREFIXES = word_set("anti ex non mi demi semi sous vice quasi néo")
_LINKS_OF_COMPOUNDS = word_set("et ou ni voire")
_SAME_WORDS = {"l": "le", "la": "le", "les": "le", "d": "de", "du": "de", "des": "de", "une": "un"} | {
    elided: elided + "e" for elided in "c j m n s t qu".split()
}


class French(ListedLanguage):
    """French, whose tagger is trained with the model."""

    habits = HABITS
    splits_words = True
    spaced_marks = "?!:;"

    #: With the pronouns that grammar doubles: "nous nous levons", "vous, vous restez", "ça, ça va".
    emphatic = frozenset(INTENSIFIERS) | word_set("nous vous ça chut toc miam bla")
    stuttered_words = _ELIDED | word_set("a à y je le la les de et on il en un une que qui ce")
    negations = word_set("pas non jamais rien aucun aucune ni sans guère")
    name_tags = word_set("PROPN")
    dates = frozenset((*DAYS, *MONTHS)) | word_set("aujourd'hui demain hier midi minuit")
    doubled_numbers = word_set("quatre vingt cinquante")
    stuttered_numbers = word_set("un")
    magnitudes = _MAGNITUDES

    word_classes = (_DETERMINERS, _SUBJECTS, _PREPOSITIONS, _AUXILIARIES)
    titles = word_set("m mm mme mlle dr")
    short_words = word_set(
        "a à y ai as au ça ce de du en es et eu il je la le là ma me ne ni on ou où sa se si ta te tu un va"
    )

    column_names = MappingProxyType({"text": "texte", "speaker": "locuteur", "start": "début", "end": "fin"})

    style_phrases = phrase_set("oui, ouais, d'accord, ok, bon, ben, bah, voilà, hein, quoi, en fait, du coup")
    links = word_set("et mais donc ou alors puis")
    unfinished = (*word_classes, word_set("et mais ou que qu qui si quand où"))
    repeated_for_effect = emphatic | word_set("oui ouais non si mh")
    doubled_by_grammar = word_set("nous vous faire en")

    def __init__(self) -> None:
        super().__init__("fr", _LISTS)
        self.fillers = word_set("euh heu")
        self.sure_editing_terms = self.phrases(
            "enfin, je veux dire, je voulais dire, ou plutôt, non plutôt, non pardon, pardon non, ah non, "
            "enfin non, non attends, non attendez, excuse-moi, excusez-moi, pardonnez-moi, oups, "
            "je me trompe, je reprends, je corrige, rectification, non en fait, oublie ça, efface ça"
        )
        self.editing_terms = self.sure_editing_terms | self.phrases(
            "non, pardon, plutôt, ou, attends, attendez, désolé, désolée, en fait, disons"
        )
        self.markers = self.phrases(
            "enfin, bon, ben, bah, eh bien, eh ben, hein, quoi, voilà, du coup, en fait, genre, bref, "
            "disons, tu vois, tu sais, vous voyez, vous savez, je veux dire, comment dire"
        )

    def split(self, word: str) -> list[str]:
        if word.isalnum() or _SET_PHRASE.match(word):
            return [word]
        heads, tails = [], list[str]()
        while elided := _ELISION.match(word):
            heads.append(elided[0])
            word = word[elided.end() :]
        while clitic := _CLITIC.search(word, max(len(word) - 9, 0)):
            tails.append(clitic[0])
            word = word[: clitic.start()]
        return [*heads, word, *reversed(tails)]

    def sound(self, word: str) -> str:
        plain = unicodedata.normalize("NFD", _SAME_WORDS.get(word, word))
        return "".join([letter for letter in plain if not unicodedata.combining(letter)])[:4]

    def is_number(self, word: str) -> bool:
        return word[:1].isdigit() or word.partition("-")[0] in _NUMBERS

    def is_cut_off(self, stem: str, place: Place) -> bool:
        """Any word that ends in a hyphen, unless it waits for a compound: "pré- et postopératoire"."""
        if super().is_cut_off(stem, place):
            return True
        is_label = place.written.isupper() and not place.opens_sentence
        if (
            not stem.isalpha()
            or is_label
            or stem in _FREE_PREFIXES
            or "\n" in place.gap
            or place.gap[:1] == ">"
        ):
            return False
        later = next((word for word in map(place.near, range(1, 4)) if not word.endswith("-")), "")
        return len(stem) < 3 or later not in _LINKS_OF_COMPOUNDS

    def is_never_a_name(self, before: str, after: str) -> bool:
        first = self.phrase(after[:20])[:1]
        # An article can open a name: "Le Havre".
        return bool(first) and first[0] in _SUBJECTS | _PREPOSITIONS | _AUXILIARIES | self.dates
