"""A bidirectional LSTM layer, run over all the utterances of a batch at once."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from disfl.features.encoder.matmul import multiply
from disfl.system.compiled import compiled

# A long utterance is read in windows, no longer with their margins than the samples that it trained on.
_WINDOW = 56
_MARGIN = 14
# Where the fraction that stands for tanh reaches 1.
_FLAT = np.float32(4.97)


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
    plan: Schedule, inputs: np.ndarray, recurrent: np.ndarray, bias: np.ndarray, spare: int
) -> np.ndarray:
    """The states [size, 2 H + spare], which are 0 between utterances.

    `inputs` [size, 8 H] go to the gates, and `recurrent` holds each direction's weights as panels.
    """
    width = len(bias) // 8
    out = np.zeros((len(inputs), 2 * width + spare), np.float32)
    windows = plan.steps[1] if len(plan.steps) > 1 else 0
    for direction, weights in enumerate(recurrent):
        hidden, cells = np.zeros((2, windows, width), np.float32)
        gates = np.zeros((windows, weights.size // width), np.float32)
        route = plan.slots[direction], plan.kept, plan.steps
        _run(*route, inputs, weights, bias, direction, gates, cells, hidden, out)
    return out


def _tanh_plainly(values: np.ndarray) -> np.ndarray:
    return _fraction(np.clip(values, -_FLAT, _FLAT))


@compiled(plain=_tanh_plainly)
def tanh(value: np.float32) -> np.float32:
    """Lambert's continued fraction, good to 1e-4 at worst. Unlike the library's tanh, it vectorises."""
    x = value if value < _FLAT else _FLAT
    return _fraction(x if x > -_FLAT else -_FLAT)


@compiled
def _fraction(x: Any) -> Any:
    square = x * x
    above = np.float32(135135) + square * (np.float32(17325) + square * (np.float32(378) + square))
    below = np.float32(135135) + square * (
        np.float32(62370) + square * (np.float32(3150) + square * np.float32(28))
    )
    return x * above / below


def _run_plainly(
    slots: np.ndarray,
    kept: np.ndarray,
    steps: np.ndarray,
    inputs: np.ndarray,
    recurrent: np.ndarray,
    bias: np.ndarray,
    direction: int,
    gates: np.ndarray,
    cells: np.ndarray,
    hidden: np.ndarray,
    out: np.ndarray,
) -> None:
    width, half = cells.shape[1], np.float32(0.5)
    own = slice(4 * width * direction, 4 * width * (direction + 1))
    scale = np.repeat(np.array([half, half, 1, half], np.float32), width)
    for first, stop in pairwise(steps.tolist()):
        count, read, is_kept = stop - first, slots[first:stop], kept[first:stop]
        multiply(hidden, recurrent, gates, count)
        given = gates[:count, : 4 * width] + inputs[read, own] + bias[own]
        admit, forget, candidate, show = np.split(_tanh_plainly(scale * given), 4, axis=1)
        cells[:count] = (half + half * forget) * cells[:count] + (half + half * admit) * candidate
        hidden[:count] = (half + half * show) * _tanh_plainly(cells[:count])
        out[read[is_kept], direction * width : (direction + 1) * width] = hidden[:count][is_kept]


@compiled(plain=_run_plainly)
def _run(
    slots: np.ndarray,
    kept: np.ndarray,
    steps: np.ndarray,
    inputs: np.ndarray,
    recurrent: np.ndarray,
    bias: np.ndarray,
    direction: int,
    gates: np.ndarray,
    cells: np.ndarray,
    hidden: np.ndarray,
    out: np.ndarray,
) -> None:
    """Gates come in PyTorch's order: input, forget, candidate, output. Unsigned indices vectorise."""
    width = np.uint64(cells.shape[1])
    two, three, four = np.uint64(2) * width, np.uint64(3) * width, np.uint64(4) * width
    source, target = four * np.uint64(direction), width * np.uint64(direction)
    half = np.float32(0.5)
    scale, gate = np.empty(four, np.float32), np.empty(four, np.float32)
    for unit in range(four):
        scale[unit] = 1.0 if two <= unit < three else half
    for step in range(len(steps) - 1):
        first, count = steps[step], steps[step + 1] - steps[step]
        if step:
            multiply(hidden, recurrent, gates, count)
        for window in range(count):
            slot = slots[first + window]
            for unit in range(four):
                given = gates[window, unit] + inputs[slot, source + unit] + bias[source + unit]
                gate[unit] = tanh(scale[unit] * given)
            for unit in range(width):
                forget, admit = half + half * gate[width + unit], half + half * gate[unit]
                cell = forget * cells[window, unit] + admit * gate[two + unit]
                cells[window, unit] = cell
                hidden[window, unit] = (half + half * gate[three + unit]) * tanh(cell)
            if kept[first + window]:
                for unit in range(width):
                    out[slot, target + unit] = hidden[window, unit]
