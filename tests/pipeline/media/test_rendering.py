from fractions import Fraction
from pathlib import Path

import av
import numpy as np
import pytest

from benchmarks import synthetic_media as media
from benchmarks.synthetic_media import Word
from disfl.pipeline.media.encoders import CONTAINERS

NTSC = Fraction(30000, 1001)
SYNONYMS = (".aif", ".m4b", ".oga", ".m4v", ".mts", ".m2ts")
WORDS = [Word("go", 0.2, 0.4), Word("uh", 0.5, 0.9), Word("home", 1.0, 1.2)]


@pytest.mark.parametrize("extension", [each for each in CONTAINERS if each not in SYNONYMS])
def test_every_container_is_written_and_can_be_cut_again(record, run, extension):
    record("talk.mov", WORDS, picture="h264", rate=22050, layout="stereo")
    run(f"cut talk.mov talk.jsonl -o new{extension} --new-transcript new.jsonl")
    assert np.diff(media.onsets(f"new{extension}")) == pytest.approx([0.36], abs=0.045)
    if CONTAINERS[extension].picture:
        assert np.abs(media.slips("talk.mov", f"new{extension}")).max() < 0.002
    run(f"cut new{extension} new.jsonl -o again.wav")
    assert len(media.onsets("again.wav")) == 2


@pytest.mark.parametrize(
    ("name", "sound", "picture", "options"),
    [
        ("talk.mp4", "aac", "h264", {"fps": NTSC, "rate": 44100}),
        ("talk.mkv", "flac", "h264", {"fps": NTSC}),
        ("talk.mp4", "aac", "h264", {"uneven": True}),
        ("talk.webm", "libopus", "libvpx", {"uneven": True}),
        ("talk.ts", "mp2", "mpeg2video", {"start": 3600, "rate": 48000}),
        ("talk.mkv", "flac", "ffv1", {"start": 2, "sound_delay": 0.37}),
        ("talk.mkv", "flac", "h264", {"start": 2, "sound_delay": -0.25}),
        ("talk.avi", "mp3", "mpeg4", {}),
    ],
)
def test_picture_and_sound_stay_in_step(record, run, name, sound, picture, options):
    record(name, media.talk(4), sound, picture, **options)
    old, _ = media.read_frames(name)
    for flag, jumps in (("", 4), ("--mute", 0)):
        assert "4 cuts" in run(f"cut {name} talk.jsonl -o new-{name} {flag}").err
        assert np.abs(media.slips(name, f"new-{name}")).max() < 0.002
        times, numbers = media.read_frames(f"new-{name}")
        assert (np.diff(numbers) > 1).sum() == jumps and numbers[-1] == len(old) - 1
        if not options.get("uneven"):
            assert np.diff(times[1:]) == pytest.approx(1 / float(options.get("fps", 25)), abs=0.0011)


def test_many_cuts_do_not_drift(record, run):
    record("talk.mov", media.talk(40), picture="mpeg4", fps=NTSC, rate=11025)
    assert "40 cuts" in run("cut talk.mov talk.jsonl -o new.avi").err
    assert np.abs(media.slips("talk.mov", "new.avi")).max() < 0.0005


def test_a_slide_show_is_cut_between_its_frames(record, run):
    words = media.talk(8)
    record("talk.mp4", words, "aac", "h264", fps=2)
    assert "8 cuts" in run("cut talk.mp4 talk.jsonl -o new.mp4").err
    times, _ = media.read_frames("new.mp4")
    samples, rate, _ = media.read_sound("new.mp4")
    assert set(np.diff(times)) == {0.5} and times[-1] + 0.5 == pytest.approx(len(samples) / rate, abs=0.75)


def test_a_screen_that_last_changes_during_a_cut_is_shown_from_the_join(record, run):
    record(
        "talk.mkv",
        WORDS,
        "flac",
        prepare=lambda output: [media.add_picture(output, [0, 0.013, 0.7], "h264", 25)],
    )
    run("cut talk.mkv talk.jsonl -o new.mkv")
    times, numbers = media.read_frames("new.mkv")
    assert list(numbers) == [0, 1, 2] and times[-1] == pytest.approx(0.5, abs=0.01)


