"""Learns corrections for words and word pairs from whole lattices, by minimum phone error or likelihood."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import count
from typing import Any, Literal

import numpy as np

from disfl.crf.lbfgs import maximize
from disfl.lattice.accuracy import Judge
from disfl.lattice.graph import WordGraph
from disfl.lattice.rescoring import Scorer, add_scores
from disfl.lattice.search import sweep
from disfl.lattice.settings import JointSettings
from disfl.lm.ngram import BEGIN, END, Floats, Ints
from disfl.lm.word_corrections import Corrections, correction_keys
from disfl.system.compiled import compiled

Objective = Literal["accuracy", "likelihood"]

# Of the Gaussian prior on each correction.
_PRIOR_VARIANCE = {"accuracy": 1.0, "likelihood": 1.0}
_ITERATIONS = 25
_SMALLEST_KEPT = 0.02
_compiled_sweep = compiled(sweep)


class _PreviousWord:
    """A language model that scores nothing, and so only splits each node by the word before it."""

    def begin(self) -> str:
        return BEGIN

    def score(self, state: str, word: str) -> tuple[float, str]:
        return 0.0, word.casefold()

    def end(self, state: str) -> float:
        return 0.0


@dataclass(frozen=True, slots=True)
class Batch:
    """Lattices side by side as one graph, which has a node in `starts` and one in `finals` for each.

    The other arrays have a row for each arc. It gains `scales` times the two corrections that `features`
    number among `keys`; the number `len(keys)` is no correction.
    """

    keys: list[str]
    starts: Ints
    finals: Ints
    lattices: Ints
    sources: Ints
    targets: Ints
    scores: Floats
    scales: Floats
    features: Ints
    accuracies: Floats

    def corrected(self, weights: Floats) -> Floats:
        """The arcs' scores with these corrections."""
        return self.scores + self.scales * np.append(weights, 0.0)[self.features].sum(axis=1)

    def gradient(self, slopes: Floats) -> Floats:
        """Derivatives by the corrections, from those by the arcs' scores."""
        sums = np.bincount(self.features.ravel(), (slopes * self.scales).repeat(2), len(self.keys) + 1)
        return sums[:-1].astype(float)

    def totals(self, scores: Floats, summed: bool = True) -> tuple[Floats, Floats]:
        """For each node, the summed or best score of the paths to it, and of those from it."""
        before, after = np.full((2, self.finals[-1] + 1), -np.inf)
        before[self.starts] = after[self.finals] = 0.0
        _compiled_sweep(self.sources, self.targets, scores, before, summed)
        _compiled_sweep(self.targets[::-1], self.sources[::-1], scores[::-1], after, summed)
        return before, after

    def margins(self, scores: Floats, before: Floats, after: Floats) -> Floats:
        """For each arc, the total of the paths through it less that of all its lattice's paths."""
        return before[self.sources] + scores + after[self.targets] - before[self.finals][self.lattices]


def stack(examples: Iterable[tuple[WordGraph, str]], judge: Judge, settings: JointSettings) -> Batch:
    """From one or more (lattice under its final scores, reference) pairs."""
    numbers: dict[str, int] = defaultdict(count().__next__)
    splitter, starts = Scorer(_PreviousWord()), [0]
    parts: list[tuple[Any, ...]] = []
    for index, (graph, reference) in enumerate(examples):
        graph = add_scores(graph, splitter, settings)
        previous, features = [BEGIN] * (graph.final + 1), []
        for arc in graph.arcs:
            word = END if arc.target == graph.final else (arc.word or "").casefold()
            previous[arc.target] = word or previous[arc.source]
            features.append(
                [numbers[key] for key in correction_keys(previous[arc.source], word)] if word else [-1, -1]
            )
        sources, targets = np.array([arc[:2] for arc in graph.arcs]).T + starts[-1]
        scales = np.full(len(sources), graph.scales.weights[1])
        accuracies = judge.accuracies(graph, previous, reference)
        lattices, scores = np.full(len(sources), index), np.array(graph.scores())
        parts.append((lattices, sources, targets, scores, scales, np.array(features), accuracies))
        starts.append(starts[-1] + graph.final + 1)
    columns = map(np.concatenate, zip(*parts, strict=True))
    batch = Batch(list(numbers), np.array(starts[:-1]), np.array(starts[1:]) - 1, *columns)
    batch.features[batch.features < 0] = len(numbers)
    return batch


@compiled
def _accumulate(origins: Ints, ends: Ints, shares: Floats, accuracies: Floats, means: Floats) -> None:
    """The mean accuracy of the paths to each node, from each arc's share of those that reach its end."""
    for arc in range(len(shares)):
        means[ends[arc]] += shares[arc] * (means[origins[arc]] + accuracies[arc])


def expected_accuracy(batch: Batch, weights: Floats) -> tuple[float, Floats]:
    """The paths' mean accuracy c, summed over the lattices, and its gradient: g(q) (c(q) - c) an arc."""
    scores, sources, targets = batch.corrected(weights), batch.sources, batch.targets
    before, after = batch.totals(scores)
    earned, to_come = np.zeros((2, len(before)))
    arriving = np.exp(before[sources] + scores - before[targets])
    leaving = np.exp(scores + after[targets] - after[sources])
    _accumulate(sources, targets, arriving, batch.accuracies, earned)
    _accumulate(targets[::-1], sources[::-1], leaving[::-1], batch.accuracies[::-1], to_come)
    means = earned[batch.finals]
    gains = earned[sources] + batch.accuracies + to_come[targets] - means[batch.lattices]
    return means.sum(), batch.gradient(np.exp(batch.margins(scores, before, after)) * gains)


def likelihood(batch: Batch, weights: Floats) -> tuple[float, Floats]:
    """The log posterior of each lattice's most accurate paths, summed, and its gradient.

    These stand in for the reference, which a lattice often lacks.
    """
    is_right = batch.margins(batch.accuracies, *batch.totals(batch.accuracies, summed=False)) > -1e-6
    scores = batch.corrected(weights)
    value, slopes = 0.0, np.zeros(len(scores))
    for sign, allowed in ((1, np.where(is_right, scores, -np.inf)), (-1, scores)):
        before, after = batch.totals(allowed)
        value += sign * before[batch.finals].sum()
        slopes += sign * np.exp(batch.margins(allowed, before, after))
    return value, batch.gradient(slopes)


def learn(batch: Batch, objective: Objective = "accuracy", variance: float | None = None) -> Corrections:
    """The corrections that maximise the objective under a Gaussian prior, less those too small to matter."""
    measure = expected_accuracy if objective == "accuracy" else likelihood
    precision, start = 1 / (variance or _PRIOR_VARIANCE[objective]), np.zeros(len(batch.keys))

    def penalised(weights: Floats) -> tuple[float, Floats]:
        value, gradient = measure(batch, weights)
        return value - precision * float(weights @ weights) / 2, gradient - precision * weights

    # The commoner a word, the shorter the steps that its correction can take.
    expected_counts = batch.gradient(np.exp(batch.margins(batch.scores, *batch.totals(batch.scores))))
    unit = (precision + 0.1 * np.abs(expected_counts)) ** -0.5
    found = maximize(penalised, start, unit, _ITERATIONS, lambda *_: False)
    learnt = zip(batch.keys, found.round(2).tolist(), strict=True)
    return Corrections({key: weight for key, weight in sorted(learnt) if abs(weight) >= _SMALLEST_KEPT})
