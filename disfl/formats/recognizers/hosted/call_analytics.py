"""Amazon Transcribe Call Analytics and Contact Lens: a call's turns, each with its items."""

from typing import Any

from disfl.editing.alignment import matching_blocks
from disfl.formats.recognizers.fields import Fields, Object, every, get, string
from disfl.formats.recognizers.json_reading import Reading
from disfl.formats.recognizers.shapes import Shape, has

_FIELDS = Fields(
    text=("Content",),
    start=("BeginOffsetMillis",),
    end=("EndOffsetMillis",),
    confidence=("Confidence",),
    speaker=("ParticipantId", "ParticipantRole"),
)
_FINDINGS = ("IssuesDetected", "ActionItemsDetected", "OutcomesDetected")


def _matches(data: Any) -> bool:
    silent = get(data, "Transcript") == [] and has("JobStatus")(data)
    return silent or has("Transcript.0.Content", "Transcript.0.BeginOffsetMillis")(data)


def _follow_offsets(turn: Object, reading: Reading) -> None:
    """What was found in a turn is given by positions in its text."""
    spans = [span for name in _FINDINGS for span in every(turn, f"{name}.*.CharacterOffsets")]
    old = string(turn, "Content").lower()

    def follow() -> None:
        new = string(turn, "Content").lower()
        blocks = matching_blocks(old, new)
        moved = [b.right.start + step * b.same for b in blocks for step in range(len(b.left))] + [len(new)]
        for span in spans:
            for name in ("Begin", "End"):
                if type(at := get(span, name)) is int and 0 <= at < len(moved):
                    span[name] = moved[at]

    if spans:
        reading.at_last.append(follow)


SHAPE = Shape(
    matches=_matches,
    language=("LanguageCode",),
    segments=("Transcript",),
    words=("Items",),
    segment=_FIELDS,
    word=_FIELDS,
    follow=_follow_offsets,
)
