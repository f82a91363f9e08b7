"""Cuts a long lattice into stretches: an n-best list of the whole would vary in only a few words."""

from bisect import bisect_left
from itertools import pairwise

from disfl.lattice.graph import WordGraph
from disfl.lattice.search import backward, best_path, forward

LONG = 80
_SHORTEST, _LONGEST = 15, 30


def split(graph: WordGraph) -> list[WordGraph]:
    """The graph, or its parts between the surest nodes of its best path. Paths round those are lost."""
    path = best_path(graph)
    # For each word of the best path, the nodes from its end to the next word's start.
    gaps: list[list[int]] = []
    pauses = []
    words = [arc for arc in path if arc.word]
    if len(words) <= LONG:
        return [graph]
    for arc in path:
        if arc.word:
            gaps.append([])
        if gaps:
            gaps[-1].append(arc.target)
    for word, following in pairwise(words):
        timed = word.end is not None and following.start is not None
        pauses.append(min((following.start or 0.0) - (word.end or 0.0), 1.0) if timed else 0.0)

    scores = graph.scores()
    before, after = forward(graph, scores), backward(graph, scores)
    cuts, last = [0], 0
    while len(words) - last > _LONGEST + _SHORTEST:
        _, last, node = max(
            (round(before[node] + after[node] - after[0] + pauses[index], 6), index, node)
            for index in range(last + _SHORTEST, last + _LONGEST)
            for node in gaps[index]
        )
        cuts.append(node)
    cuts.append(graph.final)
    firsts = [bisect_left(graph.arcs, node, key=lambda arc: arc.source) for node in cuts]
    return [
        graph.with_arcs(graph.arcs[first:stop], start, final)
        for (start, final), (first, stop) in zip(pairwise(cuts), pairwise(firsts), strict=True)
    ]
