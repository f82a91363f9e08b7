import random
from functools import cache

from hypothesis import given
from hypothesis import strategies as st

from disfl.editing import alignment
from disfl.editing.alignment import NIST_COSTS, UNIT_COSTS, align, comparable, word_errors

words = st.lists(st.sampled_from("abc"), max_size=8)
marked = st.lists(st.tuples(st.sampled_from("abc"), st.booleans()), max_size=8)


def best_by_recursion(reference, hypothesis, disfluent, costs):
    """(cost, minus the disfluent words deleted), least first."""

    @cache
    def best(i, j):
        options = []
        if i < len(reference):
            cost, kept = best(i + 1, j)
            options.append((cost + costs.deletion, kept - disfluent[i]))
        if j < len(hypothesis):
            cost, kept = best(i, j + 1)
            options.append((cost + costs.insertion, kept))
        if i < len(reference) and j < len(hypothesis):
            cost, kept = best(i + 1, j + 1)
            options.append((cost + costs.substitution * (reference[i] != hypothesis[j]), kept))
        return min(options, default=(0, 0))

    return best(0, 0)


def worth(steps, reference, hypothesis, disfluent):
    assert [i for i, _ in steps if i is not None] == list(range(len(reference)))
    assert [j for _, j in steps if j is not None] == list(range(len(hypothesis)))
    cost = sum(3 if i is None or j is None else 4 * (reference[i] != hypothesis[j]) for i, j in steps)
    return cost, -sum(disfluent[i] for i, j in steps if j is None)


def check_optimal(pairs, hypothesis):
    reference, disfluent = [word for word, _ in pairs], [flag for _, flag in pairs]
    steps = align(reference, hypothesis, disfluent)
    expected = best_by_recursion(reference, hypothesis, disfluent, NIST_COSTS)
    assert worth(steps, reference, hypothesis, disfluent) == expected


@given(marked, words)
def test_alignment_is_the_cheapest_and_deletes_most_disfluent_words(pairs, hypothesis):
    check_optimal(pairs, hypothesis)


@given(marked, words)
def test_halving_is_exact(monkeypatch, pairs, hypothesis):
    monkeypatch.setattr(alignment, "_TABLE_CELLS", 2)
    check_optimal(pairs, hypothesis)


@given(words, words)
def test_word_errors_is_the_levenshtein_distance(reference, hypothesis):
    expected, _ = best_by_recursion(reference, hypothesis, [False] * len(reference), UNIT_COSTS)
    assert word_errors(reference, hypothesis) == expected


def test_the_marked_copy_of_a_repeat_is_the_one_deleted():
    assert align(["i", "i"], ["i"], [True, False]) == [(0, None), (1, 0)]
    assert align(["i", "i"], ["i"], [False, True]) == [(0, 0), (1, None)]


def test_anchors_find_the_exact_cost_of_a_noisy_conversation_with_a_moved_phrase(monkeypatch):
    chance = random.Random(1)
    reference = [str(int(chance.paretovariate(0.5))) for _ in range(1500)]
    disfluent = [chance.random() < 0.08 for _ in reference]
    hypothesis = [
        word if chance.random() > 0.1 else "noise" for word in reference if chance.random() > 0.1
    ] + reference[740:760]
    exact = worth(align(reference, hypothesis, disfluent), reference, hypothesis, disfluent)
    monkeypatch.setattr(alignment, "_TABLE_CELLS", 10_000)
    monkeypatch.setattr(alignment, "_EXACT_CELLS", 10_000)
    assert worth(align(reference, hypothesis, disfluent), reference, hypothesis, disfluent) == exact


def test_case_width_and_punctuation_do_not_tell_words_apart():
    assert comparable("It’s") == comparable("its")
    assert comparable("ＯＫ") == "ok"
    assert comparable("%") != comparable("&")
