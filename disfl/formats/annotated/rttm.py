"""NIST's RTTM: timed LEXEME lines, with EDIT, FILLER and IP lines that point at them by time.

As in NIST's md-eval, a line covers the words whose midpoints it holds. What is written passes rttmValidator,
which wants every word in an SU, and an IP at the end of each EDIT and the start of each FILLER.
"""

import re
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from operator import attrgetter
from typing import NamedTuple

from disfl.editing.edits import edits_by_token
from disfl.editing.marked_words import annotated
from disfl.errors import DisflError
from disfl.formats.interface import Contents, Format, Marks, Origin, ReadOptions, as_said, opens_with
from disfl.formats.shared import times
from disfl.formats.shared.splicing import as_field
from disfl.language.scripts import HAN
from disfl.system.files import FilePath
from disfl.transcript import Edit, Kind, Label, Result, Span

_MISSING = "<NA>"
_TYPES = (
    *("SPKR-INFO", "SEGMENT", "SPEAKER", "SU", "EDIT", "IP", "FILLER", "LEXEME"),
    *("NON-LEX", "NON-SPEECH", "NOSCORE", "NO_RT_METADATA", "CB", "A/P"),
)
_EDIT_SUBTYPES: dict[Kind, str] = {"repetition": "repetition", "repair": "revision", "restart": "restart"}
_FILLER_SUBTYPES: dict[Label, str] = {
    "filler": "filled_pause",
    "editing_term": "explicit_editing_term",
    "marker": "discourse_marker",
}
_LEXEME_SUBTYPES: dict[Label, str] = {"filler": "fp", "fragment": "frag"}

_FIELDS = "type, file, channel, start, duration, word, subtype, speaker and confidence"

_PIECES = rf"[{HAN}]-?|[^{HAN}]+"
_KINDS = {subtype: kind for kind, subtype in _EDIT_SUBTYPES.items()}
_FILLER_LABELS = {subtype: label for label, subtype in _FILLER_SUBTYPES.items()}
_LEXEME_LABELS = {subtype: label for label, subtype in _LEXEME_SUBTYPES.items()}
_middle = attrgetter("middle")

# Start and end in milliseconds, the precision that is written.
Times = tuple[int, int]

# An id that names its recording and channel, and is not a time of day.
_SOURCE = re.compile(r"(?!\d\d?:\d\d:\d\d$)(.+):([^:]*):\d+")
# Not scored as edit words, so no EDIT line starts or ends with one.
_FILLED_PAUSES = ("uh", "um")
# Lines find their words by midpoint, so each word needs one strictly inside it, even if it loses 1 ms.
_SHORTEST_WORD = 3
_UNTIMED_WORD = 300
_OPENING = rf"(?:;;.*\n\s*)*+(?:{'|'.join(_TYPES)})[ \t]+\S+[ \t]+\S+(?:[ \t]+(?:[\d.]+\*?|<NA>)){{2}}[ \t]"


@dataclass(frozen=True, slots=True)
class _Record:
    type: str
    recording: str
    channel: str
    start: float | None = None
    duration: float | None = None
    word: str | None = None
    subtype: str | None = None
    speaker: str | None = None
    confidence: float | None = None

    def __str__(self) -> str:
        start, duration, confidence = (
            None if value is None else f"{value:.3f}"
            for value in (self.start, self.duration, self.confidence)
        )
        fields = self.recording, self.channel, start, duration, self.word, self.subtype, self.speaker
        return " ".join([self.type, *map(_field, fields), _field(confidence)])


def _field(value: str | None) -> str:
    return as_field(value or "") or _MISSING


def _is_comment(line: str) -> bool:
    return not line.strip() or line.lstrip().startswith((";", "#"))


def _parse_record(line: str, path: FilePath, number: int) -> _Record:
    fields = line.split()
    fields = fields[: next((n for n in range(9, len(fields)) if fields[n].startswith(";;")), len(fields))]
    name = fields[0].upper()
    if name not in _TYPES:
        remedy = f"Begin each line with one of {', '.join(_TYPES)}, or a comment with ;;."
        raise DisflError(f"{fields[0][:40]!r} is not an RTTM type", remedy, path, number)
    if len(fields) not in (9, 10):
        remedy = f"Give the {_FIELDS}, with {_MISSING} for those that do not apply."
        raise DisflError(f"the line has {len(fields)} fields, and RTTM has 9 or 10", remedy, path, number)
    start, duration, word, subtype, speaker, confidence = (
        None if field.upper() == _MISSING else field for field in fields[3:9]
    )

    def seconds(field: str | None) -> float | None:
        # A star marks a time that was made up to keep the order.
        value = None if field is None else times.seconds(field.removesuffix("*"))
        if field is not None and value is None:
            raise DisflError(f"{field[:40]!r} is not a time", "Give seconds, 0 or more.", path, number)
        return value

    if start is None and name != "SPKR-INFO":
        raise DisflError(f"this {name} line has no start time", "Give one in field 4.", path, number)
    said = word, subtype and subtype.lower(), speaker, times.probability(confidence)
    return _Record(name, fields[1], fields[2], seconds(start), seconds(duration), *said)


