"""Trains the weights of the sparse feature families."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from disfl.crf.iis import iis
from disfl.crf.lbfgs import lbfgs
from disfl.crf.linear import Example, Objective, Weights
from disfl.features.evidence import FrontEnd
from disfl.features.sparse import FeatureIndex, SparseScorer, TemplateSet
from disfl.model import Model
from disfl.observation.templates import KeyTable
from disfl.system.batching import in_batches
from disfl.training.monitor import Monitor
from disfl.training.recipe import SparseOptions
from disfl.training.samples import Sample, gold_of

OPTIMISERS = {"lbfgs": lbfgs, "iis": iis}

_BATCH_WORDS = 30_000
_ITERATIONS_A_CHECK = 10
# A feature gets a weight if it is seen twice, once of them at an edit, or is frequent anywhere.
_LEAST_WORD_COUNT = 10
_LEAST_SPAN_COUNT = 100
_NEGLIGIBLE_WEIGHT = 0.02


def build_objective(
    samples: Iterable[Sample],
    front: FrontEnd,
    templates: TemplateSet,
    prior_variance: float,
    base: SparseScorer | None = None,
) -> tuple[Objective, FeatureIndex]:
    """With a `base`, its features are kept and the prior is centred on its weights."""
    batches = list(in_batches(samples, len, _BATCH_WORDS))
    word_counts, span_counts = _Counts(), _Counts()
    for batch in batches:
        gold = gold_of(batch, front)
        word_keys, span_keys = templates.keys(gold.evidence)
        word_counts.add(word_keys, gold.deleted)
        span_counts.add(span_keys, gold.states & (gold.evidence.states.types & 1 == 1))
    words, spans = word_counts.chosen(_LEAST_WORD_COUNT), span_counts.chosen(_LEAST_SPAN_COUNT)
    if base:
        words, spans = np.union1d(words, base.index.words.keys), np.union1d(spans, base.index.spans.keys)
    index = FeatureIndex(templates, KeyTable(words), KeyTable(spans))
    golds = (gold_of(batch, front) for batch in batches)
    examples = [Example(gold.evidence.states, index.features(gold.evidence), gold.states) for gold in golds]
    objective = Objective(examples, len(words), len(spans), prior_variance)
    if base:
        objective = replace(objective, prior_mean=np.zeros(objective.size))
        mean = objective.unpack(np.asarray(objective.prior_mean))
        mean.tokens[index.words.find(base.index.words.keys)] = base.weights.tokens[1:]
        mean.spans[index.spans.find(base.index.spans.keys)] = base.weights.spans[1:]
        mean.transitions[:] = base.weights.transitions
    return objective, index


def train_sparse(
    objective: Objective, index: FeatureIndex, front: FrontEnd, options: SparseOptions, monitor: Monitor
) -> SparseScorer:
    """The weights with the best dev score."""
    state, arrays = monitor.resume("sparse") or ({"done": 0, "best_at": 0, "best": -1.0}, {})
    vector = arrays.get("weights", np.zeros(objective.size) + objective.prior_mean).astype(np.float64)
    best = arrays.get("best", vector)

    def check(weights: np.ndarray) -> None:
        nonlocal best
        score = monitor.check(
            Model(front, pruned(index, objective.unpack(weights))),
            f"{options.optimiser} iteration {state['done']}",
        )
        if score >= state["best"]:
            best, state["best"], state["best_at"] = weights.astype(np.float32), score, state["done"]
        monitor.save("sparse", state, {"weights": weights.astype(np.float32), "best": best})

    def is_over() -> bool:
        return state["done"] >= options.iterations or state["done"] - state["best_at"] >= options.patience

    def observe(weights: np.ndarray, value: float) -> bool:
        state["done"] += 1
        advance(1)
        if state["done"] % min(_ITERATIONS_A_CHECK, options.patience) == 0:
            check(weights)
            return is_over()
        return False

    with monitor.task(options.optimiser, options.iterations, state["done"]) as advance:
        if not is_over():
            vector = OPTIMISERS[options.optimiser](
                objective, vector, options.iterations - state["done"], observe
            )
            if state["done"] % min(_ITERATIONS_A_CHECK, options.patience) or state["best"] < 0:
                check(vector)
    return pruned(index, objective.unpack(best))


def pruned(index: FeatureIndex, weights: Weights) -> SparseScorer:
    """The scorer without its negligible weights."""
    words = np.append(True, np.abs(weights.tokens[1:]).max(axis=1, initial=0) >= _NEGLIGIBLE_WEIGHT)
    spans = np.append(True, np.abs(weights.spans[1:]) >= _NEGLIGIBLE_WEIGHT)
    tables = KeyTable(index.words.keys[words[1:]]), KeyTable(index.spans.keys[spans[1:]])
    kept = weights.tokens[words], weights.spans[spans], weights.transitions
    return SparseScorer(
        FeatureIndex(index.templates, *tables), Weights(*(a.astype(np.float32) for a in kept))
    )


class _Counts:
    def __init__(self) -> None:
        self._all: list[Sequence[np.ndarray]] = []
        self._at_edits: list[np.ndarray] = []

    def add(self, keys: np.ndarray, at_edit: np.ndarray) -> None:
        self._all.append(np.unique(keys[keys != 0], return_counts=True))
        self._at_edits.append(np.unique(keys[at_edit]))

    def chosen(self, least: int) -> np.ndarray:
        keys, inverse = np.unique(np.concatenate([keys for keys, _ in self._all]), return_inverse=True)
        counts = np.bincount(inverse, np.concatenate([counts for _, counts in self._all]))
        return keys[counts >= np.where(np.isin(keys, np.concatenate(self._at_edits)), 2, least)]
