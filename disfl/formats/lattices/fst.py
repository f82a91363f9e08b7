"""OpenFst's text format, and Kaldi's text archives of Lattice and CompactLattice, which extend it."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, partial
from itertools import takewhile
from typing import Literal

from disfl.errors import DisflError
from disfl.formats.lattices.source import FRAME_SHIFT, NUMBER, Draft, Line, Parser, Source, blocks
from disfl.formats.shared.splicing import as_field
from disfl.lattice.graph import HESITATION, Arc, Scales, WordGraph

# Kaldi stores unscaled acoustic costs, and its recipes score them at about a tenth.
KALDI_SCALES = Scales(acoustic=0.1)

_PAIR = rf"{NUMBER},{NUMBER}(?:,[\d_]*)?"
_ARC = re.compile(rf"(\d{{1,9}})\s++(\d{{1,9}})\s++\S+(?:\s++\S+)??(?:\s++({_PAIR}|{NUMBER}))?")
_FINAL = re.compile(rf"(\d{{1,9}})(?:\s++({_PAIR}|{NUMBER}))?")
_END = -1
# So many arcs that link up are a graph, though its final state has yet to come.
_MANY_ARCS = 50
_ACCEPTOR_HINT = " If the last column is a weight, pass --acceptor."

Dialect = Literal["kaldi", "openfst", "acceptor"]


def sniff(lines: list[str]) -> str | None:
    """Rows of numbers and short words are common, so the states must also link up as a graph's do."""
    # An archive may open with empty lattices, each a key and a blank line.
    empty = next(
        (at for at in range(0, len(lines) - 1, 2) if lines[at + 1] or len(lines[at].split()) != 1), 0
    )
    if empty:
        return "kaldi" if lines[empty] and sniff(lines[empty:]) == "kaldi" else None
    keyed = len(lines) > 1 and len(lines[0].split()) <= 2 and not _FINAL.fullmatch(lines[0])
    body = list(takewhile(lambda line: line and not _is_key(line), lines[keyed:]))
    arcs = [found for line in body if (found := _ARC.fullmatch(line))]
    finals = [found for line in body if (found := _FINAL.fullmatch(line))]
    if not arcs or len(arcs) + len(finals) < 0.8 * (len(body) - 1):
        return None
    sources, targets = {int(arc[1]) for arc in arcs}, {int(arc[2]) for arc in arcs}
    ends = {int(final[1]) for final in finals}
    weights = [arc[3] for arc in arcs if arc[3]]
    if any(weight.count(",") == 2 for weight in weights) and arcs[0][1] == "0":
        return "kaldi"
    if 2 * len(targets & (sources | ends)) < len(sources) - (not ends) or not targets & (sources | ends):
        return None
    if any("," in weight for weight in weights):
        return "kaldi" if 0 in sources or ends else None
    # States are printed in order from 0, but for the start state, which fstshortestpath numbers last.
    start = int(arcs[0][1])
    if 0 not in sources | ends or max(sources - {start}, default=0) > 10 * len(body):
        return None
    branching = len(sources) < len(arcs) and bool(weights)
    fields = [arc[0].split() for arc in arcs]
    transducer = all(len(row) == 5 or row[2:3] == row[3:4] for row in fields)
    return "openfst" if targets & ends or branching or transducer or len(arcs) >= _MANY_ARCS else None


def _is_key(line: str) -> bool:
    return len(line.split(None, 1)) == 1 and not line.isdecimal()


def lattices(source: Source, dialect: Dialect) -> Iterator[Parser]:
    """A parser for each graph; a blank line or a key begins the next."""

    def graphs() -> Iterator[list[Line]]:
        return blocks(source.lines(), lambda line, _: not line or _is_key(line))

    @cache
    def any_spelt() -> bool:
        """In an archive of words, one lattice may say nothing but "1 0 5"."""
        return any(
            source.is_spelt(label) and "," not in label
            for block in graphs()
            for label in _labels([line.split() for _, line in block], dialect)
        )

    for block in graphs():
        yield partial(_parse, source, block, dialect, any_spelt)


def _columns(rows: Sequence[list[str]], dialect: Dialect) -> list[int]:
    """How many fields of each row come before its weight."""
    kaldi = dialect == "kaldi"
    acceptor = dialect == "acceptor" or (not kaldi and _is_acceptor([row for row in rows if len(row) > 2]))

    def count(fields: list[str]) -> int:
        if len(fields) <= 2:
            return 1
        return 3 if acceptor or len(fields) == 3 or (kaldi and len(fields) == 4 and "," in fields[3]) else 4

    return list(map(count, rows))


def _labels(rows: Sequence[list[str]], dialect: Dialect) -> list[str]:
    return [row[count - 1] for row, count in zip(rows, _columns(rows, dialect), strict=True) if count > 1]


