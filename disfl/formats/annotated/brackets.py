"""Annotations that can be typed, an utterance a line: `Ana: to [ Boston, + {uh} {I mean} Denver ] today.`

docs/brackets.md describes the notation.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from unicodedata import normalize

from disfl.editing.edits import edits_by_token
from disfl.editing.marked_words import Word, is_partial, spelt_words, to_result
from disfl.errors import DisflError
from disfl.formats.annotated.nesting import Nesting
from disfl.formats.interface import Format, Marks, Origin
from disfl.formats.shared.cast import Cast
from disfl.formats.shared.speakers import speaker_label
from disfl.language import get_language
from disfl.language.detect import likely_code
from disfl.language.scripts import is_wide
from disfl.system.files import FilePath
from disfl.system.limits import MAX_LINE_CHARS, MAX_NESTING
from disfl.transcript import Label, Result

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


_ITEM = re.compile(
    rf"\\(?P<escaped>[\W_nr])|(?P<mark>[{{｛][{''.join(LETTERS)}](?=\s)|[{re.escape(MARKS)}])|(?P<space>\s+)"
    rf"|(?P<text>[^\\\s{re.escape(MARKS)}]+|\\)"
)
_UNESCAPES = {"n": "\n", "r": "\r"}
_FORM = "Write [ what was abandoned + what replaced it ]"

_LETTER_OF = {label: letter for letter, label in reversed(LETTERS.items())}
_SPECIAL = re.compile(rf"[{re.escape(MARKS)}\\\n\r]")
_ESCAPES = {"\n": "\\n", "\r": "\\r"}
_SPACES = re.compile(r"\s+")

#: The marks before the token with each index, in order.
_Drawn = defaultdict[int, list[str]]


@dataclass(frozen=True, slots=True)
class _Mark:
    symbol: str
    offset: int  # In the verbatim text.
    column: int


class _MalformedError(Exception):
    def __init__(self, mark: _Mark, problem: str, remedy: str = _FORM) -> None:
        self.cause = f'the "{mark.symbol[0]}" in column {mark.column} {problem}'
        self.remedy = f"{remedy}, or \\{mark.symbol[0]} for the character itself."


def parse(text: str, path: FilePath) -> list[Result]:
    """Ids are line numbers. Blank lines and those that start with # are skipped."""
    lines = {}
    for number, line in enumerate(text.split("\n"), 1):
        if len(line) > MAX_LINE_CHARS:
            raise DisflError(f"this line has over {MAX_LINE_CHARS:,} characters", "Split it.", path, number)
        if line.strip() and not line.lstrip().startswith("#"):
            lines[number] = line.removesuffix("\r")
    results, cast = [], _cast_of([*lines.values()])
    for number, line in lines.items():
        try:
            results.append(_parse_line(line, str(number), cast))
        except _MalformedError as error:
            raise DisflError(error.cause, error.remedy, path, number) from None
    return results


def _cast_of(lines: Sequence[str]) -> Cast | None:
    """One line teaches nothing."""
    return Cast(line.strip() for line in lines) if len(lines) > 1 else None


def _parse_line(line: str, id: str, cast: Cast | None) -> Result:
    speaker, start = speaker_of(line.lstrip(), cast)
    verbatim, masked, marks = _separate(line, start + len(line) - len(line.lstrip()))
    language = likely_code(verbatim)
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
            value = _UNESCAPES.get(value, value)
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


def speaker_of(line: str, cast: Cast | None = None) -> tuple[str | None, int]:
    """The name that a line opens with, and where the speech begins. `cast` has the file's other names."""
    if label := speaker_label(line):
        return (None, 0) if {"+", "＋"} & set(line[: label[1]]) else label
    if cast and (label := cast.label(line)):
        written = line[: label[1]]
        if written.rstrip().endswith((":", "：")) and not _SPECIAL.search(written):
            return label
    return None, 0


def unlettered_labels(words: Sequence[str], language: str, in_interregnum: bool) -> list[Label]:
    """The labels of words in braces with no letter."""
    rules = get_language(language)
    keys = [rules.normalize(word) for word in words]
    phrase = tuple(key for key in keys if key not in rules.fillers)
    only_a_marker = phrase in rules.markers and phrase not in rules.editing_terms
    other: Label = "editing_term" if in_interregnum and not only_a_marker else "marker"
    return ["filler" if key in rules.fillers else other for key in keys]


def format_result(result: Result) -> str:
    """One line. A repair that ends inside the next edit is stretched to that edit's end."""
    tokens, verbatim = result.tokens, result.verbatim
    marks = _with_braces(result, _brackets(result))
    parts = []
    for index in range(len(tokens) + 1):
        left = verbatim[tokens[index - 1].char_start : tokens[index - 1].char_end] if index else ""
        right = verbatim[tokens[index].char_start : tokens[index].char_end] if index < len(tokens) else ""
        start = tokens[index - 1].char_end if index else 0
        gap = verbatim[start : tokens[index].char_start if right else len(verbatim)]
        parts += [_gap(left, gap, right, marks[index]), _escape(right)]
    line = _guard_start(_guard_end("".join(parts)))
    line = "\\" + line if line.startswith("#") else line
    return _with_speaker(line, result.speaker)


