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
from disfl.features.evidence import Evidence
from disfl.observation.columns import AHEAD, BITS, UNKNOWN_WORD
from disfl.system.compiled import compiled

_ROW = 72
_NOISE = 1 << 22


class Network(nn.Module):
    """`packs` lets utterances share a row, which is quicker, and teaches it to forget at an edge."""

    def __init__(self, shape: Shape, packs: bool = True, low_precision: bool = False) -> None:
        super().__init__()
        self.shape, self._packs, self._low_precision = shape, packs, low_precision
        self.weights = nn.ParameterDict()
        self.lstms = nn.ModuleList()
        for name, size in shape.arrays().items():
            if name.startswith("input"):
                self.lstms.append(nn.LSTM(size[0], shape.hidden, bidirectional=True))
            elif not name.startswith(("recurrent", "bias")):
                spread = {"embeddings": 0.12, "matches": 0.25, "head_bias": 0, "transitions": 0}.get(
                    name, size[0] ** -0.5
                )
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
        slots, places = map(torch.from_numpy, _rows(evidence.observations.bounds, len(table), self._packs))
        spoken = torch.from_numpy(table[:, :1] > 0)
        with torch.autocast("cpu", enabled=self._low_precision):
            states = states + torch.from_numpy(matches(table)) @ weights["matches"]
        for layer, lstm in enumerate(self.lstms):
            states = torch.cat([states, _likeness(states @ weights[f"likeness{layer}"], table)], dim=1)
            with torch.autocast("cpu", enabled=self._low_precision):
                rows = lstm(states.index_select(0, slots.ravel()).view(*slots.shape, -1))[0]
            states = self._drop(rows.flatten(0, 1).float().index_select(0, places) * spoken)
        with torch.autocast("cpu", enabled=self._low_precision):
            return (states @ weights["head"]).float() + weights["head_bias"], self.marks(states).float()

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
        arrays = dict(self.weights.items())
        for layer, lstm in enumerate(self.lstms):
            (inputs, recurrent, *biases) = zip(*lstm.all_weights, strict=True)
            arrays[f"input{layer}"] = torch.cat(inputs).T
            arrays[f"recurrent{layer}"] = torch.stack(recurrent).transpose(1, 2)
            arrays[f"bias{layer}"] = torch.cat(biases[0]) + torch.cat(biases[1])
        return Encoder(self.shape, {name: a.detach().numpy().copy(order="C") for name, a in arrays.items()})

    @torch.no_grad()
    def adopt(self, arrays: Mapping[str, np.ndarray]) -> None:
        """The reverse of `export`."""
        for name, weight in self.weights.items():
            weight.copy_(torch.from_numpy(arrays[name]))
        for layer, lstm in enumerate(self.lstms):
            for direction, (inputs, recurrent, bias, other_bias) in enumerate(lstm.all_weights):
                inputs.copy_(torch.from_numpy(arrays[f"input{layer}"]).T.chunk(2)[direction])
                recurrent.copy_(torch.from_numpy(arrays[f"recurrent{layer}"][direction]).T)
                bias.copy_(torch.from_numpy(arrays[f"bias{layer}"]).chunk(2)[direction])
                other_bias.zero_()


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


def _rows(bounds: np.ndarray, size: int, packs: bool) -> tuple[np.ndarray, np.ndarray]:
    """The slot at each [step, row], with edge slots between utterances, and each slot's place among them."""
    lengths = (bounds[:, 1] - bounds[:, 0]).tolist()
    steps = max(max(lengths) + 2, _ROW if packs else 0)
    used: list[int] = []
    starts = np.zeros((len(lengths), 2), np.int64)
    for utterance in sorted(range(len(lengths)), key=lambda index: -lengths[index]):
        length = lengths[utterance]
        row = next((row for row, step in enumerate(used) if packs and step + length < steps), len(used))
        if row == len(used):
            used.append(1)
        starts[utterance] = used[row], row
        used[row] += length + 1
    owners = np.repeat(np.arange(len(lengths)), lengths)
    spoken = np.arange(len(owners)) + owners + 1
    places = np.zeros(size, np.int64)
    places[spoken] = (starts[owners, 0] + spoken - bounds[owners, 0]) * len(used) + starts[owners, 1]
    slots = np.zeros(steps * len(used), np.int64)
    slots[places[spoken]] = spoken
    return slots.reshape(steps, len(used)), places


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
