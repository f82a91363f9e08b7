"""The command as a whole: its inputs, its outputs and its refusals."""

import errno
import json
import os
import sys
from pathlib import Path

import numpy as np
import pytest

from benchmarks import synthetic_media as media
from benchmarks.synthetic_media import Word
from disfl import formats
from disfl.pipeline.media import joins

WORDS = [Word("go", 0.3, 0.6), Word("uh", 0.7, 1.1), Word("home", 1.2, 1.5)]


@pytest.fixture
def talk(record):
    record("talk.wav", WORDS)


def whisper(words):
    timed = [{"word": f" {word.text}", "start": word.start, "end": word.end} for word in words]
    text = "".join(word["word"] for word in timed)
    return json.dumps(
        {"segments": [{"start": words[0].start, "end": words[-1].end, "text": text, "words": timed}]}
    )


def ctm(words, recording="talk"):
    return "".join(f"{recording} 1 {word.start} {word.end - word.start:.2f} {word.text}\n" for word in words)


def srt(words):
    cues = (f"{n}\n00:00:0{w.start:.3f} --> 00:00:0{w.end:.3f}\n{w.text}\n\n" for n, w in enumerate(words, 1))
    return "".join(cues).replace(".", ",")


@pytest.mark.parametrize(("name", "spell"), [("t.json", whisper), ("t.ctm", ctm), ("t.srt", srt)])
def test_any_transcript_with_word_times_is_cleaned_by_the_model(talk, write, listed, name, spell):
    write(name, spell(WORDS))
    ((start, end),), _ = listed(f"talk.wav {name}")
    assert 0.6 < start <= 0.7 and 1.1 <= end < 1.2
    assert Path("cuts.txt").read_text().endswith("\tfiller: uh\n")
    assert listed(f"talk.wav {name} --protect uh")[0] == []


def test_a_transcript_may_be_piped(talk, run):
    assert "1 cut removed" in run("cut talk.wav - -o new.wav", stdin=ctm(WORDS)).err


def test_corrected_marks_are_taken_as_they_are(talk, run, write, listed):
    write("t.ctm", ctm(WORDS))
    line = json.loads(run("annotate t.ctm --to jsonl").out)
    line["tokens"][1]["label"], line["tokens"][2]["label"] = "keep", "edit"
    write("corrected.jsonl", json.dumps(line))
    ((start, end),), _ = listed("talk.wav corrected.jsonl")
    assert 1.1 < start <= 1.2 and end >= 1.5
    ((start, end),), _ = listed("talk.wav corrected.jsonl --ignore-marks")
    assert start <= 0.7 and end < 1.2


def test_the_recording_is_found_by_name_among_several(talk, run, write, listed):
    other = [Word("uh", 0.2, 0.5), Word("no", 0.8, 9)]
    write("t.ctm", ctm(other, "other") + ctm(WORDS))
    assert listed("talk.wav t.ctm")[0] == listed("talk.wav talk.jsonl")[0]
    write("t.ctm", ctm(other, "other") + ctm(WORDS, "third"))
    assert "holds 2 recordings (other, third)" in run("cut talk.wav t.ctm -o new.wav", code=2).err


@pytest.mark.parametrize("mute", ["", "--mute"])
def test_new_transcripts_have_the_times_at_which_the_words_are_now_heard(record, run, mute):
    record("talk.mkv", media.talk(6), "flac", "h264", sound_delay=0.4)
    names = ["new.ctm", "new.srt", "new.vtt", "new.jsonl", "new.txt"]
    run(
        f"cut talk.mkv talk.jsonl -o new.mkv {mute} " + " ".join(f"--new-transcript {each}" for each in names)
    )
    heard = media.onsets("new.mkv")
    rows = [line.split() for line in Path("new.ctm").read_text().splitlines()]
    assert [float(row[2]) for row in rows] == pytest.approx(heard, abs=0.002)
    assert {(row[0], row[4]) for row in rows} == {("new", "word")}
    tokens = json.loads(Path("new.jsonl").read_text())["tokens"]
    assert [each["start"] for each in tokens if not each["deleted"]] == pytest.approx(heard, abs=0.002)
    for name in ("new.srt", "new.vtt"):
        (said,) = formats.read(name).utterances
        assert said.start == pytest.approx(heard[0], abs=0.002) and heard[-1] < said.end < heard[-1] + 0.31
    assert Path("new.txt").read_text().split() == ["word"] * 7


def test_with_nothing_to_cut_the_recording_is_copied_or_converted(record, run, write):
    record("talk.wav", WORDS[::2])
    assert "nothing to cut" in run("cut talk.wav talk.jsonl -o new.wav").err
    assert Path("new.wav").read_bytes() == Path("talk.wav").read_bytes()
    write("empty.txt", "")
    run("cut talk.wav empty.txt -o new.flac")
    assert np.array_equal(media.read_sound("new.flac")[0], media.read_sound("talk.wav")[0])


