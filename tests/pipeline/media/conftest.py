from pathlib import Path

import av
import pytest

from benchmarks import synthetic_media as media


@pytest.fixture
def record(run):
    """Write a recording of the words, and their marks as talk.jsonl. `prepare` may add to the open file."""

    def record(
        name,
        words,
        sound="pcm_s16le",
        picture=None,
        *,
        seconds=None,
        rate=16000,
        layout="mono",
        fps=25,
        uneven=False,
        start=0,
        sound_delay=0,
        prepare=lambda output: (),
    ):
        seconds = seconds or round(words[-1].end + 0.5, 1)
        media.write_marks(Path("talk.jsonl"), words)
        with av.open(f"file:{name}", "w", "mp4" if name.endswith(".m4a") else None) as output:
            feeds = []
            if picture:
                times = media.frame_times(seconds + max(sound_delay, 0), fps, uneven)
                feeds.append(media.add_picture(output, times, picture, fps, start))
            if sound:
                feeds.append(
                    media.add_sound(output, words, seconds, sound, rate, layout, start + sound_delay)
                )
            media.mux(output, *feeds, *(prepare(output) or ()))

    return record


@pytest.fixture
def listed(run):
    """The start and end of each cut, and the command's messages."""

    def listed(arguments):
        messages = run(f"cut {arguments} -o cuts.txt").err
        lines = Path("cuts.txt").read_text("utf-8").splitlines()
        return [tuple(map(float, line.split("\t")[:2])) for line in lines], messages

    return listed
