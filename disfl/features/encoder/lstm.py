"""A bidirectional LSTM layer, run over all the utterances of a batch at once."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from disfl.features.encoder.matmul import multiply
from disfl.features.encoder.rounding import Matrix, round_rows
from disfl.system.compiled import compiled

# A long utterance is read in windows, no longer with their margins than the samples that it trained on.
_WINDOW = 56
_MARGIN = 14
# The windows that are read together, whose gates stay in cache.
_BLOCK = 24
# Where the fraction that stands for tanh reaches 1.
_FLAT = np.float32(4.97)
_HALF = np.float32(0.5)


class Schedule(NamedTuple):
    """Which slots each step reads, for the forward and the backward direction. Longest windows come first."""

    slots: np.ndarray  # [2, readings]
    kept: np.ndarray  # [readings] false in a margin or on an edge
    steps: np.ndarray  # step s makes the readings steps[s]:steps[s + 1]


def schedule(bounds: np.ndarray, longest: int = _WINDOW) -> Schedule:
    """The order of reading, in windows of at most `longest` words."""
    counts = -((bounds[:, 0] - bounds[:, 1]) // longest)
    firsts, stops = np.repeat(bounds, counts, axis=0).T
    starts = firsts + longest * (np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts))
    ends = np.minimum(starts + longest, stops)
    lead_in = np.where((starts > firsts) | (ends < stops), _MARGIN, 1)
    order = np.argsort(starts - ends - lead_in, kind="stable")
    lengths = (ends - starts + lead_in)[order]
    step, window = np.nonzero(np.arange(lengths.max(initial=0))[:, None] < lengths)
    window = order[window]
    advance = step - lead_in[window]
    forward = np.maximum(starts[window] + advance, firsts[window] - 1)
    backward = np.minimum(ends[window] - 1 - advance, stops[window])
    steps = np.append(0, np.cumsum(np.bincount(step)))
    return Schedule(np.stack([forward, backward]), advance >= 0, steps)


def run(
    plan: Schedule,
    below: np.ndarray,
    inputs: Matrix,
    recurrent: Sequence[Matrix],
    bias: np.ndarray,
    spare: int,
) -> np.ndarray:
    """From the states `below` to the states [size, 2 H + spare], which are 0 between utterances."""
    width = len(bias) // 8
    out = np.zeros((len(below), 2 * width + spare), np.float32)
    given = inputs.sums(below)
    # A sigmoid is a tanh of half as much. Gates come in PyTorch's order: input, forget, candidate, output.
    halves = np.repeat(np.array([0.5, 0.5, 1, 0.5], np.float32), width)
    hidden = np.zeros((_BLOCK, width), np.float32)
    for direction, weights in enumerate(recurrent):
        own = slice(4 * width * direction, 4 * width * (direction + 1))
        factors = halves * np.stack([inputs.scales[own], weights.scales, bias[own]])
        route = plan.slots[direction], plan.kept, plan.steps, direction
        _run(*route, *given, weights.panels, weights.is_rounded, factors, hidden, *weights.room(hidden), out)
    return out


@compiled
def tanh(value: Any) -> Any:
    """Lambert's continued fraction, good to 1e-4 at worst. Unlike the library's tanh, it vectorises."""
    return _fraction(_clipped(value))


@compiled(plain=lambda values: np.maximum(np.minimum(values, _FLAT), -_FLAT), strict=True)
def _clipped(value: Any) -> Any:
    return max(min(value, _FLAT), -_FLAT)


@compiled(strict=True)
def _fraction(x: Any) -> Any:
    square = x * x
    above = np.float32(135135) + square * (np.float32(17325) + square * (np.float32(378) + square))
    below = np.float32(135135) + square * (
        np.float32(62370) + square * (np.float32(3150) + square * np.float32(28))
    )
    return x * above / below


@compiled(strict=True)
def _run(
    slots: np.ndarray,
    kept: np.ndarray,
    steps: np.ndarray,
    direction: int,
    inputs: np.ndarray,
    input_scales: np.ndarray,
    recurrent: np.ndarray,
    is_rounded: bool,
    factors: np.ndarray,
    hidden: np.ndarray,
    left: np.ndarray,
    scales: np.ndarray,
    carried: np.ndarray,
    out: np.ndarray,
) -> None:
    """`factors` are the scales of the inputs' columns and of the carried ones, and the bias."""
    width = hidden.shape[1]
    cells, gates = np.empty_like(hidden), np.empty((_BLOCK, 4 * width), np.float32)
    for block in range(0, steps[1] if len(steps) > 1 else 0, _BLOCK):
        cells.fill(0)
        carried.fill(0)
        for step in range(len(steps) - 1):
            first = steps[step] + block
            stop = min(steps[step + 1], first + _BLOCK)
            if stop <= first:
                break
            if step:
                if is_rounded:
                    round_rows(hidden, width, left, scales, stop - first)
                multiply(left, recurrent, carried, stop - first)
            read = slots[first:stop]
            _open(read, direction, inputs, input_scales, carried, scales, factors, gates)
            _advance(read, direction, kept[first:stop], gates, cells, hidden, out)


