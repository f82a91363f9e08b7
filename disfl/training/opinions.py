"""What a model believes of training samples, and samples relabelled with such beliefs."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from disfl.editing.decoding import Decoding, label_each
from disfl.editing.policy import Policy
from disfl.model import Model
from disfl.observation.columns import SPOKEN, Observations
from disfl.system.batching import in_batches
from disfl.training.samples import Sample, speech_of
from disfl.transcript import LABELS

# Below one half, or each generation of pupils would find fewer edits than the last.
_THRESHOLD = 0.4


def by_sample(beliefs: np.ndarray, observed: Observations) -> list[np.ndarray]:
    """From a value for each slot, one for each token of each sample. Fillers and fragments get 0."""
    values = beliefs[observed.slots] * (observed.kinds == SPOKEN)
    return np.split(values.astype(np.float32), observed.token_offsets[1:-1])


def opinions(model: Model, samples: Sequence[Sample]) -> list[np.ndarray]:
    """Each token's probability of being an edit word, with no rule overriding it."""
    found: list[np.ndarray] = []
    for batch in in_batches(samples, len):
        beliefs = Decoding(model, Policy.of(model), [speech_of(sample) for sample in batch]).beliefs
        found += by_sample(beliefs.deleted, beliefs.observations)
    return found


def labelled_by(model: Model, samples: Sequence[Sample]) -> list[Sample]:
    """With the model's labels and interruption points. It sees marks and times that a pupil often lacks."""
    labelled = []
    for batch in in_batches(samples, len):
        speech = [speech_of(sample) for sample in batch]
        for sample, found in zip(
            batch, label_each(model, Policy.of(model, threshold=_THRESHOLD), speech), strict=True
        ):
            marks = zip(sample, found.labels.tolist(), found.points.tolist(), strict=True)
            labelled.append(
                [
                    word
                    if LABELS[label] == word.label == "keep"
                    else replace(word, label=LABELS[label], point=point > 0.5)
                    for word, label, point in marks
                ]
            )
    return labelled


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
