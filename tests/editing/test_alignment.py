import random
from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st

from disfl.editing import alignment
from disfl.editing.alignment import align, blocks_in_step, comparable, matching_blocks, word_errors

words = st.lists(st.sampled_from("abc"), max_size=8)
marked = st.lists(st.tuples(st.sampled_from("abc"), st.booleans()), max_size=8)


def best_by_recursion(reference, hypothesis, disfluent, gap, substitution):
    """(cost, minus the disfluent words deleted), least first."""

    @cache
    def best(i, j):
        options = []
        if i < len(reference):
            cost, kept = best(i + 1, j)
            options.append((cost + gap, kept - disfluent[i]))
        if j < len(hypothesis):
            cost, kept = best(i, j + 1)
            options.append((cost + gap, kept))
        if i < len(reference) and j < len(hypothesis):
            cost, kept = best(i + 1, j + 1)
            options.append((cost + substitution * (reference[i] != hypothesis[j]), kept))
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
    expected = best_by_recursion(reference, hypothesis, disfluent, 3, 4)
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
    expected, _ = best_by_recursion(reference, hypothesis, [False] * len(reference), 1, 1)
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


@pytest.mark.parametrize("aligner", [matching_blocks, blocks_in_step])
@pytest.mark.parametrize("length", [0, 5, 40, 3000])
def test_blocks_cover_both_sides_and_find_what_they_share(aligner, length):
    draw = random.Random(length)
    left = [str(draw.randrange(3 + length // 20)) for _ in range(length)]
    right = [word if draw.random() < 0.95 else "new" for word in left if draw.random() < 0.95]
    blocks = list(aligner(left, right))
    assert [i for block in blocks for i in block.left] == list(range(len(left)))
    assert [j for block in blocks for j in block.right] == list(range(len(right)))
    shared = [pair for block in blocks if block.same for pair in zip(block.left, block.right, strict=True)]
    assert all(left[i] == right[j] for i, j in shared)
    assert len(shared) >= 0.7 * len(right)


def test_a_repeat_is_matched_with_its_phrase_or_as_it_comes():
    said, written = "the the cat".split(), "the cat".split()
    assert [block.left for block in matching_blocks(said, written) if not block.same] == [range(1)]
    assert [block.left for block in blocks_in_step(said, written) if not block.same] == [range(1, 2)]
