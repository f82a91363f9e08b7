"""Model-labelled sentences. `=` means unchanged.

The models train on corpora/written, which paraphrases them: they guard taught patterns and measure nothing.
"""

import csv
from pathlib import Path

import pytest


def rows(path):
    with open(path, encoding="utf-8") as lines:
        return list(csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE))


def expected(row):
    return row["input"] if row["expected"] == "=" else row["expected"]


@pytest.mark.parametrize(
    "row", rows(Path(__file__).parent / "fixtures" / "everyday.tsv"), ids=lambda row: row["input"]
)
def test_everyday_sentences(request, row):
    assert request.getfixturevalue(row["model"]).clean(row["input"]).text == expected(row)


def test_the_outside_cases(request, cases):
    wrong = [
        row["input"]
        for row in rows(cases / "sentences.tsv")
        if request.getfixturevalue(row["model"]).clean(row["input"]).text != expected(row)
    ]
    assert len(wrong) <= 2, wrong
