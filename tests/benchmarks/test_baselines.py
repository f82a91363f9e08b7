from random import Random

import numpy as np
import pytest

from benchmarks.baselines.counts import Conditional
from benchmarks.baselines.data import Sentence
from benchmarks.baselines.repeats import delete_repeats
from benchmarks.baselines.roles import reparanda_of, roles_of
from benchmarks.baselines.systems import BASELINES


@pytest.mark.parametrize(
    ("text", "labels"),
    [("I i uh I go", "eefkk"), ("we can um we can go", "eefkkk"), ("a b a c", "kkkk"), ("", "")],
)
def test_the_first_of_two_copies_is_deleted(text, labels):
    assert "".join(label[0] for label in delete_repeats(text.split())) == labels


def test_smoothed_probabilities_sum_to_one():
    model = Conditional()
    for outcome, context in [("a", "xy"), ("b", "xy"), ("a", "zy"), ("c", "zz")]:
        model.add(outcome, tuple(context))
    for context in ("xy", "qy", "qq"):
        total = sum(np.exp(model.log_probability(outcome, tuple(context))) for outcome in "abc?")
        assert total == pytest.approx(1)


def sentence(random):
    """Seven different words, of which one or two may be said twice."""
    words = random.sample(range(1, 30), 7)
    start, length = random.randrange(5), random.choice([0, 1, 2])
    words[start:start] = words[start : start + length]
    copies = [words[n + 1 :].index(word) + 1 if word in words[n + 1 :] else 0 for n, word in enumerate(words)]
    backs = [n - words.index(word) for n, word in enumerate(words)]
    deleted = [start <= n < start + length for n in range(len(words))]
    points = [length > 0 and n == start + length - 1 for n in range(len(words))]
    features = np.array([[1 + copy, 5 + back] for copy, back in zip(copies, backs, strict=True)])
    tags = [1 + word % 5 for word in words]
    return Sentence(words, tags, [0] * len(words), copies, backs, deleted, points, [], features)


def test_roles_spell_adjacent_reparanda():
    said = sentence(Random(0))._replace(
        words=[1] * 6, deleted=[True] * 4 + [False, True], points=[True, False, False, True, False, False]
    )
    assert reparanda_of(roles_of(said)) == list(said.reparanda()) == [range(1), range(1, 4), range(5, 6)]


@pytest.mark.parametrize("name", BASELINES)
def test_each_baseline_learns_repetitions(name):
    random = Random(1)
    model = BASELINES[name]([sentence(random) for _ in range(1500)])
    bias = min(model.biases, key=abs)
    unseen = [sentence(random) for _ in range(40)]
    assert sum(model.predict(said, bias) == list(said.reparanda()) for said in unseen) >= 36
    assert model.predict(Sentence(*[[]] * 8, np.zeros((0, 2), int)), bias) == []
