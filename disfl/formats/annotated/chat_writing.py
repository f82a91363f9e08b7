"""A new CHAT file, from speech in any format."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, count

from disfl.editing.edits import edits_by_token
from disfl.formats.annotated.chat_line import Line, spelling
from disfl.formats.interface import Origin
from disfl.language import get_language
from disfl.language.base import NOTE
from disfl.language.detect import likely_code
from disfl.language.scripts import language_of
from disfl.transcript import Edit, Result

_TERMINATORS = {".": ".", "。": ".", "?": "?", "？": "?", "!": "!", "！": "!"}
# CHAT allows digits only in the languages whose tones are written with them.
_WITH_DIGITS = ("zho",)
# The seconds by which CHAT lets a speaker overlap with themselves.
_SELF_OVERLAP = 0.5
# A word's spelling, and the result's tokens in it.
_Part = tuple[str, Sequence[int]]


@dataclass(slots=True)
class _Sentence:
    code: str
    marked: str
    start: float | None
    end: float | None
    word_tier: str

    def __str__(self) -> str:
        main = f"*{self.code}:\t{self.marked}{_bullet(self.start, self.end)}"
        return f"{main}\n%wor:\t{self.word_tier}" if self.word_tier else main


def write_marks(
    results: Sequence[Result], recording: str, origins: Sequence[Origin], declared: str | None = None
) -> str:
    """A line a sentence. CHAT has no place for quotation marks, dashes or brackets.

    The text tells the language, unless its code is `declared`.
    """
    codes = _speaker_codes(results)
    language = get_language(
        declared or likely_code(" ".join(result.verbatim for result in results))
    ).iso_639_3
    digits = language in _WITH_DIGITS
    sentences = [line for result in results for line in _lines(result, codes[result.speaker], digits)]
    body = list(map(str, _in_time(sentences)))
    lines = ["@UTF8", "@Begin", f"@Languages:\t{language}"]
    lines.append("@Participants:\t" + ", ".join(f"{code} Participant" for code in codes.values()))
    lines += [f"@ID:\t{language}|disfl|{code}|||||Participant|||" for code in codes.values()]
    if any("\x15" in line for line in body):
        lines.append("@Media:\t" + re.sub(r"[^\w-]+", "_", recording) + ", audio")
    lines += [
        f"@Comment:\t{code} stands for {' '.join(name.split())}"
        for name, code in codes.items()
        if name and name != code
    ]
    return "\n".join([*lines, *body, "@End", ""])


def _speaker_codes(results: Sequence[Result]) -> dict[str | None, str]:
    names = list(dict.fromkeys(result.speaker for result in results)) or [None]
    spare = (code for number in count(1) if (code := f"SP{number}") not in names)
    return {
        name: name if name and re.fullmatch(r"[A-Z][A-Z0-9]{0,6}", name) else next(spare) for name in names
    }


def _in_time(sentences: list[_Sentence]) -> list[_Sentence]:
    """CHAT's lines run in order of time. A speaker's own stay in order, and lose a time that goes back."""
    latest: dict[str, _Sentence] = {}
    clock, keys = 0.0, []
    for sentence in sentences:
        previous = latest.get(sentence.code)
        floor = (previous.start or 0.0) if previous else 0.0
        if sentence.start is None or sentence.end is None or sentence.start < floor:
            sentence.start, clock = None, max(clock, floor)
        else:
            if previous and (previous.end or 0.0) > sentence.start + _SELF_OVERLAP - 0.002:
                previous.end = sentence.start
            clock, latest[sentence.code] = sentence.start, sentence
        keys.append(clock)
    # An untimed line comes before whatever its speaker says next.
    ceilings: dict[str, float] = {}
    for index, sentence in reversed(list(enumerate(sentences))):
        keys[index] = ceilings[sentence.code] = min(keys[index], ceilings.get(sentence.code, keys[index]))
    return [sentences[index] for index in sorted(range(len(keys)), key=keys.__getitem__)]


def _lines(result: Result, code: str, digits: bool) -> Iterator[_Sentence]:
    edit_of = edits_by_token(result)
    timed = any(token.start is not None for token in result.tokens)
    for parts in _sentences(result, edit_of, digits, may_split=timed or result.start is None):
        line = Line(" ".join(raw for raw, _ in parts))
        starts = accumulate((len(raw) + 1 for raw, _ in parts), initial=0)
        tokens_at = {start: own for start, (_, own) in zip(starts, parts, strict=False)}
        marked = line.with_marks(result, [tokens_at.get(item.start, ()) for item in line.items], edit_of)
        times = [
            (result.tokens[own[0]].start, result.tokens[own[-1]].end) if own else (None, None)
            for _, own in parts
        ]
        known = [time for pair in times for time in pair if time is not None]
        extent = (min(known), max(known)) if known else (None, None) if timed else (result.start, result.end)
        spoken = (
            raw.split()[0] + _bullet(*pair)
            for (raw, _), pair in zip(parts, times, strict=True)
            if raw[0] != "&"
        )
        yield _Sentence(code, marked, extent[0], extent[1], " ".join(spoken) if known else "")


def _bullet(start: float | None, end: float | None) -> str:
    if start is None or end is None:
        return ""
    first = max(round(start * 1000), 0)
    return f" \x15{first}_{max(round(end * 1000), first + 1)}\x15"


def _sentences(
    result: Result, edit_of: dict[int, Edit], digits: bool, may_split: bool
) -> Iterator[list[_Part]]:
    """Cut at each sentence end outside an edit. Sentences that share one time have to share a line too."""
    tokens, verbatim = result.tokens, result.verbatim
    within = {i for edit in result.edits for i in range(edit.reparandum.token_start, edit.repair.token_start)}
    parts: list[_Part] = _events(verbatim[: tokens[0].char_start]) if tokens else []
    for own in _words(result, edit_of):
        start, end = tokens[own[0]].char_start, tokens[own[-1]].char_end
        is_last = own[-1] + 1 == len(tokens)
        gap = verbatim[end : None if is_last else tokens[own[-1] + 1].char_start]
        start -= verbatim[start - 1 : start] in ("$", "€", "£", "¥")
        if word := spelling(verbatim[start : end + gap.startswith("%")], digits):
            parts.append((word, own))
        parts += _events(gap)
        terminator = next((_TERMINATORS[mark] for mark in gap if mark in _TERMINATORS), None)
        if parts and (is_last or (terminator and may_split and own[-1] not in within)):
            yield [*parts, (terminator or ".", ())]
            parts = []
        elif parts and (terminator or re.search("[,，、;；]", gap)):
            parts.append((",", ()))


def _events(gap: str) -> list[_Part]:
    return [("&=" + "_".join(re.findall(r"\w+", note)), ()) for note in re.findall(NOTE, gap)]


def _words(result: Result, edit_of: dict[int, Edit]) -> list[list[int]]:
    """Tokens by word: Mandarin characters are joined into dictionary words of one label."""
    inner = get_language(language_of(result.verbatim)).inside_words(result.verbatim)
    words: list[list[int]] = []
    previous = None
    for index, token in enumerate(result.tokens):
        if token.char_start in inner and previous == (token.char_start, token.label, edit_of.get(index)):
            words[-1].append(index)
        else:
            words.append([index])
        previous = (token.char_end, token.label, edit_of.get(index))
    return words
