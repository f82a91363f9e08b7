"""Word error of the cleaned text from PocketSphinx lattices of synthesised AMI utterances."""

import gc
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from rapidfuzz.distance import Levenshtein

import disfl
from benchmarks.publishing import argument_parser, publish, table
from benchmarks.synthetic_speech import Recording, recordings
from disfl.formats import lattices
from disfl.formats.lattices.pronunciations import read_pronunciations
from disfl.lattice import JointSettings, WordGraph, joint, pooling
from disfl.lattice.accuracy import Judge
from disfl.lattice.discriminative import learn, stack
from disfl.lattice.fitting import Fit, fit
from disfl.lattice.rescoring import choose_model, prepare
from disfl.lattice.search import nbest
from disfl.lattice.settings import RULES, WEIGHTS
from disfl.scoring import bootstrap
from disfl.transcript import Result, Utterance

# The few scales are fitted on some dev lattices, and the corrections learnt from them all.
FITTED, TEST = 400, 400
Words = Sequence[str]
TITLES = {"best-path": "Best path, then cleanup", "joint": "Joint cleanup", "min-risk": "Minimum risk"}


class Remembering:
    """A cleaner that labels each hypothesis once, however many settings draw it."""

    def __init__(self, cleaner: Any) -> None:
        self.cleaner, self.language = cleaner, cleaner.language
        self.known: dict[Utterance, Any] = {}

    def readings(self, utterances: Sequence[Utterance]) -> list[Any]:
        new = [said for said in utterances if said not in self.known]
        self.known.update(zip(new, self.cleaner.readings(new) if new else [], strict=True))
        return [self.known[said] for said in utterances]


def kept(result: Result) -> list[str]:
    return [token.text.lower() for token in result.tokens if not token.deleted]


def meant(recording: Recording) -> list[str]:
    return [token.text for token in recording.gold.tokens if token.label in ("keep", "marker")]


def graph_of(recording: Recording) -> WordGraph:
    (graph,) = lattices.read(recording.lattice)
    assert isinstance(graph, WordGraph), graph
    return graph


def decode(cleaner: Any, graph: WordGraph, settings: JointSettings) -> dict[str, list[Words]]:
    """As `clean_graph` does, but under every rule from one search: the cleaned texts, the choice first."""
    scorer, settings = choose_model(graph, settings, "en")
    return decide(cleaner, prepare(graph, scorer, settings), scorer, settings)


def decide(cleaner: Any, graph: WordGraph, scorer: Any, settings: JointSettings) -> dict[str, list[Words]]:
    """The same for a graph that has its final scores."""
    hypotheses = nbest(graph, settings.nbest, settings.beam)
    (readings,) = joint.read(cleaner, [hypotheses], None, scorer if settings.cleaned_lm else None)
    scores, weight = [each.log_posterior for each in hypotheses], graph.scales.weights[1]
    pools = {rule: pooling.decide(readings, scores, replace(settings, rule=rule), weight) for rule in RULES}
    return {rule: [pool.best.kept for pool in pools[rule] if pool.best.preferred] for rule in RULES}


def rate(counts: bootstrap.Rate) -> str:
    low, high = bootstrap.interval(counts)
    return f"{100 * bootstrap.ratio(counts):.1f} ({100 * low:.1f} to {100 * high:.1f})"


def change(counts: bootstrap.Rate, baseline: bootstrap.Rate) -> str:
    low, high = bootstrap.difference_interval(counts, baseline)
    difference = bootstrap.ratio(counts) - bootstrap.ratio(baseline)
    return f"{100 * difference:+.2f} ({100 * low:+.2f} to {100 * high:+.2f})"


