"""The word graph that every lattice, confusion network and n-best list becomes."""

import heapq
import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from disfl.errors import DisflError

# Sums of scores beyond this would overflow or lose all precision. Recognizers write such values for log 0.
LARGEST_SCORE = 1e15
HESITATION = "<hes>"

_HESITATIONS = re.compile(r"(?:<|\[|%|\+\+)(?:hes|hesitation|u[hm]|ah|er)(?:>|\]|\+\+)?", re.IGNORECASE)
_UNKNOWN = re.compile(r"[<\[](?:unk|oov)[>\]]", re.IGNORECASE)
_BOUNDARY = r"(?i:!?sent[-_](?:start|end))|sil[BE]"
_SILENT = re.compile(
    rf"<.*>|\[.*\]|\+\+.*\+\+|![A-Za-z_]+|\*(?:DELETE|EPS)\*|#\d+|-pau-|sil|SIL|sp|{_BOUNDARY}|"
)
_PRONUNCIATION = re.compile(r"(?<=.)\(\d+\)$")


class Arc(NamedTuple):
    """A word, or None, between two nodes. Scores are natural log likelihoods; times are seconds."""

    source: int
    target: int
    word: str | None
    acoustic: float = 0.0
    language: float = 0.0
    start: float | None = None
    end: float | None = None


@dataclass(frozen=True, slots=True)
class Scales:
    """An arc scores `posterior * (acoustic * a + language * l + word_penalty)`.

    `posterior` sets how sharp the posteriors are, and is `1 / language` unless given.
    """

    acoustic: float = 1.0
    language: float = 1.0
    word_penalty: float = 0.0
    posterior: float | None = None

    def __post_init__(self) -> None:
        if not all(abs(weight) < LARGEST_SCORE for weight in self.weights):
            raise DisflError(f"{self} is not finite", "Give finite scales.")

    @property
    def weights(self) -> tuple[float, float, float]:
        """What an acoustic score, a language score and a word each add to a log posterior."""
        factor = self.posterior or (1 / self.language if self.language > 1e-6 else 1.0)
        return factor * self.acoustic, factor * self.language, factor * self.word_penalty


class BrokenGraph(DisflError):
    """`arc` is the index of the arc at fault, from which a reader finds the line."""

    arc: int | None = None


class WordGraph:
    """An acyclic graph of word hypotheses.

    `start` defaults to the node that no arc enters, and `finals` to the nodes that no arc leaves. A node on
    no complete path is an error, or is dropped with `trim`. `needs_lm` says that the recognizer wrote no
    language scores. Nodes are renumbered so that every arc leads upwards, from 0 to the one `final` node,
    and `arcs` are sorted by source.
    """

    __slots__ = ("arcs", "final", "id", "needs_lm", "scales")

    def __init__(
        self,
        arcs: Iterable[Arc],
        *,
        start: int | None = None,
        finals: Iterable[int] | None = None,
        id: str | None = None,
        scales: Scales | None = None,
        needs_lm: bool = False,
        trim: bool = False,
    ) -> None:
        self.arcs: tuple[Arc, ...] = _normalized(list(arcs), start, finals, trim)
        self.final: int = self.arcs[-1].target if self.arcs else 0
        self.id = id
        self.scales = scales or Scales()
        self.needs_lm = needs_lm

    def __repr__(self) -> str:
        return f"WordGraph(id={self.id!r}, {self.final + 1} nodes, {len(self.arcs)} arcs)"

    def scores(self) -> list[float]:
        """Each arc's share of a path's unnormalised log posterior."""
        acoustic, language, penalty = self.scales.weights
        return [
            acoustic * arc.acoustic + language * arc.language + (penalty if arc.word else 0.0)
            for arc in self.arcs
        ]

    def node_times(self) -> list[float] | None:
        """For formats that time nodes and not arcs; None if no arc has a time."""
        if all(arc.start is None and arc.end is None for arc in self.arcs):
            return None
        times = [0.0] * (self.final + 1)
        starts: dict[int, float] = {}
        for arc in self.arcs:
            if arc.start is not None and (arc.word or arc.source not in starts):
                times[arc.source] = starts[arc.source] = arc.start
            times[arc.target] = max(times[arc.target], times[arc.source], arc.end or 0.0)
        return times

    def with_scales(self, scales: Scales) -> "WordGraph":
        """The same arcs under other scales."""
        graph = WordGraph((), id=self.id, scales=scales, needs_lm=self.needs_lm)
        graph.arcs, graph.final = self.arcs, self.final
        return graph

    def with_arcs(self, arcs: Iterable[Arc], start: int, final: int) -> "WordGraph":
        """A graph like this one, of those of `arcs` that lie between `start` and `final`."""
        return WordGraph(
            arcs,
            start=start,
            finals=[final],
            id=self.id,
            scales=self.scales,
            needs_lm=self.needs_lm,
            trim=True,
        )


@lru_cache(maxsize=1 << 16)
def spoken_word(label: str) -> str | None:
    """The word behind a label: None for silence, noise and sentence marks; `HESITATION` for <hes>."""
    label = _PRONUNCIATION.sub("", label.strip())
    if _HESITATIONS.fullmatch(label):
        return HESITATION
    if _SILENT.fullmatch(label) and not _UNKNOWN.fullmatch(label):
        return None
    return label


