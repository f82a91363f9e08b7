"""Fits how the families' scores add, so that deletion probabilities are true on dev data."""

from collections.abc import Sequence

import numpy as np

from disfl.crf.inference import forward_backward
from disfl.crf.states import INSIDE_DELETED, spread
from disfl.errors import require
from disfl.model import Mix, Model, mixed
from disfl.system.batching import in_batches
from disfl.training.samples import Sample, gold_of

#: Holds the mix near its start when there is little dev data. The factors need more than the shifts.
_PRIOR_WEIGHTS = np.array([20.0, 20.0, 5.0, 1.0, 1.0])


def calibrated_mix(
    model: Model,
    dev: Sequence[Sample],
    encoder_share: float | None = None,
    cautions: tuple[float, float] = (0.0, 0.0),
    fits_caution: bool = False,
) -> Mix:
    """The mix with the least log loss over tokens.

    With `encoder_share`, the two factors keep that ratio. With `fits_caution`, `cautions` are only a start: a
    base model's doubt of written text may not suit the user's.
    """
    golds = [gold_of(batch, model.front) for batch in in_batches(dev, len, 20_000)]
    families = [model.family_scores(gold.evidence)[:2] for gold in golds]
    fresh = Mix(0.3, 0.7) if model.sparse and model.encoder else Mix()
    start = np.array([*(fresh if model.mix == Mix() else model.mix)[:3], *cautions])

    def mix_of(values: np.ndarray) -> Mix:
        sparse, encoder, *shifts = values.tolist()
        if encoder_share is not None:
            sparse, encoder = (sparse + encoder) * (1 - encoder_share), (sparse + encoder) * encoder_share
        return Mix(sparse, encoder, *shifts)

    def log_loss(values: np.ndarray) -> float:
        total = float(_PRIOR_WEIGHTS @ np.square(values - start))
        for gold, (sparse, encoded) in zip(golds, families, strict=True):
            states, scores = gold.evidence.states, mixed(gold.evidence, sparse, encoded, mix_of(values))
            posterior = forward_backward(states, scores.total(states), scores.transitions)
            deleted = spread(states, posterior.states)[:, INSIDE_DELETED]
            total -= np.log(np.maximum(np.where(gold.deleted, deleted, 1 - deleted), 1e-4)).sum()
        return total

    bounds = [(0, 2), (0, 2), (-2, 2), *((0, 10) if fits_caution else (given, given) for given in cautions)]
    options = {"eps": 1e-4, "maxiter": 15, "ftol": 1e-5}
    found = require("scipy.optimize", "train").minimize(log_loss, start, bounds=bounds, options=options)
    return Mix(*np.round(mix_of(found.x), 3).tolist())
