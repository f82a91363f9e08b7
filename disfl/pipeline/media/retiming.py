"""The cleaned transcript, with the times that its words have in the new recording."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from disfl import formats
from disfl.errors import DisflError
from disfl.formats.document import WRITERS, export
from disfl.pipeline.media.spoken import Spoken


def transcript_format(path: Path) -> str:
    """The format that the name asks for. Others than these would be written back with their old times."""
    if (format := formats.format_of_path(path)) is None or format not in WRITERS:
        extensions = ", ".join(formats.extension(name) for name in WRITERS if name in formats.FORMATS)
        raise DisflError(
            "a new transcript cannot be written in this format", f"End it in one of: {extensions}.", path
        )
    return format


def retimed(spoken: Spoken, moved: Callable[[float], float], format: str, media: Path) -> str:
    """The text of the transcript of `media`, in which every time has `moved`."""

    def new(time: float | None) -> float | None:
        return None if time is None else round(moved(time), 6)

    results = [
        replace(
            result,
            start=new(result.start),
            end=new(result.end),
            tokens=tuple(replace(each, start=new(each.start), end=new(each.end)) for each in result.tokens),
            interruption_points=tuple(
                replace(each, time=new(each.time)) for each in result.interruption_points
            ),
        )
        for result in spoken.results
    ]
    origins = [
        replace(
            origin,
            recording=None,
            cues=tuple(replace(cue, start=moved(cue.start), end=moved(cue.end)) for cue in origin.cues),
        )
        for origin in spoken.origins
    ]
    return export(results, format, media, origins)
