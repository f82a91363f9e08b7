"""Count a text's n-grams and smooth them into a model."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np

from disfl.errors import DisflError
from disfl.lm import DEFAULT_SMOOTHING, MAX_ORDER, SMOOTHINGS
from disfl.lm import smoothing as formulas
from disfl.lm.ngram import BEGIN, END, UNKNOWN, Floats, Ints, Level, NgramModel, backoff_weights, log10

_BEGIN_ID, _END_ID, _UNKNOWN_ID = range(3)


@dataclass(slots=True)
class _Counts:
    """One order's n-grams. `suffixes` are their rows in the order below, without the first word."""

    keys: Ints
    counts: Ints
    suffixes: Ints
    opens_sentence: np.ndarray


def estimate(
    sentences: Iterable[Sequence[str]],
    order: int = 3,
    smoothing: str = DEFAULT_SMOOTHING,
    lexicon: Iterable[str] | None = None,
    *,
    min_count: int = 1,
) -> NgramModel:
    """Train a model on sentences of words.

    A `lexicon` closes the vocabulary: all its words get a probability, and other words count as <unk>.
    N-grams of two or more words that are seen fewer than `min_count` times are left out.
    """
    if smoothing not in SMOOTHINGS:
        raise DisflError(f"there is no smoothing named {smoothing!r}", f"Use one of {', '.join(SMOOTHINGS)}.")
    if not 1 <= order <= MAX_ORDER:
        raise DisflError(f"the order cannot be {order}", f"Use an order from 1 to {MAX_ORDER}.")
    words, text = _number_words(sentences, lexicon)
    tables = _count(text, len(words), order)
    model = NgramModel(words, _smooth(tables, smoothing))
    if min_count > 1:
        _prune(model, [table.counts >= min_count for table in tables])
    return model


def shrink(model: NgramModel, least: float) -> None:
    """Drop the n-grams for which P(h w) log10(P(w | h) / its backed-off value) is below `least` in size."""
    size, keep, histories = len(model.words), [], np.zeros(0)
    for order, level in enumerate(model.levels, 1):
        if order == 1:
            histories = level.logp.copy()
            if BEGIN in model and END in model:
                histories[model.ids[BEGIN]] = level.logp[model.ids[END]]
            keep.append(np.ones(size, bool))
            continue
        contexts = level.keys // size
        lower = model.levels[order - 2].backoff[contexts] + model.score_ngrams(model.ngrams(order)[:, 1:])
        histories = histories[contexts] + level.logp
        keep.append(10**histories * np.abs(level.logp - lower) >= least)
    for order in range(model.order - 1, 1, -1):
        keep[order - 1][model.levels[order].keys[keep[order]] // size] = True
    _prune(model, keep)


def _number_words(
    sentences: Iterable[Sequence[str]], lexicon: Iterable[str] | None
) -> tuple[list[str], Ints]:
    ids: dict[str, int] = defaultdict(count().__next__)
    for word in (BEGIN, END, UNKNOWN, *sorted(lexicon or ())):
        ids[word]
    closed_size = len(ids)
    text = array("q")
    for sentence in sentences:
        if numbers := [number for word in sentence if (number := ids[word]) > _END_ID]:
            text.extend((_BEGIN_ID, *numbers, _END_ID))
    if not text:
        raise DisflError("the text has no words to learn from", "Give a text with one sentence a line.")
    words, numbered = list(ids), np.frombuffer(text, np.int64)
    if lexicon is not None:
        return words[:closed_size], np.where(numbered < closed_size, numbered, _UNKNOWN_ID)
    return words, numbered


def _count(text: Ints, size: int, order: int) -> list[_Counts]:
    unigrams = np.arange(size)
    tables = [_Counts(unigrams, np.bincount(text, minlength=size), unigrams[:0], unigrams == _BEGIN_ID)]
    rows = text  # The row of the n-gram that ends at each position, or -1.
    for _ in range(1, order):
        ends = np.flatnonzero((rows[:-1] >= 0) & (text[1:] != _BEGIN_ID)) + 1
        keys, inverse, counts = np.unique(
            rows[ends - 1] * size + text[ends], return_inverse=True, return_counts=True
        )
        suffixes = np.empty_like(keys)
        suffixes[inverse] = rows[ends]
        tables.append(_Counts(keys, counts, suffixes, tables[-1].opens_sentence[keys // size]))
        rows = np.full(len(text), -1)
        rows[ends] = inverse
    return tables


def _smooth(tables: list[_Counts], smoothing: str) -> list[Level]:
    size = len(tables[0].keys)
    levels: list[Level] = []
    probabilities = np.empty(0)
    for table, above in zip(tables, [*tables[1:], None], strict=True):
        counts = table.counts
        if above and "kneser-ney" in smoothing:
            # Nothing precedes the start of a sentence, so those n-grams keep their own counts.
            counts = np.where(
                table.opens_sentence, counts, np.bincount(above.suffixes, minlength=len(counts))
            )
        if not levels:
            probabilities = np.append(0.0, _unigrams(counts[1:], smoothing, highest=not above))
        else:
            contexts, lower = table.keys // size, probabilities[table.suffixes]
            if smoothing == "additive":
                # Only full histories are counted; any other leaves every word equally likely.
                probabilities, full = lower.copy(), table.opens_sentence | (not above)
                probabilities[full] = formulas.additive(contexts[full], counts[full], size - 1)
            elif "katz" in smoothing:
                probabilities = formulas.backed_off(contexts, counts, formulas.katz_counts(counts), size - 1)
            elif smoothing == "kneser-ney-backoff":
                probabilities = formulas.backed_off(
                    contexts, counts, formulas.absolute_counts(counts), size - 1
                )
            else:
                probabilities = formulas.interpolated(
                    contexts, counts, formulas.absolute_counts(counts), lower
                )
            levels[-1].backoff = log10(backoff_weights(contexts, probabilities, lower, len(levels[-1].keys)))
        levels.append(Level(table.keys, log10(probabilities), np.zeros(len(counts))))
    return levels


def _unigrams(counts: Ints, smoothing: str, highest: bool) -> Floats:
    if smoothing == "additive":
        uniform = np.full(len(counts), 1 / len(counts))
        return formulas.additive(np.zeros_like(counts), counts, len(counts)) if highest else uniform
    if smoothing == "enhanced-katz":
        return formulas.enhanced_unigrams(counts, formulas.katz_counts(counts), heirs=counts == 0)
    if smoothing == "enhanced-kneser-ney":
        return formulas.enhanced_unigrams(counts, formulas.absolute_counts(counts), heirs=counts >= 0)
    return formulas.plain_unigrams(counts)


def _prune(model: NgramModel, keep: list[np.ndarray]) -> None:
    size = len(model.words)
    new_rows = np.arange(size)
    for level, kept in zip(model.levels[1:], keep[1:], strict=True):
        contexts, words = np.divmod(level.keys[kept], size)
        level.keys = new_rows[contexts] * size + words
        level.logp, level.backoff = level.logp[kept], level.backoff[kept]
        new_rows = np.cumsum(kept) - 1
    model.normalize()
