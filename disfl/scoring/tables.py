"""A summary as plain-text tables."""

from collections.abc import Sequence

from disfl.scoring.summary import Summary


def percent(figure: Summary, with_interval: bool = True) -> str:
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
    parts = [
        f"{heading}, with 95% intervals." if has_intervals else f"{heading}.",
        _aligned(_detection_rows(summary, unit)),
        _aligned(_text_rows(summary["text"], unit)),
    ]
    if lost := summary["lost_edit_words"]:
        parts.append(f"Gold edit {unit}s that are not in the system's input, and so not counted: {lost:,}.")
    return "\n\n".join(parts) + "\n"


def _detection_rows(summary: Summary, unit: str) -> list[list[str]]:
    named = {
        f"Edit {unit}s": summary["edit_words"],
        **{f"  {kind}": scores for kind, scores in summary["by_kind"].items()},
        "  several edits": summary["several_edits"],
        "Interruption points": summary["interruption_points"],
    }
    return [["", "Gold", "Misses", "False alarms", "Error", "Precision", "Recall", "F1"]] + [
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


def _text_rows(text: Summary, unit: str) -> list[list[str]]:
    error = f"{unit.capitalize()} error"
    names = {
        "fluent_error": "Fluent error rate",
        "disfluent_error": "Disfluent error rate",
        "uncleaned_error": f"{error} before cleanup",
        "cleaned_error": f"{error} after cleanup",
    }
    if text.get("recognizer_error", {}).get("value"):
        names["recognizer_error"] = f"{error} of the recognizer"
    return [[label, percent(text[name])] for name, label in names.items() if name in text]


def _aligned(rows: Sequence[Sequence[str]]) -> str:
    first, *others = (max(map(len, column)) for column in zip(*rows, strict=True))
    return "\n".join("  ".join([name.ljust(first), *map(str.rjust, cells, others)]) for name, *cells in rows)
