import math
import pickle

import pytest

from disfl import DisflError
from disfl.lattice import Arc, Scales, WordGraph
from disfl.lattice.graph import HESITATION, spoken_word
from tests.lattice.enumeration import distribution, paths, random_arcs, random_graph


@pytest.mark.parametrize("seed", range(30))
def test_renumbering_keeps_every_path(seed):
    arcs, start, final = random_arcs(seed)
    graph = WordGraph(arcs)
    assert all(arc.source < arc.target for arc in graph.arcs)
    assert [arc.source for arc in graph.arcs] == sorted(arc.source for arc in graph.arcs)

    def contents(found):
        return {tuple(arc[2:] for arc in path) for path in found}

    assert contents(paths(graph.arcs, 0, graph.final)) == contents(paths(arcs, start, final))


def test_a_final_node_may_have_arcs_leaving_it():
    graph = WordGraph([Arc(0, 1, "no"), Arc(1, 2, "way")], finals=[1, 2])
    assert distribution(graph) == {("no",): 0.5, ("no", "way"): 0.5}


def test_an_impossible_arc_takes_its_branch_with_it():
    graph = WordGraph([Arc(0, 1, "a", -math.inf), Arc(1, 2, "b"), Arc(0, 2, "c")])
    assert [arc.word for arc in graph.arcs] == ["c"]


def test_trim_drops_dead_ends():
    graph = WordGraph([Arc(0, 1, "a"), Arc(0, 7, "b")], finals=[1], trim=True)
    assert [arc.word for arc in graph.arcs] == ["a"]


@pytest.mark.parametrize(
    ("arcs", "options", "cause"),
    [
        (
            [Arc(0, 1, "a"), Arc(1, 2, "b"), Arc(2, 1, "c"), Arc(2, 3, "d")],
            {},
            "node 2 to node 1 closes a cycle",
        ),
        ([Arc(0, 0, "a")], {}, "cycle"),
        ([Arc(0, 1, "a"), Arc(0, 7, "b")], {"finals": [1]}, "node 7 is dangling"),
        ([Arc(0, 1, "a"), Arc(5, 1, "b")], {}, "node 5 is dangling"),
        ([Arc(0, 1, "a"), Arc(2, 3, "b")], {"start": 0, "finals": [3]}, "no complete path"),
        ([Arc(0, 1, "a", -math.inf)], {}, "no complete path"),
        ([], {"start": 0, "finals": [3]}, "no complete path"),
        ([Arc(0, 1, "a", math.nan)], {}, "NaN"),
        ([Arc(0, 1, "a", 0.0, math.inf)], {}, "score inf"),
        ([Arc(0, 1, "a", start=math.nan)], {}, "time"),
    ],
)
def test_broken_graphs_are_refused(arcs, options, cause):
    with pytest.raises(DisflError, match=cause):
        WordGraph(arcs, **options)


def test_posteriors_are_scaled_by_the_language_scale_unless_told():
    assert Scales(1, 10, -5).weights == (0.1, 1.0, -0.5)
    assert Scales(1, 10, -5, posterior=1).weights == (1, 10, -5)
    assert Scales(2, 0).weights == (2, 0, 0)


def test_a_graph_can_be_pickled():
    graph = random_graph(1)
    assert distribution(pickle.loads(pickle.dumps(graph))) == distribution(graph)


@pytest.mark.parametrize(
    "label", ["!NULL", "!SENT_START", "<s>", "<sil>", "<sil>(2)", "[SPEECH]", "++NOISE++", "#0"]
)
def test_silence_and_noise_are_no_words(label):
    assert spoken_word(label) is None


def test_words_and_hesitations():
    assert [spoken_word(label) for label in ("to(3)", "'em", "<unk>", "!", "嗯")] == [
        "to",
        "'em",
        "<unk>",
        "!",
        "嗯",
    ]
    assert {spoken_word(label) for label in ("<hes>", "%HESITATION", "++UM++", "[uh]")} == {HESITATION}
