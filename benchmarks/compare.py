"""Our sparse model, layer by layer, against earlier methods; and IIS against L-BFGS."""

from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.baselines.systems import LAYERS, OPTIMISER_SECONDS, TITLES, Systems
from benchmarks.publishing import MEASUREMENTS, argument_parser, publish, table
from disfl.scoring.bootstrap import difference_interval
from disfl.scoring.detection import Counts, Scores, score
from disfl.transcript import KINDS

CORPORA = {"switchboard": "Switchboard", "cs2w": "CS2W"}
OPTIMISERS = {"sentence": "L-BFGS", "iis": "IIS"}


def percent(rate: float) -> str:
    return f"{100 * rate:.1f}"


def systems_table(scores: dict[str, Scores]) -> str:
    header = ["System", "Precision", "Recall", "F1", "Word error", "Point error"]
    rows = []
    for system, title in TITLES.items():
        words, points, by_kind = scores[system].words, scores[system].points, scores[system].by_kind
        rates = [words.precision, words.recall, words.f1, words.error, points.error]
        rows.append([title, *map(percent, rates + [by_kind[kind].f1 for kind in KINDS])])
    return table([*header, *(f"F1, {kind}s" for kind in KINDS)], rows)


def gain(after: Scores, before: Scores, kind: str | None) -> str:
    """The change in F1, with its 95% interval from a paired bootstrap over utterances."""

    def f1_terms(scores: Scores) -> list[tuple[int, int]]:
        counts = [one.by_kind.get(kind, Counts()) if kind else one.words for one in scores.utterances]
        return [(2 * each.hits, 2 * each.hits + each.misses + each.false_alarms) for each in counts]

    new, old = (scores.by_kind[kind].f1 if kind else scores.words.f1 for scores in (after, before))
    low, high = difference_interval(f1_terms(after), f1_terms(before))
    return f"{100 * (new - old):+.1f} ({100 * low:+.1f} to {100 * high:+.1f})"


def layers_table(scores: dict[str, Scores]) -> str:
    rows = [
        [layer.title(), *(gain(scores[layer], scores[below], kind) for kind in (None, *KINDS))]
        for below, layer in pairwise(LAYERS)
    ]
    return table(["Layer added", "All edits", *(f"{kind.title()}s" for kind in KINDS)], rows)


def training_table(systems: Systems, scores: dict[str, Scores]) -> str:
    rows = []
    for system, optimiser in OPTIMISERS.items():
        run = systems.training(system)
        seconds, objective = run["curve"][-1]
        progress = [len(run["curve"]), f"{seconds:.0f}", f"{objective:,.0f}"]
        cost = [
            f"{amount:.1f}"
            for amount in (run["cpu_seconds"] / 60, run["wall_seconds"] / 60, run["gigabytes"])
        ]
        rows.append([optimiser, *progress, percent(scores[system].words.f1), *cost])
    header = ["Optimiser", "Iterations", "Their CPU s", "Objective", "Test F1"]
    return table([*header, "Whole run, CPU min", "Wall min", "Peak GB"], rows)


def plot(data: Path, cache: Path, path: Path) -> None:
    """One panel for each corpus that the cache has been filled for."""
    from matplotlib.figure import Figure

    corpora = [corpus for corpus in CORPORA if Systems(corpus, data, cache).has_trained("iis")]
    picture = Figure(figsize=(5 * len(corpora), 4), layout="constrained")
    for axes, corpus in zip(picture.subplots(1, len(corpora), squeeze=False)[0], corpora, strict=True):
        for system, optimiser in OPTIMISERS.items():
            seconds, values = zip(*Systems(corpus, data, cache).training(system)["curve"], strict=True)
            axes.semilogy(seconds, [-value for value in values], label=optimiser)
        axes.set(title=CORPORA[corpus], xlim=(0, OPTIMISER_SECONDS), xlabel="CPU seconds")
        axes.set_ylabel("Negative log likelihood, with the prior")
        axes.grid(alpha=0.3, which="both")
        axes.legend()
    picture.savefig(path, dpi=100, metadata={"Software": None})


def compare(corpus: str, data: Path, cache: Path, write: bool) -> None:
    systems = Systems(corpus, data, cache)
    scores = {system: score(systems.gold, systems.results(system)) for system in (*TITLES, "iis")}
    publish(f"baselines-{corpus}", systems_table(scores), write)
    publish(f"layers-{corpus}", layers_table(scores), write)
    publish(f"optimisers-{corpus}", training_table(systems, scores), write)


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--corpus", choices=CORPORA, help="only this one")
    parser.add_argument(
        "--cache", type=Path, help="keeps models and labels, so that nothing is trained twice"
    )
    arguments = parser.parse_args()
    with TemporaryDirectory() as scratch:
        cache = arguments.cache or Path(scratch)
        for corpus in [arguments.corpus] if arguments.corpus else CORPORA:
            compare(corpus, arguments.data, cache, arguments.write)
        if arguments.write:
            plot(arguments.data, cache, MEASUREMENTS / "optimisers.png")


if __name__ == "__main__":
    main()
