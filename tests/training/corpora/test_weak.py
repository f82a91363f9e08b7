import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from disfl.formats.annotated.brackets import format_result
from disfl.training.corpora.weak import weak_labels


def marked(verbatim, cleaned, language="en"):
    return " | ".join(map(format_result, weak_labels(verbatim, cleaned, language)))


@pytest.mark.parametrize(
    ("verbatim", "cleaned", "expected"),
    [
        ("We need, uh, we need a van.", "We need a van.", "[ We need, + {uh,} we need ] a van."),
        ("It is a, it was a shed.", "It was a shed.", "[ It is a, + it was a ] shed."),
        ("i i i want it", "I want it.", "[ i + i + i ] want it"),
        ("I told you, you know, to wait.", "I told you to wait.", "I told you, {you know,} to wait."),
        ("Take the, I mean, the bus.", "Take the bus.", "Take [ the, + {I mean,} the ] bus."),
        ("It was just, it was late.", "It was late.", "[ It was just, + it was late. ]"),
        ("And they left.", "They left.", "And they left."),
        ("It is very, very old.", "It is very old.", "It is very, very old."),
        ("We're gonna win.", "We're going to win.", "We're gonna win."),
        ("Shut the, the door.", "Shut the, the door.", "Shut [ the, + the ] door."),
        ("We've- we've fin- finished.", "We've finished.", "[ We've\\- + we've ] fin- finished."),
    ],
)
def test_english(verbatim, cleaned, expected):
    assert marked(verbatim, cleaned) == expected


def test_mandarin():
    assert (
        marked("我们我们呃去看看。那个，好。", "我们去看看。好。", "zh")
        == "[ 我们 + 我们 ] {呃} 去看看。 | {那个，} 好。"
    )


def test_a_difference_that_is_no_disfluency_leaves_its_sentence_out():
    verbatim = "We met. The hall, which holds six hundred people, was full. I, I left."
    assert marked(verbatim, "We met. The hall was full. I left.") == "We met. | [ I, + I ] left."


def test_unrelated_or_empty_texts_give_nothing():
    assert marked("", "Some text.") == marked("Nothing of this sentence was kept.", "") == ""
    assert marked(" ".join(f"a{n}" for n in range(500)), " ".join(f"b{n}" for n in range(500))) == ""


def test_every_repeat_in_a_long_text_is_found():
    chance = random.Random(1)
    cleaned = [f"w{n % 7}x{chance.randrange(40)}" for n in range(6000)]
    doubled = set(chance.sample(range(6000), 200))
    verbatim = [copy for n, word in enumerate(cleaned) for copy in [word] * (1 + (n in doubled))]
    tokens = [
        token
        for result in weak_labels(" ".join(verbatim), " ".join(cleaned), "en")
        for token in result.tokens
    ]
    assert [token.text for token in tokens if token.label == "keep"] == cleaned
    assert len(tokens) == len(verbatim)


PIECES = st.lists(
    st.sampled_from(["the ", "the, ", "you know, ", "uh ", "a- ", "and ", "dog. ", "\n", "or ", "我"])
)


@given(PIECES, PIECES)
def test_any_pair_gives_sentences_of_the_verbatim_text(verbatim, cleaned):
    for result in weak_labels("".join(verbatim), "".join(cleaned), "en"):
        assert result.verbatim in "".join(verbatim)
