"""Matrix products for compiled code.

numba can call BLAS only through scipy, which the base install does without. This kernel also starts no
threads, and gives a row the same result whatever else is in its batch.

It multiplies floats, or bytes into 16-bit sums, which a processor with AVX2 does twice as fast. Bytes go in
pairs: the first half of the depth with the second. An int32 on the left holds a pair twice over, each byte
with `LEFT_ZERO` added, and an int16 on the right holds it once.
"""

from typing import Any

import numpy as np

from disfl.system.compiled import compiled, intrinsic

# The same on every machine, since the compiled code that reads the panels may come from another's cache.
_LANES = 16
# The tiles whose rows of the left matrix stay in cache while all the panels pass.
_BLOCK_TILES = 12
#: The largest bytes on each side: the processor would clip a pair's sum beyond 16 bits.
MOST_LEFT, MOST_RIGHT = 127, 64
LEFT_ZERO = 128


def panels(matrix: np.ndarray) -> np.ndarray:
    """A right-hand matrix [K, N] as `multiply` reads it: [N / lanes, K, lanes], padded with 0."""
    return _in_panels(matrix.astype(np.float32), _LANES)


def byte_panels(matrix: np.ndarray) -> np.ndarray:
    """The same for small whole numbers. After the pairs comes a row that makes up for `LEFT_ZERO`."""
    whole, pairs = matrix.astype(np.int16), (len(matrix) + 1) // 2
    # An odd depth has its middle in two pairs, of which the first counts.
    high = np.vstack([np.zeros_like(whole[: len(whole) % 2]), whole[pairs:]])
    start = (-LEFT_ZERO * whole.sum(axis=0, dtype=np.int64)).astype(np.int16)
    return _in_panels(np.vstack([whole[:pairs] & 255 | high << 8, start]), 2 * _LANES)


def _in_panels(matrix: np.ndarray, lanes: int) -> np.ndarray:
    padded = np.pad(matrix, ((0, 0), (0, -matrix.shape[1] % lanes)))
    return np.ascontiguousarray(padded.reshape(len(matrix), -1, lanes).transpose(1, 0, 2))


def _multiply_plainly(left: np.ndarray, right: np.ndarray, out: np.ndarray, rows: int) -> None:
    if right.dtype == np.int16:
        # Floats hold these sums exactly, and only they have a fast product.
        levels = np.hstack([left[:rows] & 255, left[:rows] >> 8 & 255]) - LEFT_ZERO
        weights = np.hstack([right[:, :-1].astype(np.int8), right[:, :-1] >> 8], dtype=np.float32)
        sums = levels.astype(np.float32) @ weights
    else:
        sums = left[:rows, : right.shape[1]] @ right
    width = len(right) * right.shape[2]
    out[:rows, :width] = sums.transpose(1, 0, 2).reshape(rows, width)


@compiled(plain=_multiply_plainly)
def multiply(left: np.ndarray, right: np.ndarray, out: np.ndarray, rows: int) -> None:
    """Writes `left[:rows, :K] @ right` to `out`, which has the type of `right` and room for the padding."""
    height, breadth = _steps(right)
    for block in range(0, rows, _BLOCK_TILES * height):
        for panel in range(0, len(right), breadth):
            for row in range(block, min(block + _BLOCK_TILES * height, rows), height):
                _tile(left, right, out, row, rows - 1, panel)


def _has(context: Any, feature: str) -> bool:
    """Whether the processor being compiled for has it. numba's cache is keyed by the same list."""
    _, _, features = context.codegen().magic_tuple()
    return f"+{feature}" in features.split(",")


def _tile_shape(context: Any, right: Any) -> tuple[int, int]:
    """The rows and panels of the result that fit in the registers."""
    return (8, 2) if _has(context, "avx512f" if right.dtype.name == "float32" else "avx512bw") else (6, 1)


@intrinsic
def _steps(_: Any, right: Any) -> Any:
    """The tile's shape, as constants in compiled code."""
    from numba import types

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        sizes = [context.get_constant(types.intp, size) for size in _tile_shape(context, right)]
        return context.make_tuple(builder, signature.return_type, sizes)

    return types.UniTuple(types.intp, 2)(right), emit


