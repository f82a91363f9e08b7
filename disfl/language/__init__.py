"""All that is particular to a language, one module each."""

from functools import cache
from importlib import import_module

from disfl.errors import DisflError
from disfl.language.base import Language

_CLASSES = {"en": ("english", "English"), "zh": ("chinese", "Chinese")}
CODES = tuple(_CLASSES)


@cache
def get_language(code: str) -> Language:
    """The language with one of the `CODES`."""
    if code not in _CLASSES:
        raise DisflError(f"there is no language {code!r}", f"Choose from: {', '.join(CODES)}.")
    module, name = _CLASSES[code]
    return getattr(import_module(f"{__name__}.{module}"), name)()


def all_fillers() -> frozenset[str]:
    """The filled pauses of every language."""
    return frozenset().union(*(get_language(code).fillers for code in CODES))
