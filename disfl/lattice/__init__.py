"""Word lattices, and cleaning all their hypotheses together."""

from disfl.lattice.graph import Arc, Scales, WordGraph
from disfl.lattice.joint import Alternative, JointResult, clean_graph, clean_hypotheses
from disfl.lattice.settings import JointSettings

__all__ = [
    "Alternative",
    "Arc",
    "JointResult",
    "JointSettings",
    "Scales",
    "WordGraph",
    "clean_graph",
    "clean_hypotheses",
]