@dataclass(slots=True)
class _Word:
    text: str
    start: float
    end: float
    lexeme: _Record
    edit: _Record | None = None
    filler: _Record | None = None
    point: _Record | None = None

    @property
    def middle(self) -> float:
        return (self.start + self.end) / 2

    @property
    def label(self) -> Label:
        own = _LEXEME_LABELS.get(self.lexeme.subtype or "")
        filler = _FILLER_LABELS.get(self.filler.subtype or "", "marker") if self.filler else None
        if self.edit and own is None and filler in (None, "marker"):
            return "edit"
        return filler or own or "keep"


def parse(text: str, path: FilePath) -> list[Result]:
    """Utterances in order of time, with ids of the form `file:channel:number`."""
    channels: dict[tuple[str, str], list[_Record]] = defaultdict(list)
    for number, line in enumerate(text.split("\n"), 1):
        if not _is_comment(line):
            record = _parse_record(line, path, number)
            channels[record.recording, record.channel].append(record)
    results = [
        _result(words, f"{recording}:{channel}:{number}")
        for (recording, channel), records in channels.items()
        for number, words in enumerate(_utterances(records), 1)
    ]
    if channels and not results:
        raise DisflError("the RTTM file has no words", "Add the LEXEME lines of its transcript.", path)
    return results


def _utterances(records: Sequence[_Record]) -> list[list[_Word]]:
    words = sorted((word for record in records for word in _words(record)), key=_middle)
    by_speaker: dict[str | None, list[_Word]] = defaultdict(list)
    for word in words:
        by_speaker[word.lexeme.speaker].append(word)
    # A system that tells no speakers apart writes lines that apply to everyone's words.
    own: dict[str | None, list[_Record]] = defaultdict(list)
    shared: list[_Record] = []
    for record in sorted(records, key=lambda record: record.start or 0.0):
        (own[record.speaker] if record.speaker in by_speaker else shared).append(record)
    _mark(words, shared)
    utterances: list[list[_Word]] = []
    for speaker, spoken in by_speaker.items():
        _mark(spoken, own[speaker])
        utterances += _split(spoken, _unit_ends(own[speaker]) or _unit_ends(shared))
    return sorted(utterances, key=lambda utterance: utterance[0].start)


def _words(record: _Record) -> Iterator[_Word]:
    """A Mandarin word gives one token for each character, sharing its time evenly."""
    if record.type == "LEXEME" and record.word:
        pieces = re.findall(_PIECES, record.word)
        start, step = record.start or 0.0, (record.duration or 0.0) / len(pieces)
        for place, piece in enumerate(pieces):
            yield _Word(piece, round(start + place * step, 6), round(start + (place + 1) * step, 6), record)


def _mark(words: Sequence[_Word], records: Sequence[_Record]) -> None:
    marked_until: Counter[str] = Counter()
    for record in records:
        stop = bisect_right(words, _end(record), key=_middle)
        if record.type == "IP" and record.subtype != "filler" and stop:
            words[stop - 1].point = record
        elif record.type in ("EDIT", "FILLER"):
            first = max(bisect_left(words, record.start or 0.0, key=_middle), marked_until[record.type])
            for word in words[first:stop]:
                setattr(word, record.type.lower(), record)
            marked_until[record.type] = max(first, stop)


def _end(record: _Record) -> float:
    return (record.start or 0.0) + (record.duration or 0.0)


def _unit_ends(records: Sequence[_Record]) -> list[float]:
    for unit in ("SU", "SEGMENT", "SPEAKER"):
        if ends := sorted(_end(record) for record in records if record.type == unit):
            return ends
    return []


def _split(words: Sequence[_Word], ends: Sequence[float]) -> list[list[_Word]]:
    units: list[list[_Word]] = []
    for _, grouped in groupby(words, lambda word: bisect_left(ends, word.middle)):
        unit = list(grouped)
        if units and unit[0].edit is not None and unit[0].edit is units[-1][-1].edit:
            units[-1] += unit
        else:
            units.append(unit)
    return units


