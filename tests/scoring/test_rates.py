import csv
from dataclasses import replace

import pytest

from disfl.scoring.rates import by_speaker, format_table
from tests.formats.annotated.speech import said


def table(results):
    return list(csv.DictReader(format_table(by_speaker(results)).splitlines()))


def test_events_are_counted_by_speaker_and_kind():
    ann, bob, everyone = table(said("Ann: [ we go + we go ] {uh um} {you know}", "Bob: fine", "Ann: yes it"))
    assert (ann["utterances"], ann["words"], ann["repetition"], ann["marker"]) == ("2", "10", "1", "1")
    assert (ann["filler_per_100_words"], bob["filler_per_100_words"]) == ("20.00", "0.00")
    assert (everyone["speaker"], everyone["repetition_per_100_words"]) == ("(all)", "9.09")


@pytest.mark.parametrize("name", ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1+1", "＝1+1"])
def test_a_formula_stays_text(name):
    assert table([replace(said("hi")[0], speaker=name)])[0]["speaker"] == "'" + name.strip()


def test_no_speech_has_rates_of_zero():
    assert table([])[0]["filler_per_100_words"] == "0.00"
