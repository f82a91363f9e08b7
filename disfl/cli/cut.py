"""`disfl cut`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from disfl.cli import options
from disfl.cli.options import option
from disfl.errors import require


def cut(
    *,
    media: Annotated[Path, typer.Argument(metavar="MEDIA", help="An audio or video file.")],
    transcript: Annotated[
        str,
        typer.Argument(metavar="TRANSCRIPT", help="Its transcript, with word times; - is standard input."),
    ],
    output: Annotated[
        Path,
        typer.Option(
            "--output",
            "-o",
            metavar="PATH",
            help="A recording, such as .wav, .mp3 or .mp4; or a cut list: .edl, .fcpxml, .otio, or .txt for "
            "Audacity.",
        ),
    ],
    padding: Annotated[
        float,
        typer.Option(
            "--padding", metavar="SECONDS", min=0.0, help="How much of a pause to keep on each side of a cut."
        ),
    ] = 0.2,
    mute: Annotated[
        bool, typer.Option("--mute", help="Silence the words instead, so that the timing stays.")
    ] = False,
    new_transcripts: Annotated[
        list[Path] | None,
        option(
            "--new-transcript",
            "PATH",
            "Also write the cleaned transcript with its new times: .srt, .vtt, .ctm or .jsonl. Repeatable.",
        ),
    ] = None,
    fps: Annotated[
        float | None,
        typer.Option(
            "--fps",
            metavar="RATE",
            min=23.0,
            max=60.0,
            help="The frame rate of an editor's timeline. Default: the video's, or 24.",
        ),
    ] = None,
    settings: options.Cleaning,
    language: options.Language = None,
    ignore_marks: options.IgnoreMarks = False,
    read: options.Reading,
) -> None:
    """Remove the disfluencies from audio or video, or list the cuts for an editor.

    The words that clean would delete are cut at the quietest point nearby, and the joins are cross-faded.
    A transcript with marks, as from annotate, is cut by them.

    \b
      disfl cut talk.mp4 talk.json -o tidy.mp4 --new-transcript tidy.srt
      disfl cut interview.wav interview.json -o tidy.wav --level fillers --mute
      disfl cut talk.mp4 corrected.jsonl -o talk.fcpxml
    """
    require("av", "media")
    from disfl.pipeline.cleaners import for_language
    from disfl.pipeline.media.cutting import cut

    settings = replace(for_language(settings, language), read=read, own_marks=False if ignore_marks else None)
    cut(
        media,
        transcript,
        output,
        settings,
        padding=padding,
        mute=mute,
        new_transcripts=new_transcripts or (),
        fps=fps,
    )