def _result(words: Sequence[_Word], id: str) -> Result:
    result = annotated(
        [word.text for word in words],
        [word.label for word in words],
        points=[index for index, word in enumerate(words) if word.point],
        times=[(word.start, word.end) for word in words],
        id=id,
        speaker=words[0].lexeme.speaker,
    )
    tokens = (
        replace(
            token,
            confidence=word.lexeme.confidence,
            probability=_belief(word.edit if token.label == "edit" else word.filler, token.probability),
        )
        for token, word in zip(result.tokens, words, strict=True)
    )
    points = (
        replace(point, probability=_belief(words[point.after].point, 1.0))
        for point in result.interruption_points
    )
    edits = (_as_marked(edit, words[edit.reparandum.token_start].edit) for edit in result.edits)
    return replace(result, tokens=tuple(tokens), edits=tuple(edits), interruption_points=tuple(points))


def _belief(record: _Record | None, default: float) -> float:
    return default if record is None or record.confidence is None else record.confidence


def _as_marked(edit: Edit, record: _Record | None) -> Edit:
    """RTTM gives the kind of an edit but not its repair, which stays as found from the words."""
    kind = _KINDS.get(record.subtype or "", edit.kind) if record else edit.kind
    resume = edit.repair.token_start
    repair = Span(resume, resume) if kind == "restart" else edit.repair
    return replace(edit, kind=kind, repair=repair, probability=_belief(record, 1.0))


def source_of(result: Result) -> tuple[str, str] | None:
    """The recording and channel in an id of the form `recording:channel:number`."""
    found = _SOURCE.fullmatch(result.id or "")
    return (found[1], found[2] or "1") if found else None


def format_results(
    results: Sequence[Result], recording: str = "speech", origins: Sequence[Origin] = ()
) -> str:
    """RTTM text. `recording` is the file field of results whose origin or id does not name one.

    Words without times get made-up ones. md-eval ignores speakers, so where a recording's speakers overlap
    and no id gives a channel, they take RTTM's two channels by turns.
    """
    named = [
        replace(result, id=f"{origin.recording}:{origin.channel or 1}:{number}")
        if origin.recording
        else result
        for number, (result, origin) in enumerate(zip(results, origins, strict=False), 1)
    ]
    spoken = [result for result in named or results if result.tokens]
    sources = [source_of(result) for result in spoken]
    times = _word_times(spoken, sources)
    unplaced = [number for number, source in enumerate(sources) if source is None]
    speakers = {name: n % 2 + 1 for n, name in enumerate(dict.fromkeys(spoken[n].speaker for n in unplaced))}
    apart = _overlap([span for number in unplaced for span in times[number]])
    channels: dict[tuple[str, str], list[_Record]] = defaultdict(list)
    for result, source, spans in zip(spoken, sources, times, strict=True):
        place = source or (recording, str(speakers[result.speaker] if apart else 1))
        channels[place] += _records(result, spans, _Record("", *place, speaker=result.speaker or "unknown"))
    lines = []
    if any(token.start is None for result in spoken for token in result.tokens):
        lines.append(";; Words that had no times were given made-up ones.")
    for place, records in channels.items():
        for speaker in dict.fromkeys(record.speaker for record in records):
            lines.append(str(_Record("SPKR-INFO", *place, subtype="unknown", speaker=speaker)))
        lines += map(str, sorted(records, key=lambda record: (record.start, _TYPES.index(record.type))))
    return "".join(f"{line}\n" for line in lines)


def _overlap(spans: Sequence[Times]) -> bool:
    ordered = sorted(spans)
    return any(later[0] < earlier[1] for earlier, later in pairwise(ordered))


def _word_times(results: Sequence[Result], sources: Sequence[tuple[str, str] | None]) -> list[list[Times]]:
    """Times for every word, such that each speaker's words follow one another."""
    wanted = []
    clocks: dict[object, int] = defaultdict(int)
    for result, source in zip(results, sources, strict=True):
        wanted.append(_filled_in(result, clocks[source]))
        clocks[source] = max(clocks[source], wanted[-1][-1][1])
    streams = defaultdict(list)
    for number in sorted(range(len(results)), key=lambda number: wanted[number][0][0]):
        streams[sources[number], results[number].speaker].append(number)
    for numbers in streams.values():
        placed = _in_sequence([span for number in numbers for span in wanted[number]])
        for number in numbers:
            wanted[number] = [next(placed) for _ in wanted[number]]
    return wanted


