import math
import pickle
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from disfl.editing.alignment import word_errors
from disfl.lattice import Arc, JointSettings, Scales, WordGraph, clean_graph, clean_hypotheses
from disfl.lattice.accuracy import Judge, Unit, unit_accuracy
from disfl.lattice.discriminative import expected_accuracy, learn, likelihood, stack
from disfl.lattice.fitting import fit
from disfl.lattice.oracle import edit_table
from disfl.lattice.rescoring import prepare
from disfl.lattice.search import best_words
from disfl.lattice.settings import format_weights, read_weights
from disfl.lm.word_corrections import Corrections
from tests.lattice.enumeration import alternatives, chain, paths, random_graph, scored_paths, words_of

FIXTURES = Path(__file__).parent / "fixtures"
UNPRUNED = JointSettings(beam=math.inf, histories=1000)
PHONES = {"cat": ("K", "AE", "T"), "cap": ("K", "AE", "P"), "dog": ("D", "AO", "G"), "a": ("AH",)}
JUDGES = pytest.mark.parametrize("judge", [Judge("en"), Judge("en", PHONES)], ids=["words", "phones"])


def random_batch(seed, judge):
    graphs = [random_graph(3 * seed + n, words=("a", "Cat", "cap", "dog", "uh", None)) for n in range(3)]
    batch = stack(zip(graphs, ["a cat", "dog a cap cat", ""], strict=True), judge, UNPRUNED)
    return graphs, batch, np.random.default_rng(seed).normal(size=len(batch.keys))


def correction(weights, words):
    said = ["<s>", *map(str.lower, words), "</s>"]
    return sum(weights.get(word, 0) + weights.get(f"{before} {word}", 0) for before, word in pairwise(said))


def enumerated(batch, weights):
    """For each lattice, the posterior and accuracy of every path."""
    scores = batch.corrected(weights)
    arcs = [Arc(*ends, row) for row, ends in enumerate(zip(batch.sources, batch.targets, strict=True))]
    for start, final in zip(batch.starts, batch.finals, strict=True):
        rows = [[arc.word for arc in path] for path in paths(arcs, start, final)]
        masses = np.exp([scores[path].sum() for path in rows])
        yield masses / masses.sum(), np.array([batch.accuracies[path].sum() for path in rows])


def accuracy(text, reference, judge):
    return stack([(chain(text), reference)], judge, UNPRUNED).accuracies.sum()


def test_a_phone_takes_its_best_overlap():
    reference = [Unit("h_a", 0, 10), Unit("au", 10, 20), Unit("t_a", 20, 29)]
    heard = Unit("au", 8, 23)
    assert [unit_accuracy(heard, [each]) for each in reference] == pytest.approx(
        [-0.8, 1.0, -0.67], abs=0.005
    )
    assert unit_accuracy(heard, reference) == 1.0
    assert unit_accuracy(Unit("au", 40, 50), reference) == -1.0


@pytest.mark.parametrize(
    ("text", "by_word", "by_phone"),
    [
        ("a cat", 2, 4),
        ("A CAP", 1, 3),
        ("a dog", 1, 1),
        ("cat", 1, 3),
        ("cap", 0, 2),
        ("a cat dog", 1, 1),
        ("uh a a <hes> cat", 2, 4),
    ],
)
def test_accuracy_is_the_units_right_less_those_inserted(text, by_word, by_phone):
    assert accuracy(text, "A cat.", Judge("en")) == pytest.approx(by_word)
    assert accuracy(text, "A cat.", Judge("en", PHONES)) == pytest.approx(by_phone)


def test_mandarin_counts_characters_however_they_are_grouped():
    assert accuracy("我 今天 去", "我今天去。", Judge("zh")) == 4
    assert accuracy("我今 田去", "我今天去。", Judge("zh")) == 3


def test_a_mandarin_dictionary_may_list_words_or_characters():
    judge = Judge("zh", {"银行": ("y", "in", "h", "ang"), "行": ("x", "ing"), "去": ("q", "v")})
    assert judge.units("去银行，行") == ("q", "v", "y", "in", "h", "ang", "x", "ing")


@pytest.mark.parametrize("seed", range(10))
def test_the_edit_table_has_the_fewest_errors_of_any_path(seed):
    graph, reference = random_graph(seed, words=("ab", "b", "cab", None)), list("abcab")
    spelt = [list(arc.word or "") for arc in graph.arcs]
    fewest = min(word_errors(list("".join(words_of(path))), reference) for path, _ in scored_paths(graph))
    assert edit_table(graph, spelt, reference)[-1, -1] == fewest
    assert edit_table(graph, spelt, reference, backwards=True)[0, -1] == fewest


