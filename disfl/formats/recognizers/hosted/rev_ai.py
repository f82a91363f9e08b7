"""Rev.ai, recorded or live, whose elements are words, punctuation and spaces."""

from disfl.formats.recognizers.fields import Fields, get
from disfl.formats.recognizers.shapes import Shape, has

SHAPE = Shape(
    matches=lambda data: isinstance(get(data, "monologues"), list) or has("type", "ts", "elements")(data),
    partial={"type": "partial"},
    segments=("monologues",),
    words=("elements",),
    segment=Fields(speaker=("speaker_info.display_name", "speaker")),
    word=Fields(text=("value",), start=("ts",), end=("end_ts",)),
)
