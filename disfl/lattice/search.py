"""Best paths, posteriors and pruning of a word graph."""

import heapq
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count, islice
from typing import Any, NamedTuple

from disfl.lattice.graph import Arc, WordGraph


@dataclass(frozen=True, slots=True)
class Hypothesis:
    """A word sequence: the arcs and score of its best path, and the log posterior of all its paths."""

    arcs: tuple[Arc, ...]
    score: float
    log_posterior: float

    @property
    def words(self) -> tuple[str, ...]:
        """Its words, without the silences."""
        return tuple(arc.word for arc in self.arcs if arc.word)


def log_add(first: float, second: float) -> float:
    """The logarithm of the sum of two numbers that are given as logarithms."""
    if first < second:
        first, second = second, first
    return first if second == -math.inf else first + math.log1p(math.exp(second - first))


def sweep(origins: Any, ends: Any, scores: Any, totals: Any, summed: bool) -> None:
    """Carry the nodes' `totals` along the arcs in turn. It takes lists or, compiled for training, arrays."""
    for arc in range(len(scores)):
        high, low = totals[ends[arc]], totals[origins[arc]] + scores[arc]
        if high < low:
            high, low = low, high
        totals[ends[arc]] = high + math.log1p(math.exp(low - high)) if summed and low > -math.inf else high


def forward(graph: WordGraph, scores: Sequence[float], summed: bool = True) -> list[float]:
    """For each node, the summed, or else the best, score of the paths from the start to it."""
    totals = [0.0] + [-math.inf] * graph.final
    sweep([arc.source for arc in graph.arcs], [arc.target for arc in graph.arcs], scores, totals, summed)
    return totals


def backward(graph: WordGraph, scores: Sequence[float], summed: bool = True) -> list[float]:
    """The same for the paths from each node to the end."""
    totals, arcs = [-math.inf] * graph.final + [0.0], graph.arcs[::-1]
    sweep([arc.target for arc in arcs], [arc.source for arc in arcs], scores[::-1], totals, summed)
    return totals


def _margins(graph: WordGraph, summed: bool) -> list[float]:
    scores = graph.scores()
    before, after = forward(graph, scores, summed), backward(graph, scores, summed)
    return [
        min(0.0, before[arc.source] + score + after[arc.target] - after[0])
        for arc, score in zip(graph.arcs, scores, strict=True)
    ]


def posteriors(graph: WordGraph) -> list[float]:
    """The probability that each of `graph.arcs` is on the path."""
    return [math.exp(margin) for margin in _margins(graph, summed=True)]


def best_path(graph: WordGraph) -> list[Arc]:
    """The arcs of the path with the highest score."""
    scores = graph.scores()
    after = backward(graph, scores, summed=False)
    path, node = [], 0
    for arc, score in zip(graph.arcs, scores, strict=True):
        if arc.source == node and after[arc.target] + score == after[node]:
            path.append(arc)
            node = arc.target
    return path


def best_words(graph: WordGraph) -> list[str]:
    """The words of the best path."""
    return [arc.word for arc in best_path(graph) if arc.word]


def prune(graph: WordGraph, beam: float = math.inf, most: int | None = None) -> WordGraph:
    """Keep the best path, and of the arcs on a path within `beam` of its log posterior the `most` best."""
    margins = _margins(graph, summed=False)
    if most is not None and most < len(margins):
        beam = min(beam, -heapq.nlargest(most, margins)[-1])
    # One path's arcs get the same margin only up to rounding.
    floor = -beam - 1e-7
    if min(margins, default=0.0) >= floor:
        return graph
    best = set(best_path(graph))
    kept = [arc for arc, margin in zip(graph.arcs, margins, strict=True) if margin >= floor or arc in best]
    return graph.with_arcs(kept, 0, graph.final)


def nbest(graph: WordGraph, most: int, beam: float = math.inf) -> list[Hypothesis]:
    """The `most` distinct word sequences with the best paths, best first, within `beam` of the first."""
    return list(islice(_Prefixes(graph, most).hypotheses(beam), most))


