"""AssemblyAI: a transcript, its sentences or paragraphs, or a live result. Times are milliseconds."""

from typing import Any

from disfl.formats.recognizers.fields import Fields, get
from disfl.formats.recognizers.shapes import Shape

_FIELDS = Fields(channel=("channel",), per_second=1000)


def _matches(data: Any) -> bool:
    signed = get(data, "audio_url", "acoustic_model", "audio_start", "turn_order") is not None
    return (
        signed and ("words" in data or "utterances" in data) and type(get(data, "words.0.start")) is not float
    )


SHAPE = Shape(
    matches=_matches,
    partial={"message_type": "PartialTranscript", "end_of_turn": False},
    language=("language_code",),
    texts=("transcript", "text", "unredacted_text"),
    segments=("utterances", "sentences", "paragraphs", "unredacted_utterances"),
    words=("words", "unredacted_words"),
    quotes=("sentiment_analysis_results", "iab_categories_result.results", "content_safety_labels.results"),
    whole=Fields(start=(), end=()),
    segment=_FIELDS,
    word=_FIELDS,
)
