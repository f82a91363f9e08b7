"""Tell an English filled pause from a word with the same spelling: a unit, a name, a noun, an answer."""

import re
from collections.abc import Sequence

from disfl.language.base import Language, Place, word_set
from disfl.language.clues import ENGLISH
from disfl.language.english_usage import is_common

SPELLING = re.compile(r"u+h+m*|u+m+|erm*|err+m+|e+h+m+|a+h+m*|h+m+|mm+")
#: The spellings that mean nothing however they are joined, and what follows them in "uh-huh" or "uh-oh".
PLAIN_PAUSE = re.compile(r"u+h+m*|u+m+|erm*")
SECOND_SOUND = re.compile(r"h+[au]*[hmn]*|[ao]+h*|m+h*m*|u+n+h*")

_INTERJECTION = re.compile(r"a+h+|h+m+|mm+")
_ANSWERS = {("uh", "huh"), ("uh", "oh"), ("um", "hum"), ("mm", "hmm"), ("mm", "hm"), ("ah", "ha")}
_UPTAKE = word_set("yes yeah ok okay right no well thanks thank sorry good great i_see got_it of_course")
_DATE_FIELD = re.compile(r"dd+|yy+|hh|ss")
_MEASURES = word_set("in per few")
_DIMENSIONS = word_set("thick wide long deep across thickness diameter")
_CLAUSE_STARTS = word_set("and but so because then well yeah yes no okay i we they he she you it's that's")
_MENTIONS = word_set("word filler suffix prefix syllable letters abbreviation ending")
_ARTICLES = word_set("the an our their your local nearest")
_NEVER_AFTER_ARTICLE = word_set(
    """is was were has had will would can could and or but because so when if after before for with at in on
    to from by about until since yesterday today tonight tomorrow again twice now immediately last_night
    last_week last_month last_year last_time this_morning this_afternoon this_evening this_week that_night
    that_day right_now right_away all_night"""
)
_OF_A_HOSPITAL = word_set("doctor doctors doc nurse nurses visit visits staff physician bill waiting_room")
_OBJECTS = word_set("me him her us them")
_ALSO_GERMAN_OR_DUTCH = word_set("will was is had also")


def is_run(word: str) -> bool:
    """Whether a normalized word is fillers joined by hyphens: "um-um" or "um-uh". "Uh-uh" means no."""
    sounds = word.rstrip("-").split("-")
    plain = len(sounds) > 1 and all(map(PLAIN_PAUSE.fullmatch, sounds))
    return plain and any("h" not in sound for sound in sounds)


def is_filler(language: Language, words: Sequence[str], gaps: Sequence[str], index: int) -> bool:
    """Whether a word with a filler's spelling is one."""
    place = Place(language, words, gaps, index)
    if place.is_bracketed and PLAIN_PAUSE.fullmatch(place.word):
        return True
    if "-" in place.word:
        return not place.is_sentence  # alone, "Um-um." is an answer
    if (place.word, place.after) in _ANSWERS or (place.before, place.word) in _ANSWERS or place.is_quoted:
        return False
    tests = (_is_unit, _is_name, _is_noun, _is_mentioned, _is_interjection, _is_foreign)
    return not place.is_abbreviation and not any(test(place) for test in tests)


def _is_unit(place: Place) -> bool:
    """A measure, or the month or minute of a date's format."""
    word, before = place.word, place.before
    is_counted = place.language.is_number(before)
    if word == "um":
        return before[:1].isdigit() or (is_counted and place.after in _DIMENSIONS)
    if word in ("mm", "ah", "hm") and (is_counted or before in _MEASURES):
        return True
    if word != "mm":
        return False
    if any(_DATE_FIELD.fullmatch(place.near(step)) for step in (-2, -1, 1, 2)):
        return True
    # Speakers hum between phrases. Within one, and with no pause to show, it is a noun.
    is_bound = bool(before) and before not in _CLAUSE_STARTS and place.written.islower()
    pauses = any(SPELLING.fullmatch(place.near(step)) for step in (-1, 1))
    return (is_bound and not pauses and place.after not in _CLAUSE_STARTS) or place.gap[:1] in (")", "]")


def _is_name(place: Place) -> bool:
    """As in "Dr. Um", "Ah Ming" and "Umm Kulthum"."""
    if place.near(-1) in place.language.titles - {"vs"} | {"professor"}:
        return place.written.istitle()
    if not place.written.istitle():
        return False
    if place.word in ("er", "ah", "hm") and place.before and not SPELLING.fullmatch(place.before):
        return True
    name_follows = place.after and place.words[place.index + 1].istitle() and not _is_english(place.after)
    return bool(name_follows and place.word in ("um", "umm") and place.before and not _is_after_pause(place))


def _is_after_pause(place: Place) -> bool:
    return SPELLING.fullmatch(place.before) is not None or place.before in _CLAUSE_STARTS


def _is_noun(place: Place) -> bool:
    """In "to the er last night" no other word can be the article's noun. A hesitation has one to come."""
    if place.word != "er" or place.before not in _ARTICLES:
        return False
    following = place.near(1)
    if SPELLING.fullmatch(following) or (following and following == place.near(-2)):
        return False
    if place.closes_sentence or (place.before == "an" and following[:1] not in "aeiouh"):
        return following not in ("a", "the") or place.closes_sentence
    ahead = {following, f"{following} {place.near(2)}"}
    return not ahead.isdisjoint(_NEVER_AFTER_ARTICLE | _OF_A_HOSPITAL) or place.near(2) in _OBJECTS


def _is_mentioned(place: Place) -> bool:
    """As in "the word um", "say ah" and "they um and ah"."""
    if place.before in _MENTIONS and place.near(-2) == "the" and not place.gap.strip(" .?!"):
        return True
    if (place.before, place.word) == ("say", "ah") or (place.after, place.near(2)) == ("stands", "for"):
        return True
    if place.after == "and":
        return (place.word, place.near(2)) == ("um", "ah")
    return place.before == "and" and place.word == "ah" and place.near(-2) in ("um", "ooh", "oh", "hum")


def _is_interjection(place: Place) -> bool:
    """At a sentence's head "Ah" takes something in, and "Hmm?" or "Mm." is a whole reply."""
    if not _INTERJECTION.fullmatch(place.word) or not (place.opens_sentence or place.opens_quotation):
        return False
    if place.is_sentence or place.opens_quotation:
        return True
    takes_up = not _UPTAKE.isdisjoint((place.near(1), f"{place.near(1)} {place.near(2)}"))
    return place.word[0] == "a" and (place.written.istitle() or takes_up)


def _is_foreign(place: Place) -> bool:
    """German, Dutch and Portuguese have words "er" and "um". The fillers have English beside them."""
    if place.word not in ("er", "um") or not place.after or SPELLING.fullmatch(place.after):
        return False
    if place.written == "Er" and place.words[place.index + 1].islower():
        # It would have a comma as a filler, so it is the subject unless English grammar follows.
        return place.near(2 if place.after in _ALSO_GERMAN_OR_DUTCH else 1) not in ENGLISH
    around = [place.near(step) for step in (-3, -2, -1, 1, 2, 3)]
    unknown = [word for word in around if word.isalpha()]
    return len(unknown) > 1 and place.words[place.index + 1].islower() and not any(map(_is_english, around))


def _is_english(word: str) -> bool:
    return word in ENGLISH or is_common(word.partition("'")[0].rstrip("-"))
