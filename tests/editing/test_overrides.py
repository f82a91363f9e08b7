from dataclasses import replace

import pytest

import disfl
from disfl.editing.marked_words import words_at
from disfl.editing.overrides import RULES, Grounds, Overrides
from disfl.editing.policy import Policy
from disfl.language import get_language
from disfl.language.scripts import language_of
from disfl.model.model_file import read_model
from disfl.observation.observer import Speech


def veto(text, first, stop, times=None, switched_off=(), **grounds):
    language = get_language(language_of(text))
    words = words_at(text, language.tokenize(text))
    speech = Speech([word.text for word in words], [word.after for word in words], times)
    return Overrides(language, switched_off).veto(speech, first, stop, Grounds(**grounds))


def without(code, *names):
    model = read_model(code)
    return disfl.Cleaner(model, replace(Policy.of(model), switched_off=frozenset(names)))


@pytest.mark.parametrize(
    ("text", "first", "stop", "rule"),
    [
        ("short- and long-term", 0, 1, "suspended_hyphen"),
        ("I 'd do it", 1, 2, "detached_ending"),
        ("she said 'we we know'", 2, 3, None),
        ("pin nine nine three", 1, 2, "number_string"),
        ("dial 020 020 7946", 1, 2, "number_string"),
        ("about two two years", 1, 2, None),
        ("two two hundred", 0, 1, None),
        ("really, really good", 0, 1, "emphasis"),
        ("it is b o o k", 3, 4, "spelt_letter"),
        ("it is i s a a c", 4, 5, "spelt_letter"),
        ("it is a a b movie", 2, 3, None),
        ("near Kara Kara today", 1, 2, "doubled_name"),
        ("Close Close the lid", 0, 1, None),
        ("The The thing", 0, 1, None),
        ("我们讨论讨论", 2, 4, "doubled_word"),
        ("唔唔哦哦", 2, 3, "doubled_halves"),
        ("干干净净的", 2, 3, "doubled_halves"),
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
    text = "and then b b we went home"
    kept, cut = disfl.load("en").clean(text), without("en", "spelt_letter").clean(text)
    assert kept.text == text != cut.text
    assert [token.probability for token in kept.tokens] == [token.probability for token in cut.tokens]


def test_a_protected_word_keeps_the_models_probability():
    text = "um take the the bus"
    kept, cut = disfl.load("en", protect=["the", "um"]).clean(text), disfl.load("en").clean(text)
    assert (kept.text, cut.text) == (text, "take the bus")
    assert [token.probability for token in kept.tokens] == [token.probability for token in cut.tokens]


@pytest.mark.parametrize(
    ("text", "first", "stop", "grounds", "rule"),
    [
        ("it is tea, not coffee", 2, 3, {}, "denial"),
        ("要茶，不是咖啡", 1, 2, {}, "denial"),
        ("要茶不是咖啡", 1, 2, {"is_announced": True}, "denial"),
        ("要茶，不是，咖啡", 1, 2, {}, None),
        ("要茶不是呃咖啡", 1, 2, {}, None),
        ("要茶不对咖啡", 1, 2, {}, None),
        ("it is not a, not the one", 2, 4, {}, None),
        ("we can't, we will go", 0, 2, {"belief": 0.7}, "meaning_at_stake"),
        ("we can't, we won't go", 0, 2, {"belief": 0.7}, None),
        ("we can't, we will go", 0, 2, {"belief": 0.95}, None),
        ("buy six, buy eggs", 0, 2, {"belief": 0.7}, "meaning_at_stake"),
        ("buy six, sorry, buy eggs", 0, 2, {"belief": 0.7, "is_announced": True}, None),
        ("buy six, uh, buy eggs", 0, 2, {"belief": 0.7, "hesitates": True}, None),
        ("buy six, buy six eggs", 0, 2, {"belief": 0.7}, None),
        ("8 times 3 times 3", 1, 3, {"belief": 0.7}, "meaning_at_stake"),
        ("ask Omar, ask them", 0, 2, {"belief": 0.7, "names": [1]}, "meaning_at_stake"),
        ("take plan B but hurry", 2, 3, {"belief": 0.7}, "meaning_at_stake"),
        ("take plan B, plan B it is", 1, 3, {"belief": 0.7}, None),
        ("well I it is", 1, 2, {"belief": 0.7}, None),
        ("come tomorrow, come early", 0, 2, {"belief": 0.7}, "meaning_at_stake"),
        ("ask the, ask them", 0, 2, {"belief": 0.7}, None),
        ("he never said it was a, it was not true", 3, 6, {}, "double_negation"),
        ("he never did, it was a, it was not true", 3, 6, {}, None),
        ("he always said it was a, it was not true", 3, 6, {}, None),
        ("could you maybe, we can go", 2, 3, {"before": 0.3}, "half_a_restart"),
        ("could you maybe, we can go", 0, 3, {"before": 0.0}, None),
        ("so we could, we can go", 1, 3, {"before": 0.3}, None),
    ],
)
def test_a_cut_that_would_change_the_meaning_needs_better_grounds(text, first, stop, grounds, rule):
    assert veto(text, first, stop, **grounds) == rule
    assert veto(text, first, stop, switched_off=[rule], **grounds) is None


@pytest.mark.parametrize(
    ("text", "belief", "rule"),
    [
        ("应当处处小心", 0.6, "doubled_character"),
        ("应当处处小心", 0.95, None),
        ("给大大家开会", 0.6, None),
        ("我喜欢欢这首歌", 0.6, None),
    ],
)
def test_a_character_that_the_dictionary_doubles_needs_better_odds(text, belief, rule):
    first = next(index for index in range(len(text)) if text[index] == text[index + 1])
    assert veto(text, first, first + 1, belief=belief) == rule


@pytest.mark.parametrize(
    ("text", "cleaned"),
    [
        ("I want the big one, no, the small one.", "I want the small one."),
        ("i want the big one no the small one", "i want the small one"),
        ("Open the first door, actually, the second door.", "Open the second door."),
    ],
)
def test_a_term_between_a_cut_and_its_retrace_goes_with_the_cut(en, text, cleaned):
    assert en.clean(text).text == cleaned
