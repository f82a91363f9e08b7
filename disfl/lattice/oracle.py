"""Aligns a lattice with a reference, and finds the path that comes closest to it."""

from collections.abc import Callable, Sequence
from operator import eq
from typing import Any

import numpy as np
from numpy.typing import NDArray

from disfl.errors import DisflError
from disfl.lattice.graph import HESITATION, Arc, WordGraph
from disfl.system.compiled import compiled

_MOST_CELLS = 200_000_000


def edit_table(
    graph: WordGraph,
    spelt: Sequence[Sequence[str]],
    reference: Sequence[str],
    optional: Sequence[bool] | None = None,
    matches: Callable[[str, str], bool] = eq,
    backwards: bool = False,
) -> NDArray[np.int32]:
    """[node, i]: the fewest errors of a path to the node against the first i units of the reference.

    `spelt` has each arc's units, which an `optional` arc may also leave out. `backwards` is the same for the
    paths from the node and the last i units.
    """
    if (graph.final + 1) * (len(reference) + 1) > _MOST_CELLS:
        raise DisflError("the lattice and its reference are too long to align", "Prune or split the lattice.")
    step = -1 if backwards else 1
    numbers: dict[str, int] = {}
    units = [numbers.setdefault(unit, len(numbers)) for each in spelt[::step] for unit in each[::step]]
    differs = np.array([[not matches(unit, other) for other in reference[::step]] for unit in numbers], bool)
    rows = zip(graph.arcs, spelt, optional or [False] * len(spelt), strict=True)
    arcs = [(*arc[:2][::step], len(each), is_optional) for arc, each, is_optional in rows][::step]
    errors = np.full((graph.final + 1, len(reference) + 1), len(units) + len(reference), np.int32)
    errors[graph.final if backwards else 0] = range(len(reference) + 1)
    _extend(
        np.array(arcs, np.int64).reshape(-1, 4),
        np.array(units, np.int64),
        differs.reshape(len(numbers), len(reference)),
        errors,
    )
    return errors


@compiled
def _extend(arcs: Any, units: Any, differs: Any, errors: Any) -> None:
    row, first = errors[0].copy(), 0
    for arc in range(len(arcs)):
        origin, end, length, is_optional = arcs[arc, 0], arcs[arc, 1], arcs[arc, 2], arcs[arc, 3]
        for at in range(len(row)):
            row[at] = errors[origin, at]
        for unit in units[first : first + length]:
            diagonal = row[0]
            row[0] += 1
            for at in range(1, len(row)):
                paired, diagonal = diagonal + differs[unit, at - 1], row[at]
                row[at] = min(paired, row[at] + 1, row[at - 1] + 1)
        for at in range(len(row)):
            errors[end, at] = min(errors[end, at], row[at], errors[origin, at] if is_optional else row[at])
        first += length


def oracle(
    graph: WordGraph, reference: Sequence[str], fillers: frozenset[str] = frozenset()
) -> tuple[int, list[str]]:
    """The fewest word errors of any path, ignoring case, and that path's words. `<hes>` matches `fillers`."""

    def matches(word: str, other: str) -> bool:
        return word.casefold() == other or (word == HESITATION and other in fillers)

    wanted = [word.casefold() for word in reference]
    errors = edit_table(graph, [[arc.word] if arc.word else [] for arc in graph.arcs], wanted, None, matches)
    entering: list[list[Arc]] = [[] for _ in range(graph.final + 1)]
    for arc in graph.arcs:
        entering[arc.target].append(arc)

    words, node, at = [], graph.final, len(wanted)
    while node:
        for arc in entering[node]:
            before = errors[arc.source]
            aligned = bool(
                arc.word
                and at
                and before[at - 1] + (not matches(arc.word, wanted[at - 1])) == errors[node, at]
            )
            if aligned or before[at] + bool(arc.word) == errors[node, at]:
                words.append(arc.word)
                node, at = arc.source, at - aligned
                break
        else:
            at -= 1
    return int(errors[graph.final, -1]), [word for word in reversed(words) if word]
