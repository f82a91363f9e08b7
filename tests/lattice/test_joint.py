import math
import pickle
from collections import defaultdict
from dataclasses import replace

import pytest
from rapidfuzz.distance import Levenshtein

import disfl
from disfl import DisflError
from disfl.lattice import Arc, JointSettings, WordGraph, clean_graph, clean_hypotheses, stretches
from disfl.lattice.fitting import fit
from disfl.lattice.joint import utterance
from disfl.lattice.search import best_path
from disfl.lattice.settings import RULES, format_weights, read_weights
from disfl.lm.estimate import estimate
from tests.lattice.enumeration import alternatives, chain, distribution, random_graph, words_of


def without_confidences(result):
    tokens = tuple(
        replace(token, confidence=None, probability=round(token.probability, 3)) for token in result.tokens
    )
    return result.verbatim, result.text, tokens, [point.after for point in result.interruption_points]


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(
    "text",
    ["i i want the the flight", "um so it's it's a flight to boston uh i mean to denver", "yes", "uh", ""],
)
def test_a_one_path_lattice_equals_its_text(en, text, rule):
    found = clean_graph(en, chain(text), JointSettings(rule=rule))
    assert without_confidences(found.result) == without_confidences(en.clean(text))
    assert all(token.confidence == pytest.approx(1) for token in found.result.tokens)


def test_a_long_one_path_lattice_equals_its_text(en):
    text = "um i i want the the flight to boston and then we can talk about it " * 12
    assert without_confidences(clean_graph(en, chain(text)).result) == without_confidences(
        en.clean(text.strip())
    )


def test_the_cleaners_own_settings_hold():
    cleaner = disfl.load("en", protect=["the the"])
    assert clean_graph(cleaner, chain("um i saw the the band")).result.text == "i saw the the band"


def test_mandarin_words_are_joined_without_spaces(zh):
    result = clean_graph(zh, chain("<hes> 我 我 今天 要 去 高雄", 0.5)).result
    assert (result.verbatim, result.text) == ("呃我我今天要去高雄", "我今天要去高雄")


def test_interruption_points_are_timed_and_hesitations_go(en):
    result = clean_graph(en, chain("<s> I I WANT <hes> THAT </s>", 0.25)).result
    assert result.text == "I WANT THAT"
    assert result.interruption_points[0].time == 0.5
    assert (result.start, result.end) == (0.25, 1.5)


POOLED = {"i want a fight": 0.4, "i i want a flight": 0.3, "um i want a flight": 0.3}


def test_hypotheses_that_differ_only_in_their_stumbles_pool_their_mass(en):
    graph = alternatives(POOLED)
    assert clean_graph(en, graph, JointSettings(rule="best-path")).result.text == "i want a fight"
    found = clean_graph(en, graph, JointSettings(rule="joint"))
    assert [each.text for each in found.alternatives[:2]] == ["i want a flight", "i want a fight"]
    assert found.result.verbatim in POOLED
    assert found.alternatives[0].probability == pytest.approx(0.6, abs=0.1)
    assert [token.confidence for token in found.result.tokens[-2:]] == pytest.approx([1, 0.6])


def test_a_list_of_hypotheses_is_cleaned_like_their_lattice(en):
    listed = clean_hypotheses(
        en, [(text, 200 + math.log(probability)) for text, probability in POOLED.items()]
    )
    whole = clean_graph(en, alternatives(POOLED))
    assert without_confidences(listed.result) == without_confidences(whole.result)
    assert listed.result.tokens[-1].confidence == pytest.approx(0.6)
    for hypotheses in ([], [("yes", math.nan)]):
        with pytest.raises(DisflError):
            clean_hypotheses(en, hypotheses)


@pytest.mark.parametrize("seed", range(15))
def test_the_choice_equals_brute_force(en, seed):
    graph = random_graph(seed, words=("i", "um", "want", "the", None))
    graph = WordGraph([arc._replace(start=None, end=None) for arc in graph.arcs], scales=graph.scales)
    masses, allowed = defaultdict(float), set()
    for words, posterior in distribution(graph).items():
        (readings,) = en.readings([disfl.Utterance(" ".join(words))])
        allowed.add(readings[0][0].text)
        for result, log_probability in readings:
            masses[result.text] += posterior * math.exp(log_probability)

    def risk(text):
        return sum(mass * Levenshtein.distance(text.split(), other.split()) for other, mass in masses.items())

    settings = JointSettings(nbest=1000, beam=math.inf, alternatives=1000, rule="joint")
    found = clean_graph(en, graph, settings)
    assert found.result.text == max(allowed, key=masses.get)
    assert {each.text: each.probability for each in found.alternatives} == pytest.approx(
        {text: mass / sum(masses.values()) for text, mass in masses.items()}, abs=1e-4
    )
    assert clean_graph(en, graph, replace(settings, rule="min-risk")).result.text == min(allowed, key=risk)


