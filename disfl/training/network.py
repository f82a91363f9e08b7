"""The span encoder in PyTorch, for training. `features.encoder` is the same network in numpy."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from disfl.crf.states import ROLES
from disfl.features.encoder import (
    CUE_ROLES,
    MEASURE_COLUMNS,
    MEASURE_OFFSETS,
    REACH,
    Encoder,
    Shape,
    matches,
)
from disfl.features.encoder.lstm import schedule
from disfl.features.evidence import Evidence
from disfl.observation.columns import AHEAD, BITS, UNKNOWN_WORD
from disfl.system.compiled import compiled
from disfl.training.lstm_gradients import BiLstm

_NOISE = 1 << 22


class Network(nn.Module):
    """Its weights have the names and shapes of `Shape.arrays`."""

    def __init__(self, shape: Shape) -> None:
        super().__init__()
        self.shape = shape
        self.weights = nn.ParameterDict()
        spreads = {"embeddings": 0.12, "matches": 0.25, "head_bias": 0, "transitions": 0}
        spreads |= dict.fromkeys(("input", "recurrent", "bias"), (3 * shape.hidden) ** -0.5)
        for name, size in shape.arrays().items():
            spread = spreads.get(name.rstrip("0123456789"), size[0] ** -0.5)
            self.weights[name] = nn.Parameter(spread * torch.randn(size))
        with torch.no_grad():
            self.weights["head_bias"][-ROLES - CUE_ROLES :] = -1.5
            self.weights["embeddings"][shape.words :] *= 0.5
        # Guessing hidden punctuation teaches where sentences end. Only training uses this layer.
        self.marks = nn.Linear(2 * shape.hidden, 1 << BITS["gap"])
        self._dropout = self._word_dropout = 0.0
        self._mask = torch.ones(1)
        self._random = np.random.default_rng(0)

    def set_noise(self, dropout: float, word_dropout: float, seed: int) -> None:
        """Set the dropout for an epoch."""
        self._random = np.random.default_rng(seed)
        self._dropout, self._word_dropout = dropout, word_dropout
        # Slices of one long mask cost far less than a new mask for each step.
        self._mask = torch.from_numpy(
            (self._random.random(_NOISE, np.float32) >= dropout) / np.float32(1 - dropout)
        )

    def forward(self, evidence: Evidence) -> tuple[Tensor, Tensor]:
        """The head's outputs for each word, and the log odds of each class of punctuation after it."""
        weights, table = self.weights, evidence.observations.table
        states = self._drop(_SumOfRows.apply(weights["embeddings"], self._inputs(table)))
        states = states + torch.from_numpy(matches(table)) @ weights["matches"]
        plan = schedule(evidence.observations.bounds, len(table))
        for layer in range(self.shape.depth):
            states = torch.cat([states, _likeness(states @ weights[f"likeness{layer}"], table)], dim=1)
            own = (weights[f"{name}{layer}"] for name in ("input", "recurrent", "bias"))
            states = self._drop(BiLstm.apply(states, *own, plan))
        return states @ weights["head"] + weights["head_bias"], self.marks(states)

    def span_scores(self, outputs: Tensor, evidence: Evidence, chosen: np.ndarray) -> Tensor:
        """The scores of the `chosen` states, which are deleted chunks."""
        width = self.shape.span_width
        opening, closing, resuming, _ = outputs.split([2 * width, width, 2 * width, ROLES + CUE_ROLES], 1)
        first, last, repair = torch.from_numpy(evidence.anchors[chosen].T.astype(np.int64, order="C"))
        opening, query = opening.index_select(0, first).chunk(2, 1)
        resuming, key = resuming.index_select(0, repair).chunk(2, 1)
        measures = torch.from_numpy(evidence.measures[chosen][:, MEASURE_COLUMNS] + MEASURE_OFFSETS[:-1])
        measured = _SumOfRows.apply(self.weights["measures"], measures)
        hidden = opening + closing.index_select(0, last) + resuming + measured + query * key
        return hidden.relu() @ self.weights["span_out"]

    def _inputs(self, table: np.ndarray) -> Tensor:
        values = table[:, self.shape.columns].astype(np.int64)
        if self._word_dropout:
            for index, name in enumerate(self.shape.inputs):
                if BITS[name] > 8:
                    chance = self._word_dropout * (4 if name == "unit" else 1)
                    hidden = (self._random.random(len(values)) < chance) & (values[:, index] > 0)
                    values[hidden, index] = UNKNOWN_WORD
        return torch.from_numpy(values + self.shape.offsets[:-1])

    def _drop(self, values: Tensor) -> Tensor:
        if not self._dropout or values.numel() >= _NOISE:
            return values
        start = self._random.integers(_NOISE - values.numel())
        return values * self._mask[start : start + values.numel()].view_as(values)

    def export(self) -> Encoder:
        """A copy that runs without PyTorch."""
        return Encoder(self.shape, {name: a.detach().numpy().copy() for name, a in self.weights.items()})

    @torch.no_grad()
    def adopt(self, arrays: Mapping[str, np.ndarray]) -> None:
        """The reverse of `export`."""
        for name, weight in self.weights.items():
            weight.copy_(torch.from_numpy(arrays[name]))


class _SumOfRows(torch.autograd.Function):
    """`embedding_bag`, whose own backward pass sorts its indices and takes a fifth of a step."""

    @staticmethod
    def forward(context: Any, table: Tensor, rows: Tensor) -> Tensor:
        context.rows, context.shape = rows, table.shape
        return functional.embedding_bag(rows, table, mode="sum")

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[Tensor, None]:
        total = torch.zeros(context.shape)
        _add_to_rows(total.numpy(), context.rows.contiguous().numpy(), gradient.contiguous().numpy())
        return total, None


@compiled
def _add_to_rows(total: np.ndarray, rows: np.ndarray, amounts: np.ndarray) -> None:
    for item in range(len(rows)):
        amount = amounts[item]
        for row in rows[item]:
            target = total[row]
            for unit in range(len(amount)):
                target[unit] += amount[unit]


def _likeness(keys: Tensor, table: np.ndarray) -> Tensor:
    keys = keys * torch.rsqrt(keys.square().sum(1, keepdim=True) + 1e-6)
    size, block = len(keys), 2 * REACH
    blocks = -(-size // block)
    # Each block of words meets itself and the next in one product; the band is a diagonal strip of it.
    padded = functional.pad(keys, (0, 0, 0, (blocks + 1) * block - size)).view(blocks + 1, block, -1)
    products = padded[:-1] @ torch.cat([padded[:-1], padded[1:]], dim=1).transpose(1, 2)
    strip = torch.arange(block)[:, None] + torch.arange(1, REACH + 1)
    ahead = products.gather(2, strip.expand(blocks, -1, -1)).flatten(0, 1)[:size]
    ahead = ahead * torch.from_numpy(table[:, [AHEAD]] > np.arange(REACH))
    behind = functional.pad(ahead, (0, 0, REACH, 0)).gather(
        0, torch.arange(size)[:, None] + torch.arange(REACH - 1, -1, -1)
    )
    return torch.cat([ahead, behind], dim=1)
