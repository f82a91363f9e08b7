"""Runs `disfl.train.train` in a process of its own, and records what it cost and how it converged."""

import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from disfl.model import model_file
from disfl.train import train
from disfl.training.recipe import Recipe
from disfl.training.sparse_training import OPTIMISERS

_MAXRSS_PER_GB = 2**30 if sys.platform == "darwin" else 2**20


def train_measured(recipe: Recipe, data: Path, seconds: float = float("inf")) -> tuple[bytes, dict]:
    """The model file and the measurements. The optimiser stops after `seconds` of CPU time."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_train, recipe, data, seconds).result()


def _train(recipe: Recipe, data: Path, seconds: float) -> tuple[bytes, dict]:
    name = recipe.sparse.optimiser
    optimise = OPTIMISERS[name]
    curve = []  # CPU seconds, without the dev checks, and the objective.

    def recorded(objective, start, iterations, observe):
        resumed = time.process_time()

        def record(weights, value):
            nonlocal resumed
            curve.append(((curve[-1][0] if curve else 0.0) + time.process_time() - resumed, value))
            stops = observe(weights, value)
            resumed = time.process_time()
            return stops or curve[-1][0] >= seconds

        return optimise(objective, start, iterations, record)

    OPTIMISERS[name] = recorded
    began = time.perf_counter()
    model = train(recipe, data=data, quiet=True)
    return model_file.to_bytes(model), {
        "wall_seconds": time.perf_counter() - began,
        "cpu_seconds": time.process_time(),
        "gigabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / _MAXRSS_PER_GB,
        "curve": curve,
    }
