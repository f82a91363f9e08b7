"""Running verbatim text as words and sentences."""

import re
from collections.abc import Set

from disfl.editing.marked_words import Word, is_partial, spelt_words
from disfl.language import get_language
from disfl.language.scripts import SENTENCE_END

_OPENING = re.compile(r"(?<=\s)[\"'“‘(\[$]+\Z|[“‘「『（《]+\Z")
_REPAIR_REACH = 8


def running_words(text: str, language: str, vocabulary: Set[str] = frozenset()) -> list[Word]:
    """The words of `text`, with fillers, fragments and sentence ends marked. A line break ends a sentence.

    Transcribers also put a hyphen after a whole word that is broken off: "we've- we've". It is taken for
    punctuation, unless the word is absent from the text and `vocabulary` or is finished just afterwards.
    """
    words, rules = spelt_words(text, language), get_language(language)
    known = {word.text.lower() for word in words if word.label == "keep"} | vocabulary
    for index, word in enumerate(words):
        following = words[index + 1 : index + _REPAIR_REACH]
        if is_partial(word.text) and _is_whole(word.text[:-1].lower(), following, known, rules.short_words):
            word.text, word.after, word.label = word.text[:-1], "-" + word.after, "keep"
        abbreviated = word.text.lower() in rules.titles or "." in word.text
        word.ends_unit = "\n" in word.after or (not abbreviated and bool(SENTENCE_END.search(word.after)))
        if word.ends_unit and following and (opening := _OPENING.search(word.after[-8:])):
            word.after, following[0].before = word.after.removesuffix(opening[0]), opening[0]
    return words


def _is_whole(stem: str, following: list[Word], known: Set[str], short_words: Set[str]) -> bool:
    if stem not in known or (len(stem) == 1 and stem not in short_words):
        return False
    later = [word.text.lower().rstrip("-") for word in following if word.label != "filler"]
    for word in later:
        if word.partition("'")[0] == stem or word == stem:
            return True
        if word.startswith(stem):
            return False
    return len(stem) > 2 or stem in short_words
