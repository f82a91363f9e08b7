"""SRT and WebVTT. Only the lines of cues that change are rewritten."""

import html
import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

from disfl.editing.mending import mend_pieces
from disfl.errors import DisflError
from disfl.formats.interface import Contents, Cue, Format, Opening, Origin, ReadOptions, opens_with
from disfl.formats.shared.entities import unescaped
from disfl.formats.shared.splicing import without_dropped
from disfl.formats.shared.timeline import TimedCue, TimedWord, recording_order, timeline
from disfl.formats.shared.times import clock, cue_seconds, seconds
from disfl.formats.subtitles.captions import subtitle_contents
from disfl.formats.subtitles.cue_text import Markup, Shown
from disfl.language.scripts import display_width
from disfl.system.files import FilePath
from disfl.transcript import Result

_TIME = r"\d{1,6}(?::\d{1,2}){0,2}(?:[.,:]\d{1,9})?"
_TIMING = re.compile(rf"\s*({_TIME})\s*--?>\s*({_TIME})((?:\s.*)?)")
# SRT has no escapes, so words between two angle brackets are markup only after a tag's name.
_TAG = r"</?(?:(?i:v|c|lang|font|span|ruby|div|br|[biups])[\s.][^<>]{0,500}|[A-Za-z][^\s<>]{0,500})>"
_MARKUP = re.compile(
    r"(<rt>[^<>]*</rt>|" + _TAG + r"|<\d[\d:.]{1,20}>|\{\\[^{}]{0,500}\}|<\|[^|<>]{0,40}\|>)"
)
_VOICE = re.compile(r"<v(?:\.[^\s>]*)?\s+([^>]*)>")
# Broadcasters give each speaker's lines a colour. YouTube's "colorE5E5E5" shows confidence instead.
_COLOUR = re.compile(r"(<font [^<>]*color[^<>]*>|<c\.(?!color)[^<>]*>)(?:[^<>]|</?[ib]>)*(?:</\w+>)?\s*")
_DAMAGED_TIMING = re.compile(r"\s*\d[\d:.,]{3,}\s*-->|\s*\d\d:\d\d:\d\d[,.]\d{3}[ -]*$")
_STANDARD_TIME = {
    "srt": re.compile(r"\d\d+:\d\d:\d\d,\d{3}"),
    "vtt": re.compile(r"(?:\d+:)?\d\d:\d\d\.\d{3}"),
}
_NUMBER = re.compile(r"\s*[0-9]{1,9}\s*")
_OTHER_BLOCK = re.compile(r"NOTE(?:\s|$)|(?:STYLE|REGION)\s*$|WEBVTT")
_LANGUAGE = re.compile(r"Language:\s*([\w-]+)")
# Subtitles have two lines of 42 columns; a Mandarin character fills two columns.
_LINE_WIDTH = 42
_CLAUSE_END = re.compile("[,.;:?!，。；：？！]")
_SPACE = re.compile(r"\s")


@dataclass(frozen=True, slots=True)
class _Block:
    """Line numbers: the cue's identifier or else its timing, its timing, and its text."""

    first: int
    timing: int
    payload: list[int]
    times: re.Match[str]  # The timing line, matched.


def _is_srt(opening: Opening) -> bool:
    lines = [line for line in opening.head.split("\n", 40)[:40] if line.strip()][:5]
    # Words after the times are a line of plain text.
    timings = (_TIMING.fullmatch(line) for line in lines if "-->" in line and ":" in line)
    return any(timing and _are_settings(timing[3]) for timing in timings)


def _are_settings(text: str) -> bool:
    return all(re.match(r"[A-Za-z]\w*:", word) for word in text.split())


def _parse(text: str, path: FilePath, options: ReadOptions) -> Contents:
    kind = "vtt" if text.lstrip().startswith("WEBVTT") else options.format or "srt"
    lines = text.split("\n")
    cues = _find_cues(lines, kind, path)
    header = lines[: cues[0].first] if cues else lines
    if not cues and kind == "srt" and text.strip():
        raise DisflError(
            "there is no subtitle in this file", "Leave out --from, or give the right format.", path
        )

    language = next((match[1] for line in header if (match := _LANGUAGE.match(line))), None)
    shown = [_shown([lines[index] for index in cue.payload], *_times(cue.times)) for cue in cues]
    return subtitle_contents(kind, shown, partial(_rewritten, lines, cues, kind), language)


