"""`disfl clean`."""

from dataclasses import replace
from typing import Annotated

import typer

from disfl.cli import lattice, options
from disfl.cli.options import option


def clean(
    *,
    inputs: options.Inputs = None,
    output: options.OutputFileOrFolder = None,
    to: Annotated[
        str | None,
        option(
            "--to",
            "FORMAT",
            "text, jsonl, ctm, srt, vtt, trn or cuts. Default: by the output's extension, or as it came.",
        ),
    ] = None,
    settings: options.Cleaning,
    language: options.Language = None,
    ignore_marks: options.IgnoreMarks = False,
    read: options.Reading,
    explain: Annotated[
        bool, typer.Option("--explain", help="Show on standard error why each word went.")
    ] = False,
    overwrite: options.Overwrite = False,
    jobs: options.Jobs = 1,
    scheduler: Annotated[str | None, option("--scheduler", "ADDRESS", "Run on this Dask cluster.")] = None,
    redo: options.Redo = False,
    symbols: lattice.Symbols = None,
    acceptor: options.Acceptor = False,
    frame_shift: lattice.FrameShift = None,
    joint: lattice.Joint,
) -> bool:
    """Remove the disfluencies from transcripts, subtitles, lattices or pinyin.

    A transcript comes back in its own format, and a lattice as text. The format, the encoding and the
    language are recognised from the content. A file with marks, as from annotate, is cleaned by them.

    \b
      echo "Um, I I think we should leave." | disfl clean
      disfl clean talk.json -o talk.srt
      disfl clean transcripts/ -o cleaned/ --jobs 4
    """
    from disfl.pipeline.cleaners import for_language
    from disfl.pipeline.cleaning import clean

    settings = replace(for_language(settings, language), own_marks=False if ignore_marks else None)
    read = replace(read, format=options.named_format(read.format, acceptor))
    table = str(symbols) if symbols else None
    settings = replace(settings, read=read, to=to, symbols=table, frame_shift=frame_shift, joint=joint)
    return clean(
        inputs or ["-"],
        output,
        settings,
        overwrite=overwrite,
        explain=explain,
        jobs=jobs,
        scheduler=scheduler,
        redo=redo,
    )