def test_a_transcript_that_covers_little_is_mentioned(record, run):
    record("talk.wav", WORDS, seconds=70, rate=8000)
    assert (
        "it ends at 00:00:01.500, but talk.wav runs to 00:01:10"
        in run("cut talk.wav talk.jsonl -o a.txt").err
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("talk.wav long.ctm -o new.wav", "runs to 00:00:09.000, but talk.wav ends at 00:00:02.000"),
        ("talk.wav plain.txt -o new.wav", "plain.txt: this transcript has no times"),
        ("absent.wav talk.jsonl -o new.wav", "absent.wav: there is no such file"),
        ("talk.wav absent.json -o new.wav", "absent.json: there is no such file"),
        (". talk.jsonl -o new.wav", "this is not a file"),
        ("talk.jsonl talk.wav -o new.wav", "named before its transcript"),
        ("empty.mp3 talk.jsonl -o new.wav", "empty.mp3: cannot read it as audio or video"),
        ("silent.mp4 talk.jsonl -o new.mp4", "there is no sound in it"),
        ("talk.wav talk.jsonl -o new.srt", "For subtitles, add --new-transcript"),
        ("talk.wav talk.jsonl -o new.wav --new-transcript new.docx", "End it in one of: .txt"),
        ("talk.wav talk.jsonl -o new.wav --fps 25", "--fps is only for .edl"),
        ("talk.wav talk.jsonl -o new.wav --padding nan", "--padding"),
        ("talk.wav talk.jsonl -o ./talk.wav", "would replace an input"),
        ("talk.wav talk.jsonl -o link.wav", "would replace an input"),
        ("talk.wav talk.jsonl -o new.wav --new-transcript talk.jsonl", "would replace an input"),
        ("talk.wav talk.jsonl -o new.txt --new-transcript new.txt", "two outputs have this name"),
        ("talk.wav talk.jsonl -o new.wav --new-transcript plain.txt/new.srt", "cannot write it"),
        ("talk.wav all.ctm -o new.wav --padding 0", "nothing would be left"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(record, run, write, arguments, message):
    record("silent.mp4", WORDS, None, "mpeg4", fps=1)
    record("talk.wav", WORDS)
    write("long.ctm", ctm([*WORDS, Word("later", 8, 9)]))
    write("all.ctm", ctm([Word("uh", 0, 2)]))
    write("plain.txt", "go uh home\n")
    write("empty.mp3", "")
    os.link("talk.wav", "link.wav")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert message in run(f"cut {arguments}", code=2).err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize(
    ("fault", "code"), [(OSError(errno.ENOSPC, "No space"), 2), (KeyboardInterrupt(), 130)]
)
def test_a_failure_part_way_leaves_the_old_outputs(talk, run, write, monkeypatch, fault, code):
    def failing(waveform, cuts):
        yield waveform.read(0, 8000)
        raise fault

    monkeypatch.setattr(joins, "without", failing)
    write("new.wav", "old")
    before = set(os.listdir())
    run("cut talk.wav talk.jsonl -o new.wav --new-transcript new.srt", code=code)
    assert set(os.listdir()) == before and Path("new.wav").read_text() == "old"


def test_marks_are_set_aside_before_a_cut_list_replaces_them(talk, run, write):
    write("marks.txt", "I want [ the + the ] {uh} red one.\n")
    assert "set aside" in run("cut talk.wav talk.jsonl -o marks.txt").err


def test_names_are_only_names(record, run):
    record("take:1 访谈 %d.wav", WORDS)
    run("cut 'take:1 访谈 %d.wav' talk.jsonl -o 'new/take:2 访谈.M4A'")
    assert len(media.onsets("new/take:2 访谈.M4A")) == 2


def test_a_terminal_is_shown_progress(talk, run, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    assert "Writing" in run("cut talk.wav talk.jsonl -o new.wav").err


def test_the_missing_extra_is_named(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "av", None)
    assert '".[media]"' in run("cut talk.wav talk.jsonl -o new.wav", code=2).err


def test_real_speech_keeps_every_sample_outside_the_cuts(samples, run, listed):
    source = samples / "audio" / "polyglotdb_acoustic_corpus.wav"
    arguments = f"{source} {source.with_suffix('.TextGrid')} --level fillers"
    cuts, _ = listed(arguments)
    run(f"cut {arguments} -o new.wav")
    (old, rate, _), (new, _, _) = media.read_sound(source), media.read_sound("new.wav")
    assert len(cuts) == 3
    assert len(old) - len(new) == pytest.approx(rate * sum(end - start for start, end in cuts), abs=1)
    head, tail = int((cuts[0][0] - 0.006) * rate), len(old) - int((cuts[-1][1] + 0.006) * rate)
    assert np.array_equal(old[:head], new[:head]) and np.array_equal(old[-tail:], new[-tail:])