def _open_plainly(
    read: np.ndarray,
    direction: int,
    inputs: np.ndarray,
    input_scales: np.ndarray,
    carried: np.ndarray,
    scales: np.ndarray,
    factors: np.ndarray,
    gates: np.ndarray,
) -> None:
    count, size = len(read), gates.shape[1]
    below = inputs[read, size * direction : size * (direction + 1)] * factors[0] * input_scales[read, None]
    before = carried[:count, :size] * factors[1] * scales[:count, None]
    gates[:count] = tanh(below + before + factors[2])


@compiled(plain=_open_plainly, strict=True)
def _open(
    read: np.ndarray,
    direction: int,
    inputs: np.ndarray,
    input_scales: np.ndarray,
    carried: np.ndarray,
    scales: np.ndarray,
    factors: np.ndarray,
    gates: np.ndarray,
) -> None:
    """Unsigned indices vectorise, and two short loops keep the processor busier than one long one."""
    size = np.uint64(gates.shape[1])
    source = size * np.uint64(direction)
    for window in range(len(read)):
        slot = read[window]
        input_scale, scale = input_scales[slot], scales[window]
        for unit in range(size):
            below = np.float32(inputs[slot, source + unit]) * factors[0, unit] * input_scale
            before = np.float32(carried[window, unit]) * factors[1, unit] * scale
            gates[window, unit] = _clipped(below + before + factors[2, unit])
        for unit in range(size):
            gates[window, unit] = _fraction(gates[window, unit])


def _advance_plainly(
    read: np.ndarray,
    direction: int,
    kept: np.ndarray,
    gates: np.ndarray,
    cells: np.ndarray,
    hidden: np.ndarray,
    out: np.ndarray,
) -> None:
    count, width = len(read), cells.shape[1]
    admit, forget, candidate, show = gates[:count].reshape(count, 4, width).transpose(1, 0, 2)
    cells[:count] = (_HALF + _HALF * forget) * cells[:count] + (_HALF + _HALF * admit) * candidate
    hidden[:count] = (_HALF + _HALF * show) * tanh(cells[:count])
    out[read[kept], width * direction : width * (direction + 1)] = hidden[:count][kept]


@compiled(plain=_advance_plainly, strict=True)
def _advance(
    read: np.ndarray,
    direction: int,
    kept: np.ndarray,
    gates: np.ndarray,
    cells: np.ndarray,
    hidden: np.ndarray,
    out: np.ndarray,
) -> None:
    width = np.uint64(cells.shape[1])
    two, three, target = np.uint64(2) * width, np.uint64(3) * width, np.uint64(direction) * width
    for window in range(len(read)):
        for unit in range(width):
            forget, admit = _HALF + _HALF * gates[window, width + unit], _HALF + _HALF * gates[window, unit]
            cell = forget * cells[window, unit] + admit * gates[window, two + unit]
            cells[window, unit], hidden[window, unit] = cell, _clipped(cell)
        for unit in range(width):
            hidden[window, unit] = (_HALF + _HALF * gates[window, three + unit]) * _fraction(
                hidden[window, unit]
            )
        if kept[window]:
            slot = read[window]
            for unit in range(width):
                out[slot, target + unit] = hidden[window, unit]
