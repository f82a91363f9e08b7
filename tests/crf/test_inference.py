import numpy as np
import pytest
from scipy.special import logsumexp

from disfl.crf.inference import FORBIDDEN, REQUIRED, forward_backward, viterbi
from disfl.crf.states import DELETE_CHUNK, DELETE_WORD, Scores, gold_states, spread
from tests.crf.problems import interruptions, paths, random_states, steps


def is_permitted(states, path, points, first, last):
    deletions_end = {int(states.stops[state]) for state in path if states.types[state] % 2}
    return all(
        (points[slot] != REQUIRED or slot in deletions_end)
        and (points[slot] != FORBIDDEN or slot not in interruptions(states, path))
        for slot in range(first + 1, last + 1)
    )


@pytest.mark.parametrize("constrained", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_partition_marginals_and_best_path_equal_enumeration(seed, constrained):
    random = np.random.default_rng(seed)
    states = random_states(random, [4, 0, 1, 5])
    scale = (1, 40)[seed % 2]
    scores, transitions = random.normal(size=len(states.types)) * scale, random.normal(size=(7, 7))
    points = random.integers(0, 3, states.size).astype(np.int8) * constrained
    points[states.bounds[:, 0]] = 0
    posterior = forward_backward(states, scores, transitions, points)
    best_scores, chosen = viterbi(states, scores, transitions, points)

    marginals, at_points, best = np.zeros(len(scores)), np.zeros(states.size), []
    for utterance, (first, last) in enumerate(states.bounds):
        allowed = [p for p in paths(states, first, last) if is_permitted(states, p, points, first, last)]
        totals = np.array([scores[p].sum() + sum(transitions[s] for s in steps(states, p)) for p in allowed])
        counts = np.zeros((7, 7))
        for path, probability in zip(allowed, np.exp(totals - logsumexp(totals)), strict=True):
            marginals[path] += probability
            at_points[list(interruptions(states, path))] += probability
            np.add.at(counts, tuple(np.array(steps(states, path)).T), probability)
        best += allowed[totals.argmax()]
        assert posterior.log_partition[utterance] == pytest.approx(logsumexp(totals))
        assert best_scores[utterance] == pytest.approx(totals.max())
        np.testing.assert_allclose(posterior.transitions[utterance], counts, atol=1e-9)
    np.testing.assert_allclose(posterior.states, marginals, atol=1e-9)
    np.testing.assert_allclose(posterior.points, at_points, atol=1e-9)
    assert np.flatnonzero(chosen).tolist() == best


def test_a_long_utterance_neither_overflows_nor_loses_mass():
    states = random_states(np.random.default_rng(0), [20_000], word_layer_only=True)
    posterior = forward_backward(states, np.full(len(states.types), 50.0), np.zeros((7, 7)))
    assert posterior.log_partition[0] == pytest.approx(20_000 * (50 + np.log(2)))
    np.testing.assert_allclose(posterior.states, 0.5)


def test_spreading_is_the_transpose_of_totalling():
    random = np.random.default_rng(1)
    states = random_states(random, [5, 3])
    tokens, weights = random.normal(size=(states.size, 4)), random.random(len(states.types))
    total = Scores(tokens, np.zeros(len(weights)), np.zeros((7, 7))).total(states)
    assert total @ weights == pytest.approx((spread(states, weights) * tokens).sum())


def test_a_gold_reparandum_is_one_span_after_the_words_that_do_not_fit():
    states = random_states(np.random.default_rng(2), [6])
    deleted = np.array([0, 1, 1, 1, 1, 0, 0, 0], bool)
    points = np.array([0, 1, 0, 0, 1, 0, 0, 0], bool)
    gold = gold_states(states, deleted, points, longest=2) & np.isin(
        states.types, (DELETE_WORD, DELETE_CHUNK)
    )
    found = set(zip(states.starts[gold], states.stops[gold], states.types[gold], strict=True))
    assert found == {(1, 2, DELETE_CHUNK), (2, 3, DELETE_WORD), (3, 5, DELETE_CHUNK)}
