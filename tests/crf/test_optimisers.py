from dataclasses import replace

import numpy as np
import pycrfsuite
import pytest

from disfl.crf.iis import iis
from disfl.crf.inference import forward_backward
from disfl.crf.lbfgs import lbfgs
from disfl.crf.states import INSIDE_DELETED, spread
from tests.crf.problems import random_objective


def never_stop(weights, value):
    return False


@pytest.mark.parametrize("seed", range(3))
def test_gradient_equals_finite_differences(seed):
    random = np.random.default_rng(seed)
    objective = random_objective(random, word_layer_only=False)
    vector = random.normal(size=objective.size)
    objective = replace(objective, prior_mean=random.normal(size=objective.size))
    weights = objective.unpack(vector)
    gradient = objective.value_and_gradient(vector)[1]
    absent = [*range(4), weights.tokens.size]
    for index in sorted(set(range(objective.size)) - set(absent)):
        step = np.eye(objective.size)[index] * 1e-5
        rise = objective.value_and_gradient(vector + step)[0] - objective.value_and_gradient(vector - step)[0]
        assert gradient[index] == pytest.approx(rise / 2e-5, abs=1e-5)


@pytest.mark.parametrize("word_layer_only", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_iis_never_lowers_the_objective(seed, word_layer_only):
    objective = random_objective(np.random.default_rng(seed), word_layer_only, variance=10.0)
    values = [objective.value_and_gradient(np.zeros(objective.size))[0]]
    iis(objective, np.zeros(objective.size), 60, lambda weights, value: values.append(value))
    assert np.diff(values).min() > -1e-9
    assert values[-1] > values[0] + 1


@pytest.mark.parametrize("seed", range(3))
def test_iis_reaches_the_optimum_of_lbfgs_with_the_word_layer(seed):
    objective = random_objective(np.random.default_rng(seed), word_layer_only=True)
    scaled = iis(objective, np.zeros(objective.size), 400, never_stop)
    quasi_newton = lbfgs(objective, np.zeros(objective.size), 200, never_stop)
    np.testing.assert_allclose(scaled, quasi_newton, atol=2e-3)
    assert np.abs(objective.value_and_gradient(scaled)[1]).max() < 2e-3


def test_word_layer_marginals_match_crfsuite(tmp_path):
    objective = random_objective(np.random.default_rng(5), word_layer_only=True, lengths=[6] * 30)
    states, features, gold = objective.examples[0]
    labels = np.zeros(states.size, int)
    labels[states.starts[gold]] = states.types[gold]
    sequences = [[[str(f) for f in row if f] for row in features.tokens[a:b]] for a, b in states.bounds]
    trainer = pycrfsuite.Trainer(params={"c2": 0.1}, verbose=False)
    for sequence, (first, last) in zip(sequences, states.bounds, strict=True):
        trainer.append(sequence, [str(label) for label in labels[first:last]])
    trainer.train(str(tmp_path / "model"))
    tagger = pycrfsuite.Tagger()
    tagger.open(str(tmp_path / "model"))

    # Only the difference between the two labels' weights matters.
    weights = objective.unpack(np.zeros(objective.size))
    for (feature, label), weight in tagger.info().state_features.items():
        weights.tokens[int(feature), INSIDE_DELETED] += weight if label == "1" else -weight
    for (before, after), weight in tagger.info().transitions.items():
        weights.transitions[int(before), int(after)] = weight
    posterior = forward_backward(states, weights.score(features).total(states), weights.transitions)
    ours = spread(states, posterior.states)[:, INSIDE_DELETED]
    for sequence, (first, last) in zip(sequences, states.bounds, strict=True):
        tagger.set(sequence)
        theirs = [tagger.marginal("1", position) for position in range(len(sequence))]
        np.testing.assert_allclose(ours[first:last], theirs, atol=1e-5)
