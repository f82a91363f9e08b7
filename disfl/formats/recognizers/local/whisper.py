"""Whisper and the tools that write segments as it does: WhisperX, stable-ts, Transformers and more."""

from typing import Any

from disfl.formats.recognizers.copies import keys_of
from disfl.formats.recognizers.field_names import inferred, named
from disfl.formats.recognizers.fields import Object, every, get, objects, string
from disfl.formats.recognizers.json_reading import Reading
from disfl.formats.recognizers.shapes import SEGMENT_TEXT, Shape
from disfl.formats.shared import column_names
from disfl.language.clues import ENGLISH, OTHERS

_LISTS = ("segments.segments", "segments", "chunks", "speakers")
# Lists of these names are plain records, unless they have words or the whole text stands beside them.
_OTHER_LISTS = ("utterances", "sentences", "paragraphs", "turns")
_TEXTS = ("text", "transcript", "transcription", "full_text", "full_transcript")


def _are_segments(entries: list[Any]) -> bool:
    fields = inferred(entries, ("text",))
    return all(isinstance(get(each, "text"), str) and fields.read(each).start is not None for each in entries)


def matches(data: Any) -> bool:
    """Whether it is, or holds, a list of timed segments or words."""
    if isinstance(data, list):
        return bool(data) and _are_segments(data)
    if get(data, "segments") == [] or any(isinstance(get(data, f"{path}.0.text"), str) for path in _LISTS):
        return True
    if objects(get(data, "words")) and not _are_segments([data]):
        # With any other text beside them, the words are a record's.
        texts = set(named([name for name in data if string(data, name)], column_names.TEXT))
        known = set(_TEXTS if string(data, "words.0.word") else ())
        if texts <= known and string(data, "words.0.word", "words.0.text"):
            return True
    return any(
        string(first, *SEGMENT_TEXT) and (string(data, *_TEXTS) or objects(get(first, "words")))
        for first in (get(data, f"{path}.0") for path in (*_LISTS, *_OTHER_LISTS))
    )


def forget_tokens(entry: Object, reading: Reading) -> None:
    """They are ids in the model's vocabulary, and would spell the old text."""
    if "tokens" not in entry:
        return
    first = get(entry, "tokens.0")
    if type(first) is int or (isinstance(first, str) and "word" in entry):
        reading.at_last.append(lambda: entry.update(tokens=[]) if reading.changed(entry) else None)


_SHAPE = Shape(
    matches=matches,
    texts=_TEXTS,
    segments=("", *_LISTS, *_OTHER_LISTS),
    words=("words", "word_segments", "segments.word_segments", "chars"),
    turns=("speakers", "diarization", "speaker_segments"),
    follow=forget_tokens,
)


def read(data: Any, reading: Reading) -> None:
    """Whisper names the language that was spoken, even when it has translated it into English."""
    spoken = string(data, "language", "info.language")
    is_english = spoken == "en" or get(data, "task") == "translate" or _reads_as_english(data)
    reading.declare("en" if is_english else spoken)
    _SHAPE.read(data, reading)


def _reads_as_english(data: Any) -> bool:
    texts = (text for path in ("*.text", "segments.*.text", "chunks.*.text") for text in every(data, path))
    words = keys_of(" ".join(text for text in texts if isinstance(text, str)))
    known = [word for word in words if word in ENGLISH]
    telling = set(known).difference(*(clues.shared for clues in OTHERS.values()))
    return len(telling) > 2 and len(known) >= 0.4 * len(words)