def _broken(cause: str, remedy: str, arc: int | None) -> BrokenGraph:
    error = BrokenGraph(cause, remedy)
    error.arc = arc
    return error


def _normalized(
    arcs: list[Arc], start: int | None, finals: Iterable[int] | None, trim: bool
) -> tuple[Arc, ...]:
    ends = None if finals is None else set(finals)
    if not arcs and (ends is None or start is None or start in ends):
        return ()
    _check_numbers(arcs)
    leaving: dict[int, list[int]] = defaultdict(list)
    for index, arc in enumerate(arcs):
        leaving[arc.source].append(index)
    order = _topological_order(arcs, leaving)
    if start is None:
        start = order[0]
    if ends is None:
        ends = {node for node in order if not leaving[node]}

    ordered = [arcs[index] for node in order for index in leaving[node]]
    possible = [arc for arc in ordered if arc.acoustic > -LARGEST_SCORE and arc.language > -LARGEST_SCORE]
    alive = _on_complete_paths(possible, start, ends)
    if start not in alive:
        raise _broken(
            f"no complete path leads from the start node {start} to a final node",
            "Check that the lattice is whole, and its start and final nodes.",
            len(arcs) - 1 if arcs else None,
        )
    if not trim and len(alive) < len(order):
        _check_dangling(arcs, _on_complete_paths(ordered, start, ends))

    number = {node: index for index, node in enumerate(node for node in order if node in alive)}
    result = [
        Arc(
            number[source],
            number[target],
            spoken_word(word) if word else None,
            acoustic,
            language,
            began,
            ended,
        )
        for source, target, word, acoustic, language, began, ended in possible
        if source in alive and target in alive
    ]
    last = [number[node] for node in ends if node in number]
    if len(last) > 1:
        result += [Arc(node, len(number), None) for node in last]
        result.sort(key=lambda arc: arc.source)
    return tuple(result)


def _check_numbers(arcs: Sequence[Arc]) -> None:
    for index, arc in enumerate(arcs):
        if not (arc.acoustic < LARGEST_SCORE and arc.language < LARGEST_SCORE):
            score = arc.language if arc.acoustic < LARGEST_SCORE else arc.acoustic
            raise _broken(
                f"the arc from node {arc.source} to node {arc.target} has the score "
                f"{'NaN' if math.isnan(score) else score}",
                "Scores must be finite numbers: decode this utterance again, or remove the arc.",
                index,
            )
        if not abs(arc.start or 0.0) + abs(arc.end or 0.0) < LARGEST_SCORE:
            raise _broken(
                f"the arc from node {arc.source} to node {arc.target} has a time that is NaN or infinite",
                "Give times in seconds, or leave them out.",
                index,
            )


def _topological_order(arcs: Sequence[Arc], leaving: Mapping[int, list[int]]) -> list[int]:
    """Nodes by time or, without times, by depth, so that arcs which compete lie side by side."""
    waiting = Counter(arc.target for arc in arcs)
    ready = [(0.0, 0, rank, node) for rank, node in enumerate(leaving) if node not in waiting]
    rank, order = len(leaving), []
    while ready:
        time, depth, _, node = heapq.heappop(ready)
        order.append(node)
        for index in leaving[node]:
            arc = arcs[index]
            waiting[arc.target] -= 1
            if not waiting[arc.target]:
                rank += 1
                heapq.heappush(ready, (arc.end or time, depth + 1, rank, arc.target))
    stuck = {node for node, count in waiting.items() if count}
    if stuck:
        raise _cycle(arcs, stuck)
    return order


def _cycle(arcs: Sequence[Arc], stuck: set[int]) -> BrokenGraph:
    # Every stuck node is entered from another, so walking backwards must come round.
    entering = {arc.target: index for index, arc in enumerate(arcs) if arc.source in stuck}
    node = next(iter(entering))
    walked: dict[int, int] = {}
    while node not in walked:
        walked[node] = len(walked)
        node = arcs[entering[node]].source
    circle = [entering[other] for other, step in walked.items() if step >= walked[node]]
    index = max(circle, key=lambda index: (arcs[index].source >= arcs[index].target, index))
    return _broken(
        f"the arc from node {arcs[index].source} to node {arcs[index].target} closes a cycle",
        "A lattice must be acyclic: give the recognizer's output, not a grammar or a decoding graph.",
        index,
    )


def _on_complete_paths(ordered: Sequence[Arc], start: int, ends: set[int]) -> set[int]:
    reached = {start}
    for arc in ordered:
        if arc.source in reached:
            reached.add(arc.target)
    alive = ends & reached
    for arc in reversed(ordered):
        if arc.target in alive and arc.source in reached:
            alive.add(arc.source)
    return alive


def _check_dangling(arcs: Sequence[Arc], alive: set[int]) -> None:
    for index, arc in enumerate(arcs):
        for node in (arc.source, arc.target):
            if node not in alive:
                raise _broken(
                    f"node {node} is dangling: no path from the start to a final node passes through it",
                    "Check that the lattice is whole, or remove the node's arcs.",
                    index,
                )
