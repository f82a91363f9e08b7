import pytest
from hypothesis import given
from hypothesis import strategies as st

from disfl import Token
from disfl.editing.edits import build_edits
from disfl.editing.marked_words import annotated
from disfl.transcript import LABELS

CODES = {"e": "edit", "f": "filler", "t": "editing_term", "p": "fragment", "m": "marker", "": "keep"}


def gold(text, **options):
    """Words as `word/code`."""
    items = [item.partition("/") for item in text.split()]
    return annotated([word for word, _, _ in items], [CODES[code] for _, _, code in items], **options)


def shown(result):
    return [
        (edit.kind, str(edit.reparandum), str(edit.interregnum), str(edit.repair)) for edit in result.edits
    ]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("We/e we left", [("repetition", "We", "", "we")]),
        ("I/e I/e I want", [("repetition", "I", "", "I")] * 2),
        ("I/e uh/f I/e I want", [("repetition", "I", "uh", "I"), ("repetition", "I", "", "I")]),
        ("to/e Rome/e uh/f I/t mean/t to Oslo on Friday", [("repair", "to Rome", "uh I mean", "to Oslo")]),
        ("on Monday/e sorry/t Friday at noon", [("repair", "Monday", "sorry", "Friday")]),
        ("they/e were/e they are moving", [("repair", "they were", "", "they are")]),
        ("the/e car/e the red car broke", [("repair", "the car", "", "the red car")]),
        ("he walks/e walked home", [("repair", "walks", "", "walked")]),
        ("it's/e it was fine", [("repair", "it's", "", "it")]),
        ("buy the/e a car", [("repair", "the", "", "a")]),
        ("why/e don't/e you/e I'll just do it", [("restart", "why don't you", "", "")]),
        ("and/e then/e", [("restart", "and then", "", "")]),
        ("the/e ta-/p um/f the table", [("repetition", "the ta-", "um", "the")]),
        ("to/e uh/f the/e you/m know/m to the shop", [("repetition", "to uh the", "you know", "to the")]),
        ("去/e 台/e 北/e 呃/f 去 高 雄 玩", [("repair", "去台北", "呃", "去高雄")]),
        ("a ta-/p table uh/f", []),
    ],
)
def test_kinds_and_spans(text, expected):
    assert shown(gold(text)) == expected


def test_given_points_split_a_run():
    result = gold("we/e should/e we/e we should go", points=[1])
    assert [edit.reparandum.text for edit in result.edits] == ["we should", "we"]
    assert [edit.kind for edit in result.edits] == ["repetition"] * 2
    assert [point.after for point in result.interruption_points] == [1, 2]


def test_a_point_has_its_probability_and_the_time_of_the_fragment_that_ends_it():
    tokens = [
        Token("the", 0, 3, "edit", 0.75, True, 0.0, 0.2),
        Token("b-", 4, 6, "fragment", 1.0, True, 0.2, 0.3),
        Token("the", 7, 10),
    ]
    (edit,), (point,) = build_edits("the b- the", tokens, {0: 0.6})
    assert (point.after, point.char_offset, point.probability, point.time) == (1, 6, 0.6, 0.3)
    assert edit.probability == 0.75


def test_annotated_lays_out_each_script():
    result = gold("Um/f well/m yes", times=[(1.0, 1.5), None, (2.0, 2.5)], speaker="A")
    assert (result.verbatim, result.text) == ("Um well yes", "Well yes")
    assert (result.start, result.end, result.speaker) == (1.0, 2.5, "A")
    assert gold("我/e 我 用 deep learning 做").verbatim == "我我用deep learning做"


def test_a_very_long_reparandum():
    words = [f"w{number % 997}" for number in range(20_000)]
    result = annotated([*words, "end"], ["edit"] * len(words) + ["keep"])
    assert (result.text, len(result.edits)) == ("end", 1)


@given(
    st.lists(st.tuples(st.sampled_from(["a", "b", "我"]), st.sampled_from(LABELS))),
    st.sets(st.integers(0, 9)),
)
def test_every_edit_word_is_in_one_reparandum_that_ends_in_a_point(items, points):
    result = annotated([word for word, _ in items], [label for _, label in items], points=points)
    covered = []
    for edit in result.edits:
        assert edit.reparandum.token_end == edit.interregnum.token_start
        assert edit.interregnum.token_end == edit.repair.token_start
        assert (edit.kind == "restart") == (len(edit.repair) == 0)
        assert edit.reparandum.token_end - 1 in {point.after for point in result.interruption_points}
        covered += range(edit.reparandum.token_start, edit.reparandum.token_end)
    labels = [token.label for token in result.tokens]
    assert [i for i in covered if labels[i] == "edit"] == [
        i for i, label in enumerate(labels) if label == "edit"
    ]
    assert all(result.verbatim[token.char_start : token.char_end] == token.text for token in result.tokens)
