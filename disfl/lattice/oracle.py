"""The path of a lattice that comes closest to a reference."""

from collections.abc import Sequence

import numpy as np

from disfl.errors import DisflError
from disfl.lattice.graph import HESITATION, Arc, WordGraph

_MOST_CELLS = 200_000_000


def oracle(
    graph: WordGraph, reference: Sequence[str], fillers: frozenset[str] = frozenset()
) -> tuple[int, list[str]]:
    """The fewest word errors of any path, ignoring case, and that path's words. `<hes>` matches `fillers`."""
    if (graph.final + 1) * (len(reference) + 1) > _MOST_CELLS:
        raise DisflError("the lattice and its reference are too long to align", "Prune or split the lattice.")
    wanted = [word.casefold() for word in reference]
    positions = np.arange(len(wanted) + 1, dtype=np.int32)
    substitutions = {
        word: np.array(
            [other != word.casefold() and not (word == HESITATION and other in fillers) for other in wanted],
            bool,
        )
        for word in {arc.word for arc in graph.arcs}
        if word
    }
    entering: list[list[Arc]] = [[] for _ in range(graph.final + 1)]
    for arc in graph.arcs:
        entering[arc.target].append(arc)

    # errors[node, i]: the fewest errors of a path to the node against the first i reference words.
    errors = np.full((graph.final + 1, len(positions)), graph.final + len(positions), np.int32)
    errors[0] = positions
    for node in range(1, graph.final + 1):
        row = errors[node]
        for arc in entering[node]:
            np.minimum(row, errors[arc.source] + bool(arc.word), out=row)
            if arc.word:
                np.minimum(row[1:], errors[arc.source, :-1] + substitutions[arc.word], out=row[1:])
        row[:] = np.minimum.accumulate(row - positions) + positions

    words, node, at = [], graph.final, len(wanted)
    while node:
        for arc in entering[node]:
            before = errors[arc.source]
            aligned = bool(
                arc.word and at and before[at - 1] + substitutions[arc.word][at - 1] == errors[node, at]
            )
            if aligned or before[at] + bool(arc.word) == errors[node, at]:
                words.append(arc.word)
                node, at = arc.source, at - aligned
                break
        else:
            at -= 1
    return int(errors[graph.final, -1]), [word for word in reversed(words) if word]
