"""Recognizers' JSON and JSON lines, in many dialects."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, Protocol

from disfl.errors import DisflError
from disfl.formats.annotated import jsonl
from disfl.formats.interface import Contents, Format, Opening, ReadOptions, as_said, suffix_of
from disfl.formats.recognizers import jsontext, leftovers, manifests, record_lines
from disfl.formats.recognizers.fields import get
from disfl.formats.recognizers.hosted import (
    assemblyai,
    aws,
    azure,
    call_analytics,
    deepgram,
    elevenlabs,
    gladia,
    google,
    json3,
    rev_ai,
    speechmatics,
    watson,
)
from disfl.formats.recognizers.json_reading import Reading
from disfl.formats.recognizers.local import funasr, sherpa_onnx, vosk, whisper, whisper_cpp
from disfl.formats.recognizers.segments import Segment
from disfl.formats.recognizers.shapes import name_channels
from disfl.formats.shared.turns import Turns
from disfl.system.files import FilePath
from disfl.transcript import Result


class Dialect(Protocol):
    """A `Shape`, or the module of a recognizer that needs more than one can declare."""

    @property
    def matches(self) -> Callable[[Any], bool]:
        """Tells whether a JSON value is this recognizer's."""

    def read(self, data: Any, reading: Reading) -> None:
        """Note the value's segments, and every copy of their text."""


# The stricter signatures come first.
DIALECTS: tuple[Dialect, ...] = (
    aws,
    azure,
    deepgram,
    watson,
    speechmatics.SHAPE,
    call_analytics.SHAPE,
    rev_ai.SHAPE,
    json3.SHAPE,
    gladia.SHAPE,
    elevenlabs.SHAPE,
    sherpa_onnx.SHAPE,
    whisper_cpp,
    vosk,
    funasr,
    assemblyai.SHAPE,
    google,
    whisper,
)
# Fields of a live recognizer's messages, many of which make one recording.
_LIVE = ("is_final", "partial", "message", "message_type", "turn_order", "mode", "end_ts")
# These may stream a recording in many values without saying so.
_MAY_STREAM = (azure, google, vosk, watson)


def _parse(text: str, path: FilePath, options: ReadOptions) -> Contents:
    if options.column is None and jsonl.sniff(text):
        return Contents("jsonl", as_said(jsonl.parse(text, path)), jsonl.format_results)
    values, faults = (
        jsontext.load_lines(text, path) if options.format == "jsonl" else (jsontext.load(text, path), [])
    )
    try:
        reading = _read(values, path, options.column)
    except DisflError as error:
        raise (faults[0] if faults else error) from None
    turns, places = reading.turns()

    def rewrite(results: Sequence[Result]) -> str:
        # A fresh copy is changed, so that a document can be rendered again.
        values = jsontext.load(text, path)
        reading = _read(values, path, options.column)
        turns, places = reading.turns()
        if _promote_chosen(turns, places, results):
            for finish in reading.after_promoting:
                finish()
            reading = _read(values, path, options.column)
            turns, places = reading.turns()
            results = _rematched(turns, results, path)
        said = reading.clean(turns, places, results)
        names = {utterance.speaker for utterance in turns.utterances}
        contents.warnings[:] = leftovers.warnings(text, values, said, reading.rivals(), names)
        return jsontext.dump(text, values)

    contents = turns.contents(options.format or "json", rewrite, reading.language)
    contents.faults = faults
    if len(reading.records) > 1 or (reading.records and options.format == "jsonl"):
        record_lines.add_lines(contents, reading.records, turns, places)
    for number, segment in _with_alternatives(turns, places).items():
        contents.alternatives[number] = segment.hypotheses(turns.utterances[number])
    return contents


def _dialect(data: Any) -> Dialect | None:
    return next((dialect for dialect in DIALECTS if dialect.matches(data)), None)


