"""Gives unlabelled speech its probabilities: the model's so far, averaged with a fine-tuned encoder's."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from random import Random
from typing import TYPE_CHECKING

import numpy as np

from disfl.model import Model
from disfl.training.monitor import Monitor
from disfl.training.opinions import labelled_by, opinions, with_beliefs
from disfl.training.recipe import Source, TeacherOptions
from disfl.training.samples import Sample, cut_up, sample_of

if TYPE_CHECKING:
    from disfl.training.teacher import Teacher

#: The encoder is slow, so it is not asked about sentences in which the model has less doubt than this.
_LEAST_DOUBT = 0.015
_PLAIN_SENTENCES_SHOWN = 0.2
_DEV_THRESHOLD = 0.4


class Teaching:
    """`model` is the model so far. `draw` gives an epoch of some sources, for fine-tuning."""

    def __init__(
        self,
        model: Model,
        options: TeacherOptions | None,
        folder: Path,
        monitor: Monitor,
        draw: Callable[[Sequence[Source], Random], Iterable[Sample]],
    ) -> None:
        self.model = model
        self.consults_teacher = True
        self._options, self._folder, self._monitor, self._draw = options, folder, monitor, draw

    def label(self, samples: Sequence[Sample], name: str) -> list[Sample]:
        """The encoder's opinion of the source `name` is asked once, and kept in the checkpoint."""
        samples = list(cut_up(samples))
        labelled, beliefs = labelled_by(self.model, samples)
        if self._options and self.consults_teacher:
            step = f"teacher's labels for {name}"
            if not (saved := self._monitor.resume(step)):
                saved = {}, {"beliefs": np.concatenate(self._second_opinions(samples, beliefs))}
                self._monitor.save(step, *saved)
                self._monitor.say(f"The teacher has labelled {name}")
            second = np.split(saved[1]["beliefs"], np.cumsum([len(sample) for sample in samples])[:-1])
            beliefs = list(map(_mean, beliefs, second))
        return list(map(with_beliefs, labelled, beliefs))

    def review(self, samples: Sequence[Sample]) -> list[Sample]:
        """Made-up slips are not all plausible, so their labels move half way to what the teacher believes."""
        samples = list(cut_up(samples))
        beliefs = opinions(self.model, samples)
        if self._options and self.consults_teacher:
            beliefs = list(map(_mean, beliefs, self._second_opinions(samples, beliefs)))
        return [
            with_beliefs(sample, _mean(np.array([word.label == "edit" for word in sample]), belief))
            for sample, belief in zip(samples, beliefs, strict=True)
        ]

    def _second_opinions(self, samples: Sequence[Sample], first: Sequence[np.ndarray]) -> list[np.ndarray]:
        asked = [index for index, belief in enumerate(first) if belief.max() > _LEAST_DOUBT]
        answers = dict(zip(asked, self._teacher.opinions([samples[index] for index in asked]), strict=True))
        return [answers.get(index, belief) for index, belief in enumerate(first)]

    @cached_property
    def _teacher(self) -> "Teacher":
        import torch

        from disfl.training.teacher import Teacher

        assert self._options
        options, monitor = self._options, self._monitor
        torch.manual_seed(0)
        teacher = Teacher(self._folder, self.model.front)
        state, saved = monitor.resume("teacher") or ({"epochs": 0}, {})
        for name, array in teacher.arrays().items() if saved else ():
            array[:] = saved[name]
        optimiser = teacher.optimiser()
        with monitor.task("teacher", options.epochs, state["epochs"]) as advance:
            for epoch in range(state["epochs"], options.epochs):
                random = Random(epoch)
                samples = list(self._instructive(self._draw(options.sources, random), random))
                span = epoch / options.epochs, (epoch + 1) / options.epochs
                for progress in teacher.learn(samples, optimiser, options.learning_rate, span):
                    advance(progress)
                monitor.save("teacher", {"epochs": epoch + 1}, teacher.arrays())
                monitor.say(f"teacher epoch {epoch + 1}: {sum(map(len, samples)):,} words")
                if epoch + 1 == options.epochs:
                    self._report(teacher)
        return teacher

    def _instructive(self, drawn: Iterable[Sample], random: Random) -> Iterator[Sample]:
        samples = list(cut_up(drawn))
        for sample, belief in zip(samples, opinions(self.model, samples), strict=True):
            is_plain = belief.max() < 3 * _LEAST_DOUBT and not any(word.label == "edit" for word in sample)
            if not is_plain or random.random() < _PLAIN_SENTENCES_SHOWN:
                yield sample

    def _report(self, teacher: "Teacher") -> None:
        for name, results in self._monitor.dev.items():
            samples = list(cut_up(sample_of(result, self.model.language) for result in results))
            gold = np.array([word.label == "edit" for sample in samples for word in sample])
            own, other = (
                np.concatenate(found) for found in (opinions(self.model, samples), teacher.opinions(samples))
            )
            scores = [
                200 * (gold & cut).sum() / max(gold.sum() + cut.sum(), 1)
                for cut in (belief >= _DEV_THRESHOLD for belief in (own, other, _mean(own, other)))
            ]
            self._monitor.say(
                "{}: dev F1 {:.1f} so far, {:.1f} pretrained, {:.1f} their mean".format(name, *scores)
            )


def _mean(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return (first + second) / 2
