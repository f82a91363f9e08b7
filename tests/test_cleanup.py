import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import count, islice
from math import exp

import pytest
from hypothesis import given
from hypothesis import strategies as st

import disfl
from disfl import DisflError, Token, Utterance

FLIGHT = "I I want a flight to Boston, uh, I mean to Denver."
PIECES = [
    *'i I the we go to uh um, ta- very no wait mean . , - -- ? " ( ) 我 們 呃 ， 5 é \n \0 \ud800'.split(" "),
    " ",
]


def test_a_result_carries_labels_edits_and_points(en):
    result = en.clean(FLIGHT)
    assert result.text == "I want a flight to Denver."
    labels = "edit keep keep keep keep edit edit filler editing_term editing_term keep keep"
    assert [token.label for token in result.tokens] == labels.split()
    assert all(FLIGHT[token.char_start : token.char_end] == token.text for token in result.tokens)
    assert [(e.kind, str(e.reparandum), str(e.interregnum), str(e.repair)) for e in result.edits] == [
        ("repetition", "I", "", "I"),
        ("repair", "to Boston", "uh, I mean", "to Denver"),
    ]
    assert [point.after for point in result.interruption_points] == [0, 6]
    assert all(0.5 < point.probability <= 1 for point in result.interruption_points)


def test_each_copy_of_a_repeated_word_has_its_own_point(en):
    assert [point.after for point in en.clean("I I I want it").interruption_points] == [0, 1]


def test_tag_gives_one_label_for_each_of_the_callers_tokens(en, zh):
    tagged = en.tag([["i", "i", "want"], [], ["THE", "THE", ",", "UH", "", "END."]])
    assert tagged == [["edit", "keep", "keep"], [], ["edit", "keep", "keep", "filler", "keep", "keep"]]
    assert zh.tag([["我们", "我们", "明天", "去"], list("我我觉得好")]) == [
        ["edit", "keep", "keep", "keep"],
        ["edit", "keep", "keep", "keep", "keep"],
    ]


def test_a_mandarin_edit_may_end_inside_a_word(zh):
    assert zh.clean("我們學學校很大。").text == "我們學校很大。"


@pytest.mark.parametrize("text", ["", " \n", "?!", "  Fine,  thanks\u00a0— and you? "])
def test_text_with_nothing_to_delete_is_unchanged(en, zh, text):
    assert en.clean(text).text == zh.clean(text).text == text


@given(st.lists(st.sampled_from(PIECES), max_size=25), st.sampled_from([" ", ""]))
def test_cleaned_words_are_a_subsequence_of_the_input(en, zh, pieces, space):
    text = space.join(pieces)
    for cleaner in (en, zh):
        result = cleaner.clean(text)
        said = iter(text.lower())
        assert all(letter in said for letter in result.text.lower() if letter.isalnum())
        kept = iter(result.text.lower())
        assert all(c in kept for token in result.tokens if not token.deleted for c in token.text.lower())
        assert all(0 <= token.probability <= 1 for token in result.tokens)
        assert len(cleaner.tag([pieces])[0]) == len(pieces)


def test_clean_many_is_lazy_and_agrees_with_clean(en):
    endless = (FLIGHT if number % 2 else "" for number in count())
    many = list(islice(en.clean_many(endless), 4))
    assert [result.text for result in many] == ["", en.clean(FLIGHT).text] * 2
    for batched, alone in zip(many[1].tokens, en.clean(FLIGHT).tokens, strict=True):
        assert batched.probability == pytest.approx(alone.probability, abs=2e-4)


def test_a_long_text_with_no_breaks_is_cleaned_throughout(en):
    text = "and then we we went to the the market to buy some bread " * 500
    assert en.clean(text).text.split() == "and then we went to the market to buy some bread".split() * 500


def test_interruption_points_can_be_given_or_limited(en):
    text = "we we went to the the store"
    assert en.clean(text, interruption_points=[]).text == text
    assert en.clean(text, candidate_points=[2, 4]).text == "we we went to the store"
    assert [point.after for point in en.clean(text, interruption_points=[2]).interruption_points] == [2]
    with pytest.raises(DisflError, match="no token 7"):
        en.clean(text, interruption_points=[7])


def test_levels():
    text = "It was, you know, the the best."
    assert disfl.load("en").clean(text).text == "It was, you know, the best."
    assert disfl.load("en", level="aggressive").clean(text).text == "It was the best."
    assert disfl.load("en", level="aggressive").clean("Do you know if they like it?").edits == ()
    assert disfl.load("en", level="cautious").threshold > disfl.load("en").threshold


def test_a_word_goes_when_its_probability_reaches_the_threshold(en):
    text = "they were they are moving"
    probability = en.clean(text).tokens[0].probability
    assert disfl.load("en", threshold=probability - 0.001).clean(text).tokens[0].deleted
    assert not disfl.load("en", threshold=min(probability + 0.001, 1)).clean(text).tokens[0].deleted


def test_protected_phrases_stay_and_extra_fillers_go():
    cleaner = disfl.load("en", protect=["boston", "The The", "um"], fillers=["euh", "sort of"])
    assert "to Boston" in cleaner.clean(FLIGHT).text
    assert cleaner.clean("Um, I I saw, euh, the the sort of live.").text == "Um, I saw the the live."


@pytest.mark.parametrize("options", [{"level": "hard"}, {"threshold": 2}, {"protect": ["?"]}])
def test_bad_options_are_refused(options):
    with pytest.raises(DisflError):
        disfl.load("en", **options)


def test_a_string_is_not_mistaken_for_many(en):
    with pytest.raises(TypeError, match="clean"):
        en.clean_many("one text")
    with pytest.raises(TypeError, match="list of tokens"):
        en.tag(["i", "want"])


def test_tokens_take_their_times_from_the_sources_words(zh):
    words = (Token("我们", 0, 2, start=1.0, end=2.0, confidence=0.8), Token("去", 2, 3))
    result = zh.clean(Utterance("我们去", words, id="a", speaker="B"))
    assert [(t.start, t.end, t.confidence) for t in result.tokens] == [
        (1, 1.5, 0.8),
        (1.5, 2, 0.8),
        (None,) * 3,
    ]
    assert (result.id, result.speaker) == ("a", "B")


def test_readings_are_distinct_and_begin_with_the_clean_one(en):
    text = "so it was it's kind of a of an idea"
    (readings,) = en.readings([text])
    assert readings[0][0].text == en.clean(text).text
    assert len({tuple(token.label for token in result.tokens) for result, _ in readings}) == len(readings) > 1
    assert 0.5 < sum(exp(score) for _, score in readings) <= 1 + 1e-9


def test_a_cleaner_is_shared_by_threads_and_pickled(en):
    texts = [f"{FLIGHT} We we have {number} bags." for number in range(40)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(en.clean, texts)) == [en.clean(text) for text in texts]
    protective = disfl.load("zh", protect=["我我"])
    copy = pickle.loads(pickle.dumps(protective))
    assert copy.clean("我我觉得他他很好") == protective.clean("我我觉得他他很好")


def test_cleaning_imports_no_training_package():
    program = (
        "import disfl, sys; disfl.load('en').clean('a a b'); print({'torch', 'sklearn'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout == "set()\n"


@pytest.mark.parametrize(("silence", "text"), [(0.2, "we left"), (8.0, "we we left")])
def test_a_repeat_after_a_long_silence_is_a_new_turn(en, silence, text):
    words = (Token("we", 0, 2, start=0, end=0.3), Token("we", 3, 5, start=0.3 + silence, end=0.5 + silence))
    assert en.clean(Utterance("we we left", words)).text == text
