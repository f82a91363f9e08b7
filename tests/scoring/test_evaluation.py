import pytest
from hypothesis import given
from hypothesis import strategies as st

from disfl import Utterance
from disfl.scoring import Counts
from disfl.scoring.evaluation import evaluate_labels, evaluate_text
from disfl.scoring.pairing import pair
from disfl.scoring.summary import format_summary, summarize
from disfl.training.corpora import read_corpus


def texts(results):
    return [result.verbatim for result in results]


def test_equal_ids_pair_in_any_order_and_others_by_position(said):
    gold = [said("a", id="1"), said("b", id="2")]
    assert texts(pair(gold, [said("b", id="2"), said("a", id="1")])) == ["a", "b"]
    assert texts(pair(gold, [said("b"), said("a")])) == ["b", "a"]


def test_a_whole_conversation_is_cut_where_gold_is(said):
    gold = [said("we go"), said("right"), said("see you")]
    assert texts(pair(gold, [said("we go now sea you")])) == ["we go", "now", "sea you"]
    assert texts(pair(gold, [said("we"), said("go right see"), said("you")], resegment=True)) == texts(gold)
    assert texts(pair(gold, [])) == ["", "", ""]


def test_each_speaker_and_recording_is_aligned_apart(said):
    gold = [said("we", speaker="A"), said("yes", speaker="B"), said("go", speaker="A")]
    assert texts(pair(gold, [said("yes", speaker="B"), said("we go", speaker="A")])) == texts(gold)
    gold = [said("one", id="x:1:1"), said("two", id="x:1:2"), said("three", id="y:1:1")]
    assert texts(pair(gold, [said("three", id="y:1:1"), said("one two", id="x:1:1")])) == texts(gold)


def test_a_cut_inside_a_reparandum_makes_no_point(said):
    scores = evaluate_labels([said("so we"), said("we/e + we go")], [said("so we/e we/e + we go")]).scores
    assert (scores.words, scores.points) == (Counts(1, 0, 1), Counts(1, 0, 0))


def test_recognizer_output_gets_every_figure(said):
    gold = [said("I/e + I want the/e + the blue one"), said("it/e + it works")]
    evaluation = evaluate_labels(gold, [said("I/e + I want the blew one it it works")])
    summary = summarize(evaluation, resamples=0)
    assert evaluation.scores.words == Counts(hits=1, misses=1)
    assert summary["lost_edit_words"] == 1
    assert {name: figure["value"] for name, figure in summary["text"].items()} == {
        "fluent_error": 1 / 7,
        "disfluent_error": 1 / 3,
        "cleaned_error": 2 / 7,
        "uncleaned_error": 3 / 7,
        "recognizer_error": 2 / 10,
    }
    assert summary["by_kind"]["restart"]["f1"] == {"value": None, "interval": None}


def test_mandarin_text_is_scored_by_character(said):
    evaluation = evaluate_text([said("我/e + 我 觉 得 好")], [Utterance("我觉得。")])
    assert evaluation.scores.words == Counts(hits=1, false_alarms=1)
    assert summarize(evaluation)["text"]["cleaned_error"]["value"] == 1 / 4


utterances = st.lists(
    st.lists(st.sampled_from(["a", "b", "a/e", "b/e +", "uh/f", "b-/p", "so/m", "no/t"]), max_size=6).map(
        " ".join
    ),
    min_size=1,
    max_size=4,
)


@given(utterances, utterances)
def test_any_output_can_be_scored_and_loses_no_word(said, gold_texts, system_texts):
    gold, system = list(map(said, gold_texts)), list(map(said, system_texts))
    evaluation = evaluate_labels(gold, system)
    assert [(t.text, t.label) for one in evaluation.system for t in one.tokens] == [
        (t.text, t.label) for one in system for t in one.tokens
    ]
    assert sum(evaluation.scores.by_kind.values(), Counts()) == evaluation.scores.words
    assert "Edit words" in format_summary(summarize(evaluation, resamples=5))


@given(utterances)
def test_golds_own_text_has_no_errors(said, gold_texts):
    gold = list(map(said, gold_texts))
    evaluation = evaluate_text(gold, [Utterance(" ".join(result.text for result in gold))])
    assert evaluation.scores.words.error == 0
    assert not any(one.fluent_errors or one.disfluent_errors or one.word_errors for one in evaluation.text)


@pytest.mark.parametrize("name", ["ami", "cs2w"])
def test_a_corpus_scores_perfectly_against_its_own_text(corpora, name):
    gold = read_corpus(name, corpora, "dev")[:400]
    evaluation = evaluate_text(gold, [Utterance(result.text) for result in gold])
    assert evaluation.scores.words.f1 == 1
    assert sum(one.word_errors for one in evaluation.text) == 0
