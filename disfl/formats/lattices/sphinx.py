"""The native lattices of Sphinx-3 and PocketSphinx: words on nodes, acoustic scores on edges."""

import math
import re
from collections.abc import Iterator
from functools import partial

from disfl.formats.lattices.source import Draft, Line, Parser, Source, blocks
from disfl.lattice.graph import Arc, Scales, WordGraph

# For lattices without language scores, which name no scales: Sphinx's own language weight, and a penalty
# chosen on the dev lattices of benchmarks/lattices.py.
SPHINX_SCALES = Scales(language=9.5, word_penalty=-10.0)
FRAMES_A_SECOND = 100


def sniff(lines: list[str]) -> bool:
    """Whether the lines have the heading of a list of nodes."""
    return any(re.match(r"Nodes \d+ \(NODEID WORD STARTFRAME", line) for line in lines[:60])


def lattices(source: Source) -> Iterator[Parser]:
    """A parser for each lattice, up to its End."""
    for block in blocks(source.lines(), lambda _, block: block[-1][1] == "End"):
        yield partial(_parse, source, block)


def log_base(draft: Draft, text: str) -> float:
    """What turns Sphinx's scores into natural logarithms."""
    base = draft.number(text, "logarithm base")
    if not 1 < base < 1e6:
        raise draft.error(f"the logarithm base cannot be {base}", "Correct the header.")
    return math.log(base)


def _parse(source: Source, block: list[Line]) -> WordGraph:
    draft = Draft(source, block[-1][0])
    if block[-1][1] != "End":
        raise draft.error("the lattice is cut off: it does not close with End")
    factor, section = math.log(1.0001), ""
    nodes: dict[int, tuple[str, float]] = {}
    ends: dict[str, int] = {}

    def defined(text: str) -> int:
        if draft.integer(text) not in nodes:
            raise draft.error(f"node {text} is dangling: it is not defined", "Add it, or correct the number.")
        return int(text)

    for draft.line, line in block:
        first, *rest = line.split()
        if first.startswith("#"):
            if len(rest) == 2 and rest[0] == "-logbase":
                factor = log_base(draft, rest[1])
        elif first in ("Initial", "Final") and rest:
            ends[first] = defined(rest[0])
        elif first.isalpha():
            section = first
        elif section in ("Nodes", "Edges") and len(rest) < 2:
            raise draft.error("the line has too few fields")
        elif section == "Nodes":
            nodes[draft.integer(first)] = (rest[0], draft.integer(rest[1], "frame") / FRAMES_A_SECOND)
        elif section == "Edges":
            here, there = defined(first), defined(rest[0])
            word, time = nodes[here]
            draft.add(Arc(here, there, word, draft.number(rest[1]) * factor, 0.0, time, nodes[there][1]))
    if len(ends) < 2:
        raise draft.error("no complete path exists: Initial or Final is missing")
    word, time = nodes[ends["Final"]]
    draft.add(Arc(ends["Final"], -1, word, start=time, end=time))
    return draft.graph(start=ends["Initial"], finals=[-1], scales=SPHINX_SCALES, needs_lm=True, trim=True)
