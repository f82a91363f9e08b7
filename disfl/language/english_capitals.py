"""Whether a capital that a cut leaves in mid-sentence marks a name. In doubt, it does."""

import re

from disfl.language.base import word_set
from disfl.language.english_usage import is_common

_GRAMMAR = word_set(
    """we they he she you it there that this these those and or but so because if when then in on at for
    with from by during to of what how why where"""
)
_DETERMINERS = word_set("the a an my your our their his her everyone everything nobody nothing people")
_NEVER_AFTER_ARTICLE = word_set("and or is was to in for")
# No name follows these, whereas "at Target" and "ask Bill" have everyday words for names.
_BEFORE_NO_NAME = re.compile(
    r"\b(?:an?|the|my|your|our|their|its|some|any|every|very|really|quite|more|i|we|they|he|she|let's"
    r"|should|must|might|gonna|wanna|(?:do|does|did|ca|wo|would|could|should)n't|\w+'(?:ll|re|ve)"
    r"|(?:i|we|you|they|it) (?:can|could|will|would)|(?:can|could|will|would|do|did) (?:you|we|i)"
    r"|(?:want|wanted|need|needs|have|has|had|like|try|trying|able|got) to|(?:lot|lots|bit|kind|sort) of)\Z"
)
# After these a word is a verb if an object follows it.
_BEFORE_VERB = re.compile(r"(?:\b(?:to|just|please)|(?:^|[.?!,] )(?:then|and|so|but|now|okay|well))\Z")
_INFLECTED = re.compile(r"[a-z]{3}(?:s|ing|ed|ly|tion|ment|able|ful)\Z")
_OBJECT_STARTS = word_set("the a an my your our their it them me us him her to")
_WORD = re.compile(r"\w+(?:['&/-]\w+)*|[^\w\s]")


def is_never_a_name(before: str, after: str) -> bool:
    """Whether `after` begins with a word that only the start of a sentence would give a capital."""
    first, second, third, *_ = [*_WORD.findall(after[:60].replace("’", "'")), "", "", ""]
    word = first.lower().partition("'")[0]
    if word in _DETERMINERS:
        return second.islower() and second not in _NEVER_AFTER_ARTICLE
    if word in _GRAMMAR:
        return True
    in_title = _has_capital(second) or (second in ("of", "the", "&") and _has_capital(third))
    if len(word) < 2 or in_title or not is_common(word):
        return False
    elsewhere = f"{before} | {after[len(first) :]}"
    if re.search(rf"[a-z] {re.escape(first)}\b", elsewhere):
        return False
    lead = before[-30:].lower().replace("’", "'")
    if _BEFORE_NO_NAME.search(lead):
        return True
    # Brands are plurals too, "on Teams", but a phrase seldom goes on from one as it does from a noun.
    ends_phrase = not second[:1].isalnum()
    is_inflected = bool(_INFLECTED.search(word)) and not (ends_phrase and word.endswith("s"))
    return is_inflected or (bool(_BEFORE_VERB.search(lead)) and second in _OBJECT_STARTS)


def _has_capital(word: str) -> bool:
    return word[:1].isupper() and word.partition("'")[0] != "I"
