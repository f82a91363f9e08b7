import json
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given

from disfl import DisflError, Edit, InterruptionPoint, Result, Span, Token
from disfl.formats.annotated import jsonl
from disfl.formats.annotations import read_annotated
from tests.formats.annotated.speech import FLIGHT, results, said

VERSION_1 = Path(__file__).parent / "fixtures" / "version-1.jsonl"


def corrected(line, **labels):
    record = jsonl.to_record(said(line)[0])
    for index, label in labels.items():
        record["tokens"][int(index[1:])]["label"] = label
    return jsonl.parse(json.dumps(record))[0]


def test_version_1_opens_whole():
    english, mandarin = read_annotated(VERSION_1)
    assert english == Result(
        "I um I go.",
        "I go.",
        (
            Token("I", 0, 1, "edit", 0.875, True, 1.0, 1.25, 0.5),
            Token("um", 2, 4, "filler", 1.0, True, 1.25, 1.5, 0.75),
            Token("I", 5, 6, "keep", 0.125, False, 1.5, 1.75),
            Token("go", 7, 9, "keep", 0.0, False),
        ),
        (Edit("repetition", Span(0, 1, "I"), Span(1, 2, "um"), Span(2, 3, "I"), 0.875),),
        (InterruptionPoint(0, 1, 0.75, 1.25),),
        "u1",
        "Ann",
        1.0,
        2.0,
    )
    assert (mandarin.text, mandarin.edits[0].repair.text) == ("我想去上海。", "我")


@given(results())
def test_round_trip_is_whole(made):
    assert jsonl.parse(jsonl.format_results(made)) == made


def test_decisions_that_labels_do_not_imply_survive():
    result = said("{D well} go\u2028on")[0]
    result = replace(
        result, text="go on", tokens=(replace(result.tokens[0], deleted=True), *result.tokens[1:])
    )
    line = jsonl.format_result(result, alternatives=[1])
    assert len(line.splitlines()) == 1
    assert json.loads(line)["alternatives"] == [1]
    assert jsonl.parse(line) == [result]


def test_a_label_taken_off_takes_its_edit_along():
    result = corrected(FLIGHT, t0="keep")
    assert result.text == "I I want a flight to Denver on Friday."
    assert [edit.reparandum.text for edit in result.edits] == ["to Boston"]
    assert [point.after for point in result.interruption_points] == [6]


def test_labels_put_on_make_an_edit():
    result = corrected("go to Rome er to Paris", t1="edit", t2="edit", t3="filler")
    assert result.text == "go to Paris"
    assert [(e.kind, e.reparandum.text, e.repair.text) for e in result.edits] == [
        ("repair", "to Rome", "to Paris")
    ]


def test_an_extended_reparandum_moves_its_point():
    result = corrected("go [ to + ] Rome to Paris", t2="edit")
    assert [point.after for point in result.interruption_points] == [2]


def test_numbers_as_a_data_frame_writes_them():
    line = jsonl.format_result(result := said(FLIGHT)[0])
    assert jsonl.parse(
        line.replace('"version": 1', '"version": 1.0').replace('"end": null', '"end": NaN')
    ) == [result]


def test_tokens_and_labels_are_enough():
    tokens = [{"text": "the", "label": "edit"}, {"text": "the", "label": "keep"}]
    (result,) = jsonl.parse(json.dumps({"id": 7, "tokens": tokens}))
    assert (result.id, result.verbatim, result.text, result.tokens[1].char_start) == (
        "7",
        "the the",
        "the",
        4,
    )


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('{"version": 2, "verbatim": 3}', "format version 2.*Upgrade"),
        ('{"tokens": [{"text": "a", "label": "edti"}]}', "'edti' is not a label.*editing_term"),
        ('{"verbatim": "a", "tokens": [{"text": "b", "label": "keep"}]}', "token 1, 'b', is not found"),
        ('{"verbatim": "a"}', '"tokens" is missing'),
        ('{"verbatim": "a",', "not valid JSON"),
        ("[" * 100_000, "not valid JSON"),
    ],
    ids=range(6),
)
def test_bad_records_are_placed_and_explained(line, message):
    with pytest.raises(DisflError, match=f"x.jsonl, line 2: .*{message}"):
        jsonl.parse("\n" + line, "x.jsonl")


def test_only_true_means_checked_and_the_result_is_the_same():
    (result,) = said(FLIGHT)
    lines = [jsonl.format_reviewed(result, True), "", jsonl.format_reviewed(result, False)]
    text = "\r\n".join([*lines, jsonl.format_result(result, checked="by whom?")])
    assert jsonl.parse_checked(text) == [True, False, False]
    assert jsonl.parse(text) == [result] * 3
