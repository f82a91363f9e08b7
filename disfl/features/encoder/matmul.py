"""Matrix products for compiled code.

numba can call BLAS only through scipy, which the base install does without. This kernel also starts no
threads, and gives a row the same result whatever else is in its batch.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic

from disfl.system.compiled import compiled

# The tile of the result that is held in registers.
_ROWS, _LANES = (8, 32) if "+avx512f" in get_host_cpu_features().split(",") else (6, 16)
# Rows of the left matrix that stay in cache while all the panels pass.
_BLOCK = 12 * _ROWS


def panels(matrix: np.ndarray) -> np.ndarray:
    """A right-hand matrix [K, N] as `multiply` reads it: [N / lanes, K, lanes], padded with 0."""
    padded = np.pad(matrix.astype(np.float32), ((0, 0), (0, -matrix.shape[1] % _LANES)))
    return np.ascontiguousarray(padded.reshape(len(matrix), -1, _LANES).transpose(1, 0, 2))


def product(left: np.ndarray, right: np.ndarray, width: int = 0) -> np.ndarray:
    """The product, in the first columns of an array that is at least `width` wide."""
    out = np.empty((len(left), max(len(right) * _LANES, width)), np.float32)
    multiply(left, right, out, len(left))
    return out


@compiled
def multiply(left: np.ndarray, right: np.ndarray, out: np.ndarray, rows: int) -> None:
    """Writes `left[:rows, :K] @ right` to `out`, which has room for the padding."""
    for block in range(0, rows, _BLOCK):
        for panel in range(len(right)):
            for row in range(block, min(block + _BLOCK, rows), _ROWS):
                _tile(left, right, out, row, rows - 1, panel)


@intrinsic
def _tile(_: Any, left: Any, right: Any, out: Any, row: Any, last: Any, panel: Any) -> Any:
    """LLVM does not keep a tile in registers unless it is written as vectors."""
    if not all(array.layout == "C" and array.dtype == types.float32 for array in (left, right, out)):
        return None
    return types.void(left, right, out, types.intp, types.intp, types.intp), _emit_tile


def _emit_tile(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    left, right, out = (
        context.make_array(kind)(context, builder, value)
        for kind, value in zip(signature.args[:3], arguments, strict=False)
    )
    first, last, panel = arguments[3:]
    vector = ir.VectorType(ir.FloatType(), _LANES)
    lane_zero = ir.Constant(ir.VectorType(ir.IntType(32), _LANES), None)

    def row_of(array: Any, row: Any) -> Any:
        return builder.gep(array.data, [builder.mul(row, builder.extract_value(array.shape, 1))])

    def vector_at(start: Any, index: Any) -> Any:
        return builder.bitcast(
            builder.gep(start, [builder.mul(index, index.type(_LANES))]), vector.as_pointer()
        )

    # Rows past the end repeat the last one, which saves a second kernel for the remainder.
    rows = [builder.add(first, first.type(offset)) for offset in range(_ROWS)]
    rows = [builder.select(builder.icmp_signed("<", row, last), row, last) for row in rows]
    sums = [cgutils.alloca_once_value(builder, ir.Constant(vector, None)) for _ in rows]
    depth = builder.extract_value(right.shape, 1)
    with cgutils.for_range(builder, depth) as loop:
        weights = builder.load(
            vector_at(right.data, builder.add(builder.mul(panel, depth), loop.index)), align=4
        )
        for row, total in zip(rows, sums, strict=True):
            value = builder.load(builder.gep(row_of(left, row), [loop.index]))
            spread = builder.insert_element(ir.Constant(vector, None), value, ir.IntType(32)(0))
            term = builder.fmul(
                builder.shuffle_vector(spread, spread, lane_zero), weights, flags=["contract"]
            )
            builder.store(builder.fadd(builder.load(total), term, flags=["contract"]), total)
    for row, total in zip(rows, sums, strict=True):
        builder.store(builder.load(total), vector_at(row_of(out, row), panel), align=4)
