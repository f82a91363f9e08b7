"""Recognizers' JSON and JSON lines, in many dialects."""

import re
import weakref
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple, Protocol

from disfl.errors import DisflError
from disfl.formats.annotated import jsonl
from disfl.formats.interface import (
    Blocks,
    Contents,
    Format,
    Opening,
    ReadOptions,
    Rereader,
    as_said,
    suffix_of,
)
from disfl.formats.recognizers import jsontext, leftovers, manifests, record_lines
from disfl.formats.recognizers.fields import get, string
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
from disfl.formats.recognizers.json_rows import Survey, further_down, rows_in, sound_values
from disfl.formats.recognizers.local import funasr, sherpa_onnx, vosk, whisper, whisper_cpp
from disfl.formats.recognizers.segments import Segment
from disfl.formats.recognizers.shapes import name_channels
from disfl.formats.shared.blocks import BLOCK, in_blocks
from disfl.formats.shared.rereading import first_then
from disfl.formats.shared.turns import Turns
from disfl.system.batching import in_batches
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


class _Known(NamedTuple):
    """What a file's values have shown, which also holds for the rest of a file that is read in blocks."""

    records: Sequence[Any] = ()
    channels: frozenset[str | None] = frozenset()
    has_results: bool = False
    is_live: bool = False


class _Block(NamedTuple):
    """How many lines and utterances come before some of a file's text, and what is known of the rest."""

    lines: int = 0
    utterances: int = 0
    known: _Known = _Known()


_WHOLE_FILE = _Block()


def _parse(text: str, path: FilePath, options: ReadOptions, block: _Block = _WHOLE_FILE) -> Contents:
    if block is _WHOLE_FILE and options.column is None and jsonl.sniff(text):
        return _annotations(text, path)
    values, faults = (
        jsontext.load_lines(text, path) if options.format == "jsonl" else (jsontext.load(text, path), [])
    )

    def read(values: Sequence[jsontext.Value]) -> tuple[Reading, Turns, dict[Segment, range]]:
        reading, _ = _read(values, path, options.column, block.known)
        return reading, *reading.turns(block.utterances)

    try:
        reading, turns, places = read(values)
    except DisflError as error:
        raise (faults[0] if faults else error) from None

    def read_again() -> tuple[list[jsontext.Value], Reading, Turns, dict[Segment, range]]:
        values = jsontext.load(text, path)
        return values, *read(values)

    take = read_again if faults else first_then((values, reading, turns, places), read_again)

    def rewrite(results: Sequence[Result]) -> str:
        values, reading, turns, places = take()
        if _promote_chosen(turns, places, results):
            for finish in reading.after_promoting:
                finish()
            reading, turns, places = read(values)
            results = _rematched(turns, results, path)
        said = reading.clean(turns, places, results)
        names = {utterance.speaker for utterance in turns.utterances}
        warnings[:] = leftovers.warnings(text, values, said, reading.rivals(), names, block.lines)
        return jsontext.dump(text, values, reading.has_changes)

    weakref.finalize(rewrite, reading.close)
    contents = turns.contents(options.format or "json", rewrite, reading.language)
    contents.faults, warnings = faults, contents.warnings
    if len(reading.records) > 1 or (reading.records and options.format == "jsonl"):
        record_lines.add_lines(contents, reading.records, turns, places)
    for number, segment in _with_alternatives(turns, places).items():
        contents.alternatives[number] = segment.hypotheses(turns.utterances[number])
    return contents


def _annotations(text: str, path: FilePath) -> Contents:
    marks = jsonl.parse(text, path)
    return Contents("jsonl", as_said(marks), jsonl.format_results, marks=marks)


def _parse_in_blocks(read: Rereader, path: FilePath, options: ReadOptions) -> Blocks | None:
    if options.column is None and jsonl.sniff(next(filter(str.strip, rows_in(read(), path)), "")):
        return _annotations_in_blocks(read, path)
    survey = Survey(read(), path)
    if not survey.is_by_lines:
        return None
    values = jsontext.load(survey.sample, path)
    known = _read(values, path, options.column, _Known())[1]
    sampled = _parse(survey.sample, path, options, _Block(known=known))

    def spans(rows: Sequence[str]) -> list[tuple[int, int]]:
        loaded = [(number, value) for number, row in enumerate(rows) for value in sound_values(row)]
        reading, _ = _read([value for _, value in loaded], path, options.column, known)
        turns, places = reading.turns()
        reading.close()
        holders = [loaded[reading.holders[segment]][0] for segment, place in places.items() for _ in place]
        return [(holders[members[0]], holders[members[-1]]) for members in turns.members]

    def each() -> Iterator[Contents]:
        block = _Block(known=known)
        for rows in in_blocks(rows_in(read(), path), len, spans):
            text = "".join(rows)
            contents = further_down(block.lines, partial(_parse, text, path, options, block))
            contents.lines = contents.lines if sampled.lines else None
            yield contents
            block = _Block(block.lines + text.count("\n"), block.utterances + len(contents.utterances), known)

    return Blocks(each(), [said.text for said in sampled.utterances], sampled.language, survey.fault)


def _annotations_in_blocks(read: Rereader, path: FilePath) -> Blocks:
    def each() -> Iterator[Contents]:
        lines = 0
        for text in map("".join, in_batches(rows_in(read(), path), len, BLOCK)):
            yield further_down(lines, partial(_annotations, text, path))
            lines += text.count("\n")

    records = (value.data for value in sound_values(Survey(read(), path).sample))
    return Blocks(each(), [string(record, "verbatim") for record in records])


def _dialect(data: Any) -> Dialect | None:
    return next((dialect for dialect in DIALECTS if dialect.matches(data)), None)


def _read(
    values: Sequence[jsontext.Value], path: FilePath, column: str | None, known: _Known
) -> tuple[Reading, _Known]:
    found = [(number, *unit) for number, value in enumerate(values) for unit in _units(value.data, column)]
    others = [*known.records, *(data for _, data, dialect in found if dialect is None)]
    # Among a recognizer's results there may be messages with no speech in them.
    among_results = known.has_results or any(dialect for _, _, dialect in found)
    field = "text" if among_results or not others else manifests.text_field(others, column, path)
    records, reading, live = manifests.Records(others, field), Reading(), known.is_live
    recordings, in_records = [], []
    for number, data, dialect in found:
        first = len(reading.segments)
        if dialect is None:
            records.read(data, reading)
            in_records += reading.segments[first:]
        else:
            dialect.read(data, reading)
        own = reading.segments[first:]
        reading.holders |= dict.fromkeys(own, number)
        reading.records += (
            record_lines.listed(data, own) if isinstance(data, list) and dialect else [(data, own)]
        )
        if dialect and get(data, *_LIVE) is not None:
            live = True
        elif dialect and own:
            own[0].opens = own[0].opens or dialect not in _MAY_STREAM
            recordings.append(own)
    channels = known.channels.union(segment.channel for segment in in_records)
    name_channels(in_records, channels)
    _number_recordings(recordings)
    if live:
        reading.records.clear()
    return reading, _Known(others, channels, among_results, live)


def _number_recordings(values: Sequence[Sequence[Segment]]) -> None:
    """Values whose times begin again are of different recordings."""
    if len(values) < 2:
        return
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
JSONL: Format = Format(
    "jsonl",
    (".jsonl", ".ndjson"),
    _is_json_lines,
    _parse,
    jsonl.MARKS.write,
    jsonl.MARKS,
    parse_in_blocks=_parse_in_blocks,
)
