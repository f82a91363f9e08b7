"""Each list is read back by OpenTimelineIO, and compared with the frames of the recording cut directly."""

import random
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree as ET

import opentimelineio as otio
import pytest

from benchmarks import synthetic_media as media
from disfl.pipeline.media.timecodes import Timecodes, read_timecode

NTSC = Fraction(30000, 1001)
WORDS = media.talk(5)


def read(name, fps):
    found = otio.adapters.read_from_file(name, **({"rate": float(fps)} if name.endswith(".edl") else {}))
    return found if isinstance(found, otio.schema.Timeline) else found[0]


def frames(track):
    ranges = [clip.source_range for clip in track.find_clips()]
    return [
        n
        for each in ranges
        for n in range(round(each.start_time.value), round(each.end_time_exclusive().value))
    ]


def fcpxml_frames(name, fps):
    """Read exactly, since the adapter takes 29.97 for 29 and rounds every time down."""
    numbers = []
    for clip in ET.parse(name).iter("asset-clip"):
        at, start, length = (Fraction(clip.get(key)[:-1]) * fps for key in ("offset", "start", "duration"))
        assert at == len(numbers) and start.denominator == length.denominator == 1
        numbers += range(int(start), int(start + length))
    return numbers


@pytest.mark.parametrize(
    ("fps", "timecode", "first"), [(25, None, 0), (24, "10:00:00:00", 864000), (NTSC, "00:00:59;00", 1770)]
)
def test_all_lists_hold_the_frames_that_cutting_keeps(record, run, fps, timecode, first):
    def stamp(output):
        output.metadata.update({"timecode": timecode} if timecode else {})

    record("a&b 谈.mov", WORDS, picture="mpeg4", fps=fps, layout="stereo", seconds=5, prepare=stamp)
    for to in ("mov", "edl", "otio", "fcpxml"):
        assert "5 cuts" in run(f"cut 'a&b 谈.mov' talk.jsonl -o new.{to}").err
    kept = list(media.read_frames("new.mov")[1] + first)
    for name, tracks in (("new.edl", 3), ("new.otio", 2)):
        timeline = read(name, fps)
        assert [frames(track) for track in timeline.tracks] == [kept] * tracks
    assert fcpxml_frames("new.fcpxml", fps) == kept
    clips = read("new.fcpxml", fps).find_clips()
    expected = [clip.source_range.duration.to_seconds() for clip in timeline.tracks[0]]
    assert [clip.source_range.duration.to_seconds() for clip in clips] == pytest.approx(
        expected, abs=1.01 / fps
    )
    for clip in (clips[0], read("new.otio", fps).find_clips()[0]):
        assert clip.media_reference.target_url == Path("a&b 谈.mov").absolute().as_uri()
    assert read("new.edl", fps).find_clips()[0].name == "a&b 谈.mov"


@pytest.mark.parametrize("to", ["edl", "otio", "fcpxml"])
@pytest.mark.parametrize(("flag", "fps"), [("", 24), ("--fps 50", 50)])
def test_sound_alone_gets_a_track_of_sound(record, run, to, flag, fps):
    record("talk.wav", WORDS)
    run(f"cut talk.wav talk.jsonl -o new.{to} {flag}")
    timeline = read(f"new.{to}", fps)
    (track,) = timeline.tracks
    kept = set(fcpxml_frames("new.fcpxml", fps) if to == "fcpxml" else frames(track))
    assert track.kind == "Audio" and len(track.find_clips()) == 6
    for word in WORDS:
        inside = set(range(int(word.start * fps), int(word.end * fps) + 1))
        assert inside <= kept if word.text != "uh" else int((word.start + word.end) / 2 * fps) not in kept


def test_muting_leaves_gaps_in_the_sound_and_none_in_the_picture(record, run):
    record("talk.mov", WORDS, picture="mpeg4", seconds=5)
    for to in ("edl", "otio", "fcpxml"):
        run(f"cut talk.mov talk.jsonl -o new.{to} --mute")
    for name in ("new.edl", "new.otio"):
        timeline = read(name, 25)
        picture, sound = timeline.tracks
        assert frames(picture) == list(range(125)) and len(sound.find_clips()) == 6
        assert all(clip.range_in_parent() == clip.source_range for clip in sound.find_clips())
    assert fcpxml_frames("new.fcpxml", 25) == list(range(125))
    assert len(list(ET.parse("new.fcpxml").iter("adjust-volume"))) == 5


@pytest.mark.parametrize(
    ("rate", "drops"), [(Fraction(25), False), (NTSC, False), (NTSC, True), (2 * NTSC, True)]
)
def test_timecodes_agree_with_opentimelineio(rate, drops):
    timecodes, chance = Timecodes(rate, drops), random.Random(0)
    for frame in [*range(1790, 1810), *range(17975, 17990), *chance.sample(range(2_000_000), 300)]:
        label = otio.opentime.to_timecode(otio.opentime.RationalTime(frame, float(rate)), float(rate), drops)
        assert timecodes.label(frame) == label and read_timecode(label, rate) == (timecodes, frame)
