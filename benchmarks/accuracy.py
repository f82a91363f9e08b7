"""The shipped models' accuracy: edit-word F1, fluent text left alone, other forms of input, calibration.

python -m benchmarks.accuracy --data CORPORA [--cases FILE...] [--write]
"""

import argparse
import csv
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from random import Random

import disfl
from benchmarks.publishing import MEASUREMENTS, SWITCHBOARD_MODEL, argument_parser, publish, table
from disfl.language import get_language
from disfl.language.chinese import to_traditional
from disfl.scoring import Scores, bootstrap, predict, probabilities, score
from disfl.scoring.summary import figure, percent, rates_of
from disfl.training.corpora import CORPORA, read_corpus
from disfl.training.corpora.protocol import as_scored, joined
from disfl.training.samples import sample_of, with_fillers
from disfl.transcript import LEVELS, Level, Result

MODELS = {"en-switchboard": str(SWITCHBOARD_MODEL), "en": "en", "zh": "zh"}
TITLES = {
    "switchboard": "Switchboard",
    "switchboard-timed": "Switchboard, timed",
    "ami": "AMI",
    "gum": "GUM conversation",
    "jle": "NICT JLE native speakers",
    "talk-en": "Edited talk",
    "talk-zh": "Edited talk",
    "cs2w": "CS2W",
    "duel": "DUEL",
    "ewt": "EWT",
    "hk": "UD HK",
}
MAIN = [
    ("en-switchboard", "switchboard"),
    ("en", "switchboard"),
    ("en", "ami"),
    ("en", "gum"),
    ("en", "jle"),
    ("zh", "cs2w"),
    ("zh", "duel"),
]
OWN_DOMAIN = [("en-switchboard", "switchboard"), ("en", "ami"), ("zh", "cs2w")]
TIMED = [("en", "ami"), ("en", "switchboard-timed"), ("en-switchboard", "switchboard-timed")]
#: Each model's edited talk, and its other fluent set.
TALK = {"en-switchboard": "talk-en", "en": "talk-en", "zh": "talk-zh"}
FLUENT = {"en-switchboard": "ewt", "en": "ewt", "zh": "hk"}
JOINED_UNITS = 50
PLOT = MEASUREMENTS / "precision-recall.png"


class Runs:
    """Reads each set and runs each model on it at most once."""

    def __init__(self, data: Path, part: str, models: dict[str, str]) -> None:
        self.data, self.part, self.models = data, part, models
        self._done: dict[tuple, object] = {}

    def _once(self, key: tuple, make: Callable):
        if key not in self._done:
            self._done[key] = make()
        return self._done[key]

    def among(self, pairs) -> list[tuple[str, str]]:
        return [(model, name) for model, name in pairs if model in self.models and self.has(name)]

    def has(self, name: str) -> bool:
        return self.part in CORPORA[name].parts

    def title(self, name: str) -> str:
        return "GUM vlogs and speeches" if (name, self.part) == ("gum", "dev") else TITLES[name]

    def names(self, model: str, name: str) -> list[str]:
        return [f"`{model}`", self.title(name)]

    def cleaner(self, model: str, level: Level = "default") -> "disfl.Cleaner":
        return self._once(("model", model, level), lambda: disfl.load(self.models[model], level=level))

    def gold(self, name: str, form: str = "bare") -> list[Result]:
        makers = {
            "written": lambda: read_corpus(name, self.data, self.part),
            "bare": lambda: [one for one in map(as_scored, self.gold(name, "written")) if one.tokens],
            "upper": lambda: [respelled(one, str.upper) for one in self.gold(name)],
            "traditional": lambda: [respelled(one, to_traditional) for one in self.gold(name)],
            "joined": lambda: joined(self.gold(name), JOINED_UNITS),
        }
        return self._once(("gold", name, form), makers[form])

    def labels(
        self, model: str, name: str, form: str = "bare", level: Level = "default", times: bool = False
    ) -> list[Result]:
        key = ("labels", model, name, form, level, times)
        return self._once(key, lambda: predict(self.cleaner(model, level), self.gold(name, form), times))

    def scores(
        self, model: str, name: str, form: str = "bare", level: Level = "default", times: bool = False
    ) -> Scores:
        return score(self.gold(name, form), self.labels(model, name, form, level, times))

    def forecasts(self, model: str, name: str) -> probabilities.Forecasts:
        return probabilities.forecasts(self.gold(name), self.labels(model, name))

    def fluent_deletions(
        self, model: str, name: str, form: str = "written", level: Level = "default"
    ) -> bootstrap.Rate:
        """Deleted tokens of any label, times 1,000, over tokens. The model gets plain text."""

        def clean() -> bootstrap.Rate:
            texts = (result.verbatim for result in self.gold(name, form))
            results = self.cleaner(model, level).clean_many(texts)
            return [(1000 * sum(token.deleted for token in one.tokens), len(one.tokens)) for one in results]

        return self._once(("fluent", model, name, form, level), clean)


