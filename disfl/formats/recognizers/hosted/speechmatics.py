"""Speechmatics, in its first layout (words and speakers) and its second (results)."""

from bisect import bisect_right
from dataclasses import replace
from itertools import groupby
from typing import Any

from disfl.formats.recognizers.fields import Fields, get, label, objects, string
from disfl.formats.recognizers.json_reading import Reading
from disfl.formats.recognizers.punctuation_items import Items
from disfl.formats.recognizers.segments import Segment

_FIELDS = Fields(
    text=("alternatives.0.content", "name"),
    start=("start_time", "time"),
    end=("end_time",),
    duration=("duration",),
    confidence=("alternatives.0.confidence", "confidence"),
    speaker=("alternatives.0.speaker",),
)
_ITEMS = Items(_FIELDS, lambda entry: not any(map(str.isalnum, _FIELDS.read(entry).text)))


def matches(data: Any) -> bool:
    """Whether it has named words, or results with content."""
    return get(data, "words.0.name", "results.0.alternatives.0.content") is not None


def read(data: Any, reading: Reading) -> None:
    """A segment for each run of a channel's words."""
    reading.declare(string(data, "job.lang", "metadata.transcription_config.language"))
    entries = get(data, "words", "results")
    turns = _FIELDS.words(objects(data.get("speakers")))
    starts = [turn.start or 0 for turn in turns]
    words = _ITEMS.words(entries)
    if turns:
        words = [
            replace(w, speaker=turns[max(bisect_right(starts, w.start or 0) - 1, 0)].text) for w in words
        ]
    # "UU" is its name for an unknown speaker.
    words = [replace(word, speaker=None) if word.speaker == "UU" else word for word in words]
    runs = groupby(zip(words, _ITEMS.groups(entries), strict=True), lambda pair: label(pair[1][0], "channel"))
    segments = [reading.add(Segment("", [word for word, _ in run], channel=channel)) for channel, run in runs]
    _ITEMS.copy(id(data), entries, segments, reading)
