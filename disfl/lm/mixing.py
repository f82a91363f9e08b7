"""Perplexity, and linear interpolation with weights fitted on held-out text."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from disfl.errors import DisflError
from disfl.lm.ngram import BEGIN, END, UNKNOWN, Floats, Ints, NgramModel, from_tables, log10


@dataclass(frozen=True, slots=True)
class Perplexity:
    """Totals over a text. Each sentence's end counts as one word and one character."""

    logp: float
    words: int
    characters: int
    unknown: int

    @property
    def by_word(self) -> float:
        """The perplexity of a word."""
        return 10 ** (-self.logp / self.words)

    @property
    def by_character(self) -> float:
        """The perplexity of a character, which compares models that segment differently."""
        return 10 ** (-self.logp / self.characters)


def perplexity(model: NgramModel, sentences: Iterable[Sequence[str]]) -> Perplexity:
    """Words outside the vocabulary are counted in `unknown`, and left out of the rest."""
    words, ngrams = _windows(sentences, model.ids, model.order)
    known = np.array([word in model for word in words])
    if not any(word != END and word in model for word in words):
        raise DisflError(
            "the language model knows no word of the text", "Check that both are in one language."
        )
    characters = sum(1 if word == END else len(word) for word in words if word in model)
    logp = float(model.score_ngrams(ngrams[known]).sum())
    return Perplexity(logp, int(known.sum()), characters, int((~known).sum()))


def fit_weights(models: Sequence[NgramModel], held_out: Iterable[Sequence[str]]) -> list[float]:
    """The weights that make the held-out text likeliest, by expectation-maximisation."""
    ids = _joint_vocabulary(models)
    _, ngrams = _windows(held_out, ids, max(model.order for model in models))
    ngrams = ngrams[ngrams[:, -1] != ids.get(UNKNOWN, -1)]
    if not len(ngrams):
        raise DisflError(
            "the language models know no word of the text", "Check that all are in one language."
        )
    probabilities = np.stack([_probabilities(model, ids, ngrams) for model in models], axis=1)
    weights = np.full(len(models), 1 / len(models))
    for _ in range(500):
        shares = probabilities * weights
        previous, weights = weights, (shares / shares.sum(axis=1, keepdims=True)).mean(axis=0)
        if np.abs(weights - previous).max() < 1e-6:
            break
    return weights.tolist()


def interpolate(models: Sequence[NgramModel], weights: Sequence[float]) -> NgramModel:
    """One back-off model: every n-gram of any model gets its mixed probability, and the rest back off."""
    if (
        len(weights) != len(models)
        or not all(weight >= 0 for weight in weights)
        or not 0 < sum(weights) < np.inf
    ):
        raise DisflError(
            f"the weights {list(weights)} do not fit {len(models)} models",
            "Give one weight a model, none negative and not all zero.",
        )
    ids = _joint_vocabulary(models)
    renumbered = [np.array([ids[word] for word in model.words]) for model in models]
    tables = []
    for order in range(1, max(model.order for model in models) + 1):
        pairs = zip(models, renumbered, strict=True)
        ngrams = np.concatenate([new[model.ngrams(order)] for model, new in pairs if model.order >= order])
        mixed = np.average([_probabilities(model, ids, ngrams) for model in models], axis=0, weights=weights)
        tables.append((ngrams, log10(mixed), np.zeros(len(ngrams))))
    mixture = from_tables(list(ids), tables)
    mixture.normalize()
    return mixture


def _joint_vocabulary(models: Sequence[NgramModel]) -> dict[str, int]:
    words = dict.fromkeys(word for model in models for word in model.words)
    return {word: index for index, word in enumerate(words)}


def _probabilities(model: NgramModel, ids: dict[str, int], ngrams: Ints) -> Floats:
    """A model gives nothing to a word that only the others know, so that the mixture sums to one."""
    own = np.array([*(model.ids.get(word, -1) for word in ids), -1])
    return 10 ** model.score_ngrams(own[ngrams])


def _windows(sentences: Iterable[Sequence[str]], ids: dict[str, int], order: int) -> tuple[list[str], Ints]:
    """Every word to be predicted, and its n-gram."""
    unknown, opening = ids.get(UNKNOWN, -1), [*[-1] * order, ids.get(BEGIN, -1)]
    words: list[str] = []
    text: list[int] = []
    ends: list[int] = []
    for sentence in filter(None, sentences):
        words += [*sentence, END]
        text += opening
        ends += range(len(text), len(text) + len(sentence) + 1)
        text += [ids.get(word, unknown) for word in (*sentence, END)]
    if not words:
        raise DisflError("the text has no words", "Give a text with one sentence a line.")
    return words, np.array(text)[np.array(ends)[:, None] + np.arange(1 - order, 1)]
