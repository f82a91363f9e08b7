"""A table and JSON records with the same fields have the same times."""

import json

import pytest

from disfl import formats
from disfl.formats.shared.time_units import split_unit


@pytest.mark.parametrize(
    ("record", "times"),
    [
        ({"start": 1000, "end": 3500}, (1, 3.5)),
        ({"start": 1000, "duration": 2500}, (1, 3.5)),
        ({"start": 1, "duration": 2.5}, (1, 3.5)),
        ({"startms": 1000, "endms": 1100}, (1, 1.1)),
        ({"start_ms": 1000, "duration": 100}, (1, 1.1)),
        ({"start_ms": 1000, "duration": 2.5}, (1, 3.5)),
        ({"start": 1.5, "durationMillis": 2000}, (1.5, 3.5)),
        ({"start": 1, "duration_ms": 2500}, (1, 3.5)),
        ({"start": 61000, "duration_ms": 2500}, (61, 63.5)),
        ({"start_sec": 0, "end_sec": 300}, (0, 300)),
        ({"start": 1000, "end": 1100}, (1000, 1100)),
        ({"start": 1000, "end": 1100, "text": "yes"}, (1, 1.1)),
        ({"start": 0, "end": 300, "text": "we can go " * 200}, (0, 300)),
    ],
)
def test_tables_and_records_agree(record, times):
    record = {"text": "we can go"} | record
    table = ",".join(record) + "\n" + ",".join(map(str, record.values())) + "\n"
    for text, name in ((table, "a.csv"), ((json.dumps(record) + "\n") * 2, "a.jsonl")):
        utterances = formats.parse(text, name).utterances
        assert (utterances[0].start, utterances[-1].end) == times, name


def test_a_name_that_only_ends_like_a_unit_has_none():
    assert [split_unit(name) for name in ("items", "starts")] == [("items", None), ("starts", None)]
