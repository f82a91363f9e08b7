"""Fits how the families' scores add, so that deletion probabilities are true on dev data."""

from collections.abc import Sequence

import numpy as np

from disfl.crf.inference import forward_backward
from disfl.crf.states import INSIDE_DELETED, spread
from disfl.errors import require
from disfl.model import Mix, Model, mixed
from disfl.system.batching import in_batches
from disfl.training.samples import Sample, gold_of

#: Holds the mix near its start when there is little dev data.
_PRIOR_WEIGHT = 20.0


def calibrated_mix(model: Model, dev: Sequence[Sample], encoder_share: float | None = None) -> Mix:
    """The mix with the least log loss over tokens. With `encoder_share`, the two factors keep that ratio."""
    golds = [gold_of(batch, model.front) for batch in in_batches(dev, len, 20_000)]
    families = [model.family_scores(gold.evidence)[:2] for gold in golds]
    start = np.array([0.3, 0.7, 0.0] if model.sparse and model.encoder else [1.0, 1.0, 0.0])
    if model.mix != Mix():
        start = np.array(model.mix[:3])  # the base's

    def mix_of(values: np.ndarray) -> Mix:
        sparse, encoder, deletion = values.tolist()
        if encoder_share is not None:
            sparse, encoder = (sparse + encoder) * (1 - encoder_share), (sparse + encoder) * encoder_share
        return Mix(sparse, encoder, deletion)

    def log_loss(values: np.ndarray) -> float:
        total = _PRIOR_WEIGHT * float(np.square(values - start).sum())
        for gold, (sparse, encoded) in zip(golds, families, strict=True):
            states, scores = gold.evidence.states, mixed(gold.evidence, sparse, encoded, mix_of(values))
            posterior = forward_backward(states, scores.total(states), scores.transitions)
            deleted = spread(states, posterior.states)[:, INSIDE_DELETED]
            total -= np.log(np.maximum(np.where(gold.deleted, deleted, 1 - deleted), 1e-4)).sum()
        return total

    bounds = [(0, 2), (0, 2), (-2, 2)]
    options = {"eps": 1e-4, "maxiter": 15, "ftol": 1e-5}
    found = require("scipy.optimize", "train").minimize(log_loss, start, bounds=bounds, options=options)
    return Mix(*np.round(mix_of(found.x), 3).tolist())