def _brackets(result: Result) -> _Drawn:
    spans = [(e.reparandum.token_start, e.reparandum.token_end, e.repair.token_end) for e in result.edits]
    covered = edits_by_token(result)
    for point in result.interruption_points:
        if point.after not in covered and result.tokens[point.after].label == "fragment":
            spans.append((point.after, point.after + 1, point.after + 1))
    marks: _Drawn = defaultdict(list)
    ends: list[int] = []  # Of the open brackets, outermost first.
    for start, stop, end in sorted(spans):
        while ends and ends[-1] <= start:
            marks[ends.pop()].append("]")
        # "[ I + I + I ]": the last repair is this reparandum.
        if ends and ends[-1] == stop and _follows_point(result, marks, start):
            ends.pop()
        elif len(ends) == MAX_NESTING:
            ends.pop()
            marks[start] += ["]", "["]
        else:
            marks[start].append("[")
        marks[stop].append("+")
        ends = [max(outer, end) for outer in ends] + [end]
    while ends:
        marks[ends.pop()].append("]")
    return marks


def _follows_point(result: Result, marks: _Drawn, index: int) -> bool:
    while not marks[index] and index and result.tokens[index - 1].label in ("filler", "editing_term"):
        index -= 1
    return marks[index][-1:] == ["+"]


def _with_braces(result: Result, marks: _Drawn) -> _Drawn:
    tokens = result.tokens
    language = likely_code(result.verbatim)
    words = spelt_words(result.verbatim, language, [(token.char_start, token.char_end) for token in tokens])
    # Each run of one label between brackets, and whether the reader will get that label unaided.
    keys = []
    stretch = 0
    for index, (token, word) in enumerate(zip(tokens, words, strict=True)):
        stretch += bool(marks[index])
        label: Label = "keep" if token.label == "edit" else token.label
        keys.append((stretch, label, label == word.label and label != "filler"))
    in_interregnum = False
    abandoned = edits_by_token(result)
    for (_, label, is_plain), run in groupby(range(len(tokens)), key=keys.__getitem__):
        indices = list(run)
        start, stop = indices[0], indices[-1] + 1
        in_interregnum = (in_interregnum or "+" in marks[start]) and label != "keep"
        if not is_plain:
            # Without its letter, a marker would become part of a reparandum around it.
            may_be_taken_in = label == "marker" and start in abandoned
            obvious = not may_be_taken_in and _is_obvious(words[start:stop], label, language, in_interregnum)
            marks[start].append("{" if obvious else "{" + _LETTER_OF[label] + " ")
            marks[stop].insert(0, "}")
    return marks


def _is_obvious(words: list[Word], label: Label, language: str, in_interregnum: bool) -> bool:
    spellings = [word.text for word in words]
    if spellings[0] in LETTERS or any(map(is_partial, spellings)):
        return False
    return set(unlettered_labels(spellings, language, in_interregnum)) == {label}


def _gap(left: str, gap: str, right: str, marks: list[str]) -> str:
    """The text between two tokens, with the marks at its first space."""
    guard = "\\" if left and gap.startswith("-") and (marks or not gap.startswith("--")) else ""
    if not marks:
        return guard + _escape(gap)
    space = _SPACES.search(gap) if left else None
    split = space.start() if space else len(gap)
    head, tail = gap[:split], gap[split:]
    before, after = (left + head)[-1:], (tail + right)[:1]
    beyond = (tail[1:] + right)[:1]
    if tail[:1] == " " and beyond.strip() and not is_wide(before) and not is_wide(beyond):
        return guard + _escape(head) + _drawn(marks, " ", " ") + _escape(tail[1:])
    # Next to these, the reader takes no space for part of the text.
    is_free = (
        not before
        or not after
        or is_wide(before)
        or is_wide(after)
        or (before + after) != (before + after).strip()
    )
    pad = " " if is_free else ""
    drawn = _drawn(marks, pad if before else "", pad if after else "", tight=not is_free)
    return guard + _guard_end(_escape(head)) + drawn + _guard_start(_escape(tail))


def _drawn(marks: list[str], before: str, after: str, tight: bool = False) -> str:
    """Braces hug their words."""
    closing = "}" if marks[0] == "}" else ""
    opening = marks[-1] if marks[-1][0] == "{" else ""
    middle = ("" if tight else " ").join(marks[len(closing) : len(marks) - bool(opening)])
    return closing + (before + middle + after if middle else before and after) + opening


def _escape(text: str) -> str:
    return _SPECIAL.sub(lambda found: _ESCAPES.get(found[0], "\\" + found[0]), text)


def _guard_start(text: str) -> str:
    """Next to a mark or the edge of the line, a space is only text if it is escaped."""
    return "\\" + text if text[:1].isspace() else text


def _guard_end(text: str) -> str:
    body = text[:-1]
    is_escaped = (len(body) - len(body.rstrip("\\"))) % 2 == 1
    return body + "\\" + text[-1] if text[-1:].isspace() and not is_escaped else text


def _with_speaker(line: str, speaker: str | None) -> str:
    if speaker and speaker_of(f"{speaker}: ") == (speaker, len(speaker) + 2):
        return f"{speaker}: {line}"
    if name := " ".join(_SPECIAL.sub(" ", speaker or "").split())[:60]:
        return f"[{name}]: {line}"
    return line if speaker_of(line)[0] is None else _without_name(line)


def _without_name(line: str) -> str:
    """The line, escaped so that its opening reads as speech."""
    return re.sub("[:：]", r"\\\g<0>", line, count=1) if line[0].isalnum() else "\\" + line


def _write(results: Sequence[Result], recording: str, origins: Sequence[Origin]) -> str:
    lines = [format_result(result) for result in results]
    # Speech before a colon must not be learnt as a name when the file is read.
    while True:
        cast = _cast_of([line for line in lines if line.strip()])
        mistaken = [
            i
            for i, line in enumerate(lines)
            if speaker_of(line, cast) != speaker_of(line) and not results[i].speaker
        ]
        if not mistaken:
            return "".join(f"{line}\n" for line in lines)
        for index in mistaken:
            lines[index] = _without_name(lines[index])


FORMAT = Format("brackets", marks=Marks(parse, _write))
