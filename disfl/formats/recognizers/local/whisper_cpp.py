"""whisper.cpp, with or without its tokens, whose segments may be as short as part of a word."""

import re
from typing import Any

from disfl.formats.recognizers.fields import Fields, every, get, objects, put, string
from disfl.formats.recognizers.json_reading import Reading, Slot, slots
from disfl.formats.recognizers.segments import Segment

_FIELDS = Fields(
    start=("offsets.from", "timestamps.from"),
    end=("offsets.to", "timestamps.to"),
    confidence=("p",),
    per_second=1000,
)
_BYTE = re.compile("[\udc80-\udcff]+")
_SPECIAL_TOKEN = re.compile(r"\s*(?:\[_\w+\]|<\|.*\|>)\s*")


def matches(data: Any) -> bool:
    """Whether it has a list named transcription."""
    return get(data, "transcription") == [] or get(data, "transcription.0.text") is not None


def read(data: Any, reading: Reading) -> None:
    """A segment for each entry, timed by its tokens if it has any."""
    reading.declare("en" if get(data, "params.translate") is True else string(data, "result.language"))
    for parts in (data["transcription"], *every(data, "transcription.*.tokens")):
        _join_split_characters(parts)
    entries = objects(data["transcription"])
    spaced = any(string(entry, "text").startswith(" ") for entry in entries)
    segments: list[Segment] = []
    tokens: list[Slot] = []
    for at, entry in enumerate(entries):
        said = _FIELDS.read(entry)
        own = [slot for slot in slots(entry.get("tokens"), "text") if not _SPECIAL_TOKEN.fullmatch(slot.text)]
        words = [_FIELDS.read(slot.entry) for slot in own]
        if not words and len(said.text.split()) == 1:
            words = [said]
        segment = reading.add(Segment(said.text, words, said.start, said.end, said.speaker))
        segment.opens = at > 0 and entries[at - 1].get("speaker_turn_next") is True
        if spaced and at > 0 and not said.text.startswith(" ") and not segments[-1].text.endswith(" "):
            segment.space = ""
        segments.append(segment)
        tokens += own
    reading.copy((id(data), "text"), slots(data["transcription"], "text"), segments, glued=spaced)
    reading.copy((id(data), "tokens"), tokens, segments, glued=True)

    def forget_ids() -> None:
        # The id would spell the old text.
        for slot in tokens:
            if reading.changed(slot.entry) and "id" in slot.entry:
                slot.entry["id"] = -1

    reading.afterwards.append(forget_ids)


def _join_split_characters(entries: Any) -> None:
    """Older versions may share a character's bytes among entries. They reach us as lone surrogates."""
    if not any(_BYTE.search(str(get(entry, "text"))) for entry in objects(entries)):
        return
    joined: list[Any] = []
    for entry in entries:
        text, before = get(entry, "text"), get(joined[-1:], "0.text")
        if isinstance(text, str) and isinstance(before, str) and "\udc80" <= text[:1] <= "\udcbf":
            joined[-1].update({"text": before + text} | ({"id": -1} if "id" in joined[-1] else {}))
            for path in _FIELDS.end:
                if None not in (get(joined[-1], path), end := get(entry, path)):
                    put(joined[-1], path, end)
        else:
            joined.append(entry)
    entries[:] = joined
    for entry in objects(entries):
        if isinstance(text := entry.get("text"), str):
            entry["text"] = _BYTE.sub(_decoded, text)


def _decoded(match: re.Match[str]) -> str:
    return match[0].encode("utf-8", "surrogateescape").decode("utf-8", "replace")
