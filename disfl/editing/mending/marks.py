"""Sort the characters between words into spaces, punctuation, brackets and things to be kept."""

import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache
from typing import Literal

from disfl.language import get_language
from disfl.language.scripts import LATIN_LANGUAGE, SENTENCE_MARK, is_wide
from disfl.transcript import Label

MarkKind = Literal["word", "content", "space", "comma", "colon", "stop", "dash", "ellipsis", "open", "close"]
#: The kind and the text of each mark between two words.
Gap = tuple[tuple[MarkKind, str], ...]

CLOSER_OF = dict(zip("([{“‘«‹（［｛「『【《〈〔\"'＂", ")]}”’»›）］｝」』】》〉〕\"'＂", strict=True))

_CLOSERS = frozenset(CLOSER_OF.values())
# Openers whose closers mean something else by themselves: „German“, »German« and ¿Spanish?
_OTHER_CLOSER_OF = dict(zip("„‚»¿¡", "“‘«?!", strict=True))
# Markup, and notes such as [laughter] that the tokenizer passed over.
_NOTE = r"</?[^\W\d][^<>]{0,80}>|\[[^\W\d][\w ]{0,24}\]"
_MARK = re.compile(
    r"(?P<space>[\s\u200b]+)|(?P<ellipsis>\.{2,}|\.(?: \.){2,}|[…⋯]+|。{3,})"
    rf"|(?P<stop>{SENTENCE_MARK.pattern}+)|(?P<comma>[,，、､﹐﹑]+)|(?P<colon>[;:；：])"
    rf"|(?P<dash>[-‐‑‒–—―－─]+|[~～]+(?!\d))|(?P<content>{_NOTE}|\*{{1,3}}|.)",
    re.DOTALL,
)
_LATIN = get_language(LATIN_LANGUAGE)
_ABBREVIATION = re.compile(
    rf"(?<![\w.])(?:(?:[^\W\d]{{1,2}}\.)+[^\W\d]|(?i:{'|'.join(sorted(_LATIN.abbreviations))}))\Z"
)
_STYLE_TAG = re.compile(r"<(/?)(i|b|u|em|strong|font|span)\b[^<>]*>", re.IGNORECASE)
_EMPHASIS = re.compile(r"(?<![\w*`])(\*{1,3}|`)(?!\s)[^*`\n]+(?<!\s)\1(?![\w*`])")
_ELIDED_START = re.compile(rf"(?i:{'|'.join(sorted(_LATIN.elided_words))}|\d\ds?)\b")
_OPEN_SINGLE_QUOTE = re.compile(r"(?<!\w)['‘]\w(?:[^'’]|['’]\w)*\Z")
_LOOK_BACK = 200
_CONNECTORS = frozenset("&/+=*×")
# These are the same marks wherever they stand.
_PLAIN = frozenset(" \n,?!;:，。？！、；：…—")
_LONGEST_PLAIN = 8


def closes(opener: str, closer: str) -> bool:
    """Whether a bracket, a quotation mark or a style tag is the one that answers `opener`."""
    tag = _STYLE_TAG.fullmatch(opener)
    return closer.lower() == (
        f"</{tag[2].lower()}>" if tag else CLOSER_OF.get(opener) or _OTHER_CLOSER_OF.get(opener, opener)
    )


def read_gap(text: str, start: int, end: int, after: Label | None, before_deleted: bool) -> Gap:
    """The marks of `text[start:end]`, which may follow a deleted word with the label `after`.

    Symbols that are part of a deleted word ($5, 50%), or that join it to the next, count as words.
    """
    if end - start <= _LONGEST_PLAIN and (plain := _plain_gap(text[start:end])) is not None:
        return plain
    marks = [(_kind(text, found, after is not None), found[0]) for found in _MARK.finditer(text, start, end)]
    if after:
        _attach(marks, range(len(marks)), _is_suffix)
    if before_deleted:
        _attach(marks, range(len(marks) - 1, -1, -1), _is_prefix)
    if after == "edit":
        marks = [("word" if mark in _CONNECTORS else kind, mark) for kind, mark in marks]
    return tuple(marks)


