import random
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from benchmarks import synthetic_media as media
from benchmarks.synthetic_media import Word
from disfl.pipeline.media.deletions import find_deletions
from disfl.pipeline.media.placing import FADE, Cut, Grid, Shortening, place_cuts
from disfl.pipeline.media.recording import probe
from disfl.pipeline.media.spoken import read_spoken
from disfl.pipeline.work import Settings

PAUSED = [Word("go", 0.3, 0.6), Word("uh", 1.4, 1.8), Word("home", 2.5, 2.8)]


@pytest.mark.parametrize(("flag", "pause"), [("", 0.2), ("--padding 0.4", 0.4), ("--padding 0", 0.006)])
def test_padding_is_the_pause_kept_on_each_side(record, listed, flag, pause):
    record("talk.wav", PAUSED)
    assert listed(f"talk.wav talk.jsonl {flag}")[0] == [pytest.approx((0.6 + pause, 2.5 - pause), abs=0.005)]


def test_a_pause_is_kept_though_the_transcript_counts_it_as_part_of_the_filler(record, listed):
    record("talk.wav", [Word("go", 0.3, 0.6), Word("uh", 0.6, 1.0), Word("home", 1.8, 2.1)])
    media.write_marks(Path("t.jsonl"), [Word("go", 0.3, 0.6), Word("uh", 0.6, 1.8), Word("home", 1.8, 2.1)])
    assert listed("talk.wav t.jsonl")[0] == [pytest.approx((0.606, 1.6), abs=0.005)]


def test_a_long_pause_stays_whole(record, listed):
    record("talk.wav", [Word("go", 0.3, 0.6), Word("uh", 2.4, 2.8), Word("home", 5.5, 5.8)])
    assert listed("talk.wav talk.jsonl")[0] == [pytest.approx((2.4, 2.8), abs=0.01)]


def test_a_sound_that_the_transcript_lacks_stays_even_on_another_track(record, listed):
    laugh = [Word("ha", 0.9, 1.1)]
    record(
        "talk.mka", PAUSED, prepare=lambda output: [media.add_sound(output, laugh, 3.3, "flac", 8000, "mono")]
    )
    assert listed("talk.mka talk.jsonl")[0] == [pytest.approx((1.3, 2.3), abs=0.01)]


def test_edges_move_to_the_silence_when_the_times_are_a_little_wrong(record, listed):
    record("talk.wav", [Word("go", 0.3, 0.6), Word("uh", 0.63, 1.1), Word("home", 1.13, 1.5)])
    media.write_marks(
        Path("t.jsonl"), [Word("go", 0.3, 0.58), Word("uh", 0.58, 1.02), Word("home", 1.15, 1.5)]
    )
    ((start, end),), _ = listed("talk.wav t.jsonl")
    assert 0.604 <= start <= 0.626 and 1.104 <= end <= 1.126


@pytest.mark.parametrize("fps", [None, 24, 120])
@pytest.mark.parametrize("seed", range(3))
def test_no_cut_reaches_a_kept_word_or_another_cut(record, seed, fps):
    chance, words = random.Random(seed), []
    for speaker in "AB":
        time = 0.0
        while time < 15:
            end = time + chance.choice([0, 0.01, 0.08, 0.2, 0.3, 0.5])
            words.append(Word(chance.choice(["uh", "word"]), round(time, 3), round(end, 3), speaker))
            time = end + chance.choice([-0.02, 0, 0, 0.03, 0.3, 1.2] if speaker == "A" else [0.1, 2, 3]) % 4
    record("talk.wav", words, seconds=16, rate=8000)
    deletions, _ = find_deletions(read_spoken("talk.jsonl", Path("talk.wav"), Settings()), 0)
    grid = fps and Grid(0, Fraction(fps))
    cuts = place_cuts(deletions, probe(Path("talk.wav")), chance.choice([0, 0.2]), grid, lambda time: None)
    assert cuts and all(before.end + FADE <= after.start for before, after in pairwise(cuts))
    margin = -1e-5 if fps else FADE / 2
    for cut in cuts:
        assert 0 <= cut.start < cut.end <= 16
        kept = [word for word in words if word.text != "uh"]
        assert all(word.end + margin <= cut.start or cut.end + margin <= word.start for word in kept)
        if fps:
            assert np.array([cut.start, cut.end]) * fps == pytest.approx(
                np.rint([cut.start * fps, cut.end * fps])
            )


def test_times_move_up_by_what_was_cut_before_them():
    moved = Shortening([Cut(1, 2), Cut(4, 4.5)])
    assert [moved(time) for time in (0.5, 1, 1.5, 2, 3, 4.2, 5)] == [0.5, 1, 1, 1, 2, 3, 3.5]