def _filled_in(result: Result, clock: int) -> list[Times]:
    """Each run of untimed words shares the time between its neighbours."""
    spans: list[Times] = []
    for untimed, grouped in groupby(result.tokens, lambda token: token.start is None):
        run = list(grouped)
        if not untimed:
            spans += [(_milliseconds(one.start), _milliseconds(one.end or one.start)) for one in run]
            continue
        after = len(spans) + len(run)
        until = result.tokens[after].start if after < len(result.tokens) else result.end
        length = _UNTIMED_WORD * len(run)
        if spans or result.start is not None:
            start = spans[-1][1] if spans else _milliseconds(result.start)
        else:
            start = clock if until is None else max(_milliseconds(until) - length, 0)
        if until is not None:
            length = max(_milliseconds(until) - start, 0)
        edges = [start + length * place // len(run) for place in range(len(run) + 1)]
        spans += pairwise(edges)
    return spans


def _milliseconds(seconds: float | None) -> int:
    return max(round(1000 * (seconds or 0.0)), 0)


def _in_sequence(spans: Sequence[Times]) -> Iterator[Times]:
    clock = 0
    for index, (start, end) in enumerate(spans):
        if index + 1 < len(spans) and spans[index + 1][0] >= start:
            end = min(end, spans[index + 1][0])
        start = max(start, clock)
        clock = max(end, start + _SHORTEST_WORD)
        yield start, clock


def _records(result: Result, spans: Sequence[Times], blank: _Record) -> Iterator[_Record]:
    def record(type: str, first: int, last: int, subtype: str | None, belief: float | None = None) -> _Record:
        start, end = spans[first][0], spans[last][1]
        duration = (end - start) / 1000
        return replace(
            blank, type=type, start=start / 1000, duration=duration, subtype=subtype, confidence=belief
        )

    tokens = result.tokens
    labels: list[Label] = [
        "filler" if token.label == "edit" and token.text.lower() in _FILLED_PAUSES else token.label
        for token in tokens
    ]
    edits = list(_edits(result, labels))
    yield record("SEGMENT", 0, -1, None)
    yield record("SPEAKER", 0, -1, None)
    yield record("SU", 0, -1, "question" if re.search(r"[?？]\W*$", result.verbatim) else "statement")
    if edits and edits[-1].last == len(tokens) - 1:
        # The validator gives an IP on the border of two SUs to the wrong one.
        spans = [*spans[:-1], (spans[-1][0], spans[-1][1] - 1)]
    for index, token in enumerate(tokens):
        lexeme = record("LEXEME", index, index, _LEXEME_SUBTYPES.get(labels[index], "lex"), token.confidence)
        yield replace(lexeme, word=token.text)
    points: dict[int, _Record] = {}
    for edit in edits:
        yield record("EDIT", edit.first, edit.last, edit.subtype, edit.belief)
        points[spans[edit.last][1]] = replace(blank, subtype="edit", confidence=edit.point_belief)
    for label, grouped in groupby(range(len(tokens)), labels.__getitem__):
        if label in _FILLER_SUBTYPES:
            run = list(grouped)
            yield record("FILLER", run[0], run[-1], _FILLER_SUBTYPES[label])
            time = spans[run[0]][0]
            points[time] = replace(
                points.get(time, blank), subtype="edit&filler" if time in points else "filler"
            )
    for time, point in points.items():
        yield replace(point, type="IP", start=time / 1000)


class _EditLine(NamedTuple):
    first: int
    last: int
    subtype: str
    belief: float | None
    point_belief: float | None


def _edits(result: Result, labels: Sequence[Label]) -> Iterator[_EditLine]:
    """md-eval counts every word in an EDIT, so a fragment is in one only if it must be, to carry a point."""
    points = {point.after: point.probability for point in result.interruption_points}
    owners = edits_by_token(result)
    for edit, grouped in groupby(range(len(labels)), owners.get):
        run = list(grouped)
        if edit is None:
            for index in run:
                if labels[index] == "edit" or (labels[index] == "fragment" and index in points):
                    yield _EditLine(index, index, "other", None, points.get(index))
        elif words := [n for n in run if labels[n] == "edit"] or [n for n in run if labels[n] == "fragment"]:
            yield _EditLine(
                words[0], words[-1], _EDIT_SUBTYPES[edit.kind], edit.probability, points.get(run[-1])
            )


def _parse(text: str, path: FilePath, options: ReadOptions) -> Contents:
    return Contents("rttm", as_said(parse(text, path)))


FORMAT = Format("rttm", (".rttm",), opens_with(_OPENING), _parse, marks=Marks(parse, format_results))