@lru_cache(maxsize=1024)
def _plain_gap(gap: str) -> Gap | None:
    if not _PLAIN.issuperset(gap):
        return None
    return tuple((_kind(gap, found, False), found[0]) for found in _MARK.finditer(gap))


def _kind(text: str, found: re.Match[str], after_deleted: bool) -> MarkKind:
    mark, start, end = found[0], found.start(), found.end()
    before, after = text[max(start - 1, 0) : start], text[end : end + 1]
    if tag := _STYLE_TAG.fullmatch(mark):
        return "close" if tag[1] else "open"
    if mark[0] in "*`":
        return _emphasis_kind(text, start, end)
    if mark in ("'", "’") and _is_apostrophe(text, start):
        return "content"
    if mark in "„‚¿¡" or (mark == "»" and after.isalpha() and not before.strip()):
        return "open"
    if mark in "“‘«" and _answers_low_quote(text, start):
        return "close"
    if mark in CLOSER_OF and mark in _CLOSERS:
        return "open" if _opens_quotation(text, start) else "close"
    if mark in CLOSER_OF or mark in _CLOSERS:
        return "open" if mark in CLOSER_OF else "close"
    if mark in (".", "-") and after.isdigit() and not before.isalnum():
        return "content"
    if mark == "." and after.isalpha() and not is_wide(after) and (not before.strip() or before in CLOSER_OF):
        return "content"  # .NET
    if mark == "." and (after == "," or _ABBREVIATION.search(text, max(start - 12, 0), start)):
        return "content"
    if mark == "-" and before.isalnum() and not after_deleted and not is_wide(before):
        return "content"
    kind: MarkKind = found.lastgroup  # type: ignore[assignment]
    return kind


def _emphasis_kind(text: str, start: int, end: int) -> MarkKind:
    """Markdown's asterisks and backticks are brackets only in pairs."""
    for pair in _EMPHASIS.finditer(text, max(start - _LOOK_BACK, 0), end + _LOOK_BACK):
        if pair.start() == start or pair.end() == end:
            return "open" if pair.start() == start else "close"
    return "content"


def _answers_low_quote(text: str, at: int) -> bool:
    """Whether a mark that opens an English or French quotation closes a German one."""
    opener = next(key for key, closer in _OTHER_CLOSER_OF.items() if closer == text[at])
    return (
        bool(text[at - 1 : at].strip())
        and opener in text[max(at - _LOOK_BACK, 0) : at].rpartition(text[at])[2]
    )


def _is_apostrophe(text: str, at: int) -> bool:
    """Tell 'cause, goin' and the dogs' from single quotation marks."""
    if not text[max(at - 1, 0) : at].isalnum():
        return _ELIDED_START.match(text, at + 1) is not None
    return not _OPEN_SINGLE_QUOTE.search(text, max(at - _LOOK_BACK, 0), at) and not is_wide(text[at - 1])


def _opens_quotation(text: str, at: int) -> bool:
    before, after = text[max(at - 1, 0) : at], text[at + 1 : at + 2]
    free_before = not before or before.isspace() or before in "([{"
    free_after = not after or after.isspace() or after in ",;:?!)]}，。？！"
    if free_before != free_after:
        return free_before
    return text.count(text[at], max(at - _LOOK_BACK, 0), at) % 2 == 0


def _is_suffix(symbol: str) -> bool:
    return symbol[0] in "%％‰°℃℉+#'’.*_/&™®" or unicodedata.category(symbol[0]) == "Sc"


def _is_prefix(symbol: str) -> bool:
    return symbol[0] in "#＃@+-−±~.'’*_/&§" or unicodedata.category(symbol[0]) == "Sc"


def _attach(marks: list[tuple[MarkKind, str]], order: range, belongs: Callable[[str], bool]) -> None:
    for index in order:
        kind, text = marks[index]
        if kind != "content" or not belongs(text):
            return
        marks[index] = "word", text
