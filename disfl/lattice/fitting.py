"""Fits the scores' weights, by the cleaned text's expected errors, and then the corrections for words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from disfl.editing.alignment import word_errors
from disfl.errors import DisflError, require
from disfl.language import get_language
from disfl.lattice import discriminative, joint, pooling, stretches
from disfl.lattice.accuracy import Judge, Pronunciations
from disfl.lattice.graph import Scales, WordGraph
from disfl.lattice.rescoring import Scorer, choose_model, prepare
from disfl.lattice.search import best_words, nbest
from disfl.lattice.settings import JointSettings
from disfl.lm.ngram import Floats
from disfl.lm.word_corrections import Corrections

if TYPE_CHECKING:
    from disfl.cleanup import Cleaner

# A step of this size in a weight costs as much as half an error, so that a few lattices change little.
_PRIOR_WIDTHS = {
    "acoustic": 0.5,
    "penalty": 1.5,
    "share": 0.3,
    "cleaned": 0.3,
    "cleanup": 0.7,
    "deletion": 1.5,
}
# The lattice's own language scores must stay recoverable from the mixture.
_LARGEST_SHARE = 0.95


@dataclass(frozen=True, slots=True)
class Fit:
    """The best settings found, and the held-out errors before and after, in `words` reference words."""

    settings: JointSettings
    errors_before: int
    errors_after: int
    words: int


@dataclass(frozen=True, slots=True)
class _Table:
    """A row for each reading of each lattice; `firsts` are the rows at which a lattice begins."""

    firsts: NDArray[np.intp]
    columns: dict[str, Floats]
    chosen_errors: int


def fit(
    cleaner: Cleaner,
    held_out: Sequence[tuple[WordGraph, str]],
    settings: JointSettings,
    rounds: int = 2,
    objective: discriminative.Objective | None = "accuracy",
    pronunciations: Pronunciations | None = None,
) -> Fit:
    """Fit on (lattice, fluent reference) pairs. Each round draws the hypotheses again under the new weights.

    The language score's weight stays fixed: scaling all weights together only sharpens the posteriors.
    Corrections are learnt by `objective`, unless that is None, and kept if they remove errors.
    """
    if not held_out:
        raise DisflError("there are no lattices to fit on", "Give lattices whose ids are in the references.")
    tokenize = get_language(cleaner.language).tokenize
    pairs = [(graph, [text[a:b].casefold() for a, b in tokenize(text)]) for graph, text in held_out]
    for graph, _ in pairs:
        if len(best_words(graph)) > stretches.LONG:
            raise DisflError(
                f"lattice {graph.id} has more than {stretches.LONG} words",
                "Fit on lattices of single utterances.",
            )
    if pronunciations and not any(word in pronunciations for _, words in pairs for word in words):
        raise DisflError(
            "the pronouncing dictionary has no word of the references",
            "Give the recognizer's own dictionary.",
        )

    table = _tabulate(cleaner, pairs, settings)
    best, before, fewest = settings, table.chosen_errors, table.chosen_errors
    settings = _explicit(pairs[0][0], settings, cleaner.language)
    for _ in range(rounds):
        settings = _improved(table, settings)
        table = _tabulate(cleaner, pairs, settings)
        if table.chosen_errors <= fewest:
            best, fewest = settings, table.chosen_errors
    if objective and fewest:
        examples = (
            (prepare(graph, *choose_model(graph, best, cleaner.language)), text) for graph, text in held_out
        )
        batch = discriminative.stack(examples, Judge(cleaner.language, pronunciations), best)
        totals = Counter(discriminative.learn(batch, objective).weights)
        totals.update(best.corrections.weights if best.corrections else {})
        settings = replace(best, corrections=Corrections({key: round(x, 3) for key, x in totals.items()}))
        if (errors := _tabulate(cleaner, pairs, settings).chosen_errors) < fewest:
            best, fewest = settings, errors
    return Fit(best, before, fewest, sum(len(words) for _, words in pairs))


def _explicit(graph: WordGraph, settings: JointSettings, language: str) -> JointSettings:
    """The settings with what they take from the lattice's header written out."""
    scales = settings.scales(graph.scales)
    scorer, settings = choose_model(graph, settings, language)
    return replace(
        settings,
        acoustic_scale=scales.acoustic,
        lm_scale=scales.language,
        word_penalty=scales.word_penalty,
        lm_share=settings.lm_share if scorer else None,
    )


