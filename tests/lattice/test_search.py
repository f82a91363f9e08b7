import math
import random

import pytest
from rapidfuzz.distance import Levenshtein

from disfl.lattice import Arc, WordGraph
from disfl.lattice.confidence import from_arcs, from_hypotheses
from disfl.lattice.oracle import oracle
from disfl.lattice.search import best_path, nbest, posteriors, prune
from tests.lattice.enumeration import chain, distribution, random_graph, scored_paths, words_of

seeds = pytest.mark.parametrize("seed", range(60))


@seeds
def test_best_path_and_posteriors_equal_brute_force(seed):
    graph = random_graph(seed)
    scored = scored_paths(graph)
    assert tuple(best_path(graph)) == max(scored, key=lambda pair: pair[1])[0]
    total = sum(math.exp(score) for _, score in scored)
    expected = [sum(math.exp(score) for path, score in scored if arc in path) / total for arc in graph.arcs]
    assert posteriors(graph) == pytest.approx(expected)


@seeds
def test_nbest_equals_brute_force(seed):
    graph = random_graph(seed)
    best = {}
    for path, score in sorted(scored_paths(graph), key=lambda pair: -pair[1]):
        best.setdefault(words_of(path), (path, score))
    found = nbest(graph, 10_000)
    assert [each.arcs for each in found] == [path for path, _ in best.values()]
    assert [each.score for each in found] == pytest.approx([score for _, score in best.values()])
    assert {each.words: math.exp(each.log_posterior) for each in found} == pytest.approx(distribution(graph))
    assert all(nbest(graph, most) == found[:most] for most in (1, 2, 3))
    assert nbest(graph, 10_000, 3) == [each for each in found if each.score >= found[0].score - 3]


def test_nbest_is_not_slowed_by_ties_or_by_paths_that_spell_the_same_words():
    graph = WordGraph(Arc(node, node + 1, word) for node in range(300) for word in ("a", "a", "b"))
    assert len({each.words for each in nbest(graph, 20)}) == 20


@seeds
def test_pruning_keeps_the_arcs_of_paths_within_the_beam(seed):
    graph = random_graph(seed)
    scored = scored_paths(graph)
    best = max(score for _, score in scored)
    expected = {arc[2:] for path, score in scored if score >= best - 2 for arc in path}
    assert {arc[2:] for arc in prune(graph, 2).arcs} == expected
    for smallest in (prune(graph, 0), prune(graph, most=1)):
        assert [arc[2:] for arc in smallest.arcs] == [arc[2:] for arc in best_path(graph)]


@seeds
def test_oracle_equals_brute_force(seed):
    graph, dice = random_graph(seed), random.Random(seed)
    reference = dice.choices("abcd", k=dice.randint(0, 6))
    errors, words = oracle(graph, [word.upper() for word in reference])
    assert errors == min(Levenshtein.distance(each, reference) for each in distribution(graph))
    assert tuple(words) in distribution(graph)
    assert Levenshtein.distance(words, reference) == errors


def test_oracle_matches_a_hesitation_with_any_filler():
    assert oracle(chain("<hes> yes"), ["um", "yes"], frozenset({"um"}))[0] == 0


def test_an_empty_graph_has_one_empty_hypothesis():
    graph = WordGraph([])
    assert [each.words for each in nbest(graph, 5)] == [()]
    assert (best_path(graph), posteriors(graph), oracle(graph, ["a"])) == ([], [], (1, []))


def test_confidence_adds_up_arcs_of_one_word_that_overlap_in_time():
    graph = WordGraph(
        [
            Arc(0, 1, "go", math.log(0.5), start=0.0, end=0.3),
            Arc(0, 2, "go", math.log(0.3), start=0.0, end=0.4),
            Arc(0, 2, "no", math.log(0.2), start=0.0, end=0.4),
            Arc(1, 3, "go", start=0.3, end=0.8),
            Arc(2, 3, "on", start=0.4, end=0.8),
        ]
    )
    assert from_arcs(graph, best_path(graph)) == pytest.approx([0.8, 0.8])


def test_confidence_aligns_shifted_hypotheses():
    hypotheses = [(["we", "left"], 0.5), (["and", "we", "laughed"], 0.25)]
    assert from_hypotheses(["we", "left"], hypotheses) == [0.75, 0.5]
