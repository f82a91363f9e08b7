"""Lines of conversation as the files that users bring, in pieces, so that any size can be written."""

import csv
import io
import json
from collections.abc import Iterable, Iterator
from typing import Any

from disfl.formats.shared.times import clock

WORDS_AN_HOUR = 9000

_SECONDS_A_WORD = 3600 / WORDS_AN_HOUR


def _timed(lines: Iterable[str]) -> Iterator[tuple[str, float, float]]:
    start = 0.0
    for line in filter(None, map(str.strip, lines)):
        yield line, start, (start := round(start + len(line.split()) * _SECONDS_A_WORD, 2))


def _words(line: str, start: float) -> Iterator[tuple[str, float, float]]:
    for at, word in enumerate(line.split()):
        yield word, round(start + at * _SECONDS_A_WORD, 2), round(start + (at + 1) * _SECONDS_A_WORD, 2)


def plain_lines(lines: Iterable[str]) -> Iterable[str]:
    return lines


def whisper_json(lines: Iterable[str]) -> Iterable[str]:
    """The speech three times: as a whole, by segment and by word."""
    segments: list[dict[str, Any]] = []
    for line, start, end in _timed(lines):
        words = [{"word": f" {word}", "start": at, "end": until} for word, at, until in _words(line, start)]
        text = "".join(f" {word}" for word in line.split())
        segments.append({"start": start, "end": end, "text": text, "words": words})
    whole = "".join(segment["text"] for segment in segments)
    return [json.dumps({"text": whole, "segments": segments, "language": "en"})]


def assemblyai_json(lines: Iterable[str]) -> Iterable[str]:
    """Indented, with one list of all the words, timed in milliseconds."""
    said = list(_timed(lines))
    words = [
        {"text": word, "start": round(1000 * at), "end": round(1000 * until), "confidence": 0.9}
        for line, start, _ in said
        for word, at, until in _words(line, start)
    ]
    text = " ".join(line for line, _, _ in said)
    return [json.dumps({"audio_url": "call.wav", "text": text, "words": words}, indent=2)]


def subtitles(lines: Iterable[str]) -> Iterable[str]:
    for number, (line, start, end) in enumerate(_timed(lines), 1):
        yield f"{number}\n{clock(start, ',')} --> {clock(end, ',')}\n{line}\n\n"


def table(lines: Iterable[str]) -> Iterable[str]:
    """Timed rows, three to a speaker's turn."""
    yield "id,speaker,start,end,text\n"
    for number, (line, start, end) in enumerate(_timed(lines)):
        row = io.StringIO()
        csv.writer(row, lineterminator="\n").writerow([number, "AB"[number // 3 % 2], start, end, line])
        yield row.getvalue()


def manifest(lines: Iterable[str]) -> Iterable[str]:
    for number, (line, start, end) in enumerate(_timed(lines)):
        record = {"audio_filepath": f"{number}.wav", "duration": round(end - start, 2), "text": line}
        yield json.dumps(record) + "\n"