def respelled(result: Result, convert: Callable[[str], str]) -> Result:
    verbatim = convert(result.verbatim)
    if len(verbatim) != len(result.verbatim):
        return result
    tokens = (replace(token, text=verbatim[token.char_start : token.char_end]) for token in result.tokens)
    return replace(result, verbatim=verbatim, tokens=tuple(tokens))


def f1_rate(scores: Scores) -> bootstrap.Rate:
    return rates_of([utterance.words for utterance in scores.utterances])["f1"]


def points(fraction: float) -> str:
    return f"{100 * fraction:.1f}"


def gain(rate: bootstrap.Rate, baseline: bootstrap.Rate) -> str:
    """The difference in points, with its paired interval."""
    low, high = bootstrap.difference_interval(rate, baseline)
    change = bootstrap.ratio(rate) - bootstrap.ratio(baseline)
    return f"{100 * change:+.1f} ({100 * low:+.1f} to {100 * high:+.1f})"


def accuracy_table(runs: Runs) -> str:
    rows = []
    for model, name in runs.among(MAIN):
        scores = runs.scores(model, name)
        words = scores.words
        rates = map(points, (words.precision, words.recall, words.error, scores.points.error))
        rows.append(
            [*runs.names(model, name), f"{words.reference:,}", percent(figure(f1_rate(scores))), *rates]
        )
    header = ["Edit tokens", "F1 (95% interval)", "Precision", "Recall", "Edit-word error", "Point error"]
    return table(["Model", "Set", *header], rows)


def lost_beside_fillers(runs: Runs, model: str, name: str) -> float:
    """Other tokens deleted in 1,000, from fluent text that has had fillers put in."""
    cleaner, random = runs.cleaner(model), Random(0)
    language = get_language(cleaner.language)
    fluent = (sample_of(one, language) for one in runs.gold(name, "written"))
    # Also before a retrace, where training puts none.
    samples = (with_fillers(sample, language, random, retrace=1) for sample in fluent)
    results = cleaner.clean_many("".join(word.text + word.after for word in sample) for sample in samples)
    lost = [token.deleted for result in results for token in result.tokens if token.label != "filler"]
    return 1000 * sum(lost) / len(lost)


def fluent_table(runs: Runs) -> str:
    rows = []
    for model, name in runs.among([*TALK.items(), *FLUENT.items()]):
        written = runs.fluent_deletions(model, name)
        low, high = bootstrap.interval(written)
        rows.append(
            [
                *runs.names(model, name),
                f"{sum(tokens for _, tokens in written):,}",
                f"{bootstrap.ratio(written):.2f} ({low:.2f}-{high:.2f})",
                f"{bootstrap.ratio(runs.fluent_deletions(model, name, 'bare')):.2f}",
                f"{lost_beside_fillers(runs, model, name):.2f}",
            ]
        )
    return table(["Model", "Set", "Tokens", "As written (95% interval)", "Bare", "With fillers put in"], rows)


