"""ElevenLabs Scribe, whose list of words has entries for spaces and noises too."""

from typing import Any

from disfl.editing.alignment import matching_blocks
from disfl.formats.recognizers.fields import Fields, Object, get, objects, string
from disfl.formats.recognizers.json_reading import Reading
from disfl.formats.recognizers.shapes import Shape, has

_ROOTS = ("transcripts.*", "transcription", "data.transcription")


def _matches(data: Any) -> bool:
    roots = (data, get(data, "transcripts.0", *_ROOTS[1:]))
    return any(
        has("language_code", "language_probability", "words")(root)
        or any(word.get("type") == "spacing" for word in objects(get(root, "words")))
        for root in roots
    )


def _follow_characters(word: Object, reading: Reading) -> None:
    """Each character of a word may be timed. A new one takes the times of the one that it replaces."""
    characters = objects(word.get("characters"))

    def follow() -> None:
        if reading.changed(word):
            old, new = [string(each, "text").lower() for each in characters], word["text"]
            word["characters"] = [
                characters[min(block.left.start + step, len(old) - 1)] | {"text": new[at]}
                for block in matching_blocks(old, [each.lower() for each in new])
                for step, at in enumerate(block.right)
            ]

    if characters:
        reading.at_last.append(follow)


SHAPE = Shape(
    matches=_matches,
    roots=_ROOTS,
    language=("language_code",),
    whole=Fields(channel=("channel_index",)),
    word=Fields(speaker=("speaker_id",), channel=("channel_index",), sound="audio_event"),
    follow=_follow_characters,
)