def learn_corrections(held_out: Sequence[tuple[WordGraph, str]], settings: JointSettings) -> dict[str, Any]:
    """As `fit` does, but by each objective from one search."""
    from pocketsphinx import get_model_path

    examples = [(prepare(graph, *choose_model(graph, settings, "en")), text) for graph, text in held_out]
    phones = read_pronunciations(get_model_path("en-us/cmudict-en-us.dict"))
    by_word, by_phone = (stack(examples, Judge("en", each), settings) for each in (None, phones))
    return {
        "Likelihood": learn(by_word, "likelihood"),
        "Minimum word error": learn(by_word),
        "Minimum phone error": learn(by_phone),
        f"The same, from {FITTED} lattices": learn(stack(examples[:FITTED], Judge("en", phones), settings)),
    }


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--cache", type=Path, default=Path(tempfile.gettempdir()) / "disfl-lattices")
    parser.add_argument("--model", default="en")
    options = parser.parse_args()
    dev, test = (
        recordings(options.data, "dev", None, options.cache),
        recordings(options.data, "test", TEST, options.cache),
    )
    gc.disable()  # Millions of arcs stay alive, and hold no cycles.
    plain = disfl.load(options.model)
    cleaner: Any = Remembering(plain)

    held_out = [(graph_of(each), " ".join(meant(each))) for each in dev]
    few = held_out[:FITTED]
    fitted = {rule: fit(cleaner, few, JointSettings(rule=rule), 1, objective=None) for rule in RULES[:2]}
    learnt = learn_corrections(held_out, fitted["joint"].settings)
    cleaner.known.clear()
    graphs, references = [*map(graph_of, test)], [*map(meant, test)]

    def errors(texts: Iterable[Words]) -> list[tuple[int, int]]:
        return [
            (Levenshtein.distance(text, words), len(words))
            for text, words in zip(texts, references, strict=True)
        ]

    default = [decode(cleaner, graph, JointSettings()) for graph in graphs]
    tuned, corrected = [], {name: [] for name in learnt}
    for graph in graphs:
        scorer, settings = choose_model(graph, fitted["joint"].settings, "en")
        scored = prepare(graph, scorer, settings)
        tuned.append(decide(cleaner, scored, scorer, settings))
        for name, corrections in learnt.items():
            mended = prepare(scored, None, replace(settings, corrections=corrections))
            corrected[name].append(decide(cleaner, mended, scorer, settings)["joint"][0])
    alone = [decode(cleaner, graph, replace(fitted["best-path"].settings, nbest=1)) for graph in graphs]
    columns = [
        {rule: errors(each[rule][0] for each in default) for rule in RULES},
        {rule: errors(each[rule][0] for each in (alone if rule == "best-path" else tuned)) for rule in RULES},
    ]
    for column, decoded in zip(columns, (default, tuned), strict=True):
        column["oracle"] = errors(
            min(each["joint"], key=lambda text: Levenshtein.distance(text, words))
            for each, words in zip(decoded, references, strict=True)
        )
    report(test, plain, errors, columns, options.write)
    report_weights(fitted, options.write)
    counts = {name: errors(texts) for name, texts in corrected.items()}
    report_corrections(learnt, counts, columns[1]["joint"], options.write)


def report_corrections(learnt: dict[str, Any], counts: dict[str, Any], baseline: Any, write: bool) -> None:
    rows = [["None: the fitted weights alone", "", rate(baseline), "", "", ""]]
    rows += [
        [
            name,
            f"{len(learnt[name]):,}",
            rate(errors),
            change(errors, baseline),
            f"{100 * (1 - bootstrap.ratio(errors) / bootstrap.ratio(baseline)):.1f}",
            "" if name == "Likelihood" else change(errors, counts["Likelihood"]),
        ]
        for name, errors in counts.items()
    ]
    header = ["Corrections by", "Learnt", "Word error, %", "Against none", "Errors removed, %"]
    publish("lattice-corrections", table([*header, "Against likelihood"], rows), write)


def report_weights(fitted: dict[Any, Fit], write: bool) -> None:
    names = [name for name in WEIGHTS if name not in ("posterior_scale", "rule")]
    values = {name: [getattr(found.settings, name) for found in fitted.values()] for name in names}
    rows = [
        [f"`{name}`", *("default" if value is None else value for value in values[name])] for name in names
    ]
    for title, name in (("Dev error before, %", "errors_before"), ("After", "errors_after")):
        rows.append(
            [title, *(f"{100 * getattr(found, name) / found.words:.1f}" for found in fitted.values())]
        )
    publish("lattice-weights", table(["Fitted for", *map(TITLES.get, fitted)], rows), write)


def report(
    test: Sequence[Recording], cleaner: Any, errors: Any, columns: list[dict[str, Any]], write: bool
) -> None:
    first_passes = [each.first_pass for each in test]
    outside = {
        "PocketSphinx's own text, not cleaned": [text.split() for text in first_passes],
        "PocketSphinx's own text, then cleanup": map(kept, cleaner.clean_many(first_passes)),
        "What was really said, then cleanup": map(
            kept, cleaner.clean_many(each.gold.verbatim for each in test)
        ),
    }
    rows = [[title, rate(errors(texts)), "", "", ""] for title, texts in outside.items()]
    rows[2:2] = [
        [
            title,
            *(
                cell
                for column in columns
                for cell in (
                    rate(column[name]),
                    "" if name == "best-path" else change(column[name], column["best-path"]),
                )
            ),
        ]
        for name, title in (TITLES | {"oracle": "Oracle: the best hypothesis, cleaned"}).items()
    ]
    header = [
        "Cleaned-text word error, %",
        "Default weights",
        "Against best path",
        "Fitted weights",
        "Against best path",
    ]
    words = sum(count for _, count in columns[0]["joint"])
    summary = f"{len(test)} lattices, {words:,} reference words."
    publish("lattices", f"{table(header, rows)}\n\n{summary}", write)


if __name__ == "__main__":
    main()
