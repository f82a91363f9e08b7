"""Files as users bring them, through the shipped models."""

from pathlib import Path

FORMAT_FIXTURES = Path(__file__).parents[1] / "formats" / "fixtures"


def test_a_spaced_cue_of_fillers_goes_as_an_unspaced_one_does(run):
    assert run("clean zhmusic.srt").out.strip() == "1\n00:00:06,000 --> 00:00:08,000\n今天我们讲第二章"


def test_fillers_in_brackets_go_and_notes_stay(run):
    assert run("clean bracket-fillers.txt").out.splitlines() == [
        "So we left early.",
        "We left early, [inaudible] [inaudible] and came back.",
    ]


def test_a_deposition_keeps_its_numbers_and_letters(run):
    text = (FORMAT_FIXTURES / "court.txt").read_text()
    written = run("clean", stdin=text).out
    assert [line.split()[:2] for line in written.splitlines()] == [
        line.split()[:2] for line in text.splitlines()
    ]
    assert written.splitlines()[6].lower().endswith("a truck passed.")
