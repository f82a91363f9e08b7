"""The French model on speech, on writing and on everyday sentences.

python -m benchmarks.french --data CORPORA [--write]
"""

from dataclasses import replace

from benchmarks.accuracy import Runs, add_model_options, cases_table, chosen_models, f1_rate, points
from benchmarks.baselines.repeats import delete_repeats
from benchmarks.publishing import ROOT, argument_parser, publish, table
from disfl.editing.marked_words import annotated
from disfl.scoring import bootstrap, score
from disfl.scoring.summary import figure, percent
from disfl.transcript import Level, Result

SPEECH = {"rhapsodie": "Rhapsodie", "duel-fr": "DUEL French"}
FLUENT = {"gsd-fr": "UD French GSD", "fredsum": "FREDSum, sifted"}
LEVELS: tuple[Level, ...] = ("cautious", "default")
CASES = ROOT / "tests" / "fixtures" / "everyday_french.tsv"


def without_repeats(gold: Result) -> Result:
    words = [token.text for token in gold.tokens]
    return replace(annotated(words, delete_repeats(words)), id=gold.id, speaker=gold.speaker)


def accuracy_table(runs: Runs) -> str:
    rows = []
    for name in filter(runs.has, SPEECH):
        gold = runs.gold(name)
        systems = {
            "Delete exact repeats": score(gold, list(map(without_repeats, gold))),
            "`fr`": runs.scores("fr", name),
            "`fr`, cautious": runs.scores("fr", name, level="cautious"),
            "`fr`, as written": runs.scores("fr", name, "written"),
        }
        for system, scores in systems.items():
            words, f1 = scores.words, percent(figure(f1_rate(scores)))
            rows.append([SPEECH[name], system, f1, points(words.precision), points(words.recall)])
    return table(["Set", "System", "F1 (95% interval)", "Precision", "Recall"], rows)


def fluent_table(runs: Runs) -> str:
    rows = []
    for name in filter(runs.has, FLUENT):
        for level in LEVELS:
            written, bare = (runs.fluent_deletions("fr", name, form, level) for form in ("written", "bare"))
            low, high = bootstrap.interval(written)
            figures = f"{bootstrap.ratio(written):.2f} ({low:.2f}-{high:.2f})", f"{bootstrap.ratio(bare):.2f}"
            rows.append([FLUENT[name], level, f"{sum(words for _, words in written):,}", *figures])
    return table(["Set", "Level", "Words", "As written (95% interval)", "Bare"], rows)


def main() -> None:
    parser = argument_parser(__doc__)
    add_model_options(parser, ["fr"])
    arguments = parser.parse_args()
    runs = Runs(arguments.data, arguments.part, chosen_models(parser, arguments))
    publish("french", accuracy_table(runs), arguments.write)
    publish("french-fluent", fluent_table(runs), arguments.write)
    publish("french-cases", cases_table(runs, [CASES]), arguments.write)


if __name__ == "__main__":
    main()
