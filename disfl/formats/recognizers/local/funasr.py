"""FunASR, from its Python library or its servers. Word times are a bare list that runs beside the text."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from disfl.formats.recognizers.copies import atoms
from disfl.formats.recognizers.fields import Object, Word, get, label, objects, string
from disfl.formats.recognizers.json_reading import Reading, Slot, first_path, slots
from disfl.formats.recognizers.jsontext import unpacked
from disfl.formats.recognizers.segments import Segment
from disfl.formats.shared.times import seconds

# SenseVoice writes the language, the emotion and the like into the text.
_TAGS = re.compile(r"((?:<\|[^|<>]*\|>)+)")
_SPELLINGS = ("text", "sentence", "raw_text", "text_seg", "text_postprocessed")


def matches(data: Any) -> bool:
    """Whether it is a text with FunASR's times, keys or tags."""
    if not isinstance(get(data, "text"), str):
        return False
    stamped = get(data, "timestamp.0.0", "sentence_info", "stamp_sents", "sentences.0.ts_list") is not None
    return stamped or "wav_name" in data or data.keys() == {"key", "text"} or bool(_TAGS.match(data["text"]))


def read(data: Any, reading: Reading) -> None:
    """A segment for each sentence, or else one for all."""
    # The second pass gives this speech again.
    if data.get("mode") == "2pass-online":
        return
    recording = label(data, "key", "wav_name")
    finish: list[Callable[[], None]] = []
    sentences = unpacked(data, first_path(data, "sentence_info", "stamp_sents", "sentences"), finish)
    entries = objects(sentences)
    parts = [_segment(entry, finish) for entry in entries]
    whole = _segment(data, finish)
    # The server's sentences have no text of their own, only words apart from their punctuation.
    by_sentence = any(string(entry, "text", "sentence") for entry in entries)
    segments = [segment for segment, _ in (parts if by_sentence else [whole])]
    if not by_sentence and parts:
        whole[0].start, whole[0].end = parts[0][0].start, parts[-1][0].end
        whole[0].words = whole[0].words or [word for segment, _ in parts for word in segment.words]
    for segment in segments:
        reading.add(segment).recording = recording
    segments[0].id = recording
    for path in _SPELLINGS:
        reading.copy_between(_TAGS, Slot(data, path), segments)
        tagged = [slot for slot in slots(sentences, path) if _TAGS.search(slot.text)]
        for slot, (segment, _) in zip(tagged, parts, strict=False) if by_sentence else ():
            reading.copy_between(_TAGS, slot, [segment])
        reading.copy((id(data), path), [] if tagged else slots(sentences, path), segments)
    _copy_times([whole], segments, reading)
    _copy_times(parts, segments, reading)
    reading.afterwards += finish


def _segment(entry: Object, finish: list[Callable[[], None]]) -> tuple[Segment, list[list[Any]]]:
    """The segment, and the lists that have an item for each of its words."""
    stamps = unpacked(entry, first_path(entry, "timestamp", "ts_list"), finish)
    texts = [_TAGS.sub(" ", string(entry, path)).strip() for path in _SPELLINGS]
    listed = entry.get("words")
    divisions = [listed] if isinstance(listed, list) and all(isinstance(word, str) for word in listed) else []
    divisions += [[text[atom.start : atom.end] for atom in atoms(text)] for text in texts]
    divisions += [text.split() for text in texts]
    # When no division of the text has as many words as there are times, the times cannot be placed.
    spelled = next((division for division in divisions if len(division) == len(stamps)), [])
    words = [
        Word(text, seconds(get(stamp, "0"), 1000), seconds(get(stamp, "1"), 1000))
        for text, stamp in zip(spelled, stamps, strict=False)
    ]
    start = seconds(entry.get("start", get(stamps, "0.0")), 1000)
    end = seconds(entry.get("end", get(stamps[-1:], "0.1")), 1000)
    segment = Segment(next(filter(None, texts), ""), words, start, end, label(entry, "spk"))
    return segment, [stamps, spelled] if words else []


def _copy_times(
    timed: Sequence[tuple[Segment, list[list[Any]]]], segments: Sequence[Segment], reading: Reading
) -> None:
    pairs = [lists for _, lists in timed if lists]
    found = [Slot(spelled, str(at)) for _, spelled in pairs for at in range(len(spelled))]
    reading.copy(object(), found, segments)

    def drop_times() -> None:
        for stamps, spelled in pairs:
            stamps[:] = [stamp for stamp, word in zip(stamps, spelled, strict=True) if word]
            spelled[:] = filter(None, spelled)

    reading.afterwards.append(drop_times)
