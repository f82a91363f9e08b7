"""Metrics: how far a system's labels, or its cleaned text, are from gold."""

from disfl.scoring.detection import Counts, Scores, predict, score

__all__ = ["Counts", "Scores", "predict", "score"]
