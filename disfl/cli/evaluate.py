"""`disfl evaluate`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from disfl.cli import options
from disfl.cli.options import option


def evaluate(
    *,
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="GOLD", help="Annotated files, in any format that annotate writes."),
    ] = None,
    corpus: Annotated[
        str | None, typer.Option(metavar="NAME", help="Take gold from a public corpus, such as ami or cs2w.")
    ] = None,
    data: Annotated[Path | None, typer.Option(metavar="DIR", help="The folder with the corpora.")] = None,
    part: Annotated[str, typer.Option(metavar="NAME", help="The corpus's train, dev or test.")] = "test",
    bare: Annotated[
        bool | None,
        typer.Option(
            "--bare/--as-written",
            help="Bare is lower case, with no punctuation or partial words. Default: bare for --corpus only.",
        ),
    ] = None,
    system: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Score another system's annotated file. Repeatable."),
    ] = None,
    cleaned: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Score another system's cleaned transcript. Repeatable."),
    ] = None,
    recognized: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Score the model on a recognizer's transcript. Repeatable."),
    ] = None,
    baseline_model: Annotated[
        str | None, option("--baseline-model", "MODEL", "Compare with this model, with a paired interval.")
    ] = None,
    baseline_system: Annotated[
        list[Path] | None, option("--baseline-system", "FILE", "Compare with an annotated file. Repeatable.")
    ] = None,
    baseline_cleaned: Annotated[
        list[Path] | None, option("--baseline-cleaned", "FILE", "Compare with cleaned text. Repeatable.")
    ] = None,
    by_speaker: Annotated[bool, typer.Option("--by-speaker", help="Also score each speaker.")] = False,
    resegment: Annotated[
        bool, typer.Option("--resegment", help="Align whole conversations, even if utterance counts agree.")
    ] = False,
    settings: options.Cleaning,
    times: Annotated[bool, typer.Option("--times", help="Let the model see gold's word times.")] = False,
    gold_format: Annotated[
        str | None, option("--from", "FORMAT", "Gold's format. Default: recognised.")
    ] = None,
    system_format: Annotated[
        str | None, option("--system-from", "FORMAT", "The other file's format. Default: recognised.")
    ] = None,
    column: options.Column = None,
    encoding: options.Encoding = None,
    resamples: Annotated[
        int, typer.Option(metavar="N", min=0, max=100_000, help="Bootstrap resamples; 0 gives no intervals.")
    ] = 1000,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON instead of a table.")] = False,
    html: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write a page of the misses and false alarms.")
    ] = None,
    print_input: Annotated[
        bool, typer.Option("--print-input", help="Print gold's words for another system to clean, and stop.")
    ] = False,
    output: options.Output = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Score a model, or another system's labels or cleaned text, against gold."""
    from disfl.formats import ReadOptions
    from disfl.pipeline.evaluating import Gold, System, evaluate

    evaluate(
        Gold(files or [], gold_format, encoding, corpus, data, part, bare),
        replace(settings, read=ReadOptions(system_format, encoding, column)),
        system=System(settings.model, system or [], cleaned or []),
        baseline=System(baseline_model, baseline_system or [], baseline_cleaned or []),
        by_speaker=by_speaker,
        recognized=recognized or [],
        resegment=resegment,
        times=times,
        resamples=resamples,
        as_json=as_json,
        html=html,
        print_input=print_input,
        output=output,
        overwrite=overwrite,
    )
