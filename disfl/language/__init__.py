"""All that is particular to a language, one module each."""

from functools import cache, lru_cache
from importlib import import_module

from disfl.errors import DisflError
from disfl.language import unmodelled
from disfl.language.base import Language
from disfl.language.clues import may_show
from disfl.language.listed import ListedLanguage, words_in
from disfl.language.scripts import HAN_LANGUAGE, LATIN_LANGUAGE

_CLASSES = {"en": ("english", "English"), "zh": ("chinese", "Chinese"), "fr": ("french", "French")}
#: The languages that have a model, and those that have only the level "fillers".
CODES = tuple(_CLASSES)
FILLER_CODES = unmodelled.CODES
#: The languages with a model whose script does not tell them from English.
LATIN_CODES = tuple(code for code in CODES if code not in (HAN_LANGUAGE, LATIN_LANGUAGE))


@cache
def get_language(code: str) -> Language:
    """The language with one of the `CODES` or `FILLER_CODES`."""
    if code in FILLER_CODES:
        return unmodelled.Unmodelled(code)
    if code not in _CLASSES:
        remedy = f"Choose from: {', '.join(CODES)}; or, for fillers only, {', '.join(FILLER_CODES)}."
        raise DisflError(f"there is no language {code!r}", remedy)
    module, name = _CLASSES[code]
    return getattr(import_module(f"{__name__}.{module}"), name)()


def all_fillers() -> frozenset[str]:
    """The filled pauses of every language that has a model."""
    return frozenset().union(*(get_language(code).fillers for code in CODES))


def language_around(filler: str, before: str, after: str) -> Language:
    """The language at a cut in text with spaces, by its `filler`, if it has one, and the words near it."""
    english, near = get_language(LATIN_LANGUAGE), f"{before} {after}"
    rivals, is_english_too = _rivals(filler, FILLER_CODES) if filler else ([], True)
    if is_english_too:
        rivals = [each for each in rivals if each.may_lead(near)]
    if rivals or not filler or not is_english_too:
        # English text should not have to load another language that has a model.
        shown = shown_in(near) if is_english_too else LATIN_CODES
        rivals = _rivals(filler, shown)[0] + rivals
    if not rivals:
        return english
    words = words_in(near)
    leads = [language.lead_over_english(words) for language in rivals]
    lead = max(leads)
    is_foreign = lead > 1 or (lead > -1 and not is_english_too)
    return rivals[leads.index(lead)] if is_foreign else english


def shown_in(text: str) -> tuple[str, ...]:
    """Those of `LATIN_CODES` that have an everyday word in the text."""
    return tuple([code for code in LATIN_CODES if may_show(code, text)])


@lru_cache(maxsize=256)
def _rivals(filler: str, codes: tuple[str, ...]) -> tuple[list[ListedLanguage], bool]:
    """Those of the languages that have this filler, or all if there is none; and whether English has it."""
    english = get_language(LATIN_LANGUAGE)
    word = english.normalize(filler).rstrip("-")
    listed = [each for each in map(get_language, codes) if isinstance(each, ListedLanguage)]
    if not word:
        return listed, True
    return [each for each in listed if each.may_hesitate(word)], english.may_hesitate(word)
