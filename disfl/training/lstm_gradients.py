"""A BiLSTM layer that PyTorch can train. It reads as `features.encoder.lstm` does, with no padding.

`torch.nn.LSTM` would need utterances padded or packed together, which lets one leak into the next.
"""

from typing import Any

import numpy as np
import torch
from torch import Tensor

from disfl.features.encoder.lstm import Schedule, tanh
from disfl.features.encoder.matmul import multiply, panels
from disfl.system.compiled import compiled


class BiLstm(torch.autograd.Function):
    """From states [size, below] to states [size, 2 H]. The plan must read each utterance in one window."""

    @staticmethod
    def forward(
        context: Any, below: Tensor, inputs: Tensor, recurrent: Tensor, bias: Tensor, plan: Schedule
    ) -> Tensor:
        """The weights are laid out as `Shape.arrays` says."""
        width = recurrent.shape[1]
        out = np.zeros((len(below), 2, width), np.float32)
        context.plan, context.directions, context.size = plan, [], len(below)
        for direction, slots in enumerate(plan.slots):
            own = slice(4 * width * direction, 4 * width * (direction + 1))
            weights, steps = inputs.numpy()[:, own], recurrent.numpy()[direction]
            read = below.numpy()[slots]
            gates = read @ weights
            cells, hidden = np.zeros((2, len(slots), width), np.float32)
            _forward(plan.steps, panels(steps), bias.numpy()[own], gates, cells, hidden)
            out[slots[plan.kept], direction] = hidden[plan.kept]
            context.directions.append((read, weights, steps, gates, cells, hidden))
        return torch.from_numpy(out.reshape(len(below), -1))

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[Tensor | None, ...]:
        """Overwrites the saved gates, so it can run only once."""
        plan, above = context.plan, gradient.numpy().reshape(context.size, 2, -1)
        below = np.zeros((context.size, context.directions[0][0].shape[1]), np.float32)
        # Each reading after a window's first follows the one that lies a step's width before it.
        counts = np.diff(plan.steps)
        earlier = np.arange(counts[0], plan.steps[-1]) - np.repeat(counts[:-1], counts[1:])
        parts = []
        for direction, (read, weights, steps, gates, cells, hidden) in enumerate(context.directions):
            slots = plan.slots[direction]
            _backward(plan.steps, panels(steps.T), above[slots, direction] * plan.kept[:, None], gates, cells)
            below[slots] += gates @ weights.T
            parts.append((read.T @ gates, hidden[earlier].T @ gates[counts[0] :], gates.sum(axis=0)))
        inputs, recurrent, bias = zip(*parts, strict=True)
        return *map(torch.from_numpy, (below, np.hstack(inputs), np.stack(recurrent), np.hstack(bias))), None


@compiled
def _forward(
    steps: np.ndarray,
    recurrent: np.ndarray,
    bias: np.ndarray,
    gates: np.ndarray,
    cells: np.ndarray,
    hidden: np.ndarray,
) -> None:
    """`gates` come in as the inputs' share, and leave activated: input, forget, candidate, output."""
    width = np.uint64(cells.shape[1])
    two, three, four = np.uint64(2) * width, np.uint64(3) * width, np.uint64(4) * width
    half = np.float32(0.5)
    carried = np.zeros((steps[1], recurrent.size // cells.shape[1]), np.float32)
    state = np.zeros((steps[1], cells.shape[1]), np.float32)
    scale = np.full(four, half, np.float32)
    scale[two:three] = 1.0
    for step in range(len(steps) - 1):
        first, count = steps[step], steps[step + 1] - steps[step]
        if step:
            multiply(hidden[steps[step - 1] :], recurrent, carried, count)
        for window in range(count):
            gate, row = gates[first + window], first + window
            for unit in range(four):
                given = scale[unit] * (gate[unit] + carried[window, unit] + bias[unit])
                gate[unit] = np.float32(1) - scale[unit] + scale[unit] * tanh(given)
            for unit in range(width):
                state[window, unit] = gate[width + unit] * state[window, unit] + gate[unit] * gate[two + unit]
            for unit in range(width):
                cells[row, unit] = state[window, unit]
                hidden[row, unit] = gate[three + unit] * tanh(state[window, unit])


@compiled
def _backward(
    steps: np.ndarray, transposed: np.ndarray, above: np.ndarray, gates: np.ndarray, cells: np.ndarray
) -> None:
    """Replaces each activated gate by the gradient at its input."""
    width = np.uint64(cells.shape[1])
    two, three = np.uint64(2) * width, np.uint64(3) * width
    one = np.float32(1)
    at_hidden = np.zeros((steps[1], transposed.size // gates.shape[1]), np.float32)
    at_cell = np.zeros((steps[1], cells.shape[1]), np.float32)
    none, found = np.zeros(cells.shape[1], np.float32), np.empty(gates.shape[1], np.float32)
    for step in range(len(steps) - 2, -1, -1):
        first, count = steps[step], steps[step + 1] - steps[step]
        for window in range(count):
            row = first + window
            gate, before, passed = (
                gates[row],
                cells[steps[step - 1] + window] if step else none,
                at_cell[window],
            )
            for unit in range(width):
                squashed, total = tanh(cells[row, unit]), above[row, unit] + at_hidden[window, unit]
                found[three + unit] = total * squashed * gate[three + unit] * (one - gate[three + unit])
                passed[unit] += total * gate[three + unit] * (one - squashed * squashed)
            for unit in range(width):
                found[unit] = passed[unit] * gate[two + unit] * gate[unit] * (one - gate[unit])
            for unit in range(width):
                found[two + unit] = passed[unit] * gate[unit] * (one - gate[two + unit] * gate[two + unit])
            for unit in range(width):
                passed[unit] *= gate[width + unit]
                found[width + unit] = passed[unit] * before[unit] * (one - gate[width + unit])
            for place in range(len(found)):
                gate[place] = found[place]
        if step:
            multiply(gates[first:], transposed, at_hidden, count)
