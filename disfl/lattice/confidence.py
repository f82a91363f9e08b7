"""How likely it is that each recognized word was said."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from rapidfuzz.distance import Levenshtein

from disfl.lattice.graph import Arc, WordGraph
from disfl.lattice.search import posteriors
from disfl.transcript import Result, Token


def from_arcs(graph: WordGraph, path: Sequence[Arc]) -> list[float]:
    """For each word of a path, the most posterior mass that arcs with that word have at any moment of it.

    Nodes are in time order, and the arcs that span the gap between two consecutive nodes exclude each other.
    """
    rivals: dict[str | None, list[tuple[Arc, float]]] = defaultdict(list)
    for arc, posterior in zip(graph.arcs, posteriors(graph), strict=True):
        rivals[arc.word].append((arc, posterior))
    confidences = []
    for arc in path:
        if arc.word:
            changes: dict[int, float] = defaultdict(float)
            for other, posterior in rivals[arc.word]:
                if other.source < arc.target and other.target > arc.source:
                    changes[other.source] += posterior
                    changes[other.target] -= posterior
            mass = peak = 0.0
            for node in sorted(changes):
                mass += changes[node]
                peak = max(peak, mass)
            confidences.append(min(peak, 1.0))
    return confidences


def from_hypotheses(words: Sequence[str], hypotheses: Sequence[tuple[Sequence[str], float]]) -> list[float]:
    """For each word, the summed probability of the hypotheses that have it in that place when aligned."""
    masses = [0.0] * len(words)
    for other, probability in hypotheses:
        for block in Levenshtein.opcodes(words, other):
            if block.tag == "equal":
                for index in range(block.src_start, block.src_end):
                    masses[index] += probability
    return [min(mass, 1.0) for mass in masses]


def attach(result: Result, words: Sequence[Token], confidences: Sequence[float]) -> Result:
    """Give each token that has no confidence yet that of the word in which it begins."""
    starts = [word.char_start for word in words]
    tokens = tuple(
        token
        if token.confidence is not None
        else replace(
            token, confidence=round(confidences[max(bisect_right(starts, token.char_start) - 1, 0)], 4)
        )
        for token in result.tokens
    )
    return replace(result, tokens=tokens)
