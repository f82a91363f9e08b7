"""An evaluation's figures, with their intervals, as plain data."""

from collections.abc import Sequence
from typing import Any

from disfl.scoring import bootstrap
from disfl.scoring.edits import Counts
from disfl.scoring.evaluation import Evaluation
from disfl.transcript import KINDS

Summary = dict[str, Any]


def summarize(evaluation: Evaluation, resamples: int = bootstrap.RESAMPLES) -> Summary:
    """What `disfl evaluate --json` prints. Intervals come from resampling gold's utterances."""
    each = evaluation.scores.utterances
    text = evaluation.text
    rates = {
        "fluent_error": [(one.fluent_errors, one.fluent_words) for one in text],
        "disfluent_error": [(one.disfluent_errors, one.disfluent_words) for one in text],
        "cleaned_error": [(one.word_errors, one.fluent_words) for one in text],
    }
    if evaluation.recognition:
        both = list(zip(evaluation.recognition, text, strict=True))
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


def detection(units: Sequence[Counts], resamples: int = bootstrap.RESAMPLES) -> Summary:
    total = sum(units, Counts())
    return {
        "reference": total.reference,
        "hits": total.hits,
        "misses": total.misses,
        "false_alarms": total.false_alarms,
        **{name: figure(rate, resamples) for name, rate in rates_of(units).items()},
    }


def rates_of(units: Sequence[Counts]) -> dict[str, bootstrap.Rate]:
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
