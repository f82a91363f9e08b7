"""Trains the span encoder, stage by stage, on the CRF's own likelihood."""

import copy
from collections.abc import Iterator, Sequence
from random import Random
from typing import Any

import numpy as np
import torch
from torch.nn import functional

from disfl.crf.inference import forward_backward
from disfl.crf.states import DELETE_CHUNK, ROLES, gold_states, spread
from disfl.errors import DisflError
from disfl.features.encoder import CUE_ROLES, Encoder, Shape, scores_of
from disfl.features.evidence import FrontEnd
from disfl.model import Model
from disfl.observation.columns import BITS, CUE, UNKNOWN_WORD
from disfl.observation.spelling import Memo
from disfl.system.batching import in_batches
from disfl.training.mixture import Mixer
from disfl.training.monitor import Monitor
from disfl.training.network import Network
from disfl.training.recipe import EncoderOptions, Stage
from disfl.training.samples import Gold, Sample, cut_up, gold_of
from disfl.training.word_vectors import word_vectors

_STEP_WORDS = 1700
_WARM_UP = 0.03
_WEIGHT_DECAY = 0.05
_AVERAGE_OVER_STEPS = 400
_CUE_WEIGHT = 0.3
#: A teacher's probabilities become this many labellings at each step.
_LABELLINGS = 3
#: Word vectors need at least this much text.
_LEAST_TEXT = 200_000
_LEAST_EXCESS = 1e-4
_STEPS_AN_AVERAGING = 5


class EncoderTrainer:
    """Saves itself after each epoch, and resumes from there."""

    def __init__(
        self, options: EncoderOptions, front: FrontEnd, monitor: Monitor, seed: int, base: Encoder | None
    ) -> None:
        self._options, self._front, self._monitor, self._seed = options, front, monitor, seed
        torch.manual_seed(seed)
        self._network = Network(base.shape if base else _shape(options, front))
        if base:
            self._network.adopt(base.arrays)
        self._average = copy.deepcopy(self._network)
        self._optimiser = torch.optim.AdamW(
            self._network.parameters(), betas=(0.9, 0.99), weight_decay=_WEIGHT_DECAY, fused=True
        )
        self._state: dict[str, Any] = {"epochs": 0, "steps": 0, "best": -1.0, "best_at": 0}
        # The weights after the stage before, which mine and label for its successor, and the best so far.
        self._kept: dict[str, Encoder] = {}
        if saved := monitor.resume("encoder"):
            self._restore(*saved)

    def prime(self, text: Sequence[Sample]) -> None:
        """Start the word embeddings from the words' neighbours."""
        if sum(map(len, text)) < _LEAST_TEXT:
            return
        shape, observer = self._network.shape, self._front.observer
        known = Memo(lambda token: observer.vocabulary.ids.get(observer.normalized(token), UNKNOWN_WORD))
        ids = np.array([number for sample in text for number in (*(known[word.text] for word in sample), 0)])
        vectors = torch.from_numpy(word_vectors(ids, shape.words, shape.width, self._seed))
        with torch.no_grad():
            embeddings = self._network.weights["embeddings"][: shape.words]
            embeddings.copy_(0.3 * embeddings + 0.2 * shape.width**0.5 * vectors)

    def train(self, mixer: Mixer) -> Encoder:
        """The averaged weights of the last stage's best epoch."""
        state, number = self._state, 0
        for stage in self._options.stages:
            is_last = stage is self._options.stages[-1]
            if "previous" in self._kept:
                mixer.teach(Model(self._front, encoder=self._kept["previous"]))
            mixer.consult_teacher(stage.teacher)
            mixer.mine(stage.sources, f"epoch {number + 1}")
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
            self._step(list(cut_up(batch)))
            drawn += len(batch)
            yield len(batch) / count

    def _step(self, batch: list[Sample]) -> None:
        if not batch or not (gold := gold_of(batch, self._front)).states.any():
            return
        self._optimiser.zero_grad()
        targets = _labellings(gold, self._front.layers.longest, Random(self._state["steps"]))
        (loss(self._network, gold, self._options.punctuation_weight, targets) / _STEP_WORDS).backward()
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
            self._kept["previous"] = encoder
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
        for role in ("previous", "best"):
            if f"{role}:head" in arrays:
                self._kept[role] = Encoder(shape, {name: arrays[f"{role}:{name}"] for name in shape.arrays()})


def _labellings(gold: Gold, longest: int, random: Random) -> list[np.ndarray]:
    """The right states at thresholds spread evenly from a random start.

    A word is then deleted as often as its probability says, and words of one reparandum go together.
    """
    if np.array_equal(gold.beliefs, gold.deleted):
        return [gold.states]
    thresholds = (np.arange(_LABELLINGS) + random.random()) / _LABELLINGS
    return [gold_states(gold.evidence.states, gold.beliefs > t, gold.points, longest) for t in thresholds]


def loss(
    network: Network, gold: Gold, punctuation_weight: float, targets: Sequence[np.ndarray] = ()
) -> torch.Tensor:
    """A stand-in with the gradient of the negative log likelihood: each score times its excess marginal.

    It is the mean over `targets`, which are sets of right states to use in place of the gold's own.
    """
    states = gold.evidence.states
    outputs, marks = network(gold.evidence)
    tokens, cues = outputs[:, -ROLES - CUE_ROLES :].split([ROLES, CUE_ROLES], 1)
    arrays = {name: weight.detach().numpy() for name, weight in network.weights.items()}
    scores = scores_of(outputs.detach().numpy(), gold.evidence, arrays)
    whole = scores.total(states)
    free = forward_backward(states, whole, scores.transitions)
    clamped = [
        forward_backward(states, np.where(right, whole, -np.inf), scores.transitions)
        for right in targets or [gold.states]
    ]
    excess = free.states - np.mean([one.states for one in clamped], axis=0)
    steps = free.transitions.sum(axis=0) - np.mean([one.transitions.sum(axis=0) for one in clamped], axis=0)
    # Nearly all spans are rightly ruled out, and need not go through PyTorch at all.
    chosen = np.flatnonzero((states.types == DELETE_CHUNK) & (np.abs(excess) > _LEAST_EXCESS))
    chunk_scores, transitions = (
        network.span_scores(outputs, gold.evidence, chosen),
        network.weights["transitions"],
    )
    gradients = spread(states, excess), excess[chosen], steps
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
