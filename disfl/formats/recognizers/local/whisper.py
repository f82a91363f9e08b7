"""Whisper and the tools that write segments as it does: WhisperX, whisper-timestamped, stable-ts and more."""

from typing import Any

from disfl.formats.recognizers.copies import atoms
from disfl.formats.recognizers.fields import Fields, Object, get, label, objects, string
from disfl.formats.recognizers.json_reading import Reading, Slot, slots
from disfl.formats.recognizers.segments import Segment

_SEGMENT = Fields(start=("start", "timestamp.0"), end=("end", "timestamp.1"))
_WORD = Fields(text=("word", "text"), confidence=("probability", "score", "confidence"))
# Transformers calls its segments chunks.
_LISTS = ("segments.segments", "segments", "chunks", "speakers")


def _is_segment(entry: Any) -> bool:
    return isinstance(get(entry, "text"), str) and _SEGMENT.read(entry).start is not None


def matches(data: Any) -> bool:
    """Whether it is, or holds, a list of timed segments or words."""
    if isinstance(data, list):
        return bool(data) and all(map(_is_segment, data))
    if get(data, "segments") == [] or (get(data, "words.0.word") is not None and not _is_segment(data)):
        return True
    return any(isinstance(get(data, f"{path}.0.text"), str) for path in _LISTS)


def read(data: Any, reading: Reading) -> None:
    """The first list of segments is the speech; the text and other lists are copies."""
    lists = [data] if isinstance(data, list) else [get(data, path) for path in _LISTS]
    entries, *other_lists = [each for each in lists if isinstance(get(each, "0.text"), str)] or [[]]
    reading.declare(string(data, "language", "info.language"))
    # OpenAI's API lists the words beside the segments.
    loose = _WORD.words(get(data, "words", "word_segments"))
    segments = [read_segment(entry, entries, reading) for entry in objects(entries)]
    if not segments:
        segments = [reading.add(Segment(string(data, "text"), loose))]
    elif not any(segment.words for segment in segments):
        at = 0
        for segment, following in zip(segments, [*segments[1:], None], strict=True):
            first, until = at, None if following is None else following.start
            while at < len(loose) and (until is None or (loose[at].start or 0) < until):
                at += 1
            segment.words = loose[first:at]
    reading.copy(id(data), [Slot(data, "text")], segments)
    for path in ("words", "word_segments", "segments.word_segments"):
        reading.copy_words((id(data), path), get(data, path), _WORD, segments)
    for other in other_lists:
        reading.copy(id(other), slots(other, "text"), segments)


def read_segment(entry: Object, owner: list[Any] | None, reading: Reading, path: str = "text") -> Segment:
    """Note one entry, whose text is at `path`. If it empties, it leaves `owner`."""
    said = _SEGMENT.read(entry)
    words = get(entry, "words")
    segment = Segment(string(entry, path), _WORD.words(words), said.start, said.end, said.speaker)
    if not segment.words and len(atoms(said.text)) == 1:
        segment.words = [said]
    segment.id = label(entry, "id")
    reading.copy("segments", [Slot(entry, path, owner)], [segment])
    reading.copy_words("words", words, _WORD, [segment])
    characters = objects(get(entry, "chars"))
    if characters:
        _read_characters(entry, characters, segment, reading)

    def forget_tokens() -> None:
        # They are ids in the model's vocabulary, and would spell the old text.
        for each in (entry, *objects(words)):
            if reading.changed(each) and isinstance(each.get("tokens"), list):
                each["tokens"] = []

    reading.afterwards.append(forget_tokens)
    return reading.add(segment)


def _read_characters(entry: Object, characters: list[Object], segment: Segment, reading: Reading) -> None:
    """WhisperX can time each character, spaces included."""
    spelled: list[Object] = [{"text": "", "entries": []}]
    for character in characters:
        if spelled[-1]["text"].strip():
            spelled.append({"text": "", "entries": []})
        spelled[-1]["text"] += string(character, "char")
        spelled[-1]["entries"].append(character)
    reading.copy("characters", slots(spelled, "text"), [segment], glued=True)

    def write_back() -> None:
        for each in spelled:
            if reading.changed(each):
                each["entries"][-1]["char"] = each["text"].strip()
        entry["chars"] = [character for each in spelled for character in each["entries"]]

    reading.afterwards.append(write_back)
