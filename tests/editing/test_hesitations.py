import pickle

import pytest

import disfl
from disfl import DisflError
from disfl.lattice import clean_hypotheses

SAID = "Um, I I want, you know, a ta- table."


@pytest.fixture(scope="module")
def fillers():
    return disfl.load("en", level="fillers")


def test_only_fillers_and_fragments_go_and_the_crf_never_runs(fillers, monkeypatch):
    monkeypatch.delattr("disfl.editing.decoding.forward_backward")
    result = fillers.clean(SAID)
    assert result.text == "I I want, you know, a table."
    assert [(t.label, t.probability) for t in result.tokens if t.deleted] == [("filler", 1), ("fragment", 1)]
    assert list(fillers.clean_many(["", SAID, "uh"]))[1] == result
    assert fillers.readings([SAID]) == [[(result, 0.0)]]
    assert fillers.tag([["uh", "i", "i"], []]) == [["filler", "keep", "keep"], []]
    assert clean_hypotheses(fillers, [("uh we we left", -1.0)]).result.text == "we we left"


def test_the_same_hesitations_go_as_at_the_default_level(fillers, en):
    text = "Um, I found ten options- how about a ta- table, er, near the ER?"
    assert fillers.clean(text).text == en.clean(text).text


def test_word_lists_hold():
    cleaner = disfl.load("de", level="fillers", protect=["ähm"], fillers=["halt"])
    assert cleaner.clean("das ist halt äh so ähm gut").text == "das ist so ähm gut"


@pytest.mark.parametrize(("code", "text"), [("en", SAID), ("ja", "えーと、行きます。")])
def test_a_cleaner_is_pickled_and_streams(code, text):
    cleaner = disfl.load(code, level="fillers")
    copy = pickle.loads(pickle.dumps(cleaner))
    stream = disfl.Stream(copy)
    assert stream.push(text).text + stream.flush().text == cleaner.clean(text).text != text
    assert (copy.language, bool(copy.card)) == (code, code == "en")


def test_a_filler_in_brackets_leaves_a_stream(fillers):
    stream = disfl.Stream(fillers, max_delay=1)
    text = "".join(stream.push(word).text for word in "So [UM] we left [noise] early.".split())
    assert text + stream.flush().text == "So we left [noise] early."


def test_a_language_with_no_model_needs_the_level():
    with pytest.raises(DisflError, match=r"no model.*'de'.*--level fillers"):
        disfl.load("de")
