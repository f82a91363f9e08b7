"""Products with a matrix of weights, either exact or with both sides rounded to bytes.

Each row on the left and each column on the right is scaled to a set length before it is rounded. By the
Cauchy-Schwarz inequality no product of the two then overflows 16 bits, whatever the weights and the input.
Sums of integers have no rounding error, so every processor, batch and way of running gets the same ones.
"""

from typing import NamedTuple

import numpy as np

from disfl.features.encoder.matmul import LEFT_ZERO, MOST_LEFT, MOST_RIGHT, byte_panels, multiply, panels
from disfl.system.compiled import compiled

# About the root of the largest sum, which shares the error evenly between the two sides.
_ROW_LENGTH = 181.0
_LARGEST_SUM = 32767
_TINY = 1e-12
_ROUNDED_ZERO = np.float32(LEFT_ZERO + 0.5)
_BOTH_HALVES = np.int32(0x10001)


class Matrix(NamedTuple):
    """Weights [depth, N], ready to be multiplied."""

    panels: np.ndarray
    scales: np.ndarray  # [N] what a unit of each column stands for
    depth: int
    is_rounded: bool

    @classmethod
    def of(cls, weights: np.ndarray, rounded: bool) -> "Matrix":
        """From the weights as they were trained."""
        depth, columns = weights.shape
        if not rounded:
            return cls(panels(weights), np.ones(columns, np.float32), depth, False)
        # Rounding lengthens a vector by this much at most.
        slack = np.sqrt(depth) / 2 + 0.01
        length = _LARGEST_SUM / (_ROW_LENGTH + slack) - slack
        lengths = np.sqrt(np.square(weights, dtype=np.float64).sum(axis=0))
        scales = np.maximum(lengths / length, np.abs(weights).max(axis=0) / MOST_RIGHT) + _TINY
        return cls(byte_panels(np.rint(weights / scales)), scales.astype(np.float32), depth, True)

    def room(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The arrays that a product with `values` needs: its left side, the scales of that, and its sums."""
        count, (panel_count, _, lanes) = len(values), self.panels.shape
        left = np.empty((count, (self.depth + 1) // 2), np.int32) if self.is_rounded else values
        return left, np.ones(count, np.float32), np.empty((count, panel_count * lanes), self.panels.dtype)

    def sums(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """`values[:, :depth] @ weights`, unscaled and padded, and the scale of each row."""
        left, scales, sums = self.room(values)
        if self.is_rounded:
            round_rows(values, self.depth, left, scales, len(values))
        multiply(left, self.panels, sums, len(values))
        return sums, scales

    def product(self, values: np.ndarray, bias: np.ndarray | None = None) -> np.ndarray:
        """`values[:, :depth] @ weights + bias`."""
        return _scaled(*self.sums(values), self.scales, np.zeros_like(self.scales) if bias is None else bias)


def _round_rows_plainly(
    values: np.ndarray, depth: int, left: np.ndarray, scales: np.ndarray, rows: int
) -> None:
    values, pairs = values[:rows, :depth], left.shape[1]
    lengths = np.sqrt(np.square(values, dtype=np.float64).sum(axis=1))
    peaks = np.abs(values).max(axis=1).astype(np.float64)
    scales[:rows] = np.maximum(lengths / _ROW_LENGTH, peaks / MOST_LEFT) + _TINY
    levels = (values * (np.float32(1) / scales[:rows, None]) + _ROUNDED_ZERO).astype(np.int32)
    left[:rows] = (levels[:, :pairs] | levels[:, depth - pairs :] << 8) * _BOTH_HALVES


@compiled(plain=_round_rows_plainly, strict=True)
def round_rows(values: np.ndarray, depth: int, left: np.ndarray, scales: np.ndarray, rows: int) -> None:
    """Writes `values[:rows, :depth]` to `left` as `multiply` reads bytes, and each row's scale."""
    pairs = np.uint64(left.shape[1])
    later = np.uint64(depth) - pairs
    for row in range(rows):
        squares, peak = _size(values, row, depth)
        scales[row] = max(np.sqrt(squares) / _ROW_LENGTH, peak / MOST_LEFT) + _TINY
    for row in range(rows):
        factor = np.float32(1) / scales[row]
        for pair in range(pairs):
            low = np.int32(values[row, pair] * factor + _ROUNDED_ZERO)
            high = np.int32(values[row, later + pair] * factor + _ROUNDED_ZERO)
            left[row, pair] = np.int32((low | high << 8) * _BOTH_HALVES)


@compiled
def _size(values: np.ndarray, row: int, depth: int) -> tuple[float, float]:
    """A row's sum of squares, in double precision so that their order does not show, and its peak."""
    squares, peak = 0.0, np.int32(0)
    for unit in range(np.uint64(depth)):
        value = values[row, unit]
        squares += np.float64(value) * np.float64(value)
        # Sizes compare as their bits do, and a maximum of integers vectorises.
        peak = max(peak, np.float32(abs(value)).view(np.int32))
    return squares, np.float64(np.int32(peak).view(np.float32))


def _scaled_plainly(sums: np.ndarray, rows: np.ndarray, columns: np.ndarray, bias: np.ndarray) -> np.ndarray:
    return sums[:, : len(columns)] * columns * rows[:, None] + bias


@compiled(plain=_scaled_plainly, strict=True)
def _scaled(sums: np.ndarray, rows: np.ndarray, columns: np.ndarray, bias: np.ndarray) -> np.ndarray:
    out = np.empty((len(rows), len(columns)), np.float32)
    for row in range(len(rows)):
        scale = rows[row]
        for column in range(len(columns)):
            out[row, column] = np.float32(sums[row, column]) * columns[column] * scale + bias[column]
    return out
