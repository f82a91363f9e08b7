import json

import pytest

from benchmarks.synthetic_media import Word

GO, HOME = Word("go", 0.3, 0.6), Word("home", 1.2, 1.5)


@pytest.mark.parametrize(
    "other", [Word("yes", 0.8, 0.9, "B"), Word("well", 0.1, 1.4, "B"), Word("so", 0.9, 1.3, "B")]
)
@pytest.mark.parametrize("mute", ["", "--mute"])
def test_another_speakers_words_are_never_cut(record, listed, other, mute):
    record("talk.wav", [GO, other, Word("uh", 0.7, 1.1), HOME])
    cuts, messages = listed(f"talk.wav talk.jsonl {mute}")
    assert cuts == [] and "skipped 1 cut that would take other speech too" in messages


def test_a_slight_overlap_only_shortens_the_cut(record, listed):
    record("talk.wav", [GO, Word("uh", 0.56, 1.23), HOME])
    ((start, end),), _ = listed("talk.wav talk.jsonl")
    assert 0.605 < start < 0.65 and 1.15 < end < 1.195


def test_fillers_in_a_row_are_one_cut_whoever_says_them(record, listed):
    record("talk.wav", [GO, Word("uh", 0.65, 0.8), Word("uh", 0.75, 0.9, "B"), Word("uh", 1.0, 1.15), HOME])
    ((start, end),), _ = listed("talk.wav talk.jsonl")
    assert start <= 0.65 and end >= 1.15


def test_a_reply_between_two_fillers_stays(record, listed):
    record("talk.wav", [GO, Word("uh", 0.65, 0.8), Word("yes", 0.8, 1.0, "B"), Word("uh", 1.0, 1.15), HOME])
    (first, second), _ = listed("talk.wav talk.jsonl")
    assert first[1] < 0.8 and second[0] > 1.0


def segment(*words):
    timed = [dict(zip(("word", "start", "end"), word, strict=False)) for word in words]
    text = " ".join(word[0] for word in words)
    return json.dumps({"segments": [{"start": 0.3, "end": 4.5, "text": text, "words": timed}]})


@pytest.mark.parametrize(
    "transcript",
    [
        "1\n00:00:00,300 --> 00:00:01,500\nGo, uh, home.\n",
        "1\n00:00:00,300 --> 00:00:01,500\nUh, go home.\n",
        "[00:00:00] Go home.\n[00:00:02] Uh.\n[00:00:03] Now.\n",
        segment(("go", 0.3, 0.6), ("uh",), ("home", 1.2, 1.5)),
        segment(("go", 0.3, 0.6), ("uh, home", 0.7, 1.5)),
        segment(("go", 0.3, 0.6), ("uh", 0.6, 4.2), ("home", 4.2, 4.5)),
    ],
    ids=["inside a cue", "opening a cue", "only starts", "untimed word", "shared time", "stretched word"],
)
def test_estimated_times_are_skipped_and_counted(record, write, listed, transcript):
    record("talk.wav", [GO, HOME], seconds=5)
    write("transcript", transcript)
    cuts, messages = listed("talk.wav transcript")
    assert cuts == [] and "skipped 1 cut whose times are only estimated" in messages


def test_an_untimed_kept_word_keeps_the_time_that_it_may_have(record, write, listed):
    record("talk.wav", [GO, Word("uh", 1.4, 1.7), Word("days", 1.8, 2)], seconds=5)
    write("t.json", segment(("go", 0.3, 0.6), ("20",), ("uh", 1.4, 1.7), ("days", 1.8, 2.0)))
    ((start, _),), _ = listed("talk.wav t.json --padding 0")
    assert start > 1.4


def test_a_kept_word_of_no_length_still_parts_two_cuts(record, listed):
    record("talk.wav", [GO, Word("uh", 0.7, 1), Word("a", 1.003, 1.003), Word("uh", 1.005, 1.007), HOME])
    ((_, end),), messages = listed("talk.wav talk.jsonl")
    assert end < 1.003 and "skipped 1 cut too short" in messages


@pytest.mark.parametrize("end", [0.6, 0.615])
def test_a_word_of_next_to_no_length_is_counted(record, listed, end):
    record("talk.wav", [GO, Word("uh", 0.6, end), Word("home", end, 1)])
    cuts, messages = listed("talk.wav talk.jsonl")
    assert cuts == [] and "skipped 1 cut too short" in messages
