"""Python Lattice Format: a line is a tuple of nodes, each a tuple of (word, score, jump)."""

import re
from collections.abc import Iterator
from functools import partial

from disfl.formats.lattices.source import NUMBER, Draft, Parser, Source
from disfl.lattice.graph import Arc, WordGraph

_WORD = r"""u?(?:'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)")"""
_ARC = re.compile(rf"\(\s*{_WORD}((?:\s*+,\s*+{NUMBER})++)[\s,]*\)[\s,]*")
_OPEN, _CLOSE = re.compile(r"\(\s*"), re.compile(r"\)[\s,]*")
_OPENING = re.compile(rf"\(\s*\(\s*\(\s*{_WORD}\s*,\s*{NUMBER}\s*[,)]")


def sniff(lines: list[str]) -> bool:
    """Whether the first lattice that is not empty opens with an arc."""
    return bool(_OPENING.match(next((line for line in lines if line not in ("", "()")), "")))


def lattices(source: Source) -> Iterator[Parser]:
    """A parser for each line."""
    # Moses gives probabilities, cdec and the Fisher corpus their logarithms.
    linear = not re.search(r"""['"]\s*,\s*(?:-|0(?:\.0*)?\s*,)""", source.text)
    for number, line in source.lines():
        yield partial(_parse, Draft(source, number), line, linear)


def _parse(draft: Draft, line: str, linear: bool) -> WordGraph:
    at = node = 0

    def expect(pattern: re.Pattern[str]) -> int:
        if found := pattern.match(line, at):
            return found.end()
        if line.count("(") > line.count(")"):
            raise draft.error(f"the lattice is cut off or broken at column {at + 1}")
        raise draft.error(f"column {at + 1} is not PLF", "Write each arc as ('word', score, jump).")

    if not line:
        return WordGraph(())
    at = expect(_OPEN)
    while line.startswith("(", at):
        at = expect(_OPEN)
        while found := _ARC.match(line, at):
            at, numbers = found.end(), found[3].replace(",", " ").split()
            jump = draft.integer(numbers.pop(), "jump") if len(numbers) > 1 else 1
            scores = [draft.number(number) for number in numbers]
            word = re.sub(r"\\(.)", r"\1", found[1] or found[2] or "")
            draft.add(Arc(node, node + jump, word, sum(map(draft.log, scores) if linear else scores)))
        at, node = expect(_CLOSE), node + 1
    at = expect(_CLOSE)
    if at < len(line):
        raise draft.error(f"text follows the lattice at column {at + 1}", "Give each lattice its own line.")
    for arc in draft.arcs:
        if arc.target > node:
            raise draft.error(
                f"node {arc.target} is dangling: {arc.word!r} jumps past the last node, {node}",
                "A jump counts nodes from the arc's own.",
            )
    return draft.graph(start=0, finals=[node])
