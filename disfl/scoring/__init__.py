"""Metrics: how far a system's labels, or its cleaned text, are from gold."""

from disfl.scoring.edits import Counts, Scores, score
from disfl.scoring.prediction import predict

__all__ = ["Counts", "Scores", "predict", "score"]
