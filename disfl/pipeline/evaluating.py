"""`disfl evaluate`: scores a model, or another system's output, against gold."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

from disfl import formats
from disfl.errors import DisflError
from disfl.formats.annotations import read_annotated
from disfl.language import get_language
from disfl.language.detect import choose_model
from disfl.pipeline.cleaners import load
from disfl.pipeline.gold_files import read_gold
from disfl.pipeline.work import Settings
from disfl.report.html import render
from disfl.scoring import contrasts, predict
from disfl.scoring.evaluation import Evaluation, evaluate_labels, evaluate_text, language_of
from disfl.scoring.summary import Summary, format_summary, summarize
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
            gold = [one for path in self.paths for one in read_gold(path, self.format, self.encoding)]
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


@dataclass(frozen=True, slots=True)
class System:
    """What is scored: annotated files, or cleaned transcripts, or else a model (None is by script)."""

    model: str | None
    labelled: Sequence[Path]
    cleaned: Sequence[Path]

    @property
    def paths(self) -> list[Path]:
        """Its finished output."""
        return [*self.labelled, *self.cleaned]


def evaluate(
    source: Gold,
    settings: Settings,
    *,
    system: System,
    baseline: System,
    by_speaker: bool,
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
    """Write the scores. `settings` are for both systems, and `settings.read` for all files but gold."""
    tuned = settings.protect or settings.fillers or times or settings.threshold is not None
    if bool(system.labelled) + bool(system.cleaned) + bool(recognized) > 1:
        raise DisflError("more than one system was given", "Use one of --system, --cleaned and --recognized.")
    if bool(baseline.model) + bool(baseline.labelled) + bool(baseline.cleaned) > 1:
        remedy = "Use one of --baseline-model, --baseline-system and --baseline-cleaned."
        raise DisflError("more than one baseline was given", remedy)
    if system.paths and (system.model or (tuned and not baseline.model)):
        raise DisflError(
            "--model, --threshold, --protect, --filler and --times have no effect on finished output",
            "Leave them out, or pass an uncleaned transcript as --recognized.",
        )
    if html and output and html.resolve() == output.resolve():
        raise DisflError("--html and --output name the same file", "Give each its own.", html)
    inputs = [*source.paths, *system.paths, *baseline.paths, *recognized]
    for target in (output, html):
        files.check_not_input(target, [*inputs, system.model, baseline.model], overwrite)

    gold = source.read()
    if print_input:
        with files.open_output(output) as stream:
            stream.writelines(" ".join(result.verbatim.split()) + "\n" for result in gold)
        return
    if settings.level == "aggressive":
        gold = list(map(_without_markers, gold))
    heard = [one for path in recognized for one in _read_speech(path, settings.read)]

    def scored(one: System) -> tuple[Evaluation, float]:
        """With the probability from which a word counted as deleted."""
        if one.cleaned:
            said = [each for path in one.cleaned for each in _read_speech(path, settings.read)]
            return evaluate_text(gold, said, resegment), 0.5
        if one.labelled:
            read = (read_annotated(path, settings.read.format, source.encoding) for path in one.labelled)
            return evaluate_labels(gold, source.viewed([*chain.from_iterable(read)]), resegment), 0.5
        text, first = "\n".join(result.verbatim for result in gold), next(iter(source.paths), None)
        cleaner = load(one.model or choose_model(text, path=first), settings)
        if recognized:
            return evaluate_labels(gold, list(cleaner.clean_many(heard)), resegment), cleaner.threshold
        return evaluate_labels(gold, predict(cleaner, gold, times)), cleaner.threshold

    evaluation, cut_off = scored(system)
    unit = get_language(language_of(gold)).unit
    summary = {"unit": unit, **summarize(evaluation, resamples)}
    tables = [format_summary(summary, unit)]
    if by_speaker:
        summary["by_speaker"] = speakers = contrasts.speaker_summaries(gold, evaluation, resamples)
        tables.append(contrasts.format_speakers(speakers, unit))
    if baseline.model or baseline.paths:
        other, _ = scored(baseline)
        summary["baseline"] = summarize(other, resamples)
        summary["difference"] = contrasts.comparison(evaluation, other, resamples)
        tables.append(contrasts.format_comparison(summary, unit))
    if html:
        files.write_atomic(html, render(evaluation.system, evaluation.gold, "Evaluation", cut_off))
    with files.open_output(output) as stream:
        stream.write(json.dumps(summary, indent=2) + "\n" if as_json else "\n".join(tables))
    _warn_of_mismatch(summary, f"most {unit}s")
    if "baseline" in summary:
        _warn_of_mismatch(summary["baseline"], f"most of the baseline's {unit}s")


def _warn_of_mismatch(summary: Summary, what: str) -> None:
    text = summary["text"]
    if (text.get("recognizer_error", text["fluent_error"])["value"] or 0) > _SUSPICIOUS_ERROR:
        tell(
            f"warning: {what} differ from gold's. Check that both sides hold the same speech "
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
