"""Model-labelled sentences. `=` means unchanged. No model trains on them."""

import csv
from pathlib import Path

import pytest

import disfl


def rows(path):
    with open(path, encoding="utf-8") as lines:
        return list(csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE))


def expected(row):
    return row["input"] if row["expected"] == "=" else row["expected"]


FIXTURES = Path(__file__).parent / "fixtures"
EVERYDAY = rows(FIXTURES / "everyday.tsv") + rows(FIXTURES / "everyday_french.tsv")


@pytest.mark.parametrize("row", EVERYDAY, ids=lambda row: row["input"])
def test_everyday_sentences(request, row):
    if row["missed"]:
        request.applymarker(pytest.mark.xfail(reason="the model still gets this wrong", strict=True))
    assert request.getfixturevalue(row["model"]).clean(row["input"]).text == expected(row)


@pytest.mark.parametrize(("name", "most_wrong"), [("sentences.tsv", 2), ("reported.tsv", 9)])
def test_the_outside_cases(request, cases, name, most_wrong):
    wrong = [
        row["input"]
        for row in rows(cases / name)
        if request.getfixturevalue(row["model"]).clean(row["input"]).text != expected(row)
    ]
    assert len(wrong) <= most_wrong, wrong


@pytest.mark.parametrize("level", disfl.transcript.LEVELS)
def test_no_level_damages_a_denial_or_a_number(cases, level):
    cleaners = {code: disfl.load(code, level=level) for code in ("en", "zh")}
    guarded = [
        row for row in rows(cases / "reported.tsv") if "denial" in row["kind"] or "number" in row["kind"]
    ]
    assert len(guarded) > 10
    for row in guarded:
        assert {token.label for token in cleaners[row["model"]].clean(row["input"]).tokens} <= {
            "keep",
            "marker",
        }
