"""What the reader and the writer of bracket text must agree on."""

import re
from collections.abc import Sequence

from disfl.formats.speakers import speaker_label
from disfl.language import get_language
from disfl.language.scripts import HAN
from disfl.transcript import Label

#: The letter after `{`. C and A are Switchboard's conjunctions and asides.
LETTERS: dict[str, Label] = {
    "F": "filler",
    "E": "editing_term",
    "D": "marker",
    "P": "fragment",
    "K": "keep",
    "C": "keep",
    "A": "keep",
}
MARKS = "[]{}+［］｛｝＋"
_HAN = re.compile(f"[{HAN}]")


def language_of(text: str) -> str:
    return "zh" if _HAN.search(text) else "en"


def speaker_of(line: str) -> tuple[str | None, int]:
    """The name that a line opens with, and where the speech begins."""
    label = speaker_label(line)
    return (None, 0) if label is None or {"+", "＋"} & set(line[: label[1]]) else label


def unlettered_labels(words: Sequence[str], language: str, in_interregnum: bool) -> list[Label]:
    """The labels of words in braces with no letter."""
    rules = get_language(language)
    keys = [rules.normalize(word) for word in words]
    phrase = tuple(key for key in keys if key not in rules.fillers)
    only_a_marker = phrase in rules.markers and phrase not in rules.editing_terms
    other: Label = "editing_term" if in_interregnum and not only_a_marker else "marker"
    return ["filler" if key in rules.fillers else other for key in keys]
