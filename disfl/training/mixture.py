"""Draws an epoch of training utterances from a mixture of sources."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from random import Random
from typing import NamedTuple

from disfl.errors import DisflError
from disfl.model import Model
from disfl.observation.observer import Observer
from disfl.system.batching import in_batches
from disfl.training.mining import Miner
from disfl.training.monitor import Monitor
from disfl.training.recipe import Recipe, Source
from disfl.training.samples import Sample, disguised, fluent, run_together, with_commas, with_fillers
from disfl.training.sources import Library, is_labelled, may_hide_edits, origin, title
from disfl.training.synthesis.disfluencies import Synthesiser
from disfl.training.synthesis.usage import Usage, tagged, without_repeats
from disfl.training.teaching import Teaching

_MOST_JOINED = 5
_GENERATED = ("synthetic", "negatives")
#: Synthesis takes its pieces from about this many sentences.
_USAGE_SENTENCES = 60_000
_DRAWS_A_BLOCK = 4000


class _Draw(NamedTuple):
    source: Source
    samples: Sequence[Sample]
    run: range


class Mixer:
    """Makes of each source what its `use` asks for."""

    def __init__(
        self, recipe: Recipe, library: Library, observer: Observer, monitor: Monitor | None = None
    ) -> None:
        self._recipe, self._library, self._observer = recipe, library, observer
        self._monitor = monitor or Monitor(quiet=True)
        self._miner = Miner(library, self._monitor, recipe.bare, recipe.seed)
        self._teaching: Teaching | None = None
        self._self_labelled: dict[Source, list[Sample]] = {}

    def teach(self, model: Model) -> None:
        """From now on this is the model so far, which mines sources and labels them."""
        options = self._recipe.teacher
        folder = self._library.locate(options.folder if options else "")
        self._teaching = self._teaching or Teaching(
            model, options, folder, self._monitor, lambda sources, random: self.epoch(sources, random)[1]
        )
        self._teaching.model = model
        self._self_labelled.clear()

    def consult_teacher(self, wanted: bool) -> None:
        """Whether the pretrained teacher, if the recipe has one, has a say in the labels from now on."""
        if self._teaching:
            self._teaching.consults_teacher = wanted

    def mine(self, sources: Sequence[Source], stage: str) -> None:
        """Once before each stage."""
        for source in sources:
            if source.mine:
                self._miner.mine(source, self._taught(source).model, stage)

    def epoch(self, sources: Sequence[Source], random: Random) -> tuple[int, Iterator[Sample]]:
        """The number of draws, and about one sample for each."""
        draws: list[_Draw] = []
        for source in sources:
            samples = (
                self._labelled_by_model(source) if source.use == "self" else self._library.samples(source)
            )
            if source.mine is None:
                runs = list(self._runs(len(samples), source.passes, random))
            else:
                found = self._miner.found(source)
                runs = [found[i] for run in self._runs(len(found), source.passes, random) for i in run]
            draws += [_Draw(source, samples, run) for run in runs]
        random.shuffle(draws)
        blocks = in_batches(draws, lambda _: 0, _DRAWS_A_BLOCK)
        return len(draws), (sample for block in blocks for sample in self._samples(block, random))

    def _runs(self, size: int, passes: float, random: Random) -> Iterator[range]:
        while passes > 0:
            start = 0
            while start < size:
                count = random.randint(2, _MOST_JOINED) if random.random() < self._recipe.joined else 1
                if random.random() < passes:
                    yield range(start, min(start + count, size))
                start += count
            passes -= 1

    def _samples(self, draws: Sequence[_Draw], random: Random) -> list[Sample]:
        """A block at a time, since tagging and teaching pay in batches."""
        plain = [
            _plain(draw.source, draw.samples[i])
            for draw in draws
            if draw.source.use in _GENERATED
            for i in draw.run
        ]
        sentences = iter(tagged(plain, self._observer))
        made: list[Sample] = []
        for_review: list[Sample] = []
        for source, samples, run in draws:
            bare = self._recipe.bare if source.bare is None else source.bare
            if source.use in _GENERATED:
                make = (
                    self._synthesiser.disfluent if source.use == "synthetic" else self._synthesiser.negative
                )
                units = [make(next(sentences), random) for _ in run]
                bare *= not any(map(self._synthesiser.hinges_on_marks, units))
            else:
                units = [fluent(samples[i]) if source.use == "fluent" else samples[i] for i in run]
            if source.hesitant:
                units = [with_fillers(unit, self._library.language, random) for unit in units]
            if source.commas and random.random() < source.commas:
                units = [with_commas(unit, self._library.language.habits.comma, random) for unit in units]
            (for_review if source.reviewed else made).append(disguised(run_together(units), bare, random))
        if for_review:
            made += self._taught(next(draw.source for draw in draws if draw.source.reviewed)).review(
                for_review
            )
            random.shuffle(made)
        return made

    @cached_property
    def _synthesiser(self) -> Synthesiser:
        sources, random = self._recipe.sources, Random(self._recipe.seed)
        texts = dict.fromkeys(origin(s) for s in sources if s.use in _GENERATED)
        real = dict.fromkeys(origin(s) for s in sources if s.use == "labels" and is_labelled(s))
        plain = [
            _plain(source, sample)
            for source in texts
            for sample in self._library.some(source, _USAGE_SENTENCES // len(texts), random)
        ]
        return Synthesiser(
            Usage(self._library.language, tagged(plain, self._observer)),
            [
                sample
                for source in real
                for sample in self._library.some(source, _USAGE_SENTENCES // len(real), random)
            ],
        )

    def _taught(self, source: Source) -> Teaching:
        if self._teaching is None:
            remedy = "Put a stage with labelled or synthetic data before it, or give --base."
            raise DisflError(f"there is no model yet to label or mine {title(source)} with", remedy)
        return self._teaching

    def _labelled_by_model(self, source: Source) -> list[Sample]:
        key = origin(source)
        if key not in self._self_labelled:
            self._self_labelled[key] = self._taught(source).label(
                self._library.samples(source), title(source)
            )
        return self._self_labelled[key]


def _plain(source: Source, sample: Sample) -> Sample:
    """A sample's fluent words. In unlabelled speech a fragment shows an edit whose extent is unknown."""
    if not may_hide_edits(source):
        return fluent(sample)
    return [] if any(word.label == "fragment" for word in sample) else without_repeats(fluent(sample))
