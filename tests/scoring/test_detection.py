import pytest

from disfl import DisflError
from disfl.scoring import Counts, predict, score


def test_rates_follow_from_the_counts():
    counts = Counts(hits=6, misses=2, false_alarms=4)
    assert (counts.precision, counts.recall, counts.error) == (0.6, 0.75, 0.75)
    assert counts.f1 == pytest.approx(2 * 0.6 * 0.75 / (0.6 + 0.75))
    assert Counts(0, 1, 2).error == 3
    assert Counts().f1 == Counts().error == 0


def test_words_and_points_are_counted_apart(said):
    scores = score([said("to/e Boston/e + to Denver now")], [said("to Boston/e + to Denver/e + now")])
    assert scores.words == Counts(hits=1, misses=1, false_alarms=1)
    assert scores.points == Counts(hits=1, misses=0, false_alarms=1)


@pytest.mark.parametrize("label", "ftpm")
def test_only_the_label_edit_predicts_an_edit_word(said, label):
    system = said(f"well/{label} we/{label} we go")
    assert score([said("well we/e + we go")], [system]).words == Counts(misses=1)


def test_uh_and_um_are_not_scored_and_a_point_may_stand_on_either_side(said):
    scores = score([said("I/e Uh/e + I um/f go")], [said("I/e + Uh/f I um go")])
    assert (scores.words, scores.points, scores.tokens) == (Counts(hits=1), Counts(hits=1), 3)


def test_kinds_add_up_to_the_whole_and_several_edits_are_told_apart(said):
    gold = [said("I/e + I want to/e Boston/e + to Denver"), said("so so good")]
    system = [said("I/e + I want to Boston to Denver"), said("so/e + so good")]
    scores = score(gold, system)
    assert scores.by_kind == {"repetition": Counts(1, 0, 1), "repair": Counts(0, 2, 0), "restart": Counts()}
    assert scores.several_edits == Counts(1, 2, 0)


def test_lists_that_are_not_parallel_are_refused(said):
    with pytest.raises(DisflError, match="1 utterances and the system has 0"):
        score([said("a")], [])
    with pytest.raises(DisflError, match="1 tokens and the system has 2 in utterance u7"):
        score([said("a", id="u7")], [said("a b")])


@pytest.mark.parametrize("times", [False, True])
def test_a_model_never_sees_golds_labels_and_sees_times_only_on_request(said, times):
    class Echo:
        def clean_many(self, utterances):
            return utterances

    (seen,) = predict(Echo(), [said("I/e + I", times=[(0, 1), (1, 2)])], times)
    assert seen.pretokenized
    assert {(token.label, token.deleted, token.probability) for token in seen.tokens} == {("keep", False, 0)}
    assert [token.end for token in seen.tokens] == ([1, 2] if times else [None, None])