def test_an_interlaced_picture_keeps_the_order_of_its_fields(record, run):
    def as_a_camcorder(output):
        output.streams.video[0].options = {"flags": "+ildct"}

    record("talk.ts", WORDS, "mp2", "mpeg2video", prepare=as_a_camcorder)
    run("cut talk.ts talk.jsonl -o new.ts")
    with av.open("talk.ts") as old, av.open("new.ts") as new:
        assert new.streams.video[0].field_order == old.streams.video[0].field_order
        assert next(new.decode(video=0)).interlaced_frame


def packets_of(name):
    with av.open(name) as container:
        return [bytes(packet) for packet in container.demux(video=0)]


def test_muting_leaves_the_picture_untouched(record, run):
    record("talk.mp4", WORDS, "aac", "h264")
    run("cut talk.mp4 talk.jsonl -o new.mp4 --mute")
    assert packets_of("new.mp4") == packets_of("talk.mp4")


def test_every_track_is_cut_and_keeps_its_channels_and_language(record, run):
    def second_track(output):
        feed = media.add_sound(output, WORDS, 1.7, "flac", 44100, "5.1")
        output.streams[-1].metadata["language"] = "zho"
        return [feed]

    record("talk.mkv", WORDS, "flac", "h264", prepare=second_track)
    run("cut talk.mkv talk.jsonl -o new.mkv")
    samples, rate, _ = media.read_sound("new.mkv", 1)
    assert rate == 44100 and samples.max(axis=0) == pytest.approx(0.6 * 0.9 ** np.arange(6), abs=0.01)
    assert np.abs(media.slips("talk.mkv", "new.mkv", 1)).max() < 0.002
    with av.open("new.mkv") as new:
        assert [each.language for each in new.streams.audio] == [None, "zho"]
    assert "left out: 2 (audio)" in run("cut talk.mkv talk.jsonl -o new.wav").err


@pytest.mark.parametrize(
    ("codec", "layout", "to", "expected", "channels"),
    [
        ("pcm_s24le", "7.1", "wav", "pcm_s24le", 8),
        ("pcm_f32le", "mono", "wav", "pcm_f32le", 1),
        ("pcm_mulaw", "mono", "wav", "pcm_mulaw", 1),
        ("pcm_s24le", "stereo", "flac", "flac", 2),
        ("pcm_s24le", "stereo", "aiff", "pcm_s24be", 2),
        ("pcm_s16le", "10 channels", "wav", "pcm_s16le", 10),
        ("pcm_s16le", "5.1", "m4a", "aac", 6),
        ("pcm_s16le", "5.1", "mp3", "mp3", 2),
    ],
)
def test_depth_and_channels_are_kept_where_they_can_be(record, run, codec, layout, to, expected, channels):
    record("talk.wav", WORDS, codec, layout=layout)
    messages = run(f"cut talk.wav talk.jsonl -o new.{to}").err
    with av.open(f"new.{to}") as new:
        assert (new.streams[0].codec.canonical_name, new.streams[0].channels) == (expected, channels)
    assert ("mixed to stereo" in messages) == (to == "mp3")
    if to not in ("m4a", "mp3"):
        assert np.array_equal(media.read_sound(f"new.{to}")[0][:6400], media.read_sound("talk.wav")[0][:6400])