def test_minimum_risk_takes_the_consensus(en):
    graph = alternatives({"they sold my car": 0.36, "we saw a boat": 0.33, "we saw a goat": 0.31})
    assert clean_graph(en, graph, JointSettings(rule="joint")).result.text == "they sold my car"
    assert clean_graph(en, graph, JointSettings(rule="min-risk")).result.text == "we saw a boat"


def test_scoring_the_cleaned_words_keeps_a_stumble_from_being_pushed_out(en):
    lm = estimate([text.split() for text in ["i want the ticket", "i want the other ticket"] * 20], 2)
    graph = alternatives({"i want the the ticket": 0.9, "i want the other ticket": 0.1})
    assert clean_graph(en, graph, JointSettings(), lm).result.text == "i want the other ticket"
    found = clean_graph(en, graph, JointSettings(cleaned_lm=1), lm).result
    assert (found.verbatim, found.text) == ("i want the the ticket", "i want the ticket")


def _long_graph(repeats):
    arcs = []
    for node, word in enumerate(("we should book the the flight to boston today and " * repeats).split()):
        arcs.append(Arc(node, node + 1, word, start=node / 4, end=(node + 1) / 4))
        rivals = [("fight", -1.0)] if word == "flight" else []
        rivals += [(f"noise{number}", -30.0) for number in range(7)]
        arcs += [Arc(node, node + 1, other, score, 0, node / 4, (node + 1) / 4) for other, score in rivals]
    return WordGraph(arcs)


def test_a_long_lattice_is_cleaned_in_stretches(en):
    graph = _long_graph(12)
    parts = stretches.split(graph)
    assert len(parts) > 2
    assert sum((words_of(best_path(part)) for part in parts), ()) == words_of(best_path(graph))
    found = clean_graph(en, graph)
    assert found.result.text == en.clean(utterance(best_path(graph), "en")).text == found.alternatives[0].text
    assert {round(token.confidence, 2) for token in found.result.tokens} == {1.0, 0.73}
    swapped = next(each for each in found.alternatives if "fight" in each.text)
    assert swapped.verbatim.replace("fight", "flight") == found.result.verbatim
    assert swapped.probability < found.alternatives[0].probability


@pytest.mark.parametrize("rule", RULES)
def test_fitting_learns_to_trust_the_score_that_is_right(en, rule, tmp_path):
    def lattice(right, wrong):
        return WordGraph([Arc(0, 1, "the"), Arc(1, 2, right, -1, -3), Arc(1, 2, wrong, -2.5, -1)])

    held_out = [
        (lattice(right, wrong), f"The {right}.") for right, wrong in [("cat", "cap"), ("boat", "coat")] * 10
    ]
    found = fit(en, held_out, JointSettings(rule=rule))
    assert (found.errors_before, found.errors_after, found.words) == (20, 0, 40)
    (tmp_path / "weights.json").write_text(format_weights(found.settings))
    settings = read_weights(tmp_path / "weights.json")
    assert settings == found.settings == pickle.loads(pickle.dumps(settings))
    assert clean_graph(en, lattice("dog", "fog"), settings).result.text == "the dog"


@pytest.mark.parametrize(
    "text",
    [
        *(
            "",
            "[]",
            '{"version": 9}',
            '{"lm": "x"}',
            '{"lm_scale": NaN}',
            '{"lm_share": "1"}',
            '{"rule": []}',
        ),
        *('{"corrections": []}', '{"corrections": {"of": NaN}}', '{"corrections": {"of": "1"}}'),
    ],
)
def test_bad_weights_are_refused(tmp_path, text):
    (tmp_path / "weights.json").write_text(text)
    with pytest.raises(DisflError, match=r"weights\.json"):
        read_weights(tmp_path / "weights.json")
