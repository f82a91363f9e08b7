"""Fits a language model to one recording, from its first-pass transcript and a collection of text."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from disfl.errors import DisflError, require
from disfl.lm.estimate import estimate
from disfl.lm.mixing import fit_weights, interpolate
from disfl.lm.ngram import NgramModel
from disfl.transcript import Utterance

Sentences = list[list[str]]

_PASSAGE_WORDS = 200
# A short transcript can fit any weight; neither model should be shut out by it.
_WEIGHTS = (0.05, 0.9)


@dataclass(frozen=True, slots=True)
class Adapted:
    """The mixed model, and the weight of the chosen text in it."""

    model: NgramModel
    weight: float


def passages(sentences: Iterable[list[str]]) -> Iterator[Sentences]:
    """Runs of sentences, broken at an empty one and after about 200 words."""
    passage: Sentences = []
    for words in sentences:
        if passage and (not words or sum(map(len, passage)) >= _PASSAGE_WORDS):
            yield passage
            passage = []
        if words:
            passage.append(words)
    if passage:
        yield passage


def confident_runs(utterance: Utterance, least: float) -> list[str]:
    """The text between the words of less than this confidence. A word without one is believed."""
    doubted = [
        token for token in utterance.tokens if token.confidence is not None and token.confidence < least
    ]
    starts = [0, *(token.char_end for token in doubted)]
    ends = [*(token.char_start for token in doubted), None]
    return [
        run for start, end in zip(starts, ends, strict=True) if (run := utterance.text[start:end].strip())
    ]


class Collection:
    """Passages of text, from which those like a transcript are chosen. Choices are lists of their indices."""

    def __init__(self, texts: Iterable[Sentences], clusters: int = 16) -> None:
        self.passages = list(texts)
        if not self.passages:
            raise DisflError("the collection has no words", "Give text files with one sentence a line.")
        self._clusters = min(clusters, len(self.passages))
        self._classifier: Any = None
        self._vectorizer = require("sklearn.feature_extraction.text", "train").TfidfVectorizer
        self._phrases: Any = None

    def by_clusters(self, transcript: Sentences, most: int = 2) -> list[int]:
        """Cluster by bisecting k-means, and take the clusters that naive Bayes finds likeliest."""
        if self._classifier is None:
            words = self._vectorizer(analyzer=chain.from_iterable, sublinear_tf=True)
            vectors = words.fit_transform(self.passages)
            clustering = require("sklearn.cluster", "train").BisectingKMeans(
                self._clusters, n_init=3, random_state=0, bisecting_strategy="largest_cluster"
            )
            labels = clustering.fit_predict(vectors)
            bayes = require("sklearn.naive_bayes", "train").MultinomialNB(alpha=0.01, fit_prior=False)
            self._classifier = words, labels, bayes.fit(vectors, labels)
        words, labels, bayes = self._classifier
        scores = bayes.predict_joint_log_proba(_query(words, transcript))[0]
        return np.flatnonzero(np.isin(labels, bayes.classes_[np.argsort(-scores)[:most]])).tolist()

    def by_passages(self, runs: Sentences, share: float = 0.125) -> list[int]:
        """The passages that share the most words, pairs and triples with runs of confident words."""
        if self._phrases is None:
            phrases = self._vectorizer(analyzer=_phrases, sublinear_tf=True)
            self._phrases = phrases, phrases.fit_transform(self.passages)
        phrases, vectors = self._phrases
        scores = (vectors @ _query(phrases, runs).T).toarray().ravel()
        best = np.argsort(-scores, kind="stable")[: max(1, round(share * len(scores)))]
        return sorted(best[scores[best] > 0].tolist())

    def adapt(
        self,
        background: NgramModel,
        chosen: Iterable[int],
        transcript: Sentences,
        weight: float | None = None,
    ) -> Adapted:
        """Mix in a model of the chosen passages, by default with the weight that suits the transcript."""
        local = estimate(
            (words for index in chosen for words in self.passages[index]), min(background.order, 3)
        )
        if weight is None:
            weight = float(np.clip(fit_weights([local, background], transcript)[0], *_WEIGHTS))
        return Adapted(interpolate([background, local], [1 - weight, weight]), weight)


def _query(vectorizer: Any, transcript: Sentences) -> Any:
    query = vectorizer.transform([transcript])
    if not query.nnz:
        raise DisflError(
            "the transcript shares no confident word with the collection",
            "Check that both are in one language, or lower --confidence.",
        )
    return query


def _phrases(sentences: Sequence[list[str]]) -> list[str]:
    return [
        " ".join(words[start : start + length])
        for words in sentences
        for length in (1, 2, 3)
        for start in range(len(words) - length + 1)
    ]
