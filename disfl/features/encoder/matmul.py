"""Matrix products for compiled code.

numba can call BLAS only through scipy, which the base install does without. This kernel also starts no
threads, and gives a row the same result whatever else is in its batch.
"""

from typing import Any

import numpy as np

from disfl.system.compiled import compiled, intrinsic

# The same on every machine, since the compiled code that reads the panels may come from another's cache.
_LANES = 16
# The tiles whose rows of the left matrix stay in cache while all the panels pass.
_BLOCK_TILES = 12


def panels(matrix: np.ndarray) -> np.ndarray:
    """A right-hand matrix [K, N] as `multiply` reads it: [N / lanes, K, lanes], padded with 0."""
    padded = np.pad(matrix.astype(np.float32), ((0, 0), (0, -matrix.shape[1] % _LANES)))
    return np.ascontiguousarray(padded.reshape(len(matrix), -1, _LANES).transpose(1, 0, 2))


def product(left: np.ndarray, right: np.ndarray, width: int = 0) -> np.ndarray:
    """The product, in the first columns of an array that is at least `width` wide."""
    out = np.empty((len(left), max(len(right) * _LANES, width)), np.float32)
    multiply(left, right, out, len(left))
    return out


def _multiply_plainly(left: np.ndarray, right: np.ndarray, out: np.ndarray, rows: int) -> None:
    sums = left[:rows, : right.shape[1]] @ right
    out[:rows, : len(right) * _LANES] = sums.transpose(1, 0, 2).reshape(rows, len(right) * _LANES)


@compiled(plain=_multiply_plainly)
def multiply(left: np.ndarray, right: np.ndarray, out: np.ndarray, rows: int) -> None:
    """Writes `left[:rows, :K] @ right` to `out`, which has room for the padding."""
    height, breadth = _steps()
    for block in range(0, rows, _BLOCK_TILES * height):
        for panel in range(0, len(right), breadth):
            for row in range(block, min(block + _BLOCK_TILES * height, rows), height):
                _tile(left, right, out, row, rows - 1, panel)


def _tile_shape(context: Any) -> tuple[int, int]:
    """The rows and panels of the result that fit in the registers of the processor being compiled for."""
    _, _, features = context.codegen().magic_tuple()
    return (8, 2) if "+avx512f" in features.split(",") else (6, 1)


@intrinsic
def _steps(_: Any) -> Any:
    """The tile's shape, as constants in compiled code."""
    from numba import types

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        sizes = [context.get_constant(types.intp, size) for size in _tile_shape(context)]
        return context.make_tuple(builder, signature.return_type, sizes)

    return types.UniTuple(types.intp, 2)(), emit


@intrinsic
def _tile(_: Any, left: Any, right: Any, out: Any, row: Any, last: Any, panel: Any) -> Any:
    """LLVM does not keep a tile in registers unless it is written as vectors."""
    from numba import types

    if not all(array.layout == "C" and array.dtype == types.float32 for array in (left, right, out)):
        return None
    return types.void(left, right, out, types.intp, types.intp, types.intp), _emit_tile


def _emit_tile(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    from llvmlite import ir
    from numba.core import cgutils

    left, right, out = (
        context.make_array(kind)(context, builder, value)
        for kind, value in zip(signature.args[:3], arguments, strict=False)
    )
    first_row, last_row, first_panel = arguments[3:]
    vector = ir.VectorType(ir.FloatType(), _LANES)
    lane_zero = ir.Constant(ir.VectorType(ir.IntType(32), _LANES), None)

    def row_of(array: Any, row: Any) -> Any:
        return builder.gep(array.data, [builder.mul(row, builder.extract_value(array.shape, 1))])

    def vector_at(start: Any, index: Any) -> Any:
        return builder.bitcast(
            builder.gep(start, [builder.mul(index, index.type(_LANES))]), vector.as_pointer()
        )

    def run_of(first: Any, count: int, last: Any) -> list[Any]:
        """Those past the end repeat the last one, which saves a second kernel for the remainder."""
        indices = [builder.add(first, first.type(offset)) for offset in range(count)]
        return [builder.select(builder.icmp_signed("<", index, last), index, last) for index in indices]

    height, breadth = _tile_shape(context)
    count, depth = (builder.extract_value(right.shape, axis) for axis in (0, 1))
    rows = run_of(first_row, height, last_row)
    columns = (
        run_of(first_panel, breadth, builder.sub(count, count.type(1))) if breadth > 1 else [first_panel]
    )
    sums = [[cgutils.alloca_once_value(builder, ir.Constant(vector, None)) for _ in columns] for _ in rows]
    with cgutils.for_range(builder, depth) as loop:
        weights = [
            builder.load(vector_at(right.data, builder.add(builder.mul(panel, depth), loop.index)), align=4)
            for panel in columns
        ]
        for row, totals in zip(rows, sums, strict=True):
            value = builder.load(builder.gep(row_of(left, row), [loop.index]))
            spread = builder.insert_element(ir.Constant(vector, None), value, ir.IntType(32)(0))
            spread = builder.shuffle_vector(spread, spread, lane_zero)
            for weight, total in zip(weights, totals, strict=True):
                term = builder.fmul(spread, weight, flags=["contract"])
                builder.store(builder.fadd(builder.load(total), term, flags=["contract"]), total)
    for row, totals in zip(rows, sums, strict=True):
        for panel, total in zip(columns, totals, strict=True):
            builder.store(builder.load(total), vector_at(row_of(out, row), panel), align=4)