def forms_table(runs: Runs) -> str:
    rows = []
    for model, name in runs.among(MAIN):
        forms = ("bare", "written", "traditional" if model == "zh" else "upper")
        rows.append(
            [*runs.names(model, name), *(points(runs.scores(model, name, f).words.f1) for f in forms)]
        )
    return table(["Model", "Set", "Bare", "As written", "Bare, upper case or traditional"], rows)


def joined_table(runs: Runs) -> str:
    rows = []
    for model, name in runs.among(pair for pair in MAIN if pair[1] == "switchboard"):
        single, long = (runs.scores(model, name, form).words.f1 for form in ("bare", "joined"))
        rows.append([*runs.names(model, name), points(single), points(long), f"{100 * (long - single):+.1f}"])
    return table(["Model", "Set", "One unit at a time", f"{JOINED_UNITS} at a time", "Change"], rows)


def levels_table(runs: Runs) -> str:
    rows = []
    for model, name in runs.among(OWN_DOMAIN):
        for level in (level for level in LEVELS if level != "fillers"):
            words = runs.scores(model, name, level=level).words
            deleted = [t.deleted for one in runs.labels(model, name, level=level) for t in one.tokens]
            fluent = f"{bootstrap.ratio(runs.fluent_deletions(model, TALK[model], level=level)):.2f}"
            rates = map(points, (words.precision, words.recall, words.f1, sum(deleted) / len(deleted)))
            rows.append([*runs.names(model, name), level, *rates, fluent])
    header = ["Level", "Precision", "Recall", "F1", "Tokens deleted, %", "From edited talk, per 1,000"]
    return table(["Model", "Set", *header], rows)


def times_table(runs: Runs) -> str:
    rows = []
    for model, name in runs.among(TIMED):
        without, timed = (f1_rate(runs.scores(model, name, times=times)) for times in (False, True))
        before, after = bootstrap.ratio(without), bootstrap.ratio(timed)
        rows.append([*runs.names(model, name), points(before), points(after), gain(timed, without)])
    return table(["Model", "Set", "Words alone", "With times", "Gain (95% interval)"], rows)


def calibration_table(runs: Runs) -> str:
    rows = []
    for model, name in runs.among(MAIN):
        forecasts = runs.forecasts(model, name)
        doubtful = forecasts.probabilities > probabilities.LEAST_PROBABILITY
        means = (values[doubtful].mean() for values in (forecasts.probabilities, forecasts.outcomes))
        figures = (*means, probabilities.expected_calibration_error(forecasts))
        rows.append([*runs.names(model, name), f"{doubtful.sum():,}", *(f"{value:.3f}" for value in figures)])
    header = ["Tokens above 0.05", "Mean probability", "Share that are edits", "Expected calibration error"]
    return table(["Model", "Set", *header], rows)


def headline_table(runs: Runs) -> str:
    rows = []
    for model in ("en", "zh", "en-switchboard"):
        sets = [name for owner, name in runs.among(MAIN) if owner == model]
        if sets:
            f1 = ", ".join(f"{runs.title(name)} {points(runs.scores(model, name).words.f1)}" for name in sets)
            unit = "characters" if model == "zh" else "words"
            lost = f"{bootstrap.ratio(runs.fluent_deletions(model, TALK[model])):.2f} in 1,000 {unit}"
            rows.append([f"`{model}`", f1, lost])
    return table(["Model", "Edit-word F1", "Deleted from edited talk"], rows)


def read_cases(path: Path) -> list[dict[str, str]]:
    """Rows with the keys model, kind, input and expected."""
    with path.open(encoding="utf-8", newline="") as stream:
        rows = list(csv.DictReader(stream, delimiter="\t", quoting=csv.QUOTE_NONE))
    return [row | {"expected": row["input"]} if row["expected"] == "=" else row for row in rows]


