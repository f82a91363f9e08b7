"""Trains the span encoder, stage by stage, on the CRF's own likelihood."""

import copy
from collections.abc import Iterator
from random import Random
from typing import Any

import numpy as np
import torch
from torch.nn import functional

from disfl.crf.linear import posteriors
from disfl.crf.states import DELETE_CHUNK, ROLES, spread
from disfl.errors import DisflError
from disfl.features.encoder import CUE_ROLES, Encoder, Shape, scores_of
from disfl.features.evidence import FrontEnd
from disfl.model import Model
from disfl.observation.columns import BITS, CUE
from disfl.system.batching import in_batches
from disfl.training.mixture import Mixer, cut_up
from disfl.training.monitor import Monitor
from disfl.training.network import Network
from disfl.training.recipe import EncoderOptions, Stage
from disfl.training.samples import Gold, Sample, gold_of

_STEP_WORDS = 1700
_WARM_UP = 0.03
_WEIGHT_DECAY = 0.05
_AVERAGE_OVER_STEPS = 400
_CUE_WEIGHT = 0.3
# Below one half, or each generation of pupils would find fewer edits than the last.
_TEACHER_THRESHOLD = 0.35
_LEAST_EXCESS = 1e-4
_STEPS_AN_AVERAGING = 5


class EncoderTrainer:
    def __init__(
        self, options: EncoderOptions, front: FrontEnd, monitor: Monitor, seed: int, base: Encoder | None
    ) -> None:
        self._options, self._front, self._monitor, self._seed = options, front, monitor, seed
        torch.manual_seed(seed)
        has_bfloat16 = getattr(torch.cpu, "_is_avx512_bf16_supported", bool)()
        self._network = Network(base.shape if base else _shape(options, front), low_precision=has_bfloat16)
        if base:
            self._network.adopt(base.arrays)
        self._average = copy.deepcopy(self._network)
        self._optimiser = torch.optim.AdamW(
            self._network.parameters(), betas=(0.9, 0.99), weight_decay=_WEIGHT_DECAY, fused=True
        )
        self._state: dict[str, Any] = {"epochs": 0, "steps": 0, "best": -1.0, "best_at": 0}
        # The weights after the stage before, which label its successor's "self" sources, and the best so far.
        self._kept: dict[str, Encoder] = {}
        if saved := monitor.resume("encoder"):
            self._restore(*saved)

    def train(self, mixer: Mixer) -> Encoder:
        """The averaged weights of the last stage's best epoch."""
        state, number = self._state, 0
        for stage in self._options.stages:
            is_last = stage is self._options.stages[-1]
            if "teacher" in self._kept:
                mixer.teach(Model(self._front, encoder=self._kept["teacher"], threshold=_TEACHER_THRESHOLD))
            with self._monitor.task(stage.name, stage.epochs, max(state["epochs"] - number, 0)) as advance:
                for epoch in range(stage.epochs):
                    number += 1
                    is_stale = (
                        "best" in self._kept and state["epochs"] - state["best_at"] >= self._options.patience
                    )
                    if number <= state["epochs"] or is_stale:
                        continue
                    for progress in self._run_epoch(stage, epoch, mixer, self._seed * 10_000 + number):
                        advance(progress)
                    self._finish_epoch(stage, epoch, is_last)
        return self._kept["best"]

    def _run_epoch(self, stage: Stage, epoch: int, mixer: Mixer, seed: int) -> Iterator[float]:
        self._network.set_noise(stage.dropout, self._options.word_dropout, seed)
        count, samples = mixer.epoch(stage.sources, Random(seed))
        drawn = 0
        for batch in in_batches(samples, len, _STEP_WORDS):
            progress = (epoch + (drawn + len(batch) / 2) / count) / stage.epochs
            self._optimiser.param_groups[0]["lr"] = stage.learning_rate * min(
                progress / _WARM_UP, 1.05 - progress
            )
            self._step(list(cut_up(iter(batch))))
            drawn += len(batch)
            yield len(batch) / count

    def _step(self, batch: list[Sample]) -> None:
        if not batch or not (gold := gold_of(batch, self._front)).states.any():
            return
        self._optimiser.zero_grad()
        (loss(self._network, gold, self._options.punctuation_weight) / _STEP_WORDS).backward()
        torch.nn.utils.clip_grad_norm_(self._network.parameters(), 0.5, foreach=True)
        self._optimiser.step()
        self._state["steps"] += 1
        if self._state["steps"] % _STEPS_AN_AVERAGING != 1:
            return
        weight = min(_STEPS_AN_AVERAGING / min(self._state["steps"] / 10, _AVERAGE_OVER_STEPS), 1.0)
        with torch.no_grad():
            for average, current in zip(self._average.parameters(), self._network.parameters(), strict=True):
                average.lerp_(current, weight)

    def _finish_epoch(self, stage: Stage, epoch: int, is_last: bool) -> None:
        state, encoder = self._state, self._average.export()
        score = self._monitor.check(Model(self._front, encoder=encoder), f"{stage.name} epoch {epoch + 1}")
        state["epochs"] += 1
        # Small dev sets are noisy, so a later epoch wins unless it is clearly worse.
        if is_last and score >= state["best"] - 0.3:
            self._kept["best"], state["best"], state["best_at"] = (
                encoder,
                max(score, state["best"]),
                state["epochs"],
            )
        if not is_last and epoch + 1 == stage.epochs:
            self._kept["teacher"] = encoder
        arrays = {name: tensor.detach().numpy().copy() for name, tensor in self._tensors().items()}
        arrays |= {
            f"{role}:{name}": a for role, kept in self._kept.items() for name, a in kept.arrays.items()
        }
        self._monitor.save("encoder", state, arrays)

    def _tensors(self) -> dict[str, torch.Tensor]:
        tensors = {f"average.{name}": tensor for name, tensor in self._average.named_parameters()}
        for name, parameter in self._network.named_parameters():
            moments = self._optimiser.state[parameter]
            for key in ("step", "exp_avg", "exp_avg_sq"):
                blank = torch.zeros(()) if key == "step" else torch.zeros_like(parameter)
                tensors[f"{key}.{name}"] = moments.setdefault(key, blank)
            tensors[name] = parameter
        return tensors

    def _restore(self, state: dict[str, Any], arrays: dict[str, np.ndarray]) -> None:
        self._state = state
        with torch.no_grad():
            for name, tensor in self._tensors().items():
                tensor.copy_(torch.from_numpy(arrays[name]))
        shape = self._network.shape
        for role in ("teacher", "best"):
            if f"{role}:head" in arrays:
                self._kept[role] = Encoder(shape, {name: arrays[f"{role}:{name}"] for name in shape.arrays()})


