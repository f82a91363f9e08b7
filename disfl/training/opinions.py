"""What a model believes of training samples, and samples relabelled with such beliefs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from disfl.editing.decoding import Decoding
from disfl.editing.marked_words import Word
from disfl.editing.policy import Policy
from disfl.model import Model
from disfl.observation.columns import SPOKEN
from disfl.system.batching import in_batches
from disfl.training.samples import Sample, speech_of
from disfl.transcript import LABELS

# Below one half, or each generation of pupils would find fewer edits than the last.
_THRESHOLD = 0.4


def _decodings(model: Model, samples: Sequence[Sample]) -> Iterator[tuple[list[Sample], Decoding]]:
    for batch in in_batches(samples, len):
        yield batch, Decoding(model, Policy.of(model), [speech_of(sample) for sample in batch])


def _by_sample(decoding: Decoding) -> list[np.ndarray]:
    """A belief for each token of each sample. Fillers and fragments get 0."""
    observed = decoding.beliefs.observations
    values = decoding.beliefs.deleted[observed.slots] * (observed.kinds == SPOKEN)
    return np.split(values.astype(np.float32), observed.token_offsets[1:-1])


def opinions(model: Model, samples: Sequence[Sample]) -> list[np.ndarray]:
    """Each token's probability of being an edit word, with no rule overriding it."""
    return [beliefs for _, decoding in _decodings(model, samples) for beliefs in _by_sample(decoding)]


def labelled_by(model: Model, samples: Sequence[Sample]) -> tuple[list[Sample], list[np.ndarray]]:
    """The samples with the model's labels and interruption points, and its `opinions` of them.

    It sees marks and times that a pupil often lacks.
    """
    labelled: list[Sample] = []
    found: list[np.ndarray] = []
    for batch, decoding in _decodings(model, samples):
        labelling = decoding.label(decoding.above(_THRESHOLD))
        marks = zip(labelling.labels.tolist(), labelling.points.tolist(), strict=True)
        labelled += [[_relabelled(word, *next(marks)) for word in sample] for sample in batch]
        found += _by_sample(decoding)
    return labelled, found


def _relabelled(word: Word, label: int, point: float) -> Word:
    if LABELS[label] == word.label == "keep":
        return word
    return replace(word, label=LABELS[label], point=point > 0.5)


def with_beliefs(sample: Sample, beliefs: np.ndarray) -> Sample:
    """Its words take these probabilities. Hesitations and editing terms keep their labels."""
    return [
        replace(
            word,
            label="edit" if belief > _THRESHOLD else "keep" if word.label == "edit" else word.label,
            probability=belief,
        )
        if word.label == "edit" or (belief > 0.01 and word.label in ("keep", "marker"))
        else word
        for word, belief in zip(sample, beliefs.tolist(), strict=True)
    ]
