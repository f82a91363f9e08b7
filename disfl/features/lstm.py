"""A bidirectional LSTM layer in numpy, run over all the utterances of a batch at once."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from disfl.compiled import compiled

# A long utterance is read in windows, which can run side by side. Each also reads a margin for context.
_WINDOW = 192
_MARGIN = 24


class Schedule(NamedTuple):
    """Which slots each step reads, for the forward and the backward direction. Longest windows come first."""

    slots: np.ndarray  # [2, readings]
    kept: np.ndarray  # [2, readings] false in a margin or on an edge
    steps: list[int]  # step s makes the readings steps[s]:steps[s + 1]


def schedule(bounds: np.ndarray) -> Schedule:
    counts = -((bounds[:, 0] - bounds[:, 1]) // _WINDOW)
    firsts, stops = np.repeat(bounds, counts, axis=0).T
    starts = firsts + _WINDOW * (np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts))
    ends = np.minimum(starts + _WINDOW, stops)
    lead_in = np.where((starts > firsts) | (ends < stops), _MARGIN, 1)
    order = np.argsort(starts - ends - lead_in, kind="stable")
    lengths = (ends - starts + lead_in)[order]
    step, window = np.nonzero(np.arange(lengths.max(initial=0))[:, None] < lengths)
    window = order[window]
    advance = step - lead_in[window]
    forward = np.maximum(starts[window] + advance, firsts[window] - 1)
    backward = np.minimum(ends[window] - 1 - advance, stops[window])
    steps = [0, *np.cumsum(np.bincount(step)).tolist()]
    return Schedule(np.stack([forward, backward]), np.stack([advance >= 0] * 2), steps)


def run(plan: Schedule, inputs: np.ndarray, recurrent: np.ndarray, bias: np.ndarray) -> np.ndarray:
    """From gate inputs [size, 8 H] and weights [2, H, 4 H], the states [size, 2 H]; 0 between utterances."""
    width = recurrent.shape[1]
    out = np.zeros((len(inputs), 2 * width), np.float32)
    windows = plan.steps[1] if len(plan.steps) > 1 else 0
    hidden, cells = np.zeros((2, 2, windows, width), np.float32)
    gates = np.zeros((2, windows, 4 * width), np.float32)
    for first, stop in pairwise(plan.steps):
        if first:
            np.matmul(hidden[:, : stop - first], recurrent, out=gates[:, : stop - first])
        _step(gates, inputs, bias, plan.slots, plan.kept, first, stop, cells, hidden, out)
    return out


@compiled
def _tanh(value: np.float32) -> np.float32:
    """Lambert's continued fraction, good to 1e-4 at worst. Unlike the library's tanh, it vectorises."""
    x = value if value < np.float32(4.97) else np.float32(4.97)
    x = x if x > np.float32(-4.97) else np.float32(-4.97)
    square = x * x
    above = np.float32(135135) + square * (np.float32(17325) + square * (np.float32(378) + square))
    below = np.float32(135135) + square * (
        np.float32(62370) + square * (np.float32(3150) + square * np.float32(28))
    )
    return x * above / below


@compiled
def _step(
    gates: np.ndarray,
    inputs: np.ndarray,
    bias: np.ndarray,
    slots: np.ndarray,
    kept: np.ndarray,
    first: int,
    stop: int,
    cells: np.ndarray,
    hidden: np.ndarray,
    out: np.ndarray,
) -> None:
    """Gates come in PyTorch's order: input, forget, candidate, output."""
    width = cells.shape[2]
    half = np.float32(0.5)
    scale = np.full(4 * width, half)
    for unit in range(2 * width, 3 * width):
        scale[unit] = 1.0
    for direction in range(2):
        offset = bias[4 * width * direction :]
        for window in range(stop - first):
            slot = slots[direction, first + window]
            gate, given = gates[direction, window], inputs[slot, 4 * width * direction :]
            for unit in range(4 * width):
                gate[unit] = _tanh(scale[unit] * (gate[unit] + given[unit] + offset[unit]))
            forget, candidate, output = gate[width:], gate[2 * width :], gate[3 * width :]
            cell, state = cells[direction, window], hidden[direction, window]
            for unit in range(width):
                cell[unit] = (half + half * forget[unit]) * cell[unit] + (
                    half + half * gate[unit]
                ) * candidate[unit]
            for unit in range(width):
                state[unit] = (half + half * output[unit]) * _tanh(cell[unit])
            if kept[direction, first + window]:
                target = out[slot, width * direction :]
                for unit in range(width):
                    target[unit] = state[unit]
