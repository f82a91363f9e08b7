"""`disfl evaluate`: score a model, or another system's output, against gold."""

import json
import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

import disfl
from disfl.cli import options
from disfl.errors import DisflError
from disfl.transcript import Result, Utterance

# Worse than any usable recognizer, so the files are likelier to be mismatched.
_SUSPICIOUS_ERROR = 0.7


def evaluate(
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
    resegment: Annotated[
        bool, typer.Option("--resegment", help="Align whole conversations, even if utterance counts agree.")
    ] = False,
    model: options.Model = None,
    level: options.Level = options.LevelName.default,
    threshold: options.Threshold = None,
    protect: options.Protect = None,
    fillers: options.Fillers = None,
    times: Annotated[bool, typer.Option("--times", help="Let the model see gold's word times.")] = False,
    gold_format: Annotated[
        str | None, typer.Option("--from", metavar="FORMAT", help="Gold's format. Default: recognised.")
    ] = None,
    system_format: Annotated[
        str | None,
        typer.Option("--system-from", metavar="FORMAT", help="The other file's format. Default: recognised."),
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
    from disfl.formats.annotations import read_annotated
    from disfl.report.html import render
    from disfl.scoring import predict
    from disfl.scoring.evaluation import evaluate_labels, evaluate_text, language_of
    from disfl.scoring.summary import format_summary, summarize
    from disfl.system.files import check_not_input, open_output, write_atomic
    from disfl.training.corpora.protocol import as_scored

    files, system, cleaned, recognized = files or [], system or [], cleaned or [], recognized or []
    model_options = model or protect or fillers or times or threshold is not None
    _check_one_system(bool(system), bool(cleaned), bool(recognized), bool(model_options))
    if html and output and html.resolve() == output.resolve():
        raise DisflError("--html and --output name the same file", "Give each its own.", html)
    for target in (output, html):
        check_not_input(target, [*files, *system, *cleaned, *recognized, model or ""], overwrite)

    def viewed(results: list[Result]) -> list[Result]:
        return list(map(as_scored, results)) if bare or (bare is None and corpus) else results

    gold = viewed(_read_gold(files, corpus, data, part, gold_format, encoding))
    if print_input:
        with open_output(output) as stream:
            stream.writelines(" ".join(result.verbatim.split()) + "\n" for result in gold)
        return
    if level is options.LevelName.aggressive:
        gold = list(map(_without_markers, gold))
    heard = [
        one for path in cleaned + recognized for one in _read_speech(path, system_format, encoding, column)
    ]
    language, cut_off = language_of(gold), 0.5
    if cleaned:
        evaluation = evaluate_text(gold, heard, resegment)
    elif system:
        labelled = [one for path in system for one in read_annotated(path, system_format, encoding)]
        evaluation = evaluate_labels(gold, viewed(labelled), resegment)
    else:
        cleaner = disfl.load(
            model or _choose_model(gold, files),
            level=level.value,
            threshold=threshold,
            protect=protect or (),
            fillers=fillers or (),
        )
        cut_off = cleaner.threshold
        if recognized:
            evaluation = evaluate_labels(gold, list(cleaner.clean_many(heard)), resegment)
        else:
            evaluation = evaluate_labels(gold, predict(cleaner, gold, times))

    unit = "character" if language == "zh" else "word"
    summary = {"unit": unit, **summarize(evaluation, resamples)}
    if html:
        write_atomic(html, render(evaluation.system, evaluation.gold, "Evaluation", cut_off))
    with open_output(output) as stream:
        stream.write(json.dumps(summary, indent=2) + "\n" if as_json else format_summary(summary, unit))
    mismatch = summary["text"]["fluent_error" if cleaned else "recognizer_error"]["value"] or 0
    if mismatch > _SUSPICIOUS_ERROR:
        print(
            f"disfl: warning: most {unit}s differ from gold's. Check that both sides hold the same speech "
            "in the same order; if they divide it differently, pass --resegment.",
            file=sys.stderr,
        )


def _check_one_system(system: bool, cleaned: bool, recognized: bool, model_options: bool) -> None:
    if system + cleaned + recognized > 1:
        raise DisflError("more than one system was given", "Use one of --system, --cleaned and --recognized.")
    if model_options and (system or cleaned):
        raise DisflError(
            "--model, --threshold, --protect, --filler and --times have no effect on finished output",
            "Leave them out, or pass an uncleaned transcript as --recognized.",
        )


def _read_gold(
    files: list[Path],
    corpus: str | None,
    data: Path | None,
    part: str,
    format: str | None,
    encoding: str | None,
) -> list[Result]:
    from disfl.formats.annotations import read_annotated
    from disfl.training.corpora import read_corpus

    if bool(files) == bool(corpus):
        raise DisflError(
            "gold was given twice" if corpus else "no gold was given",
            "Name annotated files, or else a corpus with --corpus NAME --data DIR.",
        )
    if corpus is None:
        gold = [result for path in files for result in read_annotated(path, format, encoding)]
    elif data is None:
        raise DisflError(f"the folder that holds {corpus} is not known", "Name it with --data.")
    else:
        gold = read_corpus(corpus, data, part)
    if not any(result.tokens for result in gold):
        raise DisflError("gold has no words", "Give annotated speech.", files[0] if files else data)
    return gold


def _read_speech(path: Path, format: str | None, encoding: str | None, column: str | None) -> list[Utterance]:
    from disfl import formats
    from disfl.system import files

    text = files.read_text(path, encoding)
    document = formats.parse(text, files.display_name(path), formats.ReadOptions(format, encoding, column))
    if document.format != "text":
        return document.utterances
    # An empty line stands for an utterance that the system deleted whole.
    by_line = {utterance.id: utterance for utterance in document.utterances}
    lines = text.removesuffix("\n").count("\n") + 1
    return [by_line.get(str(number), Utterance("")) for number in range(1, lines + 1)]


def _choose_model(gold: list[Result], files: list[Path]) -> str:
    from disfl.language.detect import choose_model

    return choose_model("\n".join(result.verbatim for result in gold), path=files[0] if files else None)


def _without_markers(result: Result) -> Result:
    tokens = (replace(token, deleted=token.deleted or token.label == "marker") for token in result.tokens)
    return replace(result, tokens=tuple(tokens))
