"""Annotations that can be typed, an utterance a line: `Ana: to [ Boston, + {uh} {I mean} Denver ] today.`

docs/brackets.md describes the notation.
"""

import re
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from os import PathLike
from unicodedata import normalize

from disfl.editing.marked_words import Word, is_partial, spelt_words, to_result
from disfl.errors import DisflError
from disfl.formats.bracket_syntax import LETTERS, MARKS, language_of, speaker_of, unlettered_labels
from disfl.formats.bracket_writing import format_result
from disfl.formats.nesting import Nesting
from disfl.language import get_language
from disfl.language.scripts import is_wide
from disfl.system.limits import MAX_LINE_CHARS, MAX_NESTING
from disfl.transcript import Result

__all__ = ["format_result", "parse"]

_ITEM = re.compile(
    rf"\\(?P<escaped>[\W_nr])|(?P<mark>[{{｛][{''.join(LETTERS)}](?=\s)|[{re.escape(MARKS)}])|(?P<space>\s+)"
    rf"|(?P<text>[^\\\s{re.escape(MARKS)}]+|\\)"
)
_ESCAPES = {"n": "\n", "r": "\r"}
_FORM = "Write [ what was abandoned + what replaced it ]"


@dataclass(frozen=True, slots=True)
class _Mark:
    symbol: str
    offset: int  # In the verbatim text.
    column: int


class _MalformedError(Exception):
    def __init__(self, mark: _Mark, problem: str, remedy: str = _FORM) -> None:
        self.cause = f'the "{mark.symbol[0]}" in column {mark.column} {problem}'
        self.remedy = f"{remedy}, or \\{mark.symbol[0]} for the character itself."


def parse(text: str, path: str | PathLike[str]) -> list[Result]:
    """Ids are line numbers. Blank lines and those that start with # are skipped."""
    results = []
    for number, line in enumerate(text.split("\n"), 1):
        if len(line) > MAX_LINE_CHARS:
            raise DisflError(f"this line has over {MAX_LINE_CHARS:,} characters", "Split it.", path, number)
        if line.strip() and not line.lstrip().startswith("#"):
            try:
                results.append(_parse_line(line.removesuffix("\r"), str(number)))
            except _MalformedError as error:
                raise DisflError(error.cause, error.remedy, path, number) from None
    return results


def _parse_line(line: str, id: str) -> Result:
    speaker, start = speaker_of(line.lstrip())
    verbatim, masked, marks = _separate(line, start + len(line) - len(line.lstrip()))
    language = language_of(verbatim)
    rules = get_language(language)
    # No token reaches across a mark.
    cuts = [0, *(mark.offset for mark in marks), len(verbatim)]
    pieces = [[(a + i, a + j) for i, j in rules.tokenize(masked[a:b] + " ")] for a, b in pairwise(cuts)]
    words = spelt_words(verbatim, language, [span for piece in pieces for span in piece])
    _Labeller(language).label(words, [len(piece) for piece in pieces], marks)
    if not words:
        return Result(verbatim, verbatim, id=id, speaker=speaker)
    return replace(to_result(words, id, speaker, rules.normalize), verbatim=verbatim)


def _separate(line: str, start: int) -> tuple[str, str, list[_Mark]]:
    """The verbatim text, the same with its escaped hyphens hidden, and the marks."""
    items = _items(line, start)
    parts, masked, marks = [], [], []
    offset = position = 0
    for is_text, group in groupby(items, key=lambda item: item[0] in ("text", "escaped")):
        run = list(group)
        position += len(run)
        if is_text:
            parts.append("".join(value for _, value, _ in run))
            masked += ["~" if (kind, value) == ("escaped", "-") else value for kind, value, _ in run]
        else:
            marks += [_Mark(value, offset, column) for kind, value, column in run if kind == "mark"]
            following = items[position][1][0] if position < len(items) else ""
            parts.append(_spacing(parts[-1][-1] if parts else "", [value for _, value, _ in run], following))
            masked.append(parts[-1])
        offset += len(parts[-1])
    return "".join(parts), "".join(masked), marks