@JUDGES
@pytest.mark.parametrize("seed", range(10))
def test_both_objectives_equal_enumeration(seed, judge):
    _, batch, weights = random_batch(seed, judge)
    listed = list(enumerated(batch, weights))
    assert expected_accuracy(batch, weights)[0] == pytest.approx(sum(p @ right for p, right in listed))
    best = sum(math.log(p[right > right.max() - 1e-6].sum()) for p, right in listed)
    assert likelihood(batch, weights)[0] == pytest.approx(best)


@JUDGES
@pytest.mark.parametrize("objective", [expected_accuracy, likelihood])
@pytest.mark.parametrize("seed", range(4))
def test_gradients_equal_finite_differences(seed, objective, judge):
    _, batch, weights = random_batch(seed, judge)
    slopes = [
        (objective(batch, weights + step)[0] - objective(batch, weights - step)[0]) / 2e-5
        for step in 1e-5 * np.eye(len(weights))
    ]
    assert objective(batch, weights)[1] == pytest.approx(slopes, abs=1e-6)


@pytest.mark.parametrize("seed", range(10))
def test_training_and_decoding_give_each_path_its_corrections(seed):
    graphs, batch, weights = random_batch(seed, Judge("en"))
    table = dict(zip(batch.keys, weights.tolist(), strict=True))
    for graph, (trained, _) in zip(graphs, enumerated(batch, weights), strict=True):
        scale = graph.scales.weights[1]
        wanted = np.sort([x + scale * correction(table, words_of(path)) for path, x in scored_paths(graph)])
        corrected = prepare(graph, None, replace(UNPRUNED, corrections=Corrections(table)))
        assert sorted(score for _, score in scored_paths(corrected)) == pytest.approx(wanted)
        assert sorted(trained) == pytest.approx(np.exp(wanted) / np.exp(wanted).sum())


@pytest.mark.parametrize("objective", ["accuracy", "likelihood"])
def test_a_pair_corrects_a_word_only_where_it_is_wrong(objective):
    examples = [
        (alternatives({"black tee": 0.7, "black tea": 0.3}), "black tea"),
        (alternatives({"golf tee": 0.6, "golf tea": 0.4}), "golf tee"),
    ]
    settings = JointSettings(corrections=learn(stack(examples * 20, Judge("en"), UNPRUNED), objective))
    for graph, reference in examples:
        assert best_words(prepare(graph, None, settings)) == reference.split()


def misheard(noun):
    """No scale can mend this one, since "of" leads by every score."""
    rivals = [Arc(1, 2, "of", -1.0, -1.0), Arc(1, 2, "uh", -1.5, -1.5)]
    return WordGraph([Arc(0, 1, "bring"), *rivals, Arc(2, 3, noun)])


def test_fitting_learns_the_recognizers_own_mistake(en):
    held_out = [(misheard(noun), f"Bring {noun}.") for noun in ("tea", "milk", "bread", "water")] * 3
    assert fit(en, held_out, JointSettings(rule="best-path"), objective=None).errors_after == 12
    found = fit(en, held_out, JointSettings(rule="best-path"))
    assert (found.errors_before, found.errors_after) == (12, 0)
    result = clean_graph(en, misheard("rice"), found.settings).result
    assert (result.verbatim, result.text) == ("bring uh rice", "bring rice")
    listed = [("Bring of rice", -2.0), ("Bring uh rice", -3.0)]
    assert clean_hypotheses(en, listed, found.settings).result.text == "Bring rice"


def test_fitting_again_keeps_the_corrections_that_it_was_given(en):
    given = JointSettings(rule="best-path", corrections=Corrections({"tee": -2.0}))
    weights = fit(en, [(misheard("tea"), "bring tea")] * 12, given).settings.corrections.weights
    assert weights["tee"] == -2.0 and weights["of"] < 0 < weights["uh"]


def test_lattices_without_words_or_choices_teach_nothing():
    examples = [(WordGraph(()), "tea"), (chain("tea"), ""), (WordGraph([Arc(0, 1, None)]), "")]
    assert not learn(stack(examples, Judge("en"), UNPRUNED))


@pytest.mark.parametrize(("version", "text"), [(1, "bring of tea"), (2, "bring tea")])
def test_each_version_of_the_weights_file_loads_whole(en, version, text):
    settings = read_weights(path := FIXTURES / f"weights-{version}.json")
    assert format_weights(settings) == path.read_text("utf-8")
    assert settings == pickle.loads(pickle.dumps(settings))
    assert settings.scales(Scales()) == Scales(0.8713, 9.5, -14.73)
    assert clean_graph(en, misheard("tea"), replace(settings, rule="best-path")).result.text == text
