"""Between the caller's text or tokens and the model's, in both directions."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, chain

import numpy as np

from disfl.editing.labelling import KEEP, Labelling
from disfl.language import Language
from disfl.observation.observer import Speech, Time
from disfl.transcript import Token, Utterance

#: A token's start, end and confidence.
Timing = tuple[float | None, float | None, float | None]
UNTIMED: Timing = (None, None, None)


@dataclass(slots=True)
class Tokenized:
    """The tokens that a result will have, and the model's view of them."""

    words: Sequence[str]
    #: None if the source has no words of its own to lend them.
    timings: Sequence[Timing] | None
    speech: Speech
    #: How many of the model's tokens each token holds, where that is not one each.
    sizes: Sequence[int] | None
    #: The text as `Language.divide` parts it, or else the caller's own tokens.
    parts: Sequence[str] = ()
    given: Sequence[Token] = ()

    def edges(self) -> list[int]:
        """The character offsets of each token's start and end, in turn."""
        if self.parts:
            return _edges(self.parts)
        return [edge for token in self.given for edge in (token.char_start, token.char_end)]


def tokenize(utterance: Utterance, language: Language) -> Tokenized:
    """An utterance's tokens: its own if it is `pretokenized`, and else the language's."""
    text, own = utterance.text, utterance.tokens
    if utterance.pretokenized:
        stops = [*(token.char_start for token in own[1:]), len(text)]
        gaps = [text[token.char_end : stop] for token, stop in zip(own, stops, strict=False)]
        words = [token.text for token in own]
        timings = [(token.start, token.end, token.confidence) for token in own]
        speech, sizes = split(Speech(words, gaps, _times(timings)), language)
        return Tokenized(words, timings, speech, sizes, given=tuple(own))
    parts = language.divide(text)
    words = parts[1::2]
    borrowed = _borrow_timings(_edges(parts), own) if own else None
    speech, sizes = Speech(words, parts[2::2], _times(borrowed) if borrowed else None), None
    if language.splits_words and language.is_spaced:
        speech, sizes = split(speech, language)
    return Tokenized(words, borrowed, speech, sizes, parts)


def _edges(parts: Sequence[str]) -> list[int]:
    edges = list(accumulate(map(len, parts)))
    edges.pop()
    return edges


def _times(timings: Sequence[Timing]) -> list[Time | None] | None:
    if all(start is None for start, _, _ in timings):
        return None
    return [None if start is None or end is None else (start, end) for start, end, _ in timings]


def split(speech: Speech, language: Language) -> tuple[Speech, list[int] | None]:
    """Break words into the model's tokens: Mandarin's characters, or the halves of "l'eau"."""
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
    """One label for each word of the caller's. It is deleted only if most of its pieces are."""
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


def _borrow_timings(edges: Sequence[int], sources: Sequence[Token]) -> list[Timing]:
    """Each token takes its times from the source words that it overlaps. Those in one word share its time."""
    covering: list[tuple[int, int]] = []
    first, total = 0, len(sources)
    counts, used = [0] * total, [0] * total
    for start, end in zip(edges[::2], edges[1::2], strict=True):
        while first < total and sources[first].char_end <= start:
            first += 1
        stop = first
        while stop < total and sources[stop].char_start < end:
            counts[stop] += 1
            stop += 1
        covering.append((first, stop))
    timings: list[Timing] = []
    for first, stop in covering:
        if stop - first == 1 == counts[first]:
            source = sources[first]
            timings.append((source.start, source.end, source.confidence))
            continue
        parts: list[Timing] = []
        for index in range(first, stop):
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
