"""Labelled utterances to RTTM, on which NIST's md-eval counts the edit words and points that we count."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from disfl.formats.rttm.records import EDIT_SUBTYPES, FILLER_SUBTYPES, LEXEME_SUBTYPES, TYPES, Record
from disfl.transcript import Label, Result

# Start and end in milliseconds, the precision that is written.
Times = tuple[int, int]

# An id that names its recording and channel, and is not a time of day.
_SOURCE = re.compile(r"(?!\d\d?:\d\d:\d\d$)(.+):([^:]*):\d+")
# Not scored as edit words, so kept out of EDIT lines.
_FILLED_PAUSES = ("uh", "um")
# Lines find their words by midpoint, so each word needs one strictly inside it.
_SHORTEST_WORD = 2
_UNTIMED_WORD = 300


def source_of(result: Result) -> tuple[str, str] | None:
    """The recording and channel in an id of the form `recording:channel:number`."""
    found = _SOURCE.fullmatch(result.id or "")
    return (found[1], found[2] or "1") if found else None


def format_results(results: Iterable[Result], recording: str = "speech") -> str:
    """RTTM text. `recording` is the file field of results whose id does not name one.

    Words without times get made-up ones. md-eval ignores speakers, so where a recording's speakers overlap
    and no id gives a channel, each speaker has a channel to itself.
    """
    spoken = [result for result in results if result.tokens]
    sources = [source_of(result) for result in spoken]
    times = _word_times(spoken, sources)
    unplaced = [number for number, source in enumerate(sources) if source is None]
    speakers = {name: n for n, name in enumerate(dict.fromkeys(spoken[n].speaker for n in unplaced), 1)}
    apart = _overlap([span for number in unplaced for span in times[number]])
    channels: dict[tuple[str, str], list[Record]] = defaultdict(list)
    for result, source, spans in zip(spoken, sources, times, strict=True):
        place = source or (recording, str(speakers[result.speaker] if apart else 1))
        channels[place] += _records(result, spans, Record("", *place, speaker=result.speaker or "unknown"))
    lines = []
    if any(token.start is None for result in spoken for token in result.tokens):
        lines.append(";; Words that had no times were given made-up ones.")
    for place, records in channels.items():
        for speaker in dict.fromkeys(record.speaker for record in records):
            lines.append(str(Record("SPKR-INFO", *place, subtype="unknown", speaker=speaker)))
        lines += map(str, sorted(records, key=lambda record: (record.start, TYPES.index(record.type))))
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


def _records(result: Result, spans: Sequence[Times], blank: Record) -> Iterator[Record]:
    def record(type: str, first: int, last: int, subtype: str | None, belief: float | None = None) -> Record:
        start, end = spans[first][0], spans[last][1]
        duration = (end - start) / 1000
        return replace(
            blank, type=type, start=start / 1000, duration=duration, subtype=subtype, confidence=belief
        )

    tokens = result.tokens
    pauses = [token.text.lower() in _FILLED_PAUSES for token in tokens]
    labels: list[Label] = [
        "filler" if pause and token.label == "edit" else token.label
        for token, pause in zip(tokens, pauses, strict=True)
    ]
    yield record("SEGMENT", 0, -1, None)
    yield record("SPEAKER", 0, -1, None)
    for index, token in enumerate(tokens):
        lexeme = record("LEXEME", index, index, LEXEME_SUBTYPES.get(labels[index], "lex"), token.confidence)
        yield replace(lexeme, word=token.text)
    owners = {
        index: edit
        for edit in result.edits
        for index in range(edit.reparandum.token_start, edit.reparandum.token_end)
    }
    for (label, edit), grouped in groupby(range(len(tokens)), lambda n: (labels[n], owners.get(n))):
        run = list(grouped)
        if label == "edit":
            subtype = EDIT_SUBTYPES[edit.kind] if edit else "other"
            yield record("EDIT", run[0], run[-1], subtype, edit.probability if edit else None)
        elif label in FILLER_SUBTYPES:
            yield record("FILLER", run[0], run[-1], FILLER_SUBTYPES[label])
    points = {}
    for point in result.interruption_points:
        after = point.after
        while after and pauses[after]:
            after -= 1
        points[after] = point.probability
    for after, belief in points.items():
        subtype = "edit&filler" if set(labels[after + 1 : after + 2]) & FILLER_SUBTYPES.keys() else "edit"
        yield replace(blank, type="IP", start=spans[after][1] / 1000, subtype=subtype, confidence=belief)