def _find_cues(lines: Sequence[str], kind: str, path: FilePath) -> list[_Block]:
    """Go by the timing lines, since real files have too many blank lines, or none."""
    cues: list[_Block] = []
    in_other_block = False
    for index, line in enumerate(lines):
        times = _TIMING.fullmatch(line)
        # Players pass over a setting that they cannot read.
        if times and (_are_settings(times[3]) or (":" in times[1] and ":" in times[2])):
            first = _identifier(lines, index, kind, cues[-1] if cues else None)
            if cues and cues[-1].payload[-1:] == [first]:
                cues[-1].payload.pop()
            cues.append(_Block(first, index, [], times))
            in_other_block = False
        elif not line.strip():
            in_other_block = False
            # YouTube holds a caption's empty row with a space.
            if line and kind == "vtt" and cues and index - 1 == cues[-1].timing:
                cues[-1].payload.append(index)
        elif in_other_block or (kind == "vtt" and _OTHER_BLOCK.match(line) and not lines[index - 1].strip()):
            in_other_block = True
        elif _DAMAGED_TIMING.match(line):
            remedy = f"Write it as {clock(1, ',' if kind == 'srt' else '.')} --> and the end time likewise."
            raise DisflError("this cue's timing is damaged or cut off", remedy, path, index + 1)
        elif cues:
            cues[-1].payload.append(index)
    return cues


def _identifier(lines: Sequence[str], timing: int, kind: str, before: _Block | None) -> int:
    above = timing - 1
    while above >= 0 and not lines[above].strip():
        above -= 1
    if above < 0 or (before and above == before.timing):
        return timing
    adjacent = above == timing - 1
    if _NUMBER.fullmatch(lines[above]):
        # A cue's only line may be a number too.
        numbered = before is None or (before.first < before.timing and _NUMBER.fullmatch(lines[before.first]))
        if numbered and (adjacent or before is None or before.payload != [above]):
            return above
    opens_block = above == 0 or not lines[above - 1] or (kind == "srt" and not lines[above - 1].strip())
    return above if adjacent and opens_block and not lines[above].startswith("WEBVTT") else timing


def _times(match: re.Match[str]) -> tuple[float, float]:
    # Some tools put a colon before the milliseconds.
    start, end = (cue_seconds(re.sub(r":(\d{3})$", r".\1", time)) or 0.0 for time in match.group(1, 2))
    return start, end


def _shown(lines: Sequence[str], start: float, end: float) -> Shown:
    parts: list[str | Markup] = []
    for line in lines:
        parts += [Markup("\n", "break")] * bool(parts)
        parts += (_markup(part) if at % 2 else part for at, part in enumerate(_MARKUP.split(line)))
    colour = _COLOUR.fullmatch(lines[0]) if lines else None
    return Shown(parts, start, end, look=colour[1] if colour else "")


def _markup(raw: str) -> Markup:
    if named := _VOICE.fullmatch(raw):
        return Markup(raw, voice=unescaped(named[1]).strip())
    return Markup(
        raw, voice="" if raw == "</v>" else None, time=seconds(raw[1:-1]) if raw[1].isdigit() else None
    )


def _rewritten(lines: Sequence[str], cues: Sequence[_Block], kind: str, texts: Sequence[str | None]) -> str:
    written: list[str | None] = list(lines)
    kept = []
    for cue, text in zip(cues, texts, strict=True):
        written[cue.timing] = _standard_timing(cue.times, kind)
        if text is not None:
            first, end = cue.payload[0] if text else cue.first, cue.payload[-1] + 1
            while not text and end < len(lines) - 1 and not lines[end].strip():
                end += 1
            # A note may stand among the lines of a damaged cue.
            gone = cue.payload if text else range(first, end)
            for index in gone:
                written[index] = None
            if not text:
                continue
            written[first] = "\n".join(filter(None, text.split("\n")))
        kept.append(cue)
    numbers = [lines[cue.first] for cue in cues]
    if kind == "srt" and len(kept) < len(cues) and all(map(_NUMBER.fullmatch, numbers)):
        for number, cue in enumerate(kept, int(numbers[0])):
            written[cue.first] = str(number)
    return without_dropped(written)


