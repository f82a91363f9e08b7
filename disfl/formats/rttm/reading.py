"""RTTM to labelled utterances. As in NIST's md-eval, a line covers the words whose midpoints it holds."""

import re
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from operator import attrgetter

from disfl.editing.marked_words import annotated
from disfl.errors import DisflError
from disfl.formats.document import FilePath
from disfl.formats.rttm.records import (
    EDIT_SUBTYPES,
    FILLER_SUBTYPES,
    LEXEME_SUBTYPES,
    TYPES,
    Record,
    is_comment,
    parse_record,
)
from disfl.language.scripts import HAN
from disfl.transcript import Edit, Label, Result, Span

_OPENING = re.compile(rf"\s*(?:{'|'.join(TYPES)})\s+\S+\s+\S+\s+(?:[\d.,]+\*?|<NA>)\s", re.IGNORECASE)
_PIECES = re.compile(rf"[{HAN}]-?|[^{HAN}]+")
_KINDS = {subtype: kind for kind, subtype in EDIT_SUBTYPES.items()}
_FILLER_LABELS = {subtype: label for label, subtype in FILLER_SUBTYPES.items()}
_LEXEME_LABELS = {subtype: label for label, subtype in LEXEME_SUBTYPES.items()}
_middle = attrgetter("middle")


@dataclass(slots=True)
class _Word:
    text: str
    start: float
    end: float
    lexeme: Record
    edit: Record | None = None
    filler: Record | None = None
    point: Record | None = None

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


def sniff(text: str) -> bool:
    first = next((line for line in text[:65536].split("\n") if not is_comment(line)), "")
    return _OPENING.match(first) is not None


def parse(text: str, path: FilePath) -> list[Result]:
    """Utterances in order of time, with ids of the form `file:channel:number`."""
    channels: dict[tuple[str, str], list[Record]] = defaultdict(list)
    for number, line in enumerate(text.split("\n"), 1):
        if not is_comment(line):
            record = parse_record(line, path, number)
            channels[record.recording, record.channel].append(record)
    results = [
        _result(words, f"{recording}:{channel}:{number}")
        for (recording, channel), records in channels.items()
        for number, words in enumerate(_utterances(records), 1)
    ]
    if channels and not results:
        raise DisflError("the RTTM file has no words", "Add the LEXEME lines of its transcript.", path)
    return results


def _utterances(records: Sequence[Record]) -> list[list[_Word]]:
    words = sorted((word for record in records for word in _words(record)), key=_middle)
    by_speaker: dict[str | None, list[_Word]] = defaultdict(list)
    for word in words:
        by_speaker[word.lexeme.speaker].append(word)
    # A system that tells no speakers apart writes lines that apply to everyone's words.
    own: dict[str | None, list[Record]] = defaultdict(list)
    shared: list[Record] = []
    for record in sorted(records, key=lambda record: record.start or 0.0):
        (own[record.speaker] if record.speaker in by_speaker else shared).append(record)
    _mark(words, shared)
    utterances: list[list[_Word]] = []
    for speaker, spoken in by_speaker.items():
        _mark(spoken, own[speaker])
        utterances += _split(spoken, _unit_ends(own[speaker]) or _unit_ends(shared))
    return sorted(utterances, key=lambda utterance: utterance[0].start)


def _words(record: Record) -> Iterator[_Word]:
    """A Mandarin word gives one token for each character, sharing its time evenly."""
    if record.type == "LEXEME" and record.word:
        pieces = _PIECES.findall(record.word)
        start, step = record.start or 0.0, (record.duration or 0.0) / len(pieces)
        for place, piece in enumerate(pieces):
            yield _Word(piece, round(start + place * step, 6), round(start + (place + 1) * step, 6), record)


def _mark(words: Sequence[_Word], records: Sequence[Record]) -> None:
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


def _end(record: Record) -> float:
    return (record.start or 0.0) + (record.duration or 0.0)


def _unit_ends(records: Sequence[Record]) -> list[float]:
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


def _belief(record: Record | None, default: float) -> float:
    return default if record is None or record.confidence is None else record.confidence


def _as_marked(edit: Edit, record: Record | None) -> Edit:
    """RTTM gives the kind of an edit but not its repair, which stays as found from the words."""
    kind = _KINDS.get(record.subtype or "", edit.kind) if record else edit.kind
    resume = edit.repair.token_start
    repair = Span(resume, resume) if kind == "restart" else edit.repair
    return replace(edit, kind=kind, repair=repair, probability=_belief(record, 1.0))
