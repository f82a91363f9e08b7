from dataclasses import replace

from disfl.formats.annotated.brackets import format_result, parse
from disfl.training.corpora.protocol import as_scored, joined


def read(text):
    return [replace(result, id=f"call:{result.speaker}:{result.id}") for result in parse(text, "gold.txt")]


def test_the_scored_view_has_no_case_punctuation_or_partial_words():
    (result,) = read("[ We bou-, + {uh,} we s- sold ] [ th- + the ] Fiat.")
    assert format_result(as_scored(result)) == "[ we + {uh} we sold ] the fiat"


def test_the_scored_view_keeps_times_and_marked_kinds():
    (result,) = read("[ Cats + dogs ] bark.")
    timed = replace(result, tokens=tuple(replace(t, start=n, end=n + 1) for n, t in enumerate(result.tokens)))
    scored = as_scored(timed)
    assert [token.end for token in scored.tokens] == [1, 2, 3]
    assert (scored.edits[0].kind, scored.interruption_points[0].time) == ("repair", 1)


def test_mandarin_is_scored_without_spaces():
    assert as_scored(read("[ 我， + 我 ] 用 Python 3。")[0]).verbatim == "我我用python 3"


def test_a_unit_of_fragments_becomes_empty():
    assert as_scored(read("th-")[0]).tokens == ()


def test_units_are_joined_speaker_by_speaker():
    results = read("A: [ I + I ] came.\nB: Good.\nA: [ So + so ] did she.\nA: Bye.")
    assert [format_result(result) for result in joined(results, 2)] == [
        "A: [ I + I ] came. [ So + so ] did she.",
        "A: Bye.",
        "B: Good.",
    ]
