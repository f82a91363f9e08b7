"""How English words are written, as models/build_en_usage.py counted it in edited text."""

import json
from functools import cache
from pathlib import Path

PATH = Path(__file__).with_suffix(".json")


@cache
def _words(kind: str) -> frozenset[str]:
    return frozenset(json.loads(PATH.read_text(encoding="utf-8"))[kind].split())


def is_common(word: str) -> bool:
    """Whether a lower-case word is an everyday one that hardly ever serves as a name."""
    return word in _words("common")


def closes_clause(word: str) -> bool:
    """Whether a lower-case word often ends a sentence and seldom takes a name: "eat", but not "call"."""
    return word in _words("closing")
