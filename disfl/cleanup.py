"""The cleaner: composes tokens, the CRF, labels, edits and mending."""

import copy
import os
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import accumulate, pairwise
from os import PathLike
from typing import Any

import numpy as np

from disfl.editing import tokens
from disfl.editing.decoding import Points, label_batch, likely_labellings
from disfl.editing.hesitations import HesitationLabeller
from disfl.editing.labelling import Labelling
from disfl.editing.policy import Policy
from disfl.editing.results import Results
from disfl.editing.tokens import Tokenized
from disfl.errors import DisflError
from disfl.language import FILLER_CODES, Language, get_language
from disfl.model import Model, container, model_file
from disfl.observation.observer import Speech
from disfl.system.batching import in_batches
from disfl.transcript import LABELS, Label, Level, Result, Utterance, quick_utterance

__all__ = ["Cleaner", "load"]

_LABEL_NAMES = np.array(LABELS, object)


def load(
    model: str | PathLike[str],
    *,
    level: Level = "default",
    threshold: float | None = None,
    protect: Iterable[str] = (),
    fillers: Iterable[str] = (),
) -> "Cleaner":
    """Load "en", "zh", "fr" or the path of a model file.

    `level` "cautious" deletes only the clear cases, and "aggressive" also drops discourse markers.
    "fillers" deletes only filled pauses and marked fragments, and also takes the code of a language that
    has no model: de, es, it, ja, ko, nl, pt or ru.
    `threshold` sets the probability from which a word is deleted. Words and phrases in `protect` are never
    deleted, and those in `fillers` always are.
    """
    loaded = unmodelled_language(model, level) or model_file.read_model(model)
    return Cleaner(loaded, Policy.of(loaded, level, threshold, protect, fillers))


def unmodelled_language(name: str | PathLike[str], level: Level) -> Language | None:
    """The language, if `name` is the code of one that has no model. Only the level "fillers" serves it."""
    if name in FILLER_CODES and level == "fillers":
        return get_language(str(name))
    if name in FILLER_CODES and not os.path.isfile(name):
        remedy = 'Give --level fillers (level="fillers" in Python) to delete only its fillers.'
        raise DisflError(f"there is no model for the language {name!r}", remedy)
    return None


