"""What the baselines see: the words, tags and hesitations of our own front end, without fillers."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from disfl.editing.marked_words import Word
from disfl.features.evidence import FrontEnd
from disfl.features.sparse import FeatureIndex
from disfl.language import Language
from disfl.observation import columns
from disfl.system.batching import in_batches
from disfl.training.samples import Sample, gold_of, sample_of, without
from disfl.transcript import Result

_BATCH_WORDS = 30_000
_COLUMNS = [columns.IDENTITY, columns.TAG, columns.HESITATION, columns.COPY, columns.BACK]


class Sentence(NamedTuple):
    """One value a word in each field."""

    words: list[int]
    tags: list[int]
    hesitations: list[int]  # whether a filler follows
    copies: list[int]  # the distance to the word's next copy, or 0
    backs: list[int]  # and to its last
    deleted: list[bool]
    points: list[bool]  # the word ends a reparandum
    tokens: list[int]  # its index among the utterance's tokens
    features: np.ndarray  # [words, templates] our word features, 0 for none

    def reparanda(self) -> Iterator[range]:
        start = None
        for index, deleted in enumerate(self.deleted):
            if deleted:
                start = index if start is None else start
                if self.points[index] or self.deleted[index + 1 : index + 2] != [True]:
                    yield range(start, index + 1)
                    start = None


def bare_samples(results: Sequence[Result], language: Language) -> list[Sample]:
    """The protocol's view, in the form that training takes."""
    samples = (without(sample_of(result, language), ["fragment"]) for result in results)
    return [
        [Word(word.text.lower(), word.label, after=" ", point=word.point) for word in sample]
        for sample in samples
    ]


def sentences_of(samples: Sequence[Sample], front: FrontEnd, index: FeatureIndex) -> list[Sentence]:
    sentences = []
    for batch in in_batches(samples, len, _BATCH_WORDS):
        gold = gold_of(batch, front)
        observed = gold.evidence.observations
        features = index.features(gold.evidence).tokens
        for (start, stop), offset in zip(observed.bounds.tolist(), observed.token_offsets, strict=False):
            rows = slice(start, stop)
            labels = gold.deleted[rows].tolist(), gold.points[rows].tolist()
            tokens = (observed.sources[rows] - offset).tolist()
            sentences.append(
                Sentence(*observed.table[rows, _COLUMNS].T.tolist(), *labels, tokens, features[rows])
            )
    return sentences
