"""Training by L-BFGS."""

from collections.abc import Callable
from typing import Any

import numpy as np

from disfl.crf.linear import Objective
from disfl.errors import require

#: Called after each iteration with the weights and the objective's value; True stops the training.
Observer = Callable[[np.ndarray, float], bool]


def lbfgs(objective: Objective, start: np.ndarray, iterations: int, observe: Observer) -> np.ndarray:
    """The weights that L-BFGS reaches from `start`."""
    # Counts span six orders of magnitude. Stepping in units that shrink with them takes far fewer iterations.
    counts = np.zeros(objective.size)
    for example in objective.examples:
        objective.add_counts(counts, example, np.full(len(example.gold), 0.01), np.zeros((1, 1, 1)))
    objective.unpack(counts).transitions[:] = counts.max()
    unit = (1 / objective.prior_variance + counts * 0.1) ** -0.4
    return maximize(objective.value_and_gradient, start, unit, iterations, observe)


def maximize(
    value_and_gradient: Callable[[np.ndarray], tuple[float, np.ndarray]],
    start: np.ndarray,
    unit: np.ndarray,
    iterations: int,
    observe: Observer,
) -> np.ndarray:
    """The same for any function, stepping in each weight's own `unit`."""
    optimize = require("scipy.optimize", "train")

    def loss(scaled: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = value_and_gradient(scaled * unit)
        return -value, -gradient * unit

    def after_iteration(intermediate_result: Any) -> None:
        if observe(intermediate_result.x * unit, -intermediate_result.fun):
            raise StopIteration

    options = {"maxiter": iterations, "maxcor": 8}
    found = optimize.minimize(
        loss, start / unit, jac=True, method="L-BFGS-B", callback=after_iteration, options=options
    )
    return found.x * unit
