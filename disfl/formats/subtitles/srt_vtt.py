"""SRT and WebVTT. Only the lines of cues that change are rewritten."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from disfl.errors import DisflError
from disfl.formats.document import Document, FilePath, ReadOptions
from disfl.formats.shared.times import clock, seconds
from disfl.formats.subtitles.captions import Caption, Speech
from disfl.formats.subtitles.cue_text import read_runs, write_runs
from disfl.transcript import Result

_TIME = r"\d{1,6}(?::\d{1,2}){0,2}(?:[.,:]\d{1,9})?"
_TIMING = re.compile(rf"\s*({_TIME})\s*--?>\s*({_TIME})((?:\s+[^\s:]+:\S+)*\s*)")
_DAMAGED_TIMING = re.compile(r"\s*\d[\d:.,]{3,}\s*-->|\s*\d\d:\d\d:\d\d[,.]\d{3}[ -]*$")
_STANDARD_TIME = {
    "srt": re.compile(r"\d\d+:\d\d:\d\d,\d{3}"),
    "vtt": re.compile(r"(?:\d+:)?\d\d:\d\d\.\d{3}"),
}
_NUMBER = re.compile(r"\s*[0-9]{1,9}\s*")
_OTHER_BLOCK = re.compile(r"NOTE(?:\s|$)|(?:STYLE|REGION)\s*$|WEBVTT")
_LANGUAGE = re.compile(r"Language:\s*([\w-]+)")


@dataclass(frozen=True, slots=True)
class _Cue:
    """Line numbers: the cue's identifier or else its timing, its timing, and its text."""

    first: int
    timing: int
    payload: list[int]


def sniff(head: str) -> bool:
    lines = [line for line in head.split("\n", 40)[:40] if line.strip()][:5]
    return any("-->" in line and ":" in line and _TIMING.fullmatch(line) for line in lines)


def parse_document(text: str, path: FilePath, options: ReadOptions) -> Document:
    kind = "vtt" if text.lstrip().startswith("WEBVTT") else options.format or "srt"
    lines = text.split("\n")
    cues = _find_cues(lines, kind, path)
    header = lines[: cues[0].first] if cues else lines
    if not cues and kind == "srt" and text.strip():
        raise DisflError(
            "there is no subtitle in this file", "Leave out --from, or give the right format.", path
        )

    def rewrite(results: Sequence[Result]) -> str:
        captions = _captions(lines, cues)
        Speech(captions).clean(results)
        return _write(lines, cues, captions, kind)

    language = next((match[1] for line in header if (match := _LANGUAGE.match(line))), None)
    return Speech(_captions(lines, cues)).turns.document(kind, rewrite, language)


def _find_cues(lines: Sequence[str], kind: str, path: FilePath) -> list[_Cue]:
    """Go by the timing lines, since real files have too many blank lines, or none."""
    cues: list[_Cue] = []
    in_other_block = False
    for index, line in enumerate(lines):
        if _TIMING.fullmatch(line):
            first = _identifier(lines, index, kind, cues[-1] if cues else None)
            if cues and cues[-1].payload[-1:] == [first]:
                cues[-1].payload.pop()
            cues.append(_Cue(first, index, []))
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


def _identifier(lines: Sequence[str], timing: int, kind: str, before: _Cue | None) -> int:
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


def _times(line: str) -> tuple[float, float]:
    match = _TIMING.fullmatch(line)
    assert match is not None
    # Some tools put a colon before the milliseconds.
    start, end = (seconds(re.sub(r":(\d{3})$", r".\1", time)) or 0.0 for time in match.group(1, 2))
    return start, end


def _captions(lines: Sequence[str], cues: Sequence[_Cue]) -> list[Caption]:
    captions = []
    for cue in cues:
        start, end = _times(lines[cue.timing])
        captions.append(Caption(read_runs([lines[index] for index in cue.payload], start, end), start, end))
    return captions


def _write(lines: Sequence[str], cues: Sequence[_Cue], captions: Sequence[Caption], kind: str) -> str:
    written: list[str | None] = list(lines)
    kept = []
    for cue, caption in zip(cues, captions, strict=True):
        written[cue.timing] = _standard_timing(lines[cue.timing], kind)
        if any(run.inherited or any(w.cleaned != w.text for w in run.words) for run in caption.runs):
            text = write_runs(caption.runs)
            first, end = cue.payload[0] if text else cue.first, cue.payload[-1] + 1
            while not text and end < len(lines) - 1 and not lines[end].strip():
                end += 1
            # A note may stand among the lines of a damaged cue.
            gone = cue.payload if text else range(first, end)
            for index in gone:
                written[index] = None
            if not text:
                continue
            written[first] = "\n".join(text)
        kept.append(cue)
    numbers = [lines[cue.first] for cue in cues]
    if kind == "srt" and len(kept) < len(cues) and all(map(_NUMBER.fullmatch, numbers)):
        for number, cue in enumerate(kept, int(numbers[0])):
            written[cue.first] = str(number)
    return "\n".join(line for line in written if line is not None)


def _standard_timing(line: str, kind: str) -> str:
    """Times that players would refuse, such as "0.000 --> 3.480", are spelled in full."""
    match = _TIMING.fullmatch(line)
    assert match is not None
    if " --> " in line and all(map(_STANDARD_TIME[kind].fullmatch, match.group(1, 2))):
        return line
    return " --> ".join(clock(time, "," if kind == "srt" else ".") for time in _times(line)) + match[3]