def _read(values: Sequence[jsontext.Value], path: FilePath, column: str | None) -> Reading:
    found: list[tuple[Any, Dialect | None]] = []
    for value in values:
        found += _units(value.data, column)
    others = [data for data, dialect in found if dialect is None]
    # Among a recognizer's results there may be messages with no speech in them.
    among_results = len(others) < len(found)
    field = "text" if among_results or not others else manifests.text_field(others, column, path)
    records, reading, live = manifests.Records(others, field), Reading(), False
    recordings, in_records = [], []
    for data, dialect in found:
        first = len(reading.segments)
        if dialect is None:
            records.read(data, reading)
            in_records += reading.segments[first:]
        else:
            dialect.read(data, reading)
        own = reading.segments[first:]
        reading.records += (
            record_lines.listed(data, own) if isinstance(data, list) and dialect else [(data, own)]
        )
        if dialect and get(data, *_LIVE) is not None:
            live = True
        elif dialect and own:
            own[0].opens = own[0].opens or dialect not in _MAY_STREAM
            recordings.append(own)
    name_channels(in_records)
    _number_recordings(recordings)
    if live:
        reading.records.clear()
    return reading


def _number_recordings(values: Sequence[Sequence[Segment]]) -> None:
    """Values whose times begin again are of different recordings."""
    starts = [
        [time for each in own for time in (each.start, *(w.start for w in each.words)) if time is not None]
        for own in values
    ]
    timed = [times for times in starts if times]
    if any(min(later) <= min(earlier) for earlier, later in pairwise(timed)):
        for number, own in enumerate(values, 1):
            for segment in own:
                segment.recording = segment.recording or str(number)


def _units(data: Any, column: str | None) -> list[tuple[Any, Dialect | None]]:
    """A value, or the items of a list, each with its dialect. An unusual `column` means records."""
    if column in ("text", None) and (dialect := _dialect(data)):
        return [(data, dialect)]
    items = data if isinstance(data, list) else manifests.inner_records(data, column)
    if items is None:
        wraps = isinstance(data, dict) and not column and "text" not in data
        inside = [each for name, each in data.items() if name != "words"] if wraps else []
        return [(each, dialect) for each in inside if (dialect := _dialect(each))] or [(data, None)]
    return [(item, _dialect(item) if column in ("text", None) else None) for item in items]


def _with_alternatives(turns: Turns, places: dict[Segment, range]) -> dict[int, Segment]:
    """By utterance. A segment that two speakers share is no utterance, and keeps its first hypothesis."""
    ranked = {place[0]: segment for segment, place in places.items() if len(place) == 1 and segment.ranks()}
    return {
        number: ranked[members[0]] for number, members in enumerate(turns.members) if members[0] in ranked
    }


def _promote_chosen(turns: Turns, places: dict[Segment, range], results: Sequence[Result]) -> bool:
    promoted = False
    # From the end, so that earlier words keep their positions.
    for number, segment in reversed(_with_alternatives(turns, places).items()):
        if results[number].verbatim != turns.utterances[number].text and segment.promote:
            segment.promote(segment.ranks()[results[number].verbatim])
            promoted = True
    return promoted


def _rematched(turns: Turns, results: Sequence[Result], path: FilePath) -> list[Result]:
    """The results in the order of the utterances, which new word times can change."""
    by_text: dict[str, list[Result]] = {}
    for result in reversed(results):
        by_text.setdefault(result.verbatim, []).append(result)
    try:
        return [by_text[utterance.text].pop() for utterance in turns.utterances]
    except (KeyError, IndexError):
        cause = "an alternative was chosen whose words do not fit the rest of the file"
        raise DisflError(cause, "Use --to text or --to jsonl, or remove the alternatives.", path) from None


def _is_json_lines(opening: Opening) -> bool:
    # One JSON line is JSON lines if its name says so.
    many = suffix_of(opening.path) in JSONL.extensions or re.match(r"\{[^\n]*\}\s*\n\s*\{", opening.head)
    return bool(many) and jsontext.opens_as_json(opening)


_NAMES = ("whisper", "vosk", "funasr", "aws", "google", "azure", "deepgram", "assemblyai", "json3")
JSON = Format("json", (".json", ".json3"), jsontext.opens_as_json, _parse, aliases=_NAMES)
# Whatever lines are read, those that are written anew are our own records.
JSONL: Format = Format("jsonl", (".jsonl", ".ndjson"), _is_json_lines, _parse, jsonl.MARKS.write, jsonl.MARKS)