def loss(network: Network, gold: Gold, punctuation_weight: float) -> torch.Tensor:
    """A stand-in with the gradient of the negative log likelihood: each score times its excess marginal."""
    states = gold.evidence.states
    outputs, marks = network(gold.evidence)
    tokens, cues = outputs[:, -ROLES - CUE_ROLES :].split([ROLES, CUE_ROLES], 1)
    arrays = {name: weight.detach().numpy() for name, weight in network.weights.items()}
    clamped, free = posteriors(
        states, scores_of(outputs.detach().numpy(), gold.evidence, arrays), gold.states
    )
    excess = free.states - clamped.states
    # Nearly all spans are rightly ruled out, and need not go through PyTorch at all.
    chosen = np.flatnonzero((states.types == DELETE_CHUNK) & (np.abs(excess) > _LEAST_EXCESS))
    chunk_scores, transitions = (
        network.span_scores(outputs, gold.evidence, chosen),
        network.weights["transitions"],
    )
    gradients = spread(states, excess), excess[chosen], (free.transitions - clamped.transitions).sum(axis=0)
    total = sum(
        (score * torch.from_numpy(gradient).float()).sum()
        for score, gradient in zip((tokens, chunk_scores, transitions), gradients, strict=True)
    )
    in_cue = torch.from_numpy((gold.evidence.observations.table[:, CUE] > 0) & ~gold.deleted)
    wanted = torch.from_numpy(gold.cues)[in_cue].float()
    cue_loss = functional.binary_cross_entropy_with_logits(cues[in_cue], wanted, reduction="sum")
    mark_loss = functional.cross_entropy(marks, torch.from_numpy(gold.marks), ignore_index=0, reduction="sum")
    return total + _CUE_WEIGHT * cue_loss + punctuation_weight * mark_loss


def _shape(options: EncoderOptions, front: FrontEnd) -> Shape:
    usable = [name for name, bits in BITS.items() if bits <= 13]
    if unknown := sorted(set(options.inputs) - set(usable)):
        raise DisflError(f"the encoder has no input {unknown[0]}", f"Choose from: {', '.join(usable)}.")
    inputs = ("word", *options.inputs, *(("pause", "stretch") if front.uses_times else ()))
    words = len(front.observer.vocabulary)
    return Shape(words, inputs, options.width, options.hidden, options.depth, options.span_width)
