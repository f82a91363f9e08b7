import numpy as np
import pytest

from disfl.features.encoder.rounding import Matrix
from disfl.system.compiled import way

SIZES = [(0, 3, 5), (1, 1, 1), (7, 20, 33), (203, 17, 64), (30, 212, 70)]


def problem(rows, depth, columns):
    random = np.random.default_rng(0)
    values = random.normal(size=(rows, depth + 2)) * 10.0 ** random.integers(-3, 4, (rows, 1))
    return values.astype(np.float32), random.normal(size=(depth, columns)).astype(np.float32)


def errors(found, values, weights):
    """As shares of the largest product that vectors of these lengths can have."""
    values = values[:, : len(weights)]
    most = np.outer(np.linalg.norm(values, axis=1), np.linalg.norm(weights, axis=0))
    return np.abs(found - values @ weights) / (most + 1e-20)


@pytest.mark.parametrize("plain", [False, True])
@pytest.mark.parametrize("sizes", SIZES)
def test_products_are_those_of_numpy_or_near_them(sizes, plain):
    values, weights = problem(*sizes)
    with way(plain):
        exact, rounded = (Matrix.of(weights, rounds).product(values) for rounds in (False, True))
    assert errors(exact, values, weights).max(initial=0) < 1e-6
    assert errors(rounded, values, weights).max(initial=0) < 0.015


@pytest.mark.parametrize("sizes", SIZES)
def test_a_rounded_row_is_the_same_either_way_and_in_any_batch(sizes):
    values, weights = problem(*sizes)
    matrix = Matrix.of(weights, True)
    with way(plain=True):
        plainly = matrix.product(values)
    np.testing.assert_array_equal(matrix.product(values), plainly)
    np.testing.assert_array_equal(matrix.product(values[-1:]), plainly[-1:])


@pytest.mark.parametrize("depth", [2, 5, 96, 211, 1044])
def test_the_worst_inputs_do_not_overflow(depth):
    # The largest sums come of a row that is parallel to a column: flat, sparse or neither.
    columns = [np.arange(depth) < count for count in range(0, depth + 1, max(depth // 60, 1))]
    columns += [np.isin(np.arange(depth), (0, (depth + 1) // 2)), np.random.default_rng(0).normal(size=depth)]
    weights = np.array(columns, np.float32).T
    values = np.ascontiguousarray(np.vstack([weights.T, -weights.T]))
    assert errors(Matrix.of(weights, True).product(values), values, weights).max() < 0.2
