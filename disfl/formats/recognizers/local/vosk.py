"""Vosk: one object for each stretch of speech, with words or with alternatives."""

from typing import Any

from disfl.formats.recognizers.fields import Fields, get, objects, string
from disfl.formats.recognizers.json_reading import Reading
from disfl.formats.recognizers.segments import Alternative, Segment, move_first
from disfl.formats.shared.times import number

_WORD = Fields(text=("word",), confidence=("conf",))


def matches(data: Any) -> bool:
    """Whether it has words, alternatives or a partial result."""
    return get(data, "result.0.word", "alternatives.0.text", "partial") is not None


def read(data: Any, reading: Reading) -> None:
    """One segment, with its alternatives."""
    # A partial result is a guess that a later result replaces.
    if "partial" in data:
        return
    entries = objects(data.get("alternatives")) or [data]
    alternatives = [
        Alternative(string(entry, "text"), _WORD.words(entry.get("result")), number(entry.get("confidence")))
        for entry in entries
    ]
    segment = reading.add(Segment(alternatives[0].text, alternatives[0].words, alternatives=alternatives))
    segment.promote = lambda rank: move_first(data["alternatives"], entries[rank])
    reading.copy_ranked(entries, ["text"], {"result": _WORD}, segment)
