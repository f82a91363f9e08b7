import random
from pathlib import Path

import av
import numpy as np
import pytest

from benchmarks import synthetic_media as media
from disfl.pipeline.media.recording import probe
from disfl.pipeline.media.waveform import Waveform, blocks

WORDS = media.talk(4)


def read(name):
    recording = probe(Path(name))
    return recording, np.concatenate(list(blocks(recording, recording.tracks[0])))


def test_any_forward_stretches_are_slices_of_the_whole(record):
    record("talk.flac", WORDS, "flac", layout="stereo")
    recording, whole = read("talk.flac")
    assert np.array_equal(whole, media.read_sound("talk.flac")[0])
    padded, chance = np.pad(whole, ((500, 40000), (0, 0))), random.Random(0)
    waveform, start = Waveform(recording, recording.tracks[0]), -500
    while start < len(whole) + 9000:
        stop = start + chance.choice([0, 1, 100, 9000])
        assert np.array_equal(waveform.read(start, stop), padded[start + 500 : stop + 500])
        start += chance.choice([0, 1, 50, 300, 6000])
    assert waveform.length == len(whole)


def test_lost_packets_become_silence_and_are_mentioned(run):
    media.write_marks(Path("talk.jsonl"), WORDS)
    with av.open("talk.mka", "w") as output:
        feed = media.add_sound(output, WORDS, 4, "pcm_s16le", 16000, "mono")
        media.mux(output, (each for each in feed if each[0] != 1))
    samples, expected = read("talk.mka")[1][:, 0], media.tones(WORDS, 0, 64000, 16000)
    expected[16000:32000] = 0
    assert np.abs(samples - expected).max() < 1e-4
    assert "its sound has gaps" in run("cut talk.mka talk.jsonl -o new.wav").err


@pytest.mark.parametrize(("extension", "codec"), [("ts", "mp2"), ("mp2", "mp2")])
def test_files_joined_end_to_end_play_on_though_their_channels_change(record, extension, codec):
    record(f"a.{extension}", WORDS, codec, seconds=4)
    record(f"b.{extension}", WORDS, codec, seconds=4, layout="stereo")
    joined = Path(f"joined.{extension}")
    joined.write_bytes(Path(f"a.{extension}").read_bytes() + Path(f"b.{extension}").read_bytes())
    recording, samples = read(joined)
    assert recording.duration == pytest.approx(8, abs=0.2) and len(samples) / 16000 == pytest.approx(
        8, abs=0.2
    )


def test_damage_is_passed_over_and_a_cut_off_file_is_measured_truly(record, run):
    record("talk.m4a", WORDS, "aac")
    data = bytearray(Path("talk.m4a").read_bytes())
    data[3000:4500] = bytes(1500)
    Path("talk.m4a").write_bytes(data)
    assert "some of its audio is damaged" in run("cut talk.m4a talk.jsonl -o new.wav --mute").err
    assert media.onsets("new.wav")[-1] == pytest.approx(WORDS[-1].start, abs=0.005)
    record("talk.wav", WORDS)
    Path("talk.wav").write_bytes(Path("talk.wav").read_bytes()[:32078])
    assert "talk.wav ends at 00:00:01.000" in run("cut talk.wav talk.jsonl -o new.wav", code=2).err