class Cleaner:
    """Made by `load`. One cleaner can be shared by threads and pickled to workers."""

    def __init__(self, model: Model | Language, policy: Policy | None = None) -> None:
        self._model = model if isinstance(model, Model) else None
        self._language = model.language if isinstance(model, Model) else model
        self._policy = policy or Policy.of(model)
        #: The model whose CRF is run, if any is.
        self._decoder = None if self._policy.fillers_only else self._model
        vocabulary = self._model.front.observer.vocabulary if self._model else None
        self._hesitations = HesitationLabeller(self._language, vocabulary, self._policy)

    def __reduce__(self) -> tuple[Any, ...]:
        if self._model is None:
            return Cleaner, (self._language, self._policy)
        return _restore, (container.pack(*model_file.describe(self._model), compression=0), self._policy)

    @property
    def language(self) -> str:
        """The code of the model's language."""
        return self._language.code

    @property
    def threshold(self) -> float:
        """The probability from which a word is deleted."""
        return self._policy.threshold

    @property
    def card(self) -> dict[str, Any]:
        """The model's data, licences, credit, recipe and dev scores. Empty if there is no model."""
        return copy.deepcopy(dict(self._model.card)) if self._model else {}

    def clean(
        self,
        text: str | Utterance,
        *,
        interruption_points: Collection[int] | None = None,
        candidate_points: Collection[int] | None = None,
    ) -> Result:
        """Clean one utterance.

        Points are indices of the tokens after which the speaker broke off. With either argument, a reparandum
        ends at each of `interruption_points`, may end at `candidate_points`, and ends nowhere else.
        """
        utterance, tokenized = self._prepare(text)
        points = None
        if interruption_points is not None or candidate_points is not None:
            given = [() if found is None else found for found in (interruption_points, candidate_points)]
            points = Points(*(_last_pieces(found, tokenized) for found in given))
        return self._result(utterance, tokenized, self._label([tokenized.speech], points))

    def clean_many(self, texts: Iterable[str | Utterance]) -> Iterator[Result]:
        """Clean utterances in order, reading ahead one batch at a time."""
        if isinstance(texts, str):
            raise TypeError("clean_many takes many texts; use clean for one")
        return self._clean_batches(in_batches(map(self._prepare, texts), lambda item: len(item[1].words)))

    def tag(self, utterances: Iterable[Sequence[str]]) -> list[list[Label]]:
        """One label for each of the caller's own tokens. Mandarin tokens may be words or characters."""
        tagged: list[list[Label]] = []
        for batch in in_batches(utterances, len):
            if any(isinstance(words, str) for words in batch) and self._language.is_spaced:
                raise TypeError("tag takes a list of tokens for each utterance; use clean for text")
            views = [tokens.split(Speech(words, " " * len(words)), self._language) for words in batch]
            labelling = self._label([speech for speech, _ in views])
            names = _LABEL_NAMES[labelling.labels].tolist()
            offsets = accumulate((len(speech.words) for speech, _ in views), initial=0)
            for (_, sizes), (first, stop) in zip(views, pairwise(offsets), strict=True):
                if sizes:
                    merged = tokens.merge(labelling.part(first, stop), sizes)
                    tagged.append(_LABEL_NAMES[merged.labels].tolist())
                else:
                    tagged.append(names[first:stop])
        return tagged

    def readings(self, texts: Iterable[str | Utterance], most: int = 4) -> list[list[tuple[Result, float]]]:
        """Each utterance's likely labellings, with log probabilities. The first is that of `clean`."""
        if self._decoder is None:
            return [[(result, 0.0)] for result in self.clean_many(texts)]
        found = []
        for batch in in_batches(map(self._prepare, texts), lambda item: len(item[1].words)):
            likely = likely_labellings(self._decoder, self._policy, [each.speech for _, each in batch])
            for (utterance, tokenized), own in zip(batch, likely, strict=True):
                found.append(
                    [(self._result(utterance, tokenized, one), score) for one, score in _pool(own, most)]
                )
        return found

    def _prepare(self, text: str | Utterance) -> tuple[Utterance, Tokenized]:
        if isinstance(text, str):
            text = quick_utterance(text)
        elif not isinstance(text, Utterance):
            raise TypeError(f"expected a str or an Utterance, not {type(text).__name__}")
        return text, tokens.tokenize(text, self._language)

    def _label(self, batch: Sequence[Speech], points: Points | None = None) -> Labelling:
        if self._decoder is None:
            return self._hesitations.label(batch)
        return label_batch(self._decoder, self._policy, batch, points)

    def _clean_batches(self, batches: Iterable[list[tuple[Utterance, Tokenized]]]) -> Iterator[Result]:
        for batch in batches:
            labelling = self._label([tokenized.speech for _, tokenized in batch])
            results, first = self._results(labelling), 0
            for utterance, tokenized in batch:
                stop = first + len(tokenized.speech.words)
                if tokenized.sizes:
                    yield self._result(utterance, tokenized, labelling.part(first, stop))
                else:
                    yield results.of(utterance, tokenized, first)
                first = stop

    def _result(self, utterance: Utterance, tokenized: Tokenized, labelling: Labelling) -> Result:
        if tokenized.sizes:
            labelling = tokens.merge(labelling, tokenized.sizes)
        return self._results(labelling).of(utterance, tokenized)

    def _results(self, labelling: Labelling) -> Results:
        return Results(labelling, self._policy.drops_markers, self._language.normalize)


def _restore(data: bytes, policy: Policy) -> Cleaner:
    return Cleaner(model_file.from_bytes(data, "a pickled cleaner"), policy)


def _pool(readings: list[tuple[Labelling, float]], most: int) -> list[tuple[Labelling, float]]:
    """Add up the readings that end with the same labels; keep the first in front and sort the rest."""
    pooled: dict[bytes, tuple[Labelling, float]] = {}
    for labelling, score in readings:
        earlier = pooled.get(labelling.labels.tobytes(), (labelling, -np.inf))[1]
        pooled[labelling.labels.tobytes()] = labelling, min(float(np.logaddexp(earlier, score)), 0.0)
    first, *rest = pooled.values()
    return [first, *sorted(rest, key=lambda reading: -reading[1])][:most]


def _last_pieces(points: Collection[int], tokenized: Tokenized) -> list[int]:
    count = len(tokenized.words)
    if outside := [point for point in points if not 0 <= point < count]:
        raise DisflError(
            f"there is no token {outside[0]} for a point to follow", f"The text has {count} tokens."
        )
    stops = list(accumulate(tokenized.sizes or [1] * count))
    return [stops[point] - 1 for point in points]