@intrinsic
def _tile(_: Any, left: Any, right: Any, out: Any, row: Any, last: Any, panel: Any) -> Any:
    """LLVM does not keep a tile in registers unless it is written as vectors."""
    from numba import types

    kinds = [array.dtype.name for array in (left, right, out) if array.layout == "C"]
    if kinds not in (["float32"] * 3, ["int32", "int16", "int16"]):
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
    in_bytes = signature.args[1].dtype.name == "int16"
    add_product = _add_floats if not in_bytes else _add_pairs_x86 if _has(context, "avx2") else _add_pairs
    # A panel of bytes is two vectors wide, or one with AVX-512.
    parts = 2 if in_bytes and not _has(context, "avx512bw") else 1
    width = 2 * _LANES // parts if in_bytes else _LANES
    vector = ir.VectorType(ir.IntType(16) if in_bytes else ir.FloatType(), width)

    def row_of(array: Any, row: Any) -> Any:
        return builder.gep(array.data, [builder.mul(row, builder.extract_value(array.shape, 1))])

    def vector_at(start: Any, index: Any) -> Any:
        return builder.bitcast(
            builder.gep(start, [builder.mul(index, index.type(width))]), vector.as_pointer()
        )

    def run_of(first: Any, count: int, last: Any) -> list[Any]:
        """Those past the end repeat the last one, which saves a second kernel for the remainder."""
        indices = [builder.add(first, first.type(offset)) for offset in range(count)]
        return [builder.select(builder.icmp_signed("<", index, last), index, last) for index in indices]

    def spread(value: Any) -> Any:
        lanes = _LANES // parts
        filled = ir.Constant(ir.VectorType(value.type, lanes), None)
        filled = builder.insert_element(filled, value, ir.IntType(32)(0))
        filled = builder.shuffle_vector(
            filled, filled, ir.Constant(ir.VectorType(ir.IntType(32), lanes), None)
        )
        return builder.bitcast(filled, vector)

    def vectors_of(index: Any) -> list[Any]:
        return [builder.add(builder.mul(index, index.type(parts)), index.type(part)) for part in range(parts)]

    def weights_at(level: Any) -> list[Any]:
        levels = [builder.add(builder.mul(panel, length), level) for panel in columns]
        return [
            builder.load(vector_at(right.data, at), align=2) for each in levels for at in vectors_of(each)
        ]

    height, breadth = _tile_shape(context, signature.args[1])
    count, length = (builder.extract_value(right.shape, axis) for axis in (0, 1))
    depth = builder.sub(length, length.type(int(in_bytes)))
    rows = run_of(first_row, height, last_row)
    columns = (
        run_of(first_panel, breadth, builder.sub(count, count.type(1))) if breadth > 1 else [first_panel]
    )
    starts = weights_at(depth) if in_bytes else [ir.Constant(vector, None)] * breadth
    sums = [[cgutils.alloca_once_value(builder, start) for start in starts] for _ in rows]
    with cgutils.for_range(builder, depth) as loop:
        weights = weights_at(loop.index)
        for row, totals in zip(rows, sums, strict=True):
            values = spread(builder.load(builder.gep(row_of(left, row), [loop.index])))
            for weight, total in zip(weights, totals, strict=True):
                builder.store(add_product(builder, builder.load(total), values, weight), total)
    places = [at for panel in columns for at in vectors_of(panel)]
    for row, totals in zip(rows, sums, strict=True):
        for at, total in zip(places, totals, strict=True):
            builder.store(builder.load(total), vector_at(row_of(out, row), at), align=2)


def _add_floats(builder: Any, total: Any, values: Any, weights: Any) -> Any:
    return builder.fadd(total, builder.fmul(values, weights, flags=["contract"]), flags=["contract"])


def _add_pairs(builder: Any, total: Any, values: Any, weights: Any) -> Any:
    """Sums may wrap around on their way, since only the last must fit."""
    eight = total.type([8] * total.type.count)
    low = builder.mul(
        builder.lshr(builder.shl(values, eight), eight), builder.ashr(builder.shl(weights, eight), eight)
    )
    high = builder.mul(builder.lshr(values, eight), builder.ashr(weights, eight))
    return builder.add(builder.add(total, low), high)


def _add_pairs_x86(builder: Any, total: Any, values: Any, weights: Any) -> Any:
    from llvmlite import ir
    from numba.core import cgutils

    octets = ir.VectorType(ir.IntType(8), 2 * total.type.count)
    kind = ir.FunctionType(total.type, [octets, octets])
    name = "avx2.pmadd.ub.sw" if total.type.count == _LANES else "avx512.pmaddubs.w.512"
    instruction = cgutils.get_or_insert_function(builder.module, kind, f"llvm.x86.{name}")
    pairs = builder.call(instruction, [builder.bitcast(values, octets), builder.bitcast(weights, octets)])
    return builder.add(total, pairs)
