"""All that is particular to a language, one module each."""

from functools import cache, lru_cache
from importlib import import_module

from disfl.errors import DisflError
from disfl.language import unmodelled
from disfl.language.base import Language
from disfl.language.scripts import LATIN_LANGUAGE

_CLASSES = {"en": ("english", "English"), "zh": ("chinese", "Chinese")}
#: The languages that have a model, and those that have only the level "fillers".
CODES = tuple(_CLASSES)
FILLER_CODES = unmodelled.CODES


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
    """The language of a filler in text that is written with spaces. The words near it settle a doubt."""
    english = get_language(LATIN_LANGUAGE)
    rivals, is_english_too = _unmodelled_with(filler)
    if not rivals or (is_english_too and not any(each.may_lead(f"{before} {after}") for each in rivals)):
        return english
    words = unmodelled.words_in(before, after)
    leads = [language.lead_over_english(words) for language in rivals]
    lead = max(leads)
    is_foreign = lead > 1 or (lead > -1 and not is_english_too)
    return rivals[leads.index(lead)] if is_foreign else english


@lru_cache(maxsize=256)
def _unmodelled_with(filler: str) -> tuple[list[unmodelled.Unmodelled], bool]:
    """Those that have this filler, and whether English has it too."""
    english = get_language(LATIN_LANGUAGE)
    word = english.normalize(filler).rstrip("-")
    languages = (each for each in map(get_language, FILLER_CODES) if isinstance(each, unmodelled.Unmodelled))
    return [each for each in languages if each.may_hesitate(word)], english.may_hesitate(word)
