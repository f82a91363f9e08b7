"""What a recording holds, and its streams' packets and frames on one clock that starts with it."""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any

import av
from av.container import InputContainer
from av.stream import Discard, Disposition, Stream

from disfl.errors import DisflError

#: Below this many frames a second, a frame is too long a step to cut speech by.
FINE_RATE = 20
# Matroska rounds times to milliseconds.
_JITTER = 0.0015
_DEFAULT_RATE = Fraction(25)


@dataclass(frozen=True, slots=True)
class Track:
    """A stream of sound. `start` is the time of its first sample."""

    index: int
    start: float
    rate: int
    channels: int
    layout: str


@dataclass(frozen=True, slots=True)
class Picture:
    """A stream of video. It is `steady` if every frame begins a whole number of frames after `start`."""

    index: int
    start: float
    rate: Fraction
    steady: bool
    width: int
    height: int
    rotation: int


@dataclass(frozen=True, slots=True)
class Recording:
    """Times are seconds after `origin`, the file's own timestamp for its start.

    `timecode` labels the first frame, and `stamp` is a broadcast WAV's time of day. Reading adds to `faults`.
    """

    path: Path
    origin: float
    duration: float
    tracks: tuple[Track, ...]
    pictures: tuple[Picture, ...] = ()
    timecode: str | None = None
    stamp: float = 0.0
    faults: set[str] = field(default_factory=set)


@contextmanager
def opened(path: Path) -> Iterator[InputContainer]:
    """The file, open for reading."""
    if not os.path.exists(path):
        raise DisflError("there is no such file", "Check the path.", path)
    if not os.path.isfile(path):
        raise DisflError("this is not a file", "A recording is read several times, so name a file.", path)
    try:
        # With no other protocol, a colon in a name means nothing, and a playlist cannot reach the network.
        options = {"protocol_whitelist": "file"}
        container = av.open(f"file:{path}", container_options=options, metadata_errors="replace")
    except av.FFmpegError as error:
        raise _unreadable(error, path) from None
    with container:
        yield container


def _unreadable(error: av.FFmpegError, path: Path) -> DisflError:
    cause = f"cannot read it as audio or video: {str(error.strerror).lower()}"
    return DisflError(
        cause, "Check that it plays, and that the recording is named before its transcript.", path
    )


def is_cover(stream: Stream) -> bool:
    """Whether the stream is a still, such as a podcast's artwork."""
    return Disposition.attached_pic in stream.disposition


def packets(path: Path, *indices: int) -> Iterator[av.Packet]:
    """The packets of these streams, and for each an empty one at the end."""
    with opened(path) as container:
        for stream in container.streams:
            if stream.index not in indices:
                stream.discard = Discard.all
            elif stream.type == "video" and stream.codec_context:
                stream.codec_context.thread_type = "AUTO"
        try:
            yield from container.demux([container.streams[index] for index in indices])
        except av.FFmpegError as error:
            raise _unreadable(error, path) from None


def decoded(path: Path, index: int, faults: set[str]) -> Iterator[Any]:
    """A stream's frames. Like a player, it passes over what is damaged."""
    for packet in packets(path, index):
        try:
            yield from packet.decode()
        except av.FFmpegError:
            faults.add(f"some of its {packet.stream.type} is damaged, and was passed over")


def first_frame(path: Path, index: int) -> Any:
    """A stream's first frame, which knows more of it than the header does; None if it has none."""
    return next(decoded(path, index, set()), None)


def probe(path: Path, with_pictures: bool = True) -> Recording:
    """Measure a recording. Headers may lack its length or be wrong about it, so every packet is looked at."""
    with opened(path) as container:
        sounds = _first_frames(path, container.streams.audio)
        if not sounds:
            remedy = "Name the recording first, and then its transcript."
            raise DisflError("there is no sound in it that can be read", remedy, path)
        videos = [each for each in container.streams.video if with_pictures and not is_cover(each)]
        stills = _first_frames(path, videos)
        if len(stills) < len(videos):
            raise DisflError("its video cannot be read", "Write the sound alone, as in -o OUT.wav.", path)
        rates = {each.index: each.guessed_rate or each.average_rate or _DEFAULT_RATE for each in videos}
        tags = [container.metadata, *(each.metadata for each in container.streams)]
        timecode = next((each[key] for each in tags for key in each if key.lower() == "timecode"), None)
        reference = container.metadata.get("time_reference", "")
    starts = {index: frame.time or 0.0 for index, frame in (sounds | stills).items()}
    end, unsteady = _scan(path, starts, rates)
    origin = min(starts.values())
    if stills and (rate := rates[main := min(stills)]) >= FINE_RATE:
        # The clock starts on the beat of the frames, so that whole frames can be cut without moving the rest.
        origin = starts[main] - math.ceil((starts[main] - origin - _JITTER) * rate) / float(rate)
    tracks = tuple(
        Track(index, starts[index] - origin, each.sample_rate, each.layout.nb_channels, each.layout.name)
        for index, each in sounds.items()
    )
    pictures = tuple(
        Picture(
            at, starts[at] - origin, rates[at], at not in unsteady, each.width, each.height, each.rotation
        )
        for at, each in stills.items()
    )
    stamp = int(reference) / tracks[0].rate if reference.isdecimal() else 0.0
    return Recording(path, origin, end - origin, tracks, pictures, timecode, stamp)


def _first_frames(path: Path, streams: Any) -> dict[int, Any]:
    frames = {each.index: first_frame(path, each.index) for each in streams if each.codec_context}
    return {index: frame for index, frame in frames.items() if frame is not None}


def _scan(path: Path, starts: dict[int, float], rates: dict[int, Fraction]) -> tuple[float, set[int]]:
    """The last timestamp, and the video streams whose frames are off their beat."""
    ends, rewound, unsteady = dict(starts), dict.fromkeys(starts, 0.0), set()
    for packet in packets(path, *starts):
        stamp, index = packet.dts if packet.pts is None else packet.pts, packet.stream.index
        if stamp is None or not packet.time_base:
            continue
        tick = float(packet.time_base)
        time = stamp * tick + rewound[index]
        if index in rates:
            rate = float(rates[index])
            if abs(math.remainder(time - starts[index], 1 / rate)) > _JITTER:
                unsteady.add(index)
        elif has_restarted(time, ends[index]):
            rewound[index], time = ends[index] - stamp * tick, ends[index]
        ends[index] = max(ends[index], time + (packet.duration or 0) * tick)
    return max(ends.values()), unsteady


def has_restarted(time: float, reached: float) -> bool:
    """Whether a stream's clock has gone back, as it does where two files were joined end to end."""
    return time < reached - 1
