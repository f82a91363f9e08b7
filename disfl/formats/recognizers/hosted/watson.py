"""IBM Watson Speech to Text, whose words are bare lists: [word, start, end] and [word, confidence]."""

from dataclasses import replace
from functools import partial
from typing import Any

from disfl.formats.recognizers.fields import Fields, Object, every, get, label, log_odds, objects, string
from disfl.formats.recognizers.json_reading import Reading
from disfl.formats.recognizers.segments import Alternative, Segment, move_first, respelled
from disfl.formats.shared.times import seconds

_LISTS = {
    "timestamps": Fields(text=("0",), start=("1",), end=("2",)),
    "word_confidence": Fields(text=("0",), end=()),
}


def matches(data: Any) -> bool:
    """Whether its results say if they are final, or are counted."""
    return get(data, "results.0.final", "results.0.results.0.final", "result_index") is not None


def read(data: Any, reading: Reading) -> None:
    """A segment for each final result."""
    for response in objects(data["results"]) if get(data, "results.0.results") else [data]:
        labels = objects(response.get("speaker_labels"))
        speakers = {seconds(each.get("from")): label(each, "speaker") for each in labels}
        for result in objects(response.get("results")):
            if result.get("final") and (entries := objects(result.get("alternatives"))):
                words = _LISTS["timestamps"].words(entries[0].get("timestamps"))
                words = [replace(word, speaker=speakers.get(word.start)) for word in words]
                segment = reading.add(Segment(string(entries[0], "transcript"), words))
                _read_alternatives(result, entries, segment, reading)
                reading.drop_if_emptied(response["results"], result, entries[0])
        reading.afterwards.append(partial(_follow_labels, response, _starts(response)))


def _starts(response: Object) -> set[float | None]:
    lists = every(response, "results.*.alternatives.0.timestamps")
    return {word.start for entries in lists for word in _LISTS["timestamps"].words(entries)}


def _follow_labels(response: Object, before: set[float | None]) -> None:
    """Each word has a label for its speaker, under its start."""
    if (gone := before - _starts(response)) and objects(labels := response.get("speaker_labels")):
        response["speaker_labels"] = [each for each in labels or () if seconds(get(each, "from")) not in gone]


def _read_alternatives(result: Object, entries: list[Object], segment: Segment, reading: Reading) -> None:
    segment.alternatives = [
        Alternative(string(entry, "transcript"), score=log_odds(entry.get("confidence"))) for entry in entries
    ]
    segment.promote = partial(_promote, result, entries)
    reading.copy_ranked(entries, ["transcript"], _LISTS, segment)


def _promote(result: Object, entries: list[Object], rank: int) -> None:
    first, chosen = entries[0], entries[rank]
    for path, fields in _LISTS.items():
        if isinstance(first.get(path), list) and not chosen.get(path):
            chosen[path] = respelled(first[path], fields, string(chosen, "transcript"))
    move_first(result["alternatives"], chosen)