def cases_table(runs: Runs, paths: list[Path]) -> str:
    """Wrong rows are listed on standard error, so that the cases stay out of the docs."""
    rows = []
    for path in paths:
        cases = [case for case in read_cases(path) if case["model"] in runs.models]
        right = damaged = 0
        for case in cases:
            cleaned = runs.cleaner(case["model"]).clean(case["input"]).text
            right += cleaned == case["expected"]
            damaged += cleaned != case["input"] == case["expected"]
            if cleaned != case["expected"]:
                print(f"wrong ({case['kind']}): {case['input']} -> {cleaned}", file=sys.stderr)
        rows.append([path.name, len(cases), right, damaged])
    return table(["File", "Sentences", "Right", "Changed, though fluent"], rows)


def plot(runs: Runs, path: Path) -> None:
    from matplotlib.figure import Figure

    picture = Figure(figsize=(10, 4.4), layout="constrained")
    english, mandarin = picture.subplots(1, 2, sharey=True)
    for model, name in runs.among(MAIN):
        axes = mandarin if model == "zh" else english
        precision, recall = probabilities.precision_recall(runs.forecasts(model, name))
        # The first few tokens alone give a precision that is only noise.
        shown = recall > 0.02
        (line,) = axes.plot(100 * recall[shown], 100 * precision[shown], label=f"{model}, {runs.title(name)}")
        words = runs.scores(model, name).words
        axes.plot(100 * words.recall, 100 * words.precision, "o", color=line.get_color())
    for axes, title in ((english, "English edit words"), (mandarin, "Mandarin edit characters")):
        axes.set(title=title, xlabel="Recall, %", xlim=(0, 100), ylim=(30, 101))
        axes.grid(alpha=0.3)
        axes.plot([], [], "o", color="grey", label="default level")
        axes.legend(loc="lower left")
    english.set_ylabel("Precision, %")
    picture.savefig(path, dpi=100, metadata={"Software": None})


TABLES: dict[str, Callable[[Runs], str]] = {
    "accuracy": accuracy_table,
    "fluent": fluent_table,
    "forms": forms_table,
    "joined": joined_table,
    "levels": levels_table,
    "word-times": times_table,
    "calibration": calibration_table,
    "headline": headline_table,
}


def add_model_options(parser: argparse.ArgumentParser, models: list[str]) -> None:
    parser.add_argument("--part", choices=["dev", "test"], default="test", help="tune on dev only")
    parser.add_argument("--models", nargs="+", choices=models, default=models, help="measure only these")
    for model in models:
        parser.add_argument(f"--{model}", dest=model, metavar="FILE", help=f"a model to try as {model}")


def chosen_models(parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> dict[str, str]:
    models = {model: vars(arguments)[model] or MODELS.get(model, model) for model in arguments.models}
    committed = {model: MODELS.get(model, model) for model in parser.get_default("models")}
    if arguments.write and (arguments.part != "test" or models != committed):
        parser.error("--write publishes the committed models on the test parts, and nothing else")
    return models


def main() -> None:
    parser = argument_parser(__doc__)
    add_model_options(parser, list(MODELS))
    parser.add_argument("--tables", nargs="*", choices=TABLES, default=list(TABLES), help="print only these")
    parser.add_argument(
        "--cases", type=Path, nargs="+", help="TSV files with columns model, kind, input and expected"
    )
    parser.add_argument("--plot", type=Path, help="where to draw precision against recall")
    arguments = parser.parse_args()
    runs = Runs(arguments.data, arguments.part, chosen_models(parser, arguments))
    for name in arguments.tables:
        publish(name, TABLES[name](runs), arguments.write)
    if arguments.cases:
        publish("cases", cases_table(runs, arguments.cases), arguments.write)
    if arguments.plot or arguments.write:
        plot(runs, arguments.plot or PLOT)


if __name__ == "__main__":
    try:
        main()
    except disfl.DisflError as error:
        raise SystemExit(str(error)) from error
