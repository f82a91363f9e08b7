"""YouTube's json3 captions: events whose parts are timed words, or whole lines."""

from typing import Any

from disfl.formats.recognizers.fields import Fields, get, objects
from disfl.formats.recognizers.shapes import Shape, has


def _matches(data: Any) -> bool:
    return has("wireMagic")(data) or any("segs" in event for event in objects(get(data, "events")))


SHAPE = Shape(
    matches=_matches,
    segments=("events",),
    words=("segs",),
    segment=Fields(start=("tStartMs",), end=(), duration=("dDurationMs",)),
    word=Fields(text=("utf8",), start=("tOffsetMs",), end=(), names_in_text=True),
    relative=True,
    lingers=True,
)
