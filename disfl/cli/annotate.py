"""`disfl annotate`: its options, and what they ask for."""

from typing import Annotated

import typer

from disfl.cli import options


def annotate(
    inputs: options.Inputs = None,
    output: options.OutputFileOrFolder = None,
    to: Annotated[
        str | None,
        typer.Option(
            "--to",
            metavar="FORMAT",
            help="brackets, jsonl, conllu, textgrid, elan, chat or rttm; html (a report), diff (each "
            "deletion explained) or stats (rates by speaker and kind). Default: by the output's extension; "
            "else diff in a terminal, the input's own format if it is one of these, or brackets.",
        ),
    ] = None,
    least_certain: Annotated[
        bool, typer.Option("--least-certain", help="List the least certain utterances first.")
    ] = False,
    limit: Annotated[
        int | None, typer.Option("--limit", metavar="N", min=1, help="List only the first N utterances.")
    ] = None,
    own_labels: Annotated[
        bool,
        typer.Option("--own-labels", help="Use the input's marks and no model: convert, view or count them."),
    ] = False,
    source_format: options.From = None,
    model: options.Model = None,
    level: options.Level = options.LevelName.default,
    threshold: options.Threshold = None,
    protect: options.Protect = None,
    fillers: options.Fillers = None,
    encoding: options.Encoding = None,
    column: options.Column = None,
    tiers: options.Tiers = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Keep every word and mark the disfluencies, for a corpus or for review.

    A TextGrid, ELAN, CHAT or CoNLL-U file gains tiers or marks, and keeps all else. Once corrected, the
    marks go straight into `disfl train` and `disfl evaluate`.

    \b
      disfl annotate talk.TextGrid -o marked.TextGrid
      disfl annotate talk.json -o report.html
      disfl annotate transcripts/ --least-certain --limit 20
    """
    from disfl.cli.annotate_run import Request, run
    from disfl.formats import ReadOptions
    from disfl.pipeline import Settings
    from disfl.pipeline.jobs.worker import use_one_thread

    use_one_thread()
    settings = Settings(
        model=model,
        level=level.value,
        threshold=threshold,
        protect=tuple(protect or ()),
        fillers=tuple(fillers or ()),
        read=ReadOptions(source_format, encoding, column, tuple(tiers or ())),
    )
    if not run(inputs or ["-"], output, Request(settings, to, least_certain, limit, own_labels, overwrite)):
        raise typer.Exit(2)
