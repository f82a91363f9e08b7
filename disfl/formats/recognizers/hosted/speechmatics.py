"""Speechmatics: its first layout (words and speakers), its second (results), and its live messages."""

from dataclasses import replace
from typing import Any

from disfl.formats.recognizers.fields import Fields, get
from disfl.formats.recognizers.shapes import Shape

_FIELDS = Fields(
    text=("alternatives.0.content", "name"),
    start=("start_time", "time"),
    end=("end_time",),
    duration=("duration",),
    confidence=("alternatives.0.confidence", "confidence"),
    speaker=("alternatives.0.speaker",),
    channel=("channel",),
    nobody="UU",
)


def _matches(data: Any) -> bool:
    if get(data, "results", "words") == []:
        return (
            get(data, "job.data_name", "job.lang", "metadata.transcription_config", "metadata.transcript")
            is not None
        )
    return get(data, "words.0.name", "results.0.alternatives.0.content") is not None


SHAPE = Shape(
    matches=_matches,
    partial={"message": "AddPartialTranscript"},
    language=("job.lang", "metadata.transcription_config.language"),
    texts=("metadata.transcript",),
    words=("words", "results"),
    turns=("speakers",),
    word=_FIELDS,
    turn=replace(_FIELDS, speaker=("name",)),
)
