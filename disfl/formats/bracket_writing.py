"""Writes a result as bracket text that reads back with the same text, labels and interruption points."""

import re
from collections import defaultdict
from itertools import groupby

from disfl.editing.marked_words import Word, is_partial, spelt_words
from disfl.formats.bracket_syntax import LETTERS, MARKS, language_of, speaker_of, unlettered_labels
from disfl.language.scripts import is_wide
from disfl.system.limits import MAX_NESTING
from disfl.transcript import Label, Result

_LETTER_OF = {label: letter for letter, label in reversed(LETTERS.items())}
_SPECIAL = re.compile(rf"[{re.escape(MARKS)}\\\n\r]")
_ESCAPES = {"\n": "\\n", "\r": "\\r"}
_SPACES = re.compile(r"\s+")

#: The marks before the token with each index, in order.
Marks = defaultdict[int, list[str]]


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


def _brackets(result: Result) -> Marks:
    spans = [(e.reparandum.token_start, e.reparandum.token_end, e.repair.token_end) for e in result.edits]
    covered = {index for start, stop, _ in spans for index in range(start, stop)}
    for point in result.interruption_points:
        if point.after not in covered and result.tokens[point.after].label == "fragment":
            spans.append((point.after, point.after + 1, point.after + 1))
    marks: Marks = defaultdict(list)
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


def _follows_point(result: Result, marks: Marks, index: int) -> bool:
    while not marks[index] and index and result.tokens[index - 1].label in ("filler", "editing_term"):
        index -= 1
    return marks[index][-1:] == ["+"]


def _with_braces(result: Result, marks: Marks) -> Marks:
    tokens = result.tokens
    language = language_of(result.verbatim)
    words = spelt_words(result.verbatim, language, [(token.char_start, token.char_end) for token in tokens])
    # Each run of one label between brackets, and whether the reader will get that label unaided.
    keys = []
    stretch = 0
    for index, (token, word) in enumerate(zip(tokens, words, strict=True)):
        stretch += bool(marks[index])
        label: Label = "keep" if token.label == "edit" else token.label
        keys.append((stretch, label, label == word.label and label != "filler"))
    in_interregnum = False
    abandoned = {
        i for edit in result.edits for i in range(edit.reparandum.token_start, edit.reparandum.token_end)
    }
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
    if speaker_of(line)[0] is None:
        return line
    return re.sub("[:：]", r"\\\g<0>", line, count=1) if line[0].isalnum() else "\\" + line
