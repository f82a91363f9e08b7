"""FREDSum: French debates, a turn on each line. They are lightly verbatim, so stumbles are sifted out."""

import lzma
import re
from pathlib import Path

from disfl.editing.marked_words import spelt_words
from disfl.language import get_language

#: Every twentieth block of this many turns is the dev part.
_BLOCK, _DEV_EVERY = 50, 20
_BETWEEN_SENTENCES = re.compile(r"(?<=[^.][.?!]) (?=[A-ZÀ-Ý])")
_TRAILING_OFF = re.compile(r"\.\.|…")
_LONGEST_REPEAT = 4


def read_paragraphs(folder: Path, part: str) -> list[str]:
    """The turns, less each sentence that hesitates, trails off, or repeats what is not doubled on purpose."""
    turns = lzma.decompress((folder / "ud-french" / "fredsum.txt.xz").read_bytes()).decode().split("\n")
    chosen = (
        " ".join(turn.split())
        for number, turn in enumerate(turns)
        if (number // _BLOCK % _DEV_EVERY == _DEV_EVERY - 1) == (part == "dev")
    )
    sifted = (" ".join(filter(_is_fluent, _BETWEEN_SENTENCES.split(turn))) for turn in chosen)
    return [turn for turn in sifted if turn]


def _is_fluent(sentence: str) -> bool:
    french = get_language("fr")
    words = spelt_words(sentence, "fr", french.model_spans(sentence))
    if not words or _TRAILING_OFF.search(sentence) or any(word.label != "keep" for word in words):
        return False
    said = [french.normalize(word.text) for word in words]
    return not any(
        said[first : first + length] == said[first + length : first + 2 * length]
        for length in range(1, _LONGEST_REPEAT + 1)
        for first, (word, later) in enumerate(zip(said, said[length:], strict=False))
        if word == later and (length > 1 or word not in french.emphatic)
    )
