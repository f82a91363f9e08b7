"""An evaluation's figures, with their intervals, as plain data and as text tables."""

from collections.abc import Sequence
from typing import Any

from disfl.scoring import bootstrap
from disfl.scoring.detection import Counts
from disfl.scoring.evaluation import Evaluation
from disfl.transcript import KINDS

Summary = dict[str, Any]


def summarize(evaluation: Evaluation, resamples: int = bootstrap.RESAMPLES) -> Summary:
    """What `disfl evaluate --json` prints. Intervals come from resampling gold's utterances."""
    each, rates = evaluation.scores.utterances, text_rates(evaluation)
    if evaluation.recognition:
        both = list(zip(evaluation.recognition, evaluation.text, strict=True))
        rates["uncleaned_error"] = [(heard.fluent_errors, one.fluent_words) for heard, one in both]
        rates["recognizer_error"] = [
            (heard.verbatim_errors, one.fluent_words + one.disfluent_words) for heard, one in both
        ]
    return {
        "utterances": len(each),
        "tokens": evaluation.scores.tokens,
        "edit_words": detection([one.words for one in each], resamples),
        "interruption_points": detection([one.points for one in each], resamples),
        "by_kind": {
            kind: detection([one.by_kind.get(kind, Counts()) for one in each], resamples) for kind in KINDS
        },
        "several_edits": detection([one.words for one in each if one.gold_edits > 1], resamples),
        "lost_edit_words": evaluation.lost_edit_words,
        "text": {name: figure(rate, resamples) for name, rate in rates.items()},
    }


def text_rates(evaluation: Evaluation) -> dict[str, bootstrap.Rate]:
    """The cleaned text's error rates, in the form that can be resampled."""
    text = evaluation.text
    return {
        "fluent_error": [(one.fluent_errors, one.fluent_words) for one in text],
        "disfluent_error": [(one.disfluent_errors, one.disfluent_words) for one in text],
        "cleaned_error": [(one.word_errors, one.fluent_words) for one in text],
    }


def detection(units: Sequence[Counts], resamples: int = bootstrap.RESAMPLES) -> Summary:
    """A detector's total counts, and the `figure` of each of its rates."""
    total = sum(units, Counts())
    return {
        "reference": total.reference,
        "hits": total.hits,
        "misses": total.misses,
        "false_alarms": total.false_alarms,
        **{name: figure(rate, resamples) for name, rate in rates_of(units).items()},
    }


def rates_of(units: Sequence[Counts]) -> dict[str, bootstrap.Rate]:
    """Error, precision, recall and F1, in the form that can be resampled."""
    return {
        "error": [(one.misses + one.false_alarms, one.reference) for one in units],
        "precision": [(one.hits, one.hits + one.false_alarms) for one in units],
        "recall": [(one.hits, one.reference) for one in units],
        "f1": [(2 * one.hits, 2 * one.hits + one.misses + one.false_alarms) for one in units],
    }


def figure(rate: bootstrap.Rate, resamples: int = bootstrap.RESAMPLES) -> Summary:
    """A fraction and its 95% interval; one unit gives no interval, and nothing to count gives neither."""
    if not any(denominator for _, denominator in rate):
        return {"value": None, "interval": None}
    interval = list(bootstrap.interval(rate, resamples)) if resamples and len(rate) > 1 else None
    return {"value": bootstrap.ratio(rate), "interval": interval}


def percent(figure: Summary, with_interval: bool = True) -> str:
    """A `figure` as text: "86.3 (85.1-87.4)"."""
    if figure["value"] is None:
        return "-"
    value = f"{100 * figure['value']:.1f}"
    if not with_interval or figure["interval"] is None:
        return value
    low, high = figure["interval"]
    return f"{value} ({100 * low:.1f}-{100 * high:.1f})"


def format_summary(summary: Summary, unit: str = "word") -> str:
    """`unit` is what a token is: a word or a character."""
    heading = (
        f"Utterances: {summary['utterances']:,}. Scored {unit}s: {summary['tokens']:,}. Rates in percent"
    )
    has_intervals = any(figure["interval"] for figure in summary["text"].values())
    named = {
        f"Edit {unit}s": summary["edit_words"],
        **{f"  {kind}": scores for kind, scores in summary["by_kind"].items()},
        "  several edits": summary["several_edits"],
        "Interruption points": summary["interruption_points"],
    }
    parts = [
        f"{heading}, with 95% intervals." if has_intervals else f"{heading}.",
        aligned(detection_rows(named)),
        aligned(_text_rows(summary["text"], unit)),
    ]
    if lost := summary["lost_edit_words"]:
        parts.append(f"Gold edit {unit}s that are not in the system's input, and so not counted: {lost:,}.")
    return "\n\n".join(parts) + "\n"


def detection_rows(named: Summary, title: str = "") -> list[list[str]]:
    """A heading, and a row for each of the `detection`s."""
    return [[title, "Gold", "Misses", "False alarms", "Error", "Precision", "Recall", "F1"]] + [
        [
            name,
            *(f"{scores[count]:,}" for count in ("reference", "misses", "false_alarms")),
            percent(scores["error"]),
            percent(scores["precision"], with_interval=False),
            percent(scores["recall"], with_interval=False),
            percent(scores["f1"]),
        ]
        for name, scores in named.items()
    ]


def text_names(unit: str) -> dict[str, str]:
    """What tables call the text's error rates."""
    error = f"{unit.capitalize()} error"
    return {
        "fluent_error": "Fluent error rate",
        "disfluent_error": "Disfluent error rate",
        "uncleaned_error": f"{error} before cleanup",
        "cleaned_error": f"{error} after cleanup",
    }


def _text_rows(text: Summary, unit: str) -> list[list[str]]:
    names = text_names(unit)
    if text.get("recognizer_error", {}).get("value"):
        names["recognizer_error"] = f"{unit.capitalize()} error of the recognizer"
    return [[label, percent(text[name])] for name, label in names.items() if name in text]


def aligned(rows: Sequence[Sequence[str]]) -> str:
    """A table with its names to the left and its figures to the right."""
    first, *others = (max(map(len, column)) for column in zip(*rows, strict=True))
    return "\n".join("  ".join([name.ljust(first), *map(str.rjust, cells, others)]) for name, *cells in rows)
