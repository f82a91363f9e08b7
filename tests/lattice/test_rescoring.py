import math
from collections import defaultdict

import pytest

from disfl.lattice import Arc, JointSettings, Scales, WordGraph
from disfl.lattice.rescoring import Scorer, choose_model, prepare, rescore
from disfl.lattice.search import best_path, nbest
from disfl.lm.archive import conversational, load_model
from disfl.lm.arpa import write_arpa
from disfl.lm.estimate import estimate
from tests.lattice.enumeration import alternatives, distribution, random_graph, scored_paths, words_of
from tests.lm.sentences import score_sentence

MODEL = estimate([list(text) for text in ("abc", "abab", "cca", "bac", "a", "cbcb")], 3)


@pytest.mark.parametrize("share", [1.0, 0.4])
@pytest.mark.parametrize("seed", range(25))
def test_rescoring_equals_scoring_every_path(seed, share):
    graph = random_graph(seed, words=("a", "b", "c", "unseen", None))
    masses = defaultdict(float)
    for path, score in scored_paths(graph):
        new = score_sentence(MODEL, words_of(path)) * math.log(10)
        masses[words_of(path)] += math.exp(score + share * (new - sum(arc.language for arc in path)))
    expected = {words: mass / sum(masses.values()) for words, mass in masses.items()}
    assert distribution(rescore(graph, Scorer(MODEL), share)) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(25))
def test_the_narrowest_search_still_gives_a_path_of_the_graph(seed):
    graph = random_graph(seed)
    (only,) = nbest(rescore(graph, Scorer(MODEL), beam=0, histories=1), 5)
    assert only.words in distribution(graph)


def _best(graph, language="en", **options):
    settings = JointSettings(**options)
    return " ".join(words_of(best_path(prepare(graph, *choose_model(graph, settings, language)))))


def test_an_arpa_file_rescores_whatever_the_case(tmp_path):
    write_arpa(estimate([["wreck", "a", "beach"]] * 5, 2), tmp_path / "beach.arpa")
    graph = alternatives({"RECOGNIZE SPEECH": 0.6, "WRECK A BEACH": 0.4})
    assert _best(graph) == "RECOGNIZE SPEECH"
    assert _best(graph, lm=tmp_path / "beach.arpa") == "WRECK A BEACH"
    assert _best(graph, lm=tmp_path / "beach.arpa", lm_share=0) == "RECOGNIZE SPEECH"


def test_an_english_lattice_without_language_scores_gets_the_built_in_model():
    arcs = alternatives({"eye dew knot no": 0.7, "i do not know": 0.3}).arcs
    assert _best(WordGraph(arcs, needs_lm=True)) == "i do not know"
    assert _best(WordGraph(arcs, needs_lm=True), "zh") == _best(WordGraph(arcs)) == "eye dew knot no"


def test_flags_override_the_header():
    arcs = [
        Arc(0, 2, "heard", -1, -5),
        Arc(0, 2, "expected", -5, -1),
        Arc(0, 1, "two", -3, -3),
        Arc(1, 2, "words"),
    ]
    graph = WordGraph(arcs, scales=Scales(language=10))
    assert _best(graph) == "expected"
    assert _best(graph, lm_scale=0.1) == _best(graph, acoustic_scale=100) == "heard"
    assert _best(graph, word_penalty=50) == "two words"


def test_the_built_in_model_is_small_and_credits_its_data():
    assert conversational("en").stat().st_size < 3_000_000
    assert all(
        source["licence"].startswith("CC BY")
        for source in load_model(conversational("en"))[1]["card"]["data"]
    )
