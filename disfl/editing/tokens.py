"""Between the caller's text or tokens and the model's, in both directions."""

from collections.abc import Sequence
from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np

from disfl.editing.labelling import KEEP, Labelling
from disfl.language import Language
from disfl.observation.observer import Speech, Time
from disfl.transcript import Token, Utterance

#: A token's start, end and confidence.
Timing = tuple[float | None, float | None, float | None]
UNTIMED: Timing = (None, None, None)


class Tokenized(NamedTuple):
    """The tokens that a result will have, and the model's view of them."""

    words: Sequence[str]
    spans: Sequence[tuple[int, int]]
    timings: Sequence[Timing]
    speech: Speech
    #: How many of the model's tokens each token holds, where that is not one each.
    sizes: Sequence[int] | None


def tokenize(utterance: Utterance, language: Language) -> Tokenized:
    """An utterance's tokens: its own if it is `pretokenized`, and else the language's."""
    text = utterance.text
    if utterance.pretokenized:
        spans = [(token.char_start, token.char_end) for token in utterance.tokens]
        words = [token.text for token in utterance.tokens]
        timings = [(token.start, token.end, token.confidence) for token in utterance.tokens]
    else:
        spans = language.tokenize(text)
        words = [text[start:end] for start, end in spans]
        timings = _borrow_timings(spans, utterance.tokens) if utterance.tokens else [UNTIMED] * len(spans)
    gaps = [
        text[end:start] for (_, end), (start, _) in zip(spans, [*spans[1:], (len(text), 0)], strict=False)
    ]
    times: list[Time | None] | None = None
    if utterance.tokens and any(start is not None for start, _, _ in timings):
        times = [None if start is None or end is None else (start, end) for start, end, _ in timings]
    speech = Speech(words, gaps, times)
    return Tokenized(
        words, spans, timings, *(split(speech, language) if utterance.pretokenized else (speech, None))
    )


def split(speech: Speech, language: Language) -> tuple[Speech, list[int] | None]:
    """Break a caller's Mandarin words into characters."""
    if not language.splits_words:
        return speech, None
    pieces = [language.split(word) for word in speech.words]
    sizes = list(map(len, pieces))
    if sum(sizes) == len(sizes):
        return speech, None
    gaps = [part for gap, size in zip(speech.gaps, sizes, strict=True) for part in [""] * (size - 1) + [gap]]
    times = speech.times and [
        time and _share(*time, place, size)
        for time, size in zip(speech.times, sizes, strict=True)
        for place in range(size)
    ]
    return Speech(list(chain.from_iterable(pieces)), gaps, times), sizes


def merge(labelling: Labelling, sizes: Sequence[int]) -> Labelling:
    """One label for each word of the caller's. It is deleted only if most of its characters are."""
    stops = list(accumulate(sizes))
    chosen = []
    for size, stop in zip(sizes, stops, strict=True):
        pieces = range(stop - size, stop)
        kept = [piece for piece in pieces if labelling.labels[piece] == KEEP]
        chosen.append(kept[0] if 2 * len(kept) >= size else next(p for p in pieces if p not in kept))
    return Labelling(
        labelling.labels[chosen], labelling.probabilities[chosen], labelling.points[np.array(stops) - 1]
    )


def _share(start: float, end: float, place: int, count: int) -> Time:
    step = (end - start) / count
    inner = round(start + step * place, 6), round(start + step * (place + 1), 6)
    return inner[0] if place else start, inner[1] if place + 1 < count else end


def _borrow_timings(spans: Sequence[tuple[int, int]], sources: Sequence[Token]) -> list[Timing]:
    """Each span takes its times from the source words that it overlaps. Spans in one word share its time."""
    covering: list[list[int]] = []
    first = 0
    for start, end in spans:
        while first < len(sources) and sources[first].char_end <= start:
            first += 1
        stop = first
        while stop < len(sources) and sources[stop].char_start < end:
            stop += 1
        covering.append(list(range(first, stop)))
    counts = np.bincount(np.array(list(chain.from_iterable(covering)), int), minlength=len(sources)).tolist()
    used = [0] * len(sources)
    timings: list[Timing] = []
    for indices in covering:
        parts: list[Timing] = []
        for index in indices:
            source = sources[index]
            if source.start is None or source.end is None:
                parts.append((source.start, source.end, source.confidence))
            else:
                parts.append(
                    (*_share(source.start, source.end, used[index], counts[index]), source.confidence)
                )
            used[index] += 1
        timings.append((parts[0][0], parts[-1][1], parts[0][2]) if parts else UNTIMED)
    return timings