class _Reach(NamedTuple):
    """How a prefix of words reaches a node: its best and summed scores, and its best path backwards."""

    best: float
    total: float
    trail: Any


class _Prefixes:
    """Determinises the graph lazily, one word prefix at a time.

    The best completion of a prefix is known exactly, so each hypothesis takes one descent, however many paths
    spell the same words or tie.
    """

    def __init__(self, graph: WordGraph, most: int) -> None:
        scores = graph.scores()
        self.final = graph.final
        self.best_after = backward(graph, scores, summed=False)
        self.total = backward(graph, scores)[0]
        self.silent: list[list[tuple[Arc, float]]] = [[] for _ in range(graph.final + 1)]
        self.spoken: list[dict[str, list[tuple[Arc, float]]]] = [{} for _ in range(graph.final + 1)]
        for arc, score in zip(graph.arcs, scores, strict=True):
            if arc.word:
                self.spoken[arc.source].setdefault(arc.word, []).append((arc, score))
            else:
                self.silent[arc.source].append((arc, score))
        # For each node, the words that can follow in the `most` best sequences, and their best completions.
        self.offers = [
            heapq.nlargest(
                most,
                (
                    (max(score + self.best_after[arc.target] for arc, score in arcs), word)
                    for word, arcs in words.items()
                ),
                key=lambda offer: offer[0],
            )
            for words in self.spoken
        ]

    def hypotheses(self, beam: float) -> Iterator[Hypothesis]:
        floor = self.best_after[0] - beam
        ticket = count()
        waiting: list[tuple[float, int, dict[int, _Reach], str | None]] = []
        prefix = self._closed({0: _Reach(0.0, 0.0, None)})
        while True:
            choices = self._next_words(prefix)
            word = max(choices, key=choices.__getitem__)
            for other, score in choices.items():
                if other != word and score >= floor:
                    heapq.heappush(waiting, (-score, next(ticket), prefix, other))
            while word is None:
                yield self._finished(prefix[self.final])
                if not waiting:
                    return
                _, _, prefix, word = heapq.heappop(waiting)
            prefix = self._extended(prefix, word)

    def _next_words(self, prefix: dict[int, _Reach]) -> dict[str | None, float]:
        """The best complete score by each word that can follow; None ends the sentence."""
        choices: dict[str | None, float] = {None: prefix[self.final].best} if self.final in prefix else {}
        for node, reach in prefix.items():
            for rest, word in self.offers[node]:
                if reach.best + rest > choices.get(word, -math.inf):
                    choices[word] = reach.best + rest
        return choices

    def _extended(self, prefix: dict[int, _Reach], word: str) -> dict[int, _Reach]:
        reached: dict[int, _Reach] = {}
        for node, reach in prefix.items():
            for arc, score in self.spoken[node].get(word, ()):
                _follow(reached, reach, arc, score)
        return self._closed(reached)

    def _closed(self, reached: dict[int, _Reach]) -> dict[int, _Reach]:
        pending = sorted(reached)
        while pending:
            node = heapq.heappop(pending)
            for arc, score in self.silent[node]:
                if arc.target not in reached:
                    heapq.heappush(pending, arc.target)
                _follow(reached, reached[node], arc, score)
        return reached

    def _finished(self, reach: _Reach) -> Hypothesis:
        arcs, trail = [], reach.trail
        while trail:
            arc, trail = trail
            arcs.append(arc)
        return Hypothesis(tuple(reversed(arcs)), reach.best, min(0.0, reach.total - self.total))


def _follow(reached: dict[int, _Reach], reach: _Reach, arc: Arc, score: float) -> None:
    best, total = reach.best + score, reach.total + score
    known = reached.get(arc.target)
    if known is None:
        reached[arc.target] = _Reach(best, total, (arc, reach.trail))
    elif best > known.best:
        reached[arc.target] = _Reach(best, log_add(total, known.total), (arc, reach.trail))
    else:
        reached[arc.target] = _Reach(known.best, log_add(total, known.total), known.trail)
