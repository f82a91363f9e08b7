"""How right each arc is, in phones, words or characters, such that accuracy adds up along a path."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein

from disfl.language import get_language
from disfl.lattice.graph import HESITATION, WordGraph
from disfl.lattice.oracle import edit_table
from disfl.lm.ngram import Floats

Pronunciations = Mapping[str, Sequence[str]]

_MOST_TOKENS_A_WORD = 6


class Unit(NamedTuple):
    """A phone, word or character, and the times or positions between which it lies."""

    label: str
    start: float
    end: float


def unit_accuracy(unit: Unit, reference: Iterable[Unit]) -> float:
    """-1 + 2e against the same label and -1 + e against another, at best; e is the share that it covers."""
    best = -1.0
    for other in reference:
        covered = (min(unit.end, other.end) - max(unit.start, other.start)) / (other.end - other.start)
        best = max(best, -1 + covered * (2 if unit.label == other.label else 1))
    return best


def _placed(labels: Sequence[str], reference: Sequence[str], start: int) -> Iterator[Unit]:
    """A word's units over its part of the reference: matches in their places, the rest evenly between."""
    done = covered = 0
    for first, place, length in Levenshtein.editops(labels, reference).as_matching_blocks():
        edges = [covered + (place - covered) * at / (first - done) for at in range(first - done)]
        edges += range(place, place + length + 1)
        for label, (left, right) in zip(labels[done : first + length], pairwise(edges), strict=True):
            yield Unit(label, start + left, start + right)
        done, covered = first + length, place + length


class Judge:
    """Compares arcs with a reference, by phones with `pronunciations` and else by the language's tokens."""

    def __init__(self, language: str, pronunciations: Pronunciations | None = None) -> None:
        self._language, self._pronunciations = get_language(language), pronunciations
        self._word_units = cache(self.units)

    def units(self, text: str) -> tuple[str, ...]:
        """The tokens, or the phones of the longest words that they spell. Other words have their letters."""
        text = self._language.typical_filler if text == HESITATION else text
        tokens = [text[start:end].casefold() for start, end in self._language.tokenize(text)]
        if self._pronunciations is None:
            return tuple(tokens)
        phones: list[str] = []
        while tokens:
            for length in range(min(len(tokens), _MOST_TOKENS_A_WORD), 0, -1):
                if (word := self._language.join(tokens[:length])) in self._pronunciations:
                    break
            phones += self._pronunciations.get(word, word)
            del tokens[:length]
        return tuple(phones)

    def accuracies(self, graph: WordGraph, previous: Sequence[str], reference: str) -> Floats:
        """For each arc. `previous` is the casefolded word before each node.

        A reference has no times, so each node takes its position in the alignment with the fewest errors
        that passes through it. The cleaner will delete a filler or a repeat, so these are no insertions.
        """
        wanted = self.units(reference)
        spelt = [self._word_units(arc.word) if arc.word else () for arc in graph.arcs]
        optional = [self._is_stumble(previous[arc.source], arc.word) for arc in graph.arcs]
        before, after = (
            edit_table(graph, spelt, wanted, optional, backwards=backwards) for backwards in (False, True)
        )
        positions = (before + after[:, ::-1]).argmin(axis=1).tolist()
        placed = [Unit(label, index, index + 1) for index, label in enumerate(wanted)]

        @cache
        def accuracy(labels: tuple[str, ...], start: int, end: int, is_optional: bool) -> float:
            if end <= start:
                # A step back must repay what a path could otherwise earn twice.
                return end - start - (0 if is_optional else len(labels))
            units = _placed(labels, wanted[start:end], start)
            total = sum(unit_accuracy(unit, placed[start:end]) for unit in units)
            return max(total, 0.0) if is_optional else total

        return np.array(
            [
                accuracy(labels, positions[arc.source], positions[arc.target], is_optional)
                for arc, labels, is_optional in zip(graph.arcs, spelt, optional, strict=True)
            ],
            float,
        )

    def _is_stumble(self, previous: str, word: str | None) -> bool:
        return word == HESITATION or (word or "").casefold() in (previous, *self._language.fillers)
