"""Match two spellings of the same speech word by word, whatever their case, spacing and punctuation."""

import re
import sys
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import NamedTuple

_HAN = "\u3040-\u30ff\u3400-\u9fff\uf900-\ufaff\U00020000-\U000323af"
_LETTERS = rf"(?:[^\W_{_HAN}][\u0300-\u036f]*)++"
_ATOM = re.compile(rf"[{_HAN}]|{_LETTERS}(?:['’]{_LETTERS})*+")
# After a mismatch, the two are compared this far ahead, and further if that finds nothing.
_WINDOWS = (24, 96, 384)


class Atom(NamedTuple):
    """A Mandarin character or a run of letters and digits. Equal keys are the same thing said."""

    key: str
    start: int
    end: int


@dataclass(frozen=True, slots=True)
class Block:
    """Items that correspond: one for one if `same`, and otherwise as a whole. One side may be empty."""

    left: range
    right: range
    same: bool


def atoms(text: str, start: int = 0, end: int = sys.maxsize) -> list[Atom]:
    return [Atom(_key(match[0]), *match.span()) for match in _ATOM.finditer(text, start, end)]


def _key(word: str) -> str:
    return (
        word.lower() if word.isascii() else unicodedata.normalize("NFKC", word).casefold().replace("’", "'")
    )


def align(left: Sequence[str], right: Sequence[str]) -> Iterator[Block]:
    """Blocks that cover both sequences, in time linear in their length."""
    i = j = 0
    while i < len(left) or j < len(right):
        size = 0
        while i + size < len(left) and j + size < len(right) and left[i + size] == right[j + size]:
            size += 1
        skip_left, skip_right = (size, size) if size else _next_match(left, right, i, j)
        yield Block(range(i, i + skip_left), range(j, j + skip_right), same=size > 0)
        i, j = i + skip_left, j + skip_right


def _next_match(left: Sequence[str], right: Sequence[str], i: int, j: int) -> tuple[int, int]:
    if i == len(left) or j == len(right):
        return len(left) - i, len(right) - j
    for window in _WINDOWS:
        ahead = left[i : i + window], right[j : j + window]
        blocks = SequenceMatcher(None, *ahead).get_matching_blocks()
        # A stray common word or two is chance, unless there is no more to see.
        matched = sum(block.size for block in blocks)
        if matched and (matched >= window // 6 or max(map(len, ahead)) < window):
            return blocks[0].a, blocks[0].b
    return len(ahead[0]), len(ahead[1])
