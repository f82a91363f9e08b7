"""Gladia: a job, its result, or the transcription in that."""

from typing import Any

from disfl.formats.recognizers.shapes import Shape, has

_WRAPPERS = ("", "transcription.", "result.transcription.", "payload.transcription.")


def _matches(data: Any) -> bool:
    return any(has(f"{path}full_transcript", f"{path}utterances")(data) for path in _WRAPPERS)


SHAPE = Shape(
    matches=_matches,
    roots=("result", "payload"),
    language=("transcription.languages.0", "languages.0"),
    texts=("transcription.full_transcript", "full_transcript"),
    segments=(
        *("transcription.utterances", "utterances", "diarization.results"),
        *("transcription.sentences", "sentences", "sentences.results"),
    ),
)
