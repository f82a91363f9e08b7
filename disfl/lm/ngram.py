"""A back-off n-gram model, held as one sorted array an order."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

BEGIN, END, UNKNOWN = "<s>", "</s>", "<unk>"
NEVER = -99.0  # How ARPA files write the logarithm of zero.

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
State = tuple[str, ...]


@dataclass(slots=True)
class Level:
    """The n-grams of one order, sorted by `keys`, with log10 probabilities and back-off weights.

    A key is `context * vocabulary size + word`, where `context` is a row of the level below.
    """

    keys: Ints
    logp: Floats
    backoff: Floats


class NgramModel:
    """Scores words in log10. A state is the part of the history that can still matter."""

    def __init__(self, words: Sequence[str], levels: Sequence[Level]) -> None:
        self.words = list(words)
        self.levels = list(levels)
        self.ids = {word: index for index, word in enumerate(self.words)}
        self._contexts: dict[State, tuple[float, dict[str, float]] | None] = {}

    @property
    def order(self) -> int:
        """The length of the longest n-grams."""
        return len(self.levels)

    def __contains__(self, word: str) -> bool:
        return word in self.ids

    def begin(self) -> State:
        """The state at the start of a sentence."""
        return self._shortened((BEGIN,))

    def score(self, state: State, word: str) -> tuple[float, State]:
        """Log10 P(word | state) and the next state. A word outside the vocabulary counts as <unk>."""
        if word not in self.ids:
            word = UNKNOWN
        total = 0.0
        for start in range(len(state) + 1):
            if context := self._context(state[start:]):
                backoff, followers = context
                if word in followers:
                    return total + followers[word], self._shortened((*state[start:], word))
                total += backoff
        return NEVER, ()

    def end(self, state: State) -> float:
        """Log10 P(the sentence ends | state)."""
        return self.score(state, END)[0]

    def unigrams(self) -> dict[str, float]:
        """Each word's log10 probability without context."""
        return dict(zip(self.words, self.levels[0].logp.tolist(), strict=True))

    def ngrams(self, order: int) -> Ints:
        """The word ids of one level, as [rows, order]."""
        rows = np.arange(len(self.levels[order - 1].keys))
        columns = []
        for level in reversed(self.levels[:order]):
            rows, words = np.divmod(level.keys[rows], len(self.words))
            columns.append(words)
        return np.stack(columns[::-1], axis=1)

    def find(self, ngrams: Ints) -> Ints:
        """Each n-gram's row in its level, or -1. The id -1 stands for a word that matches nothing."""
        rows = ngrams[:, 0]
        for level, words in zip(self.levels[1:], ngrams.T[1:], strict=False):
            if not len(level.keys):
                return np.full(len(ngrams), -1)
            keys = rows * len(self.words) + words
            at = np.searchsorted(level.keys, keys).clip(max=len(level.keys) - 1)
            rows = np.where((rows >= 0) & (words >= 0) & (level.keys[at] == keys), at, -1)
        return rows

    def score_ngrams(self, ngrams: Ints) -> Floats:
        """Log10 P(last word | the others) for many n-grams at once."""
        ngrams = ngrams[:, -self.order :]
        order, rows = ngrams.shape[1], self.find(ngrams)
        missing = rows < 0
        scores = np.full(len(rows), NEVER)
        scores[~missing] = self.levels[order - 1].logp[rows[~missing]]
        if order > 1:
            weights = np.append(self.levels[order - 2].backoff, 0.0)[self.find(ngrams[missing, :-1])]
            scores[missing] = weights + self.score_ngrams(ngrams[missing, 1:])
        return scores

    def normalize(self) -> None:
        """Set the back-off weights so that every history's probabilities sum to one."""
        for order in range(2, self.order + 1):
            level, below = self.levels[order - 1], self.levels[order - 2]
            lower = 10 ** self.score_ngrams(self.ngrams(order)[:, 1:])
            weights = backoff_weights(level.keys // len(self.words), 10**level.logp, lower, len(below.keys))
            below.backoff = log10(weights)
        self._contexts.clear()

    def _shortened(self, history: State) -> State:
        history = history[max(len(history) - self.order + 1, 0) :]
        while history and not self._context(history):
            history = history[1:]
        return history

    def _context(self, history: State) -> tuple[float, dict[str, float]] | None:
        """A history's back-off weight and followers, unpacked on first use; None if it changes nothing."""
        try:
            return self._contexts[history]
        except KeyError:
            pass
        size, context = len(self.words), None
        row = int(self.find(np.array([[self.ids.get(word, -1) for word in history]]))[0]) if history else 0
        if row >= 0:
            level = self.levels[len(history)]
            first, last = level.keys.searchsorted([row * size, (row + 1) * size])
            words = [self.words[index] for index in (level.keys[first:last] % size).tolist()]
            backoff = float(self.levels[len(history) - 1].backoff[row]) if history else 0.0
            if words or backoff:
                context = backoff, dict(zip(words, level.logp[first:last].tolist(), strict=True))
        self._contexts[history] = context
        return context


def from_tables(words: Sequence[str], tables: Sequence[tuple[Ints, Floats, Floats]]) -> NgramModel:
    """Build a model from (n-grams, log10 p, back-off) an order, in any row order; a first duplicate wins.

    Pruned files may list an n-gram without its history. That is added with its backed-off probability.
    """
    tables = list(tables)
    model = NgramModel(words, [])
    while model.order < len(tables):
        ngrams, logp, backoff = tables[model.order]
        contexts = model.find(ngrams[:, :-1]) if model.order else np.zeros(len(ngrams), np.int64)
        if (contexts < 0).any():
            absent = ngrams[contexts < 0, :-1]
            added = (absent, model.score_ngrams(absent), np.zeros(len(absent)))
            model.levels.pop()
            known = tables[model.order]
            tables[model.order] = tuple(map(np.concatenate, zip(known, added, strict=True)))  # type: ignore[assignment]
            continue
        keys, rows = np.unique(contexts * len(words) + ngrams[:, -1], return_index=True)
        model.levels.append(Level(keys, logp[rows], backoff[rows]))
    return model


def backoff_weights(contexts: Ints, probabilities: Floats, lower: Floats, size: int) -> Floats:
    """For each context, the mass its followers leave over the mass they leave in the order below."""
    left = 1 - np.bincount(contexts, probabilities, size)
    left_below = 1 - np.bincount(contexts, lower, size)
    return np.where(left_below > 1e-12, left.clip(min=0) / left_below.clip(min=1e-12), 1.0)


def log10(probabilities: Floats) -> Floats:
    """Logarithms, with `NEVER` for that of zero."""
    return np.log10(np.maximum(probabilities, 10**NEVER))