def _items(line: str, start: int) -> list[tuple[str, str, int]]:
    items = []
    depth = 0
    for match in _ITEM.finditer(line, start):
        kind = str(match.lastgroup)
        value = match[kind]
        if kind == "escaped":
            value = _ESCAPES.get(value, value)
        elif kind == "mark":
            symbol = normalize("NFKC", value)
            depth += (symbol == "[") - (symbol == "]")
            before = line[match.start() - 1 : match.start()]
            is_sign = symbol == "+" and not depth and before.isascii() and (before.isalnum() or before == "+")
            kind, value = ("text", value) if is_sign else (kind, symbol)
        items.append((kind, value, match.start() + 1))
    return items


def _spacing(left: str, run: list[str], right: str) -> str:
    """What a run of marks and spaces leaves between two characters."""
    if not left or not right:
        return ""
    if len(run) == 1 and run[0].isspace():
        return run[0]
    if is_wide(left) or is_wide(right) or left.isspace() or right.isspace():
        return ""
    # A space just inside a bracket is padding, as in "[ a + b ]."
    outside = any(
        value.isspace() and before[0] not in "[{" and after not in ("]", "}")
        for before, value, after in zip([" ", *run], run, [*run[1:], " "], strict=False)
    )
    return " " if outside or (left.isalnum() and right.isalnum()) else ""


class _Labeller:
    """Checks that a line's marks pair up, while it labels the words between them."""

    def __init__(self, language: str) -> None:
        self._language = language
        self._nesting = Nesting()
        self._brackets: list[_Mark] = []
        self._brace: _Mark | None = None
        self._lettered_markers: list[Word] = []

    def label(self, words: list[Word], counts: list[int], marks: list[_Mark]) -> None:
        """`counts` are the numbers of words before, between and after the marks."""
        for count, mark in zip(counts, [*marks, None], strict=True):
            first = len(self._nesting.words)
            self._add(words[first : first + count])
            if mark is not None:
                self._take(mark)
        if self._brace:
            raise _MalformedError(self._brace, "is not closed on this line", 'Add its "}"')
        if self._brackets:
            raise _MalformedError(self._brackets[-1], "is not closed on this line")
        for word in self._lettered_markers:
            word.label = "marker"

    def _add(self, words: list[Word]) -> None:
        if self._brace:
            letter = self._brace.symbol[1:]
            spellings = [word.text for word in words]
            labels = unlettered_labels(spellings, self._language, self._nesting.in_interregnum)
            for word, label in zip(words, labels, strict=True):
                is_cut_off = letter in ("", "C", "A") and is_partial(word.text)
                word.label = "fragment" if is_cut_off else LETTERS.get(letter, label)
                if letter == "D" and word.label == "marker":
                    word.label = "filler"  # For now, so that no reparandum takes it in.
                    self._lettered_markers.append(word)
        for word in words:
            self._nesting.add(word)

    def _take(self, mark: _Mark) -> None:
        nesting = self._nesting
        if mark.symbol[0] == "{":
            if self._brace:
                raise _MalformedError(mark, "is inside other braces", 'Close those with "}" first')
            self._brace = mark
        elif mark.symbol == "}":
            if not self._brace:
                raise _MalformedError(mark, "closes nothing", "Write {uh}")
            self._brace = None
        elif mark.symbol == "[":
            if nesting.depth >= MAX_NESTING:
                raise _MalformedError(mark, f"is nested over {MAX_NESTING} deep", "Write [ a + b + c ]")
            self._brackets.append(mark)
            nesting.open()
        elif not self._brackets:
            raise _MalformedError(mark, 'has no "[" before it')
        elif mark.symbol == "+":
            if not nesting.interrupt():
                raise _MalformedError(mark, "has no abandoned word before it")
        elif nesting.awaits_interruption:
            raise _MalformedError(self._brackets[-1], 'has no "+" before its "]"')
        else:
            self._brackets.pop()
            nesting.close()