def _tabulate(cleaner: Cleaner, pairs: Sequence[tuple[WordGraph, list[str]]], given: JointSettings) -> _Table:
    rows: list[tuple[float, ...]] = []
    firsts, chosen_errors = [], 0
    corrector = Scorer(given.corrections) if given.corrections else None
    for graph, reference in pairs:
        scorer, settings = choose_model(graph, given, cleaner.language)
        graph, share = prepare(graph, scorer, settings), settings.lm_share or 0.0
        hypotheses = nbest(graph, settings.nbest, settings.beam)
        (readings,) = joint.read(cleaner, [hypotheses], None, scorer)
        pools = pooling.decide(
            readings, [each.log_posterior for each in hypotheses], settings, graph.scales.weights[1]
        )
        chosen_errors += word_errors(pools[0].best.kept, reference)

        described = []
        for each in hypotheses:
            mixed = sum(arc.language for arc in each.arcs)
            mixed -= corrector.sentence(each.words) if corrector else 0.0
            # The slope of the mixture in the model's share; unknown once the lattice's own scores are gone.
            slope = (scorer.sentence(each.words) - mixed) / (1 - share) if scorer and share < 1 else 0.0
            base = each.score - hypotheses[0].score if settings.rule == "best-path" else each.log_posterior
            described.append((base, sum(arc.acoustic for arc in each.arcs), len(each.words), slope))
        firsts.append(len(rows))
        rows += [
            (
                *described[reading.hypothesis],
                reading.lm_gain,
                max(reading.log_probability, -1e3),
                reading.deleted,
                word_errors(reading.kept, reference),
            )
            for reading in readings
            if reading.preferred or settings.rule != "best-path"
        ]
    names = ("base", "acoustic", "penalty", "share", "cleaned", "cleanup", "deletion", "errors")
    return _Table(np.array(firsts), dict(zip(names, np.array(rows, float).T, strict=True)), chosen_errors)


def _improved(table: _Table, settings: JointSettings) -> JointSettings:
    optimize = require("scipy.optimize", "train")
    scales = settings.scales(Scales())
    acoustic, language, penalty = scales.weights
    factor = replace(scales, acoustic=1.0).weights[0]
    share, alone = settings.lm_share or 0.0, settings.rule == "best-path"
    # Each weight's value now, what one unit of it multiplies its column by, and its bounds.
    weights = {
        "acoustic": (1.0, acoustic, (0.1, 10.0)),
        "penalty": (penalty, 1.0, (-50.0, 50.0)),
        "share": (share, language, (0.0, max(share, _LARGEST_SHARE))),
        "cleaned": (settings.cleaned_lm or 0.0, 0.0 if alone else language, (0.0, 1.0)),
        "cleanup": (settings.cleanup_scale, 0.0 if alone else 1.0, (0.1, 10.0)),
        "deletion": (settings.deletion_penalty, 0.0 if alone else 1.0, (-50.0, 50.0)),
    }
    now, units, bounds = zip(*weights.values(), strict=True)
    start, widths = np.array(now), np.array([_PRIOR_WIDTHS[name] for name in weights])
    features = np.stack([table.columns[name] for name in weights], axis=1) * np.array(units)
    # The first three are in the hypotheses' scores already.
    base = table.columns["base"] + features[:, 3:] @ start[3:]
    errors = table.columns["errors"]
    lattice = np.repeat(np.arange(len(table.firsts)), np.diff([*table.firsts, len(errors)]))

    def expected_errors(values: Floats) -> tuple[float, Floats]:
        step = values - start
        scores = base + features @ step
        chances = np.exp(scores - np.maximum.reduceat(scores, table.firsts)[lattice])
        chances /= np.add.reduceat(chances, table.firsts)[lattice]
        expected = np.add.reduceat(chances * errors, table.firsts)
        gradient = (chances * (errors - expected[lattice])) @ features
        return expected.sum() + ((step / widths) ** 2).sum() / 2, gradient + step / widths**2

    found = optimize.minimize(expected_errors, start, jac=True, bounds=bounds, method="L-BFGS-B").x
    fitted = dict(zip(weights, found.tolist(), strict=True))
    return replace(
        settings,
        acoustic_scale=float(f"{scales.acoustic * fitted['acoustic']:.4g}"),
        word_penalty=round(fitted["penalty"] / factor, 3),
        lm_share=None if settings.lm_share is None else round(fitted["share"], 3),
        cleaned_lm=round(fitted["cleaned"], 3),
        cleanup_scale=round(fitted["cleanup"], 3),
        deletion_penalty=round(fitted["deletion"], 3),
    )
