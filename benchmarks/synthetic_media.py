"""Recordings whose every moment can be told again after cutting: words are tones, and frames are numbered."""

import heapq
import json
import random
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from operator import itemgetter
from pathlib import Path
from typing import Any, NamedTuple

import av
import numpy as np

#: The pitch in hertz and the amplitude of a word that stays, and of one that goes.
KEPT, DELETED = (1000, 0.6), (2500, 0.2)
BITS, BAR = 18, 4


class Word(NamedTuple):
    """The word "uh" is marked as a filler, and any other is kept."""

    text: str
    start: float
    end: float
    speaker: str = "A"


def talk(fillers: int, seed: int = 0) -> list[Word]:
    """Words and fillers in turn, of uneven lengths, ending with a word."""
    chance, time, words = random.Random(seed), 0.3, []
    for number in range(2 * fillers + 1):
        end = time + chance.uniform(0.15, 0.3)
        words.append(Word("uh" if number % 2 else "word", round(time, 3), round(end, 3)))
        time = end + chance.uniform(0.06, 0.25)
    return words


def write_marks(path: Path, words: Sequence[Word]) -> None:
    """A marked JSONL transcript, with a line for each speaker."""
    lines = []
    for speaker in dict.fromkeys(word.speaker for word in words):
        tokens = [
            {"text": text, "start": start, "end": end, "label": "filler" if text == "uh" else "keep"}
            for text, start, end, who in words
            if who == speaker
        ]
        lines.append(json.dumps({"speaker": speaker, "tokens": tokens}) + "\n")
    path.write_text("".join(lines), "utf-8")


def tones(words: Sequence[Word], start: int, stop: int, rate: int) -> np.ndarray:
    """The samples `start:stop`."""
    times, samples = np.arange(start, stop) / rate, np.zeros(stop - start)
    for word in words:
        if word.end > start / rate and word.start < stop / rate:
            pitch, amplitude = DELETED if word.text == "uh" else KEPT
            inside = (times >= word.start) & (times < word.end)
            samples[inside] += amplitude * np.sin(2 * np.pi * pitch * (times[inside] - word.start))
    return samples


def frame_times(seconds: float, fps: Fraction | int, uneven: bool = False) -> list[float]:
    """When each frame begins. Uneven frames last from half a frame to three, as in a screen recording."""
    if not uneven:
        return [float(number / fps) for number in range(int(seconds * fps))]
    chance, times = random.Random(0), [0.0]
    while (time := round(times[-1] + chance.uniform(0.5, 3) / fps, 3)) < seconds:
        times.append(time)
    return times


def add_sound(
    output: Any, words: Sequence[Word], seconds: float, codec: str, rate: int, layout: str, start: float = 0
) -> Iterator[tuple[float, Any]]:
    """Add a track, each of whose channels is a little quieter than the last, and give its packets."""
    stream = output.add_stream(codec, rate, layout=layout)
    gains = 0.9 ** np.arange(stream.layout.nb_channels)

    def encoded() -> Iterator[tuple[float, Any]]:
        for at in range(0, round(seconds * rate), rate):
            samples = np.outer(tones(words, at, min(at + rate, round(seconds * rate)), rate), gains)
            frame = av.AudioFrame.from_ndarray(samples.reshape(1, -1), "dbl", layout)
            frame.sample_rate, frame.time_base, frame.pts = rate, Fraction(1, rate), at + round(start * rate)
            yield start + at / rate, stream.encode(frame)
        yield start + seconds, stream.encode(None)

    return encoded()


def add_picture(
    output: Any, times: Sequence[float], codec: str, fps: Fraction | int, start: float = 0
) -> Iterator[tuple[float, Any]]:
    """Add a picture whose frames show their numbers as bars, and give its packets."""
    even = all(abs(time * fps - number) < 1e-6 for number, time in enumerate(times))
    tick = 1 / Fraction(fps) if even else Fraction(1, 1000)
    stream = output.add_stream(codec, fps, width=BITS * BAR, height=16, time_base=tick, thread_count=1)
    stream.options = {"libx265": {"x265-params": "log-level=none"}}.get(codec, {} if even else {"bf": "0"})

    def encoded() -> Iterator[tuple[float, Any]]:
        for number, time in enumerate(times):
            row = np.repeat((number >> np.arange(BITS) & 1) * 255, BAR).astype(np.uint8)
            frame = av.VideoFrame.from_ndarray(np.tile(row, (16, 1)), "gray")
            frame.time_base, frame.pts = tick, round((start + time) / tick)
            yield start + time, stream.encode(frame)
        yield start + times[-1], stream.encode(None)

    return encoded()


def mux(output: Any, *feeds: Iterable[tuple[float, Any]]) -> None:
    for _, packets in heapq.merge(*feeds, key=itemgetter(0)):
        output.mux(packets)


def read_sound(path: Path | str, track: int = 0) -> tuple[np.ndarray, int, float]:
    """A track's samples, shaped (samples, channels), their rate, and the time of the first."""
    with av.open(f"file:{path}") as container:
        resampler = av.AudioResampler("dbl")
        frames = [each for frame in container.decode(audio=track) for each in resampler.resample(frame)]
        samples = np.concatenate([frame.to_ndarray().reshape(frame.samples, -1) for frame in frames])
        return samples, frames[0].sample_rate, frames[0].time


def onsets(path: Path | str, track: int = 0) -> np.ndarray:
    """When each kept word begins, on the file's clock."""
    samples, rate, start = read_sound(path, track)
    loud = np.flatnonzero(np.abs(samples[:, 0]) > 0.35)
    return start + loud[np.diff(loud, prepend=-rate) > 0.02 * rate] / rate


def read_frames(path: Path | str) -> tuple[np.ndarray, np.ndarray]:
    """Each frame's time, and the number that it shows."""
    times, numbers = [], []
    with av.open(f"file:{path}") as container:
        for frame in container.decode(video=0):
            plane = frame.planes[0]
            row = np.frombuffer(plane, np.uint8)[8 * plane.line_size :][BAR // 2 : BITS * BAR : BAR]
            times.append(frame.time)
            numbers.append(int((row > 128) @ (1 << np.arange(BITS))))
    return np.array(times), np.array(numbers)


def slips(source: Path | str, result: Path | str, track: int = 0) -> np.ndarray:
    """For each kept word, the seconds by which its sound has slipped against the next frame after it."""
    old_words, new_words = onsets(source, track), onsets(result, track)
    if len(old_words) != len(new_words):
        raise ValueError(f"{len(old_words)} words were kept, and {len(new_words)} are heard")
    (old_times, _), (new_times, numbers) = read_frames(source), read_frames(result)
    following = np.searchsorted(new_times, new_words + 0.002)
    return (new_words - new_times[following]) - (old_words - old_times[numbers[following]])