@pytest.mark.parametrize(("to", "flag"), [("mp4", ""), ("mkv", ""), ("mov", "--mute")])
def test_a_phones_picture_keeps_its_turn_shape_and_colours(record, run, to, flag):
    def as_a_phone(output):
        stream = output.streams.video[0]
        stream.set_display_rotation(-90)
        stream.pix_fmt, stream.codec_context.sample_aspect_ratio = "yuv420p10le", Fraction(4, 3)
        stream.codec_context.color_primaries, stream.codec_context.color_trc = 9, 18

    record("talk.mov", WORDS, "aac", "libx265", prepare=as_a_phone)
    run(f"cut talk.mov talk.jsonl -o new.{to} {flag}")
    with av.open(f"new.{to}") as new:
        frame, stream = next(new.decode(video=0)), new.streams.video[0]
        assert (stream.name, frame.format.name, stream.sample_aspect_ratio) == (
            "hevc",
            "yuv420p10le",
            Fraction(4, 3),
        )
        assert (frame.rotation, frame.color_primaries, frame.color_trc) == (-90, 9, 18)


def test_a_screen_capture_of_odd_size_and_rgb_becomes_an_mp4_that_plays_anywhere(record, run):
    def as_a_capture(output):
        stream = output.streams.video[0]
        stream.pix_fmt, stream.height = "rgb24", 17

    record("talk.mov", WORDS, picture="png", prepare=as_a_capture)
    run("cut talk.mov talk.jsonl -o new.mp4")
    with av.open("new.mp4") as new:
        frame = list(new.decode(video=0))[1]
        row = frame.to_ndarray()[8]
    assert (frame.format.name, frame.height, frame.colorspace) == ("yuv420p", 16, 1)
    assert (row[1], row[30]) == pytest.approx((235, 16), abs=5)


@pytest.mark.parametrize(("name", "codec"), [("talk.mp3", "mp3"), ("talk.m4a", "aac")])
def test_a_podcast_keeps_its_title_and_artwork_and_its_chapters_move(record, run, listed, name, codec):
    def as_a_podcast(output):
        output.metadata["title"] = "访谈"
        times = {"time_base": Fraction(1, 1000), "metadata": {"title": "Part"}}
        output.set_chapters(
            [{"id": 0, "start": 0, "end": 1000, **times}, {"id": 1, "start": 1000, "end": 1700, **times}]
        )
        feed = media.add_picture(output, [0], "png", 1)
        output.streams[-1].pix_fmt = "rgb24"
        output.streams[-1].disposition = av.stream.Disposition.attached_pic.value
        return [feed]

    record(name, WORDS, codec, prepare=as_a_podcast)
    ((start, end),), _ = listed(f"{name} talk.jsonl")
    run(f"cut {name} talk.jsonl -o new-{name}")
    with av.open(f"new-{name}") as new:
        chapter = new.chapters()[1]
        assert new.metadata["title"] == "访谈"
        assert chapter["start"] * chapter["time_base"] == pytest.approx(1 - (end - start), abs=0.002)
    assert packets_of(f"new-{name}") == packets_of(name)


def test_subtitles_inside_the_file_move_with_the_cuts(record, run, write):
    write("in.srt", "1\n00:00:00,550 --> 00:00:00,800\nuh\n\n2\n00:00:01,000 --> 00:00:01,200\nhome\n")
    with av.open("in.srt") as subtitles:

        def with_subtitles(output):
            stream = output.add_stream_from_template(subtitles.streams[0])
            packets = [packet for packet in subtitles.demux() if packet.size]
            for packet in packets:
                packet.stream = stream
            return [[(0, packets)]]

        record("talk.mkv", WORDS, "flac", "h264", prepare=with_subtitles)
    run("cut talk.mkv talk.jsonl -o new.mkv")
    with av.open("new.mkv") as new:
        shown = [(bytes(each), each.pts * each.time_base) for each in new.demux(subtitles=0) if each.size]
    assert shown == [(b"home", pytest.approx(media.onsets("new.mkv")[1], abs=0.002))]
    assert "left out: 2 (subtitle)" in run("cut talk.mkv talk.jsonl -o new.mp4").err


def test_a_picture_whose_clock_starts_again_is_refused(record, run):
    record("part.ts", WORDS, "mp2", "mpeg2video")
    Path("talk.ts").write_bytes(2 * Path("part.ts").read_bytes())
    assert "clock starts again" in run("cut talk.ts talk.jsonl -o new.mp4", code=2).err
    assert not Path("new.mp4").exists()
