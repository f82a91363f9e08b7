"""What can be read off one token or one gap, worked out once for each distinct string."""

import re
import struct
import zlib
from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

from disfl.language import Language
from disfl.language.scripts import is_wide
from disfl.observation import columns
from disfl.transcript import Label

Value = TypeVar("Value")

#: A token's record: the table's columns up to `gap`, its `letters`, then a field for these two flags.
RECORD_FIELDS = columns.GAP + 3
MAY_HESITATE, NO_WORD = 1, 2

_RECORD = struct.Struct(f"={RECORD_FIELDS}i")
_TRAILING_MARKS = re.compile(r"\W{1,8}$")
_GAP_CLASSES = (
    (columns.QUESTION, re.compile("[?？]")),
    (columns.OTHER_MARK, re.compile(r"\.\.|…")),
    (columns.FULL_STOP, re.compile("[.!。！．]")),
    # Transcribers mark a break with a dash that touches the word. Writers set theirs apart.
    (columns.DASH, re.compile("^[-‐‑–—]")),
    (columns.COMMA, re.compile("[,，]")),
    (columns.OTHER_MARK, re.compile(r"[^\s'’]")),
)
_COMMON_WORDS = 6000
_MOST_REMEMBERED = 100_000


class Memo(dict[str, Value], Generic[Value]):
    """A cache that is read at the speed of a dictionary, and starts again when it is full."""

    def __init__(self, compute: Callable[[str], Value]) -> None:
        self._compute = compute

    def __missing__(self, key: str) -> Value:
        if len(self) >= _MOST_REMEMBERED:
            self.clear()
        value = self[key] = self._compute(key)
        return value


def digest(text: str, column: str = "identity") -> int:
    """A hash that fits the column and is never 0."""
    return zlib.crc32(text.encode("utf-8", "replace")) % ((1 << columns.BITS[column]) - 1) + 1


def gap_class(gap: str) -> int:
    """The value in the column `gap` for the text after a word."""
    return next((found for found, pattern in _GAP_CLASSES if pattern.search(gap)), columns.SPACE)


class Vocabulary:
    """The words that a model knows, commonest first, each with its sound."""

    def __init__(self, language: Language, words: Sequence[str], sounds: Sequence[str]) -> None:
        self.language = language
        self.words = tuple(words)
        self.sounds = tuple(sounds)
        self.ids = {word: index for index, word in enumerate(words, columns.UNKNOWN_WORD + 1)}

    def __len__(self) -> int:
        return len(self.words) + columns.UNKNOWN_WORD + 1

    def name(self, index: int) -> str:
        """The word with that id."""
        return ("<edge>", "<unknown>")[index] if index <= columns.UNKNOWN_WORD else self.words[index - 2]

    def hesitation(self, words: Sequence[str], gaps: Sequence[str], index: int) -> Label:
        """The language's verdict, except that a whole word with a hyphen for a dash is no fragment."""
        label = self.language.hesitation(words, gaps, index)
        if label != "fragment":
            return label
        stem, *later = map(self.language.normalize, words[index : index + 5])
        stem = stem.rstrip("-")
        is_word = len(stem) > 1 and self.ids.get(stem, _COMMON_WORDS) < _COMMON_WORDS
        is_whole = is_word or self.language.looks_whole(stem)
        return "keep" if is_whole and not any(word.startswith(stem) for word in later) else label

    def record(self, token: str) -> bytes:
        """A token's `RECORD_FIELDS` integers, packed."""
        normalized = self.language.normalize(token)
        word = normalized.rstrip("-")
        index = self.ids.get(word, columns.UNKNOWN_WORD)
        sound = self.sounds[index - 2] if word in self.ids else self.language.sound(word)
        marks = _TRAILING_MARKS.search(token[-8:])
        return _RECORD.pack(
            index,
            digest(word),
            digest(sound),
            digest(sound, "prefix"),
            digest(word[-3:], "suffix"),
            digest(word[-2:], "ending"),
            self.language.is_number(word),
            _case(token),
            gap_class(marks[0] if marks else ""),
            _letters(word),
            NO_WORD if not word else MAY_HESITATE * self.language.may_hesitate(normalized),
        )


def _letters(word: str) -> int:
    if not word[:1].isalpha() or is_wide(word):
        return 0
    codes = (ord(letter) % ((1 << columns.LETTER_BITS) - 1) + 1 for letter in word[: columns.MOST_LETTERS])
    return sum(code << columns.LETTER_BITS * place for place, code in enumerate(codes))


def _case(token: str) -> int:
    if token == token.lower():
        return columns.LOWER if token != token.upper() else columns.UNCASED
    return columns.UPPER if token.isupper() else columns.TITLE
