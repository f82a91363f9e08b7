"""Draws an epoch of training utterances from a mixture of sources."""

from collections.abc import Callable, Iterator, Sequence
from random import Random

from disfl.editing.decoding import label_each
from disfl.editing.policy import Policy
from disfl.errors import DisflError
from disfl.model import Model
from disfl.observation.observer import Observer
from disfl.system.batching import in_batches
from disfl.training.recipe import Recipe, Source
from disfl.training.samples import Sample, disguised, fluent, pieces_of, speech_of
from disfl.training.sources import Library, is_labelled, may_hide_edits, origin, title
from disfl.training.synthesis.disfluencies import Synthesiser
from disfl.training.synthesis.text import Sentence, tagged, without_repeats
from disfl.transcript import LABELS

LONGEST_SAMPLE = 70
_MOST_JOINED = 5


class Mixer:
    def __init__(self, recipe: Recipe, library: Library, observer: Observer) -> None:
        self._recipe, self._library, self._observer = recipe, library, observer
        self._sentences: dict[Source, list[Sentence]] = {}
        self._self_labelled: dict[Source, list[Sample]] = {}
        self._teacher: Model | None = None
        self._synthesiser: Synthesiser | None = None

    def teach(self, teacher: Model) -> None:
        """From now on this model labels the sources whose use is "self"."""
        self._teacher = teacher
        self._self_labelled.clear()

    def epoch(self, sources: Sequence[Source], random: Random) -> tuple[int, Iterator[Sample]]:
        """The number of draws, and one sample for each."""
        draws: list[tuple[Callable[[int], Sample], range, float]] = []
        for source in sources:
            size, make = self._maker(source, random)
            bare = self._recipe.bare if source.bare is None else source.bare
            draws += [(make, run, bare) for run in self._runs(size, source.passes, random)]
        random.shuffle(draws)
        return len(draws), (disguised(map(make, run), bare, random) for make, run, bare in draws)

    def _runs(self, size: int, passes: float, random: Random) -> Iterator[range]:
        while passes > 0:
            start = 0
            while start < size:
                count = random.randint(2, _MOST_JOINED) if random.random() < self._recipe.joined else 1
                if random.random() < passes:
                    yield range(start, min(start + count, size))
                start += count
            passes -= 1

    def _maker(self, source: Source, random: Random) -> tuple[int, Callable[[int], Sample]]:
        if source.use in ("synthetic", "negatives"):
            sentences, synthesiser = self._fluent_sentences(source), self._get_synthesiser()
            make = synthesiser.disfluent if source.use == "synthetic" else synthesiser.negative
            return len(sentences), lambda index: make(sentences[index], random)
        samples = self._labelled_by_teacher(source) if source.use == "self" else self._library.samples(source)
        if source.use == "fluent":
            return len(samples), lambda index: fluent(samples[index])
        return len(samples), samples.__getitem__

    def _fluent_sentences(self, source: Source) -> list[Sentence]:
        key = origin(source)
        if key not in self._sentences:
            samples = self._library.samples(source)
            if may_hide_edits(source):
                sure = (s for s in samples if not any(item.label == "fragment" for item in s))
                samples = [without_repeats(fluent(sample)) for sample in sure]
            self._sentences[key] = tagged([fluent(sample) for sample in samples], self._observer)
        return self._sentences[key]

    def _get_synthesiser(self) -> Synthesiser:
        if self._synthesiser is None:
            sources = self._recipe.sources
            texts = dict.fromkeys(origin(s) for s in sources if s.use in ("synthetic", "negatives"))
            real = dict.fromkeys(origin(s) for s in sources if s.use == "labels" and is_labelled(s))
            self._synthesiser = Synthesiser(
                self._library.language,
                [sentence for source in texts for sentence in self._fluent_sentences(source)],
                [sample for source in real for sample in self._library.samples(source)],
            )
        return self._synthesiser

    def _labelled_by_teacher(self, source: Source) -> list[Sample]:
        if self._teacher is None:
            remedy = "Put a stage with labelled or synthetic data before it, or give --base."
            raise DisflError(f"there is no model yet to label {title(source)} with", remedy)
        key = origin(source)
        if key not in self._self_labelled:
            self._self_labelled[key] = _relabel(self._library.samples(source), self._teacher)
        return self._self_labelled[key]


def cut_up(samples: Iterator[Sample]) -> Iterator[Sample]:
    return (piece for sample in samples for piece in pieces_of(sample, LONGEST_SAMPLE))


def _relabel(samples: list[Sample], teacher: Model) -> list[Sample]:
    """The teacher sees the punctuation, fragments and times that its pupil will often lack."""
    relabelled = []
    for batch in in_batches(samples, len):
        labellings = label_each(teacher, Policy.of(teacher), [speech_of(sample) for sample in batch])
        for sample, labelling in zip(batch, labellings, strict=True):
            relabelled.append(
                [
                    item
                    if LABELS[label] == item.label == "keep"
                    else item._replace(label=LABELS[label], point=point > 0.5)
                    for item, label, point in zip(
                        sample, labelling.labels.tolist(), labelling.points.tolist(), strict=True
                    )
                ]
            )
    return relabelled
