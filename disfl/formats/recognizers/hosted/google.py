"""Google Cloud Speech-to-Text, v1 and v2, bare or inside an operation, in camel or snake case."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from disfl.formats.recognizers.fields import Fields, Object, Word, get, label, log_odds, objects, string
from disfl.formats.recognizers.json_reading import Reading, Slot
from disfl.formats.recognizers.segments import Alternative, Segment, move_first, respelled
from disfl.formats.shared.times import seconds

_WORD = Fields(
    text=("word",),
    start=("startTime", "startOffset", "start_time", "start_offset"),
    end=("endTime", "endOffset", "end_time", "end_offset"),
    speaker=("speakerLabel", "speaker_label", "speakerTag", "speaker_tag"),
)
_RESULT_END = ("resultEndTime", "resultEndOffset", "result_end_time", "result_end_offset")
_BILLED = ("totalBilledTime", "totalBilledDuration", "total_billed_time", "total_billed_duration")


def matches(data: Any) -> bool:
    """Whether it holds results with alternatives, at any likely depth, or the bill for a silence."""
    return next(_result_lists(data), None) is not None or any(
        get(each, *_BILLED) is not None for each in (data, get(data, "response"), get(data, "metadata"))
    )


def _result_lists(data: Any, depth: int = 0) -> Iterator[list[Any]]:
    """A batch response has a list for each audio file."""
    if not isinstance(data, dict) or depth > 5:
        return
    results = objects(data.get("results"))
    signs = ("alternatives.0.transcript", "alternatives.0.words", *_RESULT_END)
    if any(get(result, *signs) is not None for result in results):
        yield data["results"]
    else:
        for value in data.values():
            yield from _result_lists(value, depth + 1)


def read(data: Any, reading: Reading) -> None:
    """A segment for each result that has new speech."""
    lists = list(_result_lists(data))
    for number, results in enumerate(lists, 1):
        channels = defaultdict(list)
        for result in objects(results):
            if objects(result.get("alternatives")):
                channels[label(result, "channelTag", "channel_tag")].append(result)
        for channel, own in channels.items():
            for segment in _read_channel(own, results, reading):
                segment.channel = channel if len(channels) > 1 else None
                segment.recording = str(number) if len(lists) > 1 else None


def _words(entries: Any) -> list[Word]:
    """Protocol buffers leave a zero time out, and use speaker 0 for none."""
    return [
        replace(
            word,
            start=0.0 if word.start is None and word.end is not None else word.start,
            speaker=None if word.speaker == "0" and "speakerLabel" not in entry else word.speaker,
        )
        for entry in objects(entries)
        for word in [_WORD.read(entry)]
    ]


def _read_channel(own: list[Object], results: list[Any], reading: Reading) -> list[Segment]:
    segments: list[Segment] = []
    spans: list[tuple[int, int]] = []
    said: list[Word] = []
    # With speakers, a result's words begin again from the first: each result's, or the last one's.
    repeats: list[list[Any]] = []
    until = 0.0
    for result in own:
        entries = objects(result["alternatives"])
        reading.declare(string(result, "languageCode", "language_code"))
        text, words = string(entries[0], "transcript"), _words(entries[0].get("words"))
        repeating = bool(words) and bool(segments) and (_starts_over(words, said) or not text.strip())
        fresh = words[len(said) :] if repeating and said else [] if repeating else words
        end = seconds(get(result, *_RESULT_END))
        segment = Segment(text, fresh, *((None, None) if fresh or end is None else (until, end)))
        until = end or until
        if not repeating or fresh or (text.strip() and not said):
            segment.alternatives = [
                Alternative(
                    string(entry, "transcript"), _words(entry.get("words")), log_odds(entry.get("confidence"))
                )
                for entry in entries
            ]
            spans.append((len(said), len(said) + len(fresh)))
            segment.promote = partial(_promote, result, spans[-1], repeats)
            segments.append(reading.add(segment))
            said += fresh
            _copy_result(result, None if repeating else results, segment, reading)
        else:
            reading.copy(id(result), [Slot(entries[0], "transcript")], list(segments))
        if repeating:
            repeats.append(entries[0]["words"])
            reading.copy_words(id(result), repeats[-1], _WORD, list(segments))
    if repeats:
        _take_speakers(segments, spans, _words(repeats[-1]))
    return segments


def _starts_over(words: list[Word], said: list[Word]) -> bool:
    if not said or len(words) < len(said) or (words[0].text, words[0].start) != (said[0].text, said[0].start):
        return False
    return words[0].start is not None or any(word.speaker for word in words)


def _take_speakers(segments: list[Segment], spans: list[tuple[int, int]], words: list[Word]) -> None:
    """The last list has the final word on who spoke."""
    at = 0
    for segment, (start, stop) in zip(segments, spans, strict=True):
        if not spans[-1][1]:
            start, stop = at, at + len(segment.text.split())
        segment.words, at = words[start:stop] or segment.words, stop


def _copy_result(result: Object, owner: list[Any] | None, segment: Segment, reading: Reading) -> None:
    """With no `owner`, the result also holds earlier words, and so must stay."""
    entries = objects(result["alternatives"])
    for rank, entry in enumerate(entries):
        reading.copy(("transcript", rank), [Slot(entry, "transcript")], [segment], rival=rank > 0)
        if rank or owner is not None:
            reading.copy_words(("words", rank), entry.get("words"), _WORD, [segment], rival=rank > 0)
    if owner is not None:
        reading.drop_if_emptied(owner, result, entries[0])


def _promote(result: Object, span: tuple[int, int], repeats: list[list[Any]], rank: int) -> None:
    """Only the first alternative has words, so the chosen one takes its times from them."""
    entries = objects(result["alternatives"])
    first, chosen = entries[0], entries[rank]
    text = string(chosen, "transcript")
    for words in repeats:
        if len(words) >= span[1] > span[0]:
            words[slice(*span)] = respelled(words[slice(*span)], _WORD, text)
    if any(words is first.get("words") for words in repeats):
        chosen["words"] = first.pop("words")
    elif objects(first.get("words")) and not chosen.get("words"):
        chosen["words"] = respelled(objects(first["words"]), _WORD, text)
    move_first(result["alternatives"], chosen)
