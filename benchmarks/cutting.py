"""`disfl cut`: whether picture and sound drift apart over hundreds of cuts, and its memory against length."""

import argparse
import sys
import tempfile
from fractions import Fraction
from pathlib import Path

import av
import numpy as np

from benchmarks import synthetic_media as media
from benchmarks.publishing import publish, table
from benchmarks.speed import run

CUT = (sys.executable, "-m", "disfl", "cut")
CUTS = 300
NTSC = Fraction(30000, 1001)
# Name, extension, frame rate, whether frames are uneven, the two codecs, sample rate, first timestamp.
RECORDINGS = [
    ("MP4, 29.97 frames a second, AAC at 44.1 kHz", "mp4", NTSC, False, "h264", "aac", 44100, 0),
    ("MKV, variable frame rate, FLAC at 16 kHz", "mkv", 30, True, "h264", "flac", 16000, 0),
    ("MPEG-TS from 1:00:00, 25 frames a second, MP2 at 48 kHz", "ts", 25, False, "h264", "mp2", 48000, 3600),
]
MINUTES = (1, 10, 60)


def drift(folder: Path) -> str:
    words, rows = media.talk(CUTS), []
    seconds = words[-1].end + 0.5
    media.write_marks(marks := folder / "drift.jsonl", words)
    for name, extension, fps, uneven, picture, sound, rate, start in RECORDINGS:
        source, result = folder / f"in.{extension}", folder / f"out.{extension}"
        with av.open(source, "w") as output:
            frames = media.add_picture(output, media.frame_times(seconds, fps, uneven), picture, fps, start)
            media.mux(output, frames, media.add_sound(output, words, seconds, sound, rate, "mono", start))
        made = run(*CUT, source, marks, "-o", result).messages.splitlines()[-1].split()[1]
        slips = 1000 * np.abs(media.slips(source, result))
        rows.append([name, made, f"{slips.max():.1f}", f"{slips[-1]:.1f}"])
    return table(["Recording", "Cuts", "Largest slip, ms", "After the last cut, ms"], rows)


def memory(folder: Path) -> str:
    rows = []
    for minutes in MINUTES:
        # The same number of words at every length, so that only the recording grows.
        few = media.talk(1)
        words = [
            word._replace(start=word.start + at, end=word.end + at)
            for at in np.linspace(0, 60 * minutes - 3, 20)
            for word in few
        ]
        media.write_marks(marks := folder / "memory.jsonl", words)
        with av.open(source := folder / "long.mkv", "w") as output:
            frames = media.add_picture(output, media.frame_times(60 * minutes, 2), "h264", 2)
            media.mux(output, frames, media.add_sound(output, words, 60 * minutes, "flac", 8000, "mono"))
        peaks = [run(*CUT, source, marks, "-o", folder / f"out.{to}").megabytes for to in ("wav", "mkv")]
        rows.append([minutes, *(f"{peak:.0f}" for peak in peaks)])
    return table(["Minutes", "To WAV, MB", "To MKV, MB"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="also put the tables into the docs")
    write = parser.parse_args().write
    with tempfile.TemporaryDirectory() as folder:
        publish("cutting-drift", drift(Path(folder)), write)
        publish("cutting-memory", memory(Path(folder)), write)


if __name__ == "__main__":
    main()
