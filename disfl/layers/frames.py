"""Induces verb-argument frames from dependency trees."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from disfl.layers.candidates import FRAME_WIDTH

_CORE_RELATIONS = {"nsubj", "expl", "cop", "obj", "iobj", "xcomp", "ccomp"}
_MOST_FRAMES = 32
_LEAST_COUNT = 3


class Node(NamedTuple):
    """A word of a tree. `slot` and `tag` are those of the written word that holds it; `head` is an index."""

    slot: int
    tag: int
    head: int
    relation: str


def induce_frames(trees: Iterable[Sequence[Node]]) -> np.ndarray:
    """The commonest tag sequences of a predicate with its subject and other core arguments."""
    counts: Counter[tuple[int, ...]] = Counter()
    for tree in trees:
        arguments: dict[int, list[Node]] = {}
        for node in tree:
            if node.head >= 0 and node.relation.partition(":")[0] in _CORE_RELATIONS:
                arguments.setdefault(node.head, []).append(node)
        for head, nodes in arguments.items():
            frame = tuple(tag for _, tag in sorted({(node.slot, node.tag) for node in [*nodes, tree[head]]}))
            has_subject = any(node.relation.startswith("nsubj") for node in nodes)
            if has_subject and 1 < len(frame) <= FRAME_WIDTH and all(frame):
                counts[frame] += 1
    frames = [frame for frame, count in counts.most_common(_MOST_FRAMES) if count >= _LEAST_COUNT]
    padded = [frame + (0,) * (FRAME_WIDTH - len(frame)) for frame in sorted(frames, key=len, reverse=True)]
    return np.array(padded, np.int32).reshape(-1, FRAME_WIDTH)
