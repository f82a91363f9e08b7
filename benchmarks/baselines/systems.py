"""Trains each system once on a corpus, and keeps its labels for the test part."""

import json
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path

from benchmarks.baselines.alignment import AlignmentModel
from benchmarks.baselines.data import Sentence, bare_samples, sentences_of
from benchmarks.baselines.hidden_event import HiddenEventModel
from benchmarks.baselines.hmm import HiddenMarkovModel
from benchmarks.baselines.maximum_entropy import MaximumEntropyModel
from benchmarks.baselines.measured_training import train_measured
from benchmarks.baselines.repeats import delete_repeats
from benchmarks.baselines.word_crf import WordCrf
from benchmarks.publishing import ROOT
from disfl import load
from disfl.editing.marked_words import annotated
from disfl.model.model_file import read_model
from disfl.scoring.detection import Counts, predict, unlabelled
from disfl.system.files import write_atomic
from disfl.training.corpora import read_corpus
from disfl.training.corpora.protocol import as_scored
from disfl.training.recipe import read_recipe
from disfl.training.sparse_training import build_objective
from disfl.transcript import Result

TITLES = {
    "repeats": "Delete exact repeats",
    "hidden-event": "Hidden-event trigram",
    "hmm": "HMM",
    "alignment": "POS trigram + alignment",
    "maximum-entropy": "Maximum entropy",
    "crfsuite": "Word CRF, sklearn-crfsuite",
    "word": "Ours: word",
    "chunk": "Ours: word + chunk",
    "sentence": "Ours: word + chunk + sentence",
    "points-given": "The same, interruption points given",
}
BASELINES = {
    "hidden-event": HiddenEventModel,
    "hmm": HiddenMarkovModel,
    "alignment": AlignmentModel,
    "maximum-entropy": MaximumEntropyModel,
    "crfsuite": WordCrf,
}
LAYERS = ("word", "chunk", "sentence")
_TUNING_SENTENCES = 2000
#: The CPU time over which the optimisers are compared.
OPTIMISER_SECONDS = 90


class Systems:
    def __init__(self, corpus: str, data: Path, cache: Path) -> None:
        self._corpus, self._data, self._cache = corpus, data, cache / corpus
        self._cache.mkdir(parents=True, exist_ok=True)
        self._recipe = read_recipe(ROOT / "corpora" / f"{corpus}-sparse.toml")

    @cached_property
    def gold(self) -> list[Result]:
        return [as_scored(result) for result in read_corpus(self._corpus, self._data, "test")]

    @cached_property
    def _words(self) -> list[list[str]]:
        return [[token.text for token in result.tokens] for result in self.gold]

    def has_trained(self, system: str) -> bool:
        return (self._cache / f"{system}.training.json").exists()

    def results(self, system: str) -> list[Result]:
        marks = self._cached(f"{system}.labels", partial(self._marks, system))
        return [
            annotated(words, labels, points=points)
            for words, (labels, points) in zip(self._words, marks, strict=True)
        ]

    def training(self, system: str) -> dict:
        """The measurements of training our model with the layers up to `system`, or with all by "iis"."""
        return self._cached(f"{system}.training", partial(self._train, system))

    def _cached(self, name: str, make: Callable):
        path = self._cache / f"{name}.json"
        if not path.exists():
            print(f"{self._corpus}: {name}", file=sys.stderr, flush=True)
            write_atomic(path, json.dumps(make()))
        return json.loads(path.read_text("utf-8"))

    def _train(self, system: str) -> dict:
        if system == "iis":
            options = replace(self._recipe.sparse, optimiser="iis", iterations=10_000, patience=10_000)
            model, measured = train_measured(
                replace(self._recipe, sparse=options), self._data, OPTIMISER_SECONDS
            )
        else:
            layers = LAYERS[: LAYERS.index(system) + 1]
            model, measured = train_measured(replace(self._recipe, layers=layers), self._data)
        write_atomic(self._cache / f"{system}.disfl", model)
        return measured

    def _model_path(self, system: str) -> Path:
        self.training(system)
        return self._cache / f"{system}.disfl"

    def _marks(self, system: str) -> list[tuple[list[str], list[int]]]:
        """For each test utterance, its labels and its interruption points."""
        if system == "repeats":
            return [(delete_repeats(words), []) for words in self._words]
        if system in BASELINES:
            return self._baseline_marks(BASELINES[system](self._sentences["train"]))
        if system == "points-given":
            clean = load(self._model_path("sentence")).clean
            results = [clean(unlabelled(gold), interruption_points=_points(gold)) for gold in self.gold]
        else:
            results = predict(load(self._model_path(system)), self.gold)
        return [([token.label for token in result.tokens], _points(result)) for result in results]

    def _baseline_marks(self, model) -> list[tuple[list[str], list[int]]]:
        dev = self._sentences["dev"][:_TUNING_SENTENCES]
        bias = max(
            model.biases, key=lambda bias: _f1(dev, [model.predict(sentence, bias) for sentence in dev])
        )
        marks = []
        for words, sentence in zip(self._words, self._sentences["test"], strict=True):
            spans = model.predict(sentence, bias)
            labels = dict.fromkeys(sentence.tokens, "keep")
            labels.update({sentence.tokens[index]: "edit" for span in spans for index in span})
            points = [sentence.tokens[span[-1]] for span in spans]
            marks.append(([labels.get(index, "filler") for index in range(len(words))], points))
        return marks

    @cached_property
    def _sentences(self) -> dict[str, list[Sentence]]:
        model = read_model(self._model_path("word"))
        parts = {
            part: bare_samples(read_corpus(self._corpus, self._data, part), model.language)
            for part in ("train", "dev", "test")
        }
        # The model's own index has been pruned by its weights, which would be a hint.
        _, index = build_objective(parts["train"], model.front, model.sparse.index.templates, 1.0)
        return {part: sentences_of(samples, model.front, index) for part, samples in parts.items()}


def _points(result: Result) -> list[int]:
    return [point.after for point in result.interruption_points]


def _f1(sentences: Sequence[Sentence], found: Sequence[Sequence[range]]) -> float:
    hits = sum(
        s.deleted[i] for s, spans in zip(sentences, found, strict=True) for span in spans for i in span
    )
    gold, system = sum(sum(s.deleted) for s in sentences), sum(len(span) for spans in found for span in spans)
    return Counts(hits, gold - hits, system - hits).f1