def _standard_timing(match: re.Match[str], kind: str) -> str:
    """Times that players would refuse, such as "0.000 --> 3.480", are spelled in full."""
    if " --> " in match[0] and all(map(_STANDARD_TIME[kind].fullmatch, match.group(1, 2))):
        return match[0]
    return " --> ".join(clock(time, "," if kind == "srt" else ".") for time in _times(match)) + match[3]


def _write(to: str, results: Sequence[Result], recording: str, origins: Sequence[Origin]) -> str:
    recordings = recording_order(origins)
    named = len({result.speaker for result in results} - {None}) > (0 if to == "vtt" else 1)
    rows = []
    for result, origin, timed_cues in timeline(results, origins):
        cues = [cue for each in timed_cues for cue in _readable_cues(each, result.verbatim)]
        texts = mend_pieces(result, [(cue.char_start, cue.char_end) for cue in cues])
        speaker = " ".join(result.speaker.split()) if named and result.speaker else None
        rows += [
            (recordings[origin.recording], cue, speaker, " ".join(text.split()))
            for cue, text in zip(cues, texts, strict=True)
            if text.strip()
        ]
    rows.sort(key=lambda row: (row[0], row[1].start))
    blocks = ["WEBVTT\n"] if to == "vtt" else []
    for number, (_, cue, speaker, text) in enumerate(rows, 1):
        end = max(cue.end, cue.start + 0.001)
        text = "\n".join(_wrap(text))
        if to == "vtt":
            voice = f"<v {html.escape(speaker, quote=False)}>" if speaker else ""
            blocks.append(f"{clock(cue.start)} --> {clock(end)}\n{voice}{html.escape(text, quote=False)}\n")
        else:
            # SRT has no escapes, and its readers take any line with an arrow for a time.
            text = (f"{speaker}: {text}" if speaker else text).replace("-->", "→")
            blocks.append(f"{number}\n{clock(cue.start, ',')} --> {clock(end, ',')}\n{text}\n")
    return "".join(block + "\n" for block in blocks)


def _wrap(text: str) -> list[str]:
    return textwrap.wrap(text, _LINE_WIDTH, break_long_words=False, break_on_hyphens=False) or [text]


def _readable_cues(timed: TimedCue, verbatim: str) -> Iterator[Cue]:
    """Divide a cue that is too long to show, if word times say where."""
    cue, words = timed.cue, timed.words
    if display_width(verbatim[cue.char_start : cue.char_end]) <= 3 * _LINE_WIDTH or all(
        w.estimated for w in words
    ):
        yield cue
        return
    char_start, start = cue.char_start, cue.start
    for before, word in pairwise(words):
        edge = _edge(verbatim, before, word)
        shown = display_width(verbatim[char_start : word.token.char_end])
        at_clause = _CLAUSE_END.search(verbatim, before.token.char_end, word.token.char_start)
        if shown > (_LINE_WIDTH if at_clause else 2 * _LINE_WIDTH - 8):
            yield Cue(char_start, edge, start, before.end)
            char_start, start = edge, word.start
    yield Cue(char_start, cue.char_end, start, cue.end)


def _edge(verbatim: str, before: TimedWord, word: TimedWord) -> int:
    space = _SPACE.search(verbatim, before.token.char_end, word.token.char_start)
    return space.start() if space else word.token.char_start


SRT = Format("srt", (".srt",), _is_srt, _parse, partial(_write, "srt"), needs_times=True)
_is_vtt = opens_with(r"WEBVTT(?:\s|$)")
VTT = Format("vtt", (".vtt",), _is_vtt, _parse, partial(_write, "vtt"), aliases=("webvtt",), needs_times=True)
