from dataclasses import replace

import pytest

import disfl
from disfl.editing.marked_words import words_at
from disfl.editing.overrides import RULES, Overrides
from disfl.editing.policy import Policy
from disfl.language import get_language
from disfl.language.scripts import language_of
from disfl.model.model_file import read_model
from disfl.observation.observer import Speech


def veto(text, first, stop, times=None, switched_off=()):
    language = get_language(language_of(text))
    words = words_at(text, language.tokenize(text))
    speech = Speech([word.text for word in words], [word.after for word in words], times)
    return Overrides(language, switched_off).veto(speech, first, stop)


def without(code, *names):
    model = read_model(code)
    return disfl.Cleaner(model, replace(Policy.of(model), switched_off=frozenset(names)))


@pytest.mark.parametrize(
    ("text", "first", "stop", "rule"),
    [
        ("short- and long-term", 0, 1, "suspended_hyphen"),
        ("pin nine nine three", 1, 2, "number_string"),
        ("dial 020 020 7946", 1, 2, "number_string"),
        ("about two two years", 1, 2, None),
        ("two two hundred", 0, 1, None),
        ("really, really good", 0, 1, "emphasis"),
        ("it is b o o k", 3, 4, "spelt_letter"),
        ("near Kara Kara today", 1, 2, "doubled_name"),
        ("The The thing", 0, 1, None),
        ("我们讨论讨论", 2, 4, "doubled_word"),
        ("爸爸來了", 0, 1, "doubled_character"),
        ("干干净净的", 2, 3, "doubled_halves"),
        ("你去不去", 1, 3, "a_not_a_question"),
        ("愿意不愿意", 0, 2, "a_not_a_question"),
        ("一步一步地走", 0, 2, "one_by_one"),
        ("六六三五", 0, 1, "digit_string"),
        ("对对对，我同意", 0, 2, "warm_answer"),
        ("哦好啊好啊那走吧", 1, 3, "warm_answer"),
        ("没有，没有。", 0, 2, "warm_answer"),
        ("嗯嗯", 0, 1, "warm_answer"),
        ("没有没有时间", 0, 2, None),
        ("我看看了三遍", 1, 2, None),
        ("年年纪不大", 0, 1, None),
        ("他他来了", 0, 1, None),
    ],
)
def test_a_meant_repeat_is_kept_by_one_rule(text, first, stop, rule):
    assert veto(text, first, stop) == rule
    assert veto(text, first, stop, switched_off=[rule]) is None


def test_nothing_is_repaired_across_a_long_silence():
    assert veto("we we", 0, 1, [(0, 1), (5, 6)]) == "long_silence"
    assert veto("we we", 0, 1, [(0, 1), (2, 3)]) is None


def test_every_rule_gives_its_reason():
    assert all(rule.test.__doc__ for rule in RULES)


def test_a_vetoed_word_keeps_the_models_probability():
    text = "she said it was b b c news"
    kept, cut = disfl.load("en").clean(text), without("en", "spelt_letter").clean(text)
    assert kept.text == text != cut.text
    assert [token.probability for token in kept.tokens] == [token.probability for token in cut.tokens]


def test_a_protected_word_keeps_the_models_probability():
    text = "um take the the bus"
    kept, cut = disfl.load("en", protect=["the", "um"]).clean(text), disfl.load("en").clean(text)
    assert (kept.text, cut.text) == (text, "take the bus")
    assert [token.probability for token in kept.tokens] == [token.probability for token in cut.tokens]
