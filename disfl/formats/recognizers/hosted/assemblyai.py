"""AssemblyAI: a transcript, its sentences or paragraphs, or a live result. Times are milliseconds."""

from typing import Any

from disfl.formats.recognizers.fields import Fields, get, label, objects, string
from disfl.formats.recognizers.json_reading import Reading, Slot, first_path, slots
from disfl.formats.recognizers.segments import Segment

_FIELDS = Fields(per_second=1000)
_GROUPS = ("utterances", "sentences", "paragraphs")
_QUOTES = ("sentiment_analysis_results", "iab_categories_result.results", "content_safety_labels.results")


def matches(data: Any) -> bool:
    """Whether it has AssemblyAI's own fields, or words timed in whole numbers."""
    if get(data, "audio_url", "acoustic_model", "audio_start", "turn_order") is not None:
        return "words" in data or "utterances" in data
    first = get(data, "words.0", *(f"{path}.0.words.0" for path in _GROUPS))
    counted = all(type(get(first, path)) is int for path in ("start", "end"))
    return counted and isinstance(get(first, "text"), str) and "segments" not in data


def read(data: Any, reading: Reading) -> None:
    """A segment for each utterance, sentence or paragraph, or else one for all."""
    if data.get("message_type") == "PartialTranscript" or data.get("end_of_turn") is False:
        return
    reading.declare(string(data, "language_code"))
    groups, whole = get(data, *_GROUPS), Slot(data, first_path(data, "transcript", "text"))
    segments = []
    for entry in objects(groups):
        said = _FIELDS.read(entry)
        segment = Segment(said.text, _FIELDS.words(entry.get("words")), said.start, said.end, said.speaker)
        segment.channel = label(entry, "channel")
        segments.append(reading.add(segment))
        reading.copy("groups", [Slot(entry, "text", groups)], [segment])
        reading.copy_words("group words", entry.get("words"), _FIELDS, [segment])
    segments = segments or [reading.add(Segment(whole.text, _FIELDS.words(data.get("words"))))]
    reading.copy("text", [whole], segments)
    # Words are in order of time, so those of two channels or speakers may interleave where utterances do not.
    words = slots(data.get("words"), "text")
    voices = [{word.speaker for word in segment.words} for segment in segments]
    if len(segments) > 1 and all(len(each) == 1 and None not in each for each in voices):
        for voice in set().union(*voices):
            own = [segment for segment, each in zip(segments, voices, strict=True) if voice in each]
            reading.copy(
                ("words", voice), [slot for slot in words if label(slot.entry, "speaker") == voice], own
            )
    else:
        reading.copy("words", words, segments)
    for path in _QUOTES:
        reading.excerpt(slots(get(data, path), "text"), segments)
