"""`disfl annotate`."""

from dataclasses import replace
from typing import Annotated

import typer

from disfl.cli import options
from disfl.cli.options import option
from disfl.errors import DisflError


def annotate(
    *,
    inputs: options.Inputs = None,
    output: options.OutputFileOrFolder = None,
    to: Annotated[
        str | None,
        option(
            "--to",
            "FORMAT",
            "brackets, jsonl, conllu, textgrid, elan, chat or rttm; html (a page to read and correct "
            "them in), diff (each deletion explained) or stats (rates by speaker and kind). Default: by the "
            "output's extension; else diff in a terminal, the input's own format if it is one of these, or "
            "brackets.",
        ),
    ] = None,
    least_certain: Annotated[
        bool,
        typer.Option(
            "--least-certain", help="List the least certain utterances first, and checked ones last."
        ),
    ] = False,
    limit: Annotated[
        int | None, typer.Option("--limit", metavar="N", min=1, help="List only the first N utterances.")
    ] = None,
    own_labels: Annotated[
        bool,
        typer.Option(
            "--own-labels", help="Take the input for marked, even if it shows no marks; run no model."
        ),
    ] = False,
    ignore_marks: options.IgnoreMarks = False,
    settings: options.Cleaning,
    language: options.Language = None,
    read: options.Reading,
    overwrite: options.Overwrite = False,
    jobs: options.Jobs = 1,
    redo: options.Redo = False,
) -> bool:
    """Keep every word and mark the disfluencies, for a corpus or for review.

    A TextGrid, ELAN, CHAT or CoNLL-U file gains tiers or marks, and keeps all else. Once corrected, the
    marks go straight into `disfl train` and `disfl evaluate`.

    \b
      disfl annotate talk.TextGrid -o marked.TextGrid
      disfl annotate talk.json -o report.html
      disfl annotate transcripts/ --least-certain --limit 20
    """
    from disfl.language.detect import declared_code
    from disfl.pipeline.annotating import Annotating, annotate
    from disfl.pipeline.cleaners import for_language

    if not own_labels:
        settings = for_language(settings, language)
    elif ignore_marks:
        raise DisflError("--own-labels and --ignore-marks are opposites", "Leave out one of them.")
    own_marks = own_labels if own_labels or ignore_marks else None
    code = None if language is None else declared_code(language)
    work = Annotating(replace(settings, read=read, own_marks=own_marks), to, least_certain, limit, code)
    return annotate(inputs or ["-"], output, work, overwrite=overwrite, jobs=jobs, redo=redo)