def _parse(source: Source, block: list[Line], dialect: Dialect, any_spelt: Callable[[], bool]) -> WordGraph:
    draft, kaldi = Draft(source, block[0][0]), dialect == "kaldi"
    first = block[0][1]
    if not first.split()[0].isdecimal() or (kaldi and len(first.split()) == 1):
        draft.id, block = first, block[1:]
        # Kaldi writes a failed search as a key and a blank line.
        if not block and draft.line + 1 in source.blank_lines:
            return draft.graph()
    draft.make_room(sum(len(line.split(None, 2)) > 2 for _, line in block))
    rows = [line.split() for _, line in block]
    counts = _columns(rows, dialect)
    draft.need_symbols(_labels(rows, dialect), any_spelt)
    hint = _ACCEPTOR_HINT if dialect == "openfst" and 4 in counts and max(map(len, rows)) == 4 else ""
    frames = []
    for (draft.line, _), fields, count in zip(block, rows, counts, strict=True):
        if len(fields) > count + 1:
            raise draft.error(f"the line has {len(fields)} fields, which is no arc or final state")
        weight = fields[count].split(",") if len(fields) > count else ["0"] * (1 + kaldi)
        if len(weight) not in ((2, 3) if kaldi else (1,)) and weight != ["Infinity"]:
            shape = "graph,acoustic[,alignment]" if kaldi else "one number"
            raise draft.error(f"the weight {fields[count][:40]!r} is cut off, or is not {shape}")
        costs = [draft.number(cost) for cost in weight[:2]]
        acoustic, language = -costs[-1], -costs[0] if kaldi else 0.0
        state = draft.integer(fields[0], "state")
        if count > 1:
            target = draft.integer(fields[1], "state")
            draft.add(Arc(state, target, draft.word(fields[count - 1], hint), acoustic, language))
        elif math.inf not in costs:
            draft.add(Arc(state, _END, None, acoustic, language))
        else:
            continue
        aligned = weight[2].count("_") + 1 if len(weight) == 3 and weight[2] else 0
        frames.append(aligned + (kaldi and count == 4 and fields[2] not in ("0", "<eps>")))

    if all(arc.target != _END for arc in draft.arcs):
        raise draft.error("no complete path exists: there is no final state, so it is cut off or empty")
    start = int(rows[0][0])
    if any(frames):
        draft.arcs = _timed(draft.arcs, frames, start, source.frame_shift)
    graph = draft.graph(start=start, finals=[_END], scales=KALDI_SCALES if kaldi else None)
    return _stretched(graph) if any(frames) and 4 in counts else graph


def _is_acceptor(rows: Sequence[list[str]]) -> bool:
    """Four fields are an acceptor's arc with a weight, or a transducer's without."""
    lengths = set(map(len, rows))
    if lengths != {4}:
        return 5 not in lengths
    if not all(re.fullmatch(NUMBER, fields[3]) for fields in rows):
        return False
    return not all(fields[2].isdecimal() and fields[3].isdecimal() for fields in rows)


def _timed(arcs: Sequence[Arc], frames: Sequence[int], start: int, shift: float) -> list[Arc]:
    leaving = defaultdict(list)
    for arc, count in zip(arcs, frames, strict=True):
        leaving[arc.source].append((arc.target, count))
    reached, pending = {start: 0}, [start]
    while pending:
        state = pending.pop()
        for target, count in leaving[state]:
            if target not in reached:
                reached[target] = reached[state] + count
                pending.append(target)
    return [
        Arc(*arc[:5], round(first * shift, 4), round((first + count) * shift, 4))
        for arc, count in zip(arcs, frames, strict=True)
        for first in [reached.get(arc.source, 0)]
    ]


def _stretched(graph: WordGraph) -> WordGraph:
    """In a Lattice an arc is one frame, so let each word last until the next can begin."""
    following = [math.inf] * (graph.final + 1)
    arcs = []
    for arc in reversed(graph.arcs):
        until = (arc.end or 0.0) if arc.target == graph.final else following[arc.target]
        following[arc.source] = min(following[arc.source], (arc.start or 0.0) if arc.word else until)
        arcs.append(arc._replace(end=until) if arc.word else arc)
    return graph.with_arcs(reversed(arcs), 0, graph.final)


def format_graph(
    graph: WordGraph, key: str, numbers: Mapping[str, str] | None, frame_shift: float = FRAME_SHIFT
) -> str:
    """A CompactLattice whose costs give the graph's posteriors at the acoustic scale 0.1.

    Alignments carry only durations. Without `numbers`, words are spelt out.
    """
    acoustic, language, penalty = graph.scales.weights
    frames = [round(time / frame_shift) for time in graph.node_times() or [0.0] * (graph.final + 1)]
    if max(map(abs, frames)) > 10**7:
        frames = [0] * len(frames)
    lines = [as_field(key)]
    for arc in graph.arcs:
        label = as_field(arc.word or "<eps>")
        if numbers is not None:
            if arc.word and label not in numbers:
                remedy = "Add the word to it" + (" (a filled pause)" if arc.word == HESITATION else "")
                raise DisflError(f"{label!r} of lattice {key} is not in the symbol table", f"{remedy}.")
            label = numbers[label] if arc.word else "0"
        costs = (
            -language * arc.language - (penalty if arc.word else 0.0),
            -acoustic * arc.acoustic / KALDI_SCALES.acoustic,
        )
        alignment = "_".join("1" * (frames[arc.target] - (frames[arc.source] if arc.source else 0)))
        lines.append(
            f"{arc.source}\t{arc.target}\t{label}\t{costs[0] + 0:.10g},{costs[1] + 0:.10g},{alignment}"
        )
    return "\n".join([*lines, f"{graph.final}\t0,0,", "", ""])
