"""`disfl evaluate`: scores a model, or another system's output, against gold."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from disfl import formats
from disfl.errors import DisflError
from disfl.formats.annotations import read_annotated
from disfl.language import get_language
from disfl.language.detect import choose_model
from disfl.pipeline.cleaners import load
from disfl.pipeline.work import Settings
from disfl.report.html import render
from disfl.scoring import predict
from disfl.scoring.evaluation import evaluate_labels, evaluate_text, language_of
from disfl.scoring.summary import format_summary, summarize
from disfl.system import files
from disfl.system.process import tell
from disfl.training.corpora import read_corpus
from disfl.training.corpora.protocol import as_scored
from disfl.transcript import Result, Utterance

# Worse than any usable recognizer, so the files are likelier to be mismatched.
_SUSPICIOUS_ERROR = 0.7


@dataclass(frozen=True, slots=True)
class Gold:
    """Annotated files, or a part of a corpus in the folder `data`. `bare` defaults to true for a corpus."""

    paths: Sequence[Path]
    format: str | None
    encoding: str | None
    corpus: str | None
    data: Path | None
    part: str
    bare: bool | None

    def read(self) -> list[Result]:
        """Its utterances, as they are scored."""
        if bool(self.paths) == bool(self.corpus):
            raise DisflError(
                "gold was given twice" if self.corpus else "no gold was given",
                "Name annotated files, or else a corpus with --corpus NAME --data DIR.",
            )
        if self.corpus is None:
            gold = [one for path in self.paths for one in read_annotated(path, self.format, self.encoding)]
        elif self.data is None:
            raise DisflError(f"the folder that holds {self.corpus} is not known", "Name it with --data.")
        else:
            gold = read_corpus(self.corpus, self.data, self.part)
        if not any(result.tokens for result in gold):
            raise DisflError("gold has no words", "Give annotated speech.", next(iter(self.paths), self.data))
        return self.viewed(gold)

    def viewed(self, results: list[Result]) -> list[Result]:
        """Any results in the form that gold is scored in."""
        return list(map(as_scored, results)) if self.bare or (self.bare is None and self.corpus) else results


def evaluate(
    source: Gold,
    settings: Settings,
    *,
    system: list[Path],
    cleaned: list[Path],
    recognized: list[Path],
    resegment: bool,
    times: bool,
    resamples: int,
    as_json: bool,
    html: Path | None,
    print_input: bool,
    output: Path | None,
    overwrite: bool,
) -> None:
    """Write the scores. `settings.read` is for the files of `system`, `cleaned` or `recognized`."""
    model_options = (
        settings.model or settings.protect or settings.fillers or times or settings.threshold is not None
    )
    if bool(system) + bool(cleaned) + bool(recognized) > 1:
        raise DisflError("more than one system was given", "Use one of --system, --cleaned and --recognized.")
    if model_options and (system or cleaned):
        raise DisflError(
            "--model, --threshold, --protect, --filler and --times have no effect on finished output",
            "Leave them out, or pass an uncleaned transcript as --recognized.",
        )
    if html and output and html.resolve() == output.resolve():
        raise DisflError("--html and --output name the same file", "Give each its own.", html)
    for target in (output, html):
        files.check_not_input(
            target, [*source.paths, *system, *cleaned, *recognized, settings.model], overwrite
        )

    gold = source.read()
    if print_input:
        with files.open_output(output) as stream:
            stream.writelines(" ".join(result.verbatim.split()) + "\n" for result in gold)
        return
    if settings.level == "aggressive":
        gold = list(map(_without_markers, gold))
    heard = [one for path in cleaned + recognized for one in _read_speech(path, settings.read)]
    cut_off = 0.5
    if cleaned:
        evaluation = evaluate_text(gold, heard, resegment)
    elif system:
        labelled = [
            one for path in system for one in read_annotated(path, settings.read.format, source.encoding)
        ]
        evaluation = evaluate_labels(gold, source.viewed(labelled), resegment)
    else:
        said, first = "\n".join(result.verbatim for result in gold), next(iter(source.paths), None)
        cleaner = load(settings.model or choose_model(said, path=first), settings)
        cut_off = cleaner.threshold
        if recognized:
            evaluation = evaluate_labels(gold, list(cleaner.clean_many(heard)), resegment)
        else:
            evaluation = evaluate_labels(gold, predict(cleaner, gold, times))

    unit = get_language(language_of(gold)).unit
    summary = {"unit": unit, **summarize(evaluation, resamples)}
    if html:
        files.write_atomic(html, render(evaluation.system, evaluation.gold, "Evaluation", cut_off))
    with files.open_output(output) as stream:
        stream.write(json.dumps(summary, indent=2) + "\n" if as_json else format_summary(summary, unit))
    mismatch = summary["text"]["fluent_error" if cleaned else "recognizer_error"]["value"] or 0
    if mismatch > _SUSPICIOUS_ERROR:
        tell(
            f"warning: most {unit}s differ from gold's. Check that both sides hold the same speech "
            "in the same order; if they divide it differently, pass --resegment."
        )


def _read_speech(path: Path, options: formats.ReadOptions) -> list[Utterance]:
    text = files.read_content(path, options.encoding)
    document = formats.parse(text, files.display_name(path), options)
    if document.format != "text" or isinstance(text, bytes):
        return document.utterances
    # An empty line stands for an utterance that the system deleted whole.
    by_line = {utterance.id: utterance for utterance in document.utterances}
    lines = text.removesuffix("\n").count("\n") + 1
    return [by_line.get(str(number), Utterance("")) for number in range(1, lines + 1)]


def _without_markers(result: Result) -> Result:
    tokens = (replace(token, deleted=token.deleted or token.label == "marker") for token in result.tokens)
    return replace(result, tokens=tuple(tokens))
