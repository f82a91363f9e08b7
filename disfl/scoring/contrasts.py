"""Scores side by side: of each speaker, and of two systems on the same gold."""

from collections import defaultdict
from collections.abc import Sequence

from disfl.scoring import bootstrap, summary
from disfl.scoring.detection import score
from disfl.scoring.evaluation import Evaluation, lost_edit_words
from disfl.scoring.rates import UNNAMED
from disfl.scoring.summary import Summary
from disfl.transcript import Result


def speaker_summaries(gold: Sequence[Result], evaluation: Evaluation, resamples: int) -> dict[str, Summary]:
    """A summary for each of gold's speakers, in order of first speech."""
    spoken = defaultdict(list)
    for index, result in enumerate(gold):
        spoken[result.speaker or UNNAMED].append(index)
    return {name: summary.summarize(_part(gold, evaluation, own), resamples) for name, own in spoken.items()}


def _part(gold: Sequence[Result], whole: Evaluation, indices: Sequence[int]) -> Evaluation:
    projected, system = [whole.gold[i] for i in indices], [whole.system[i] for i in indices]
    scores = score(projected, system)
    recognition = [whole.recognition[i] for i in indices] if whole.recognition else []
    lost = lost_edit_words([gold[i] for i in indices], scores)
    return Evaluation(projected, system, scores, [whole.text[i] for i in indices], recognition, lost)


def comparison(system: Evaluation, baseline: Evaluation, resamples: int) -> Summary:
    """Each of the system's rates less the baseline's. Both are scored on the same resampled utterances."""
    ours, theirs = _rates(system), _rates(baseline)
    return {
        group: {name: _difference(rate, theirs[group][name], resamples) for name, rate in rates.items()}
        for group, rates in ours.items()
    }


def _rates(evaluation: Evaluation) -> dict[str, dict[str, bootstrap.Rate]]:
    each = evaluation.scores.utterances
    return {
        "edit_words": summary.rates_of([one.words for one in each]),
        "interruption_points": summary.rates_of([one.points for one in each]),
        "text": summary.text_rates(evaluation),
    }


def _difference(rate: bootstrap.Rate, baseline: bootstrap.Rate, resamples: int) -> Summary:
    first, second = (summary.figure(each, resamples=0)["value"] for each in (rate, baseline))
    if first is None or second is None:
        return {"value": None, "interval": None}
    resampled = resamples and len(rate) > 1
    interval = list(bootstrap.difference_interval(rate, baseline, resamples)) if resampled else None
    return {"value": first - second, "interval": interval}


def format_speakers(speakers: dict[str, Summary], unit: str) -> str:
    """A row for each speaker: the edit words' scores, and the error left in the text."""
    rows = summary.detection_rows(
        {name: own["edit_words"] for name, own in speakers.items()}, f"Edit {unit}s"
    )
    errors = [summary.percent(own["text"]["cleaned_error"]) for own in speakers.values()]
    column = [f"{unit.capitalize()} error", *errors]
    table = [
        [" ".join(name.split()), *cells, last] for (name, *cells), last in zip(rows, column, strict=True)
    ]
    return summary.aligned(table) + "\n"


def format_comparison(scored: Summary, unit: str) -> str:
    """A row for each main rate of a summary that has a `baseline` and a `difference`."""
    labels = {
        ("edit_words", "f1"): f"Edit-{unit} F1",
        ("edit_words", "precision"): "  precision",
        ("edit_words", "recall"): "  recall",
        ("edit_words", "error"): "  error",
        ("interruption_points", "f1"): "Interruption-point F1",
        **{("text", name): label for name, label in summary.text_names(unit).items()},
    }
    rows = [["", "System", "Baseline", "Difference"]]
    for (group, name), label in labels.items():
        if difference := scored["difference"][group].get(name):
            both = (summary.percent(each[group][name], False) for each in (scored, scored["baseline"]))
            rows.append([label, *both, _signed(difference)])
    return summary.aligned(rows) + "\n"


def _signed(figure: Summary) -> str:
    if figure["value"] is None:
        return "-"
    value, *ends = (f"{100 * each:+z.1f}" for each in (figure["value"], *(figure["interval"] or ())))
    return f"{value} ({' to '.join(ends)})" if ends else value
