import itertools
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from disfl.errors import DisflError
from disfl.lm.adaptation import Collection, confident_runs, passages
from disfl.lm.discovery import by_merging, by_substrings
from disfl.lm.estimate import estimate
from disfl.lm.mandarin import default_model
from disfl.lm.mixing import perplexity
from disfl.lm.segmenter import Segmenter
from disfl.lm.splitter import Splitter
from disfl.transcript import Token, Utterance

TOPICS = ["oven flour bake dough the a", "goal match score team the a", "bond stock price fund the a"]


@given(st.text("abc", max_size=8))
def test_the_segmenter_finds_the_best_of_all_splits(text):
    lexicon = {"a": -1.1, "b": -1.3, "c": -1.7, "ab": -2.0, "bc": -2.1, "abca": -4.6, "cc": -3.9}

    def splits(rest):
        found = [
            [word, *tail] for word in lexicon if rest.startswith(word) for tail in splits(rest[len(word) :])
        ]
        return found if rest else [[]]

    best = max(sum(map(lexicon.get, words)) for words in splits(text))
    words = Segmenter(lexicon)(text)
    assert ("".join(words), sum(map(lexicon.get, words))) == (text, pytest.approx(best))


@pytest.mark.parametrize(
    ("word", "name"), [("王小亮", "<name>"), ("三十七本", "<quantity>"), ("火锅费", "<derived>")]
)
def test_words_outside_the_lexicon_score_through_their_class(word, name):
    model = default_model()
    token, within = model.token(word)
    assert token == name
    assert model.score(model.begin(), word)[0] == pytest.approx(model.score(model.begin(), name)[0] + within)


def test_each_class_is_a_distribution():
    for word_class in default_model().classes.values():
        for table in (*word_class.moves.values(), *word_class.parts.values()):
            assert sum(10**logp for logp in table.values()) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("find", [by_merging, by_substrings])
def test_discovery_finds_whole_words_and_no_parts_or_stumbles(find):
    sides = itertools.product(["", "喜欢", "看见", "买"], ["氪鲸岛", "他他", "北京"], ["", "吧", "以后"])
    found = find(["".join(parts) for parts in sides], default_model().unigrams, cohesion=0.5)
    assert found == {"氪鲸岛": 12}


@pytest.mark.parametrize("find", [by_merging, by_substrings])
def test_the_edge_of_a_sentence_is_a_free_boundary(find):
    assert find(["氪鲸"] * 3, {}) == {"氪鲸": 3}
    assert find(["氪鲸"] * 2, {}) == {}


@pytest.mark.parametrize("choose", ["by_clusters", "by_passages"])
def test_adaptation_chooses_the_topic_and_lowers_perplexity(choose):
    rng = random.Random(0)

    def passage(topic):
        return [rng.choices(topic.split(), k=8) for _ in range(6)]

    collection = Collection([passage(topic) for topic in TOPICS * 4], clusters=3)
    background = estimate(itertools.chain(*map(passage, TOPICS * 4)))
    transcript, held_out = passage(TOPICS[1]), passage(TOPICS[1])
    chosen = getattr(collection, choose)(transcript, 1 if choose == "by_clusters" else 1 / 3)
    assert chosen == [1, 4, 7, 10]
    adapted = collection.adapt(background, chosen, transcript)
    assert perplexity(adapted.model, held_out).by_word < perplexity(background, held_out).by_word
    with pytest.raises(DisflError, match="shares no confident word"):
        getattr(collection, choose)([["zebra"]])


def test_passages_end_at_blank_lines_and_when_long():
    assert [len(each) for each in passages([["a"], [], [], *[["b"] * 100] * 3])] == [1, 2, 1]


def test_doubted_words_break_the_runs():
    tokens = (Token("we", 0, 2, confidence=0.9), Token("sea", 3, 6, confidence=0.3), Token("it", 7, 9))
    assert confident_runs(Utterance("we sea it now", tokens), 0.8) == ["we", "it now"]


@pytest.mark.parametrize(
    ("splitter", "line", "words"),
    [
        ({}, "<s> It’s a well-known <unk>, OK? </s>", "it's a well-known <unk> ok"),
        ({}, "我們今天去KTV，好嗎", "我們 今天 去 ktv 好 嗎"),
        ({}, "我 们 今天去 北京 。", "我 们 今天去 北京"),
        ({"as_is": True}, "It's OK, 今天去", "It's OK, 今天去"),
        ({"words": ["氪鯨島"]}, "去氪鲸岛", "去 氪鲸岛"),
        ({"vocabulary": {"TEA": -1, "我們": -1, "今": -1, "天": -1}}, "Tea我们今天", "TEA 我們 今 天"),
    ],
)
def test_text_becomes_words(splitter, line, words):
    assert list(Splitter(**splitter).split([line])) == [words.split()]
