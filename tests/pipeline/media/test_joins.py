import wave
from pathlib import Path

import numpy as np
import pytest

from benchmarks import synthetic_media as media
from benchmarks.synthetic_media import Word


def test_kept_words_come_through_sample_for_sample_and_the_filler_does_not(record, run):
    record("talk.wav", [Word("go", 0.3, 0.6), Word("uh", 0.6, 1.0), Word("home", 1.0, 1.5)], layout="stereo")
    run("cut talk.wav talk.jsonl -o new.wav")
    (old, _, _), (new, _, _) = media.read_sound("talk.wav"), media.read_sound("new.wav")
    assert np.array_equal(new[:9600], old[:9600]) and np.array_equal(new[-16000:], old[-16000:])
    assert len(new) - 9600 - 16000 < 0.02 * 16000


@pytest.mark.parametrize("mute", ["", "--mute"])
def test_a_join_does_not_click(run, mute):
    hum = np.sin(2 * np.pi * 50 * np.arange(32000) / 16000)
    with wave.open("hum.wav", "wb") as file:
        file.setparams((1, 2, 16000, 0, "NONE", ""))
        file.writeframes((32767 * hum).astype("<i2").tobytes())
    # The edges fall on opposite crests.
    media.write_marks(Path("t.jsonl"), [Word("a", 0, 0.599), Word("uh", 0.599, 1.021), Word("b", 1.021, 2)])
    assert "1 cut" in run(f"cut hum.wav t.jsonl -o new.wav {mute}").err
    assert np.abs(np.diff(media.read_sound("new.wav")[0][:, 0])).max() < 0.04


def test_muting_silences_the_word_and_keeps_the_timing(record, run):
    words = [
        Word("uh", 0, 0.2),
        Word("go", 0.3, 0.6),
        Word("uh", 1.2, 1.5),
        Word("on", 2, 2.4),
        Word("uh", 2.6, 3),
    ]
    record("talk.wav", words, seconds=3)
    assert "3 cuts muted" in run("cut talk.wav talk.jsonl -o new.wav --mute").err
    expected = media.tones(words[1::2], 0, 48000, 16000)
    error = np.abs(media.read_sound("new.wav")[0][:, 0] - expected)
    assert error[80:-80].max() < 1e-4


@pytest.mark.parametrize(("name", "picture"), [("talk.wav", None), ("talk.mov", "h264")])
def test_fillers_at_the_very_start_and_end_leave_no_scrap(record, run, name, picture):
    record(name, [Word("uh", 0, 0.4), Word("go", 0.6, 1), Word("uh", 1.2, 1.7)], picture=picture, seconds=1.6)
    run(f"cut {name} talk.jsonl -o new-{name}")
    samples, rate, _ = media.read_sound(f"new-{name}")
    assert len(samples) / rate == pytest.approx(0.75, abs=0.05)
    assert not samples[:1600].any() and not samples[-1600:-80].any()
    if picture:
        numbers = media.read_frames(f"new-{name}")[1]
        assert set(np.diff(numbers)) == {1} and len(numbers) == len(samples) / rate * 25
