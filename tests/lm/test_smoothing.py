import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from disfl.errors import DisflError
from disfl.lm import SMOOTHINGS, smoothing
from disfl.lm.estimate import estimate, shrink
from disfl.lm.mixing import fit_weights, interpolate, perplexity
from disfl.lm.ngram import BEGIN, backoff_weights
from tests.lm.sentences import score_sentence

FOLLOWERS = np.array([100, 65, 30, 3, 2])
ONE_HISTORY = np.zeros(5, int)
SENTENCES = st.lists(st.lists(st.sampled_from("abcdef"), min_size=1, max_size=8), min_size=1, max_size=30)
HISTORIES = st.lists(st.sampled_from("abcdefxyz"), max_size=5)


def distribution(model, history):
    state = model.begin()
    for word in history:
        _, state = model.score(state, word)
    return {word: 10 ** model.score(state, word)[0] for word in model.words if word != BEGIN}


def test_katz_discounts_worked_example():
    discounts = smoothing.katz_discounts([11780, 5654, 3701, 2653, 2032, 1676])
    # The published values are up to 0.012 from what the published formula gives exactly.
    assert discounts == pytest.approx([0.73, 0.87, 0.71, 0.72, 0.93], abs=0.013)
    assert discounts == pytest.approx([0.726, 0.876, 0.698, 0.709, 0.930], abs=0.001)


def test_enhanced_katz_worked_example():
    discounts = np.array([0.7, 0.8, 0.9, 0.9, 0.9])
    counts = np.array([500, 400, 300, 200, 100, 150, 95, 3, 2, 0, 0])
    unigrams = smoothing.enhanced_unigrams(counts, smoothing.katz_counts(counts, discounts), counts == 0)
    seen = smoothing.backed_off(ONE_HISTORY, FOLLOWERS, smoothing.katz_counts(FOLLOWERS, discounts), 11)
    assert 1 - seen.sum() == pytest.approx(0.0035)
    others = backoff_weights(ONE_HISTORY, seen, unigrams[:5], 1) * unigrams[5:]
    assert others == pytest.approx([0.0021, 0.00133, 3.78e-5, 2.24e-5, 4.9e-6, 4.9e-6])


def test_enhanced_kneser_ney_worked_example():
    before = np.array([18, 13, 9, 3, 2, 3, 1, 1, 0, 0])
    lower = smoothing.enhanced_unigrams(before, smoothing.absolute_counts(before, 0.5), before >= 0)
    seen = smoothing.interpolated(
        ONE_HISTORY, FOLLOWERS, smoothing.absolute_counts(FOLLOWERS, 0.5), lower[:5]
    )
    others = backoff_weights(ONE_HISTORY, seen, lower[:5], 1) * lower[5:]
    assert seen == pytest.approx([0.501975, 0.325725, 0.149725, 0.013225, 0.007975])
    assert others == pytest.approx([0.000725, 0.000225, 0.000225, 0.0001, 0.0001])


@given(SENTENCES)
def test_enhanced_kneser_ney_matches_its_formula_counted_naively(sentences):
    pairs = [pair for words in sentences for pair in zip(["<s>", *words], [*words, "</s>"], strict=True)]
    words = [*"abcdefg", "</s>", "<unk>"]
    before = {word: len({pair for pair in pairs if pair[1] == word}) for word in words}
    after = [word for history, word in pairs if history == sentences[0][0]]

    def discount(counts):
        once, twice = counts.count(1), counts.count(2)
        return once / (once + 2 * twice) if once and twice else 0.5

    high, low = discount([pairs.count(pair) for pair in set(pairs)]), discount(list(before.values()))
    found = distribution(estimate(sentences, 2, "enhanced-kneser-ney", "abcdefg"), sentences[0][:1])
    for word in words:
        spread = low * sum(map(bool, before.values())) / len(words)
        lower = (max(before[word] - low, 0) + spread) / sum(before.values())
        expected = (max(after.count(word) - high, 0) + high * len(set(after)) * lower) / len(after)
        assert found[word] == pytest.approx(expected)


def test_additive_adds_the_same_to_every_count():
    found = distribution(estimate(["abc", "abc", "abd", "ebe"], 3, "additive"), "ab")
    assert found["c"] - found["d"] == pytest.approx(found["d"] - found["e"])
    assert found["e"] == pytest.approx(found["<unk>"])


@pytest.mark.parametrize("name", SMOOTHINGS)
@given(SENTENCES, HISTORIES, st.integers(1, 4), st.sampled_from([None, "abcxy", "a"]), st.integers(1, 2))
def test_every_history_sums_to_one(name, sentences, history, order, lexicon, min_count):
    probabilities = distribution(estimate(sentences, order, name, lexicon, min_count=min_count), history)
    assert sum(probabilities.values()) == pytest.approx(1)
    assert min(probabilities.values()) > 1e-30


@given(SENTENCES, HISTORIES, st.sampled_from([0, 1e-3, 1e-2, 10]))
def test_a_shrunk_model_sums_to_one(sentences, history, least):
    shrink(model := estimate(sentences), least)
    assert sum(distribution(model, history).values()) == pytest.approx(1)


def test_shrinking_drops_the_rare_ngram_and_keeps_the_telling_one():
    shrink(model := estimate([*["abc", "dbe"] * 100, "xyz"], 3, "katz"), 0.01)
    trigrams = {"".join(model.words[word] for word in row) for row in model.ngrams(3)}
    assert {"abc", "dbe"} <= trigrams and "xyz" not in trigrams


@given(SENTENCES, SENTENCES, HISTORIES, st.sampled_from(SMOOTHINGS))
def test_a_mixture_of_different_orders_and_vocabularies_sums_to_one(first, second, history, name):
    mixture = interpolate([estimate(first, 3, name), estimate([*second, "xy"], 2)], [3, 1])
    assert sum(distribution(mixture, history).values()) == pytest.approx(1)


@given(SENTENCES, SENTENCES, st.integers(1, 4))
def test_perplexity_agrees_with_scoring_word_by_word(training, text, order):
    model = estimate(training, order, lexicon="abcdef")
    assert perplexity(model, text).logp == pytest.approx(sum(score_sentence(model, words) for words in text))


def test_perplexity_by_word_and_character_leaves_out_unknown_words():
    model = estimate([["今天", "好"]], 1, "kneser-ney")
    found = perplexity(model, [["今天", "不", "好"]])
    assert (found.words, found.characters, found.unknown) == (3, 4, 1)
    assert (found.by_word, found.by_character) == pytest.approx((4, 4 ** (3 / 4)))


def test_fitted_weights_recover_the_mixture_that_made_the_text():
    rng = random.Random(0)
    models = [estimate([rng.choices(words, k=9) for _ in range(200)], 1) for words in ("abc", "xyz")]
    held_out = [rng.choices("abcxyz", [4, 4, 4, 1, 1, 1], k=9) for _ in range(300)]
    weights = fit_weights(models, held_out)
    assert weights == pytest.approx([0.8, 0.2], abs=0.03)
    fitted, even = (perplexity(interpolate(models, w), held_out).by_word for w in (weights, [1, 1]))
    assert fitted < even


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(([[], []],), "no words"), ((["a"], 0), "order"), ((["a"], 2, "witten-bell"), "enhanced-katz")],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(DisflError, match=message):
        estimate(*arguments)
