"""Writes the new recording. Each stream is read by itself, and they are merged by time, so none piles up."""

import heapq
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from operator import itemgetter
from typing import Any

import av
import numpy as np
from av.container import InputContainer, OutputContainer
from av.video.frame import PictureType
from av.video.reformatter import VideoReformatter

from disfl.errors import DisflError
from disfl.formats.shared.times import clock
from disfl.pipeline.media import encoders, joins
from disfl.pipeline.media.encoders import CONTAINERS, Container
from disfl.pipeline.media.placing import Cut, Shortening
from disfl.pipeline.media.recording import (
    Picture,
    Recording,
    Track,
    decoded,
    first_frame,
    has_restarted,
    is_cover,
    opened,
    packets,
)
from disfl.pipeline.media.waveform import Samples, Waveform
from disfl.system.process import tell

#: A time in the new recording, and the packets that are ready by then.
Feed = Iterator[tuple[float, list[av.Packet]]]


def is_like_source(recording: Recording, kind: Container) -> bool:
    """Whether the recording came in this kind of container, so that its packets can be copied."""
    return CONTAINERS.get(recording.path.suffix.lower()) == kind


def render(
    recording: Recording,
    cuts: Sequence[Cut],
    mute: bool,
    path: str,
    kind: Container,
    reached: Callable[[float], None],
) -> None:
    """Write the recording to `path` without the cuts, or with silence for them."""
    shortening = Shortening(() if mute else cuts)
    with opened(recording.path) as source, encoders.open_container(path, kind) as output:
        encoders.carry_tags(source, output)
        output.set_chapters(list(_chapters(source, recording, shortening)))
        feeds = _feeds(source, output, kind, recording, cuts, mute)
        output.start_encoding()
        for time, ready in heapq.merge(*feeds, key=itemgetter(0)):
            output.mux(ready)
            reached(time)


def _feeds(
    source: InputContainer,
    output: OutputContainer,
    kind: Container,
    recording: Recording,
    cuts: Sequence[Cut],
    mute: bool,
) -> list[Feed]:
    """Add to the output each stream that it can hold, in the source's order."""
    shortening, alike = Shortening(() if mute else cuts), is_like_source(recording, kind)
    tracks = {track.index: track for track in recording.tracks[: None if kind.holds_tracks else 1]}
    pictures = {picture.index: picture for picture in recording.pictures}
    feeds, left_out = [], []
    for old in source.streams:
        new: Any
        if track := tracks.get(old.index):
            new = encoders.add_sound(output, kind, old, track)
            samples = (joins.muted if mute else joins.without)(Waveform(recording, track), cuts)
            feeds.append(_sound(samples, track, new))
        elif (picture := pictures.get(old.index)) and not (mute and alike):
            new = encoders.add_picture(output, kind, old, picture, first_frame(recording.path, old.index))
            feeds.append(_picture(recording, picture, shortening, new))
        elif picture or (alike and old.type == "subtitle") or (kind.holds_cover and _is_artwork(old)):
            new = output.add_stream_from_template(old, opaque=True)
            feeds.append(_copied(recording, old.index, shortening, new))
        else:
            left_out += [f"{old.index} ({old.type})"] * (old.type in ("audio", "subtitle"))
            continue
        encoders.carry_tags(old, new)
    if left_out:
        tell(f"{recording.path}: warning: these streams are left out: {', '.join(left_out)}.")
    return feeds


def _is_artwork(stream: Any) -> bool:
    return is_cover(stream) and stream.codec_context is not None and stream.name in ("mjpeg", "png")


def _chapters(source: InputContainer, recording: Recording, shortening: Shortening) -> Iterator[Any]:
    # An MP3's timestamps count the decoder's delay, and its chapters do not.
    origin = 0.0 if source.format.name == "mp3" else recording.origin
    for chapter in source.chapters():
        if tick := chapter["time_base"]:
            times = (chapter["start"] * tick - origin, chapter["end"] * tick - origin)
            start, end = (round(1000 * shortening(max(time, 0.0))) for time in times)
            yield {**chapter, "start": start, "end": end, "time_base": Fraction(1, 1000)}


def _sound(blocks: Iterable[Samples], track: Track, stream: Any) -> Feed:
    layout = stream.layout if stream.layout.nb_channels == track.channels else encoders.named_layout(track)
    done = 0
    for block in filter(len, blocks):
        frame = av.AudioFrame.from_ndarray(np.ascontiguousarray(block).reshape(1, -1), "dbl", layout)
        frame.sample_rate, frame.time_base, frame.pts = track.rate, Fraction(1, track.rate), done
        yield done / track.rate, stream.encode(frame)
        done += len(block)
    yield done / track.rate, stream.encode(None)


def _picture(recording: Recording, picture: Picture, shortening: Shortening, stream: Any) -> Feed:
    tick, time, reformatter = stream.codec_context.time_base, 0.0, VideoReformatter()
    for shown, start, stop in _showings(recording, picture, shortening, float(tick)):
        frame = encoders.conformed(shown, stream, reformatter)
        frame.time_base, frame.pts, frame.duration = tick, start, stop - start
        frame.pict_type = PictureType.NONE  # or the encoder would copy the source's choice
        yield (time := float(start * tick)), stream.encode(frame)
    yield time, stream.encode(None)


def _showings(
    recording: Recording, picture: Picture, shortening: Shortening, tick: float
) -> Iterator[tuple[Any, int, int]]:
    """Each frame that is still seen, with the ticks at which it comes and goes.

    Every frame's time is worked out from its old one, so no error adds up.
    """
    held, since, time, lasts = None, 0, picture.start, 0.0
    for frame in decoded(recording.path, picture.index, recording.faults):
        before, time = time, time + lasts if frame.time is None else frame.time - recording.origin
        if has_restarted(time, before):
            remedy = "Give it one clock first, as with: ffmpeg -i FILE -c copy NEW.mkv"
            raise DisflError(
                f"its picture's clock starts again after {clock(before)}", remedy, recording.path
            )
        lasts = float(frame.duration * frame.time_base if frame.duration else 1 / picture.rate)
        # The first frame also fills any time before it.
        if held is not None and (until := round(shortening(time) / tick)) > since:
            yield held, since, until
            since = until
        held = frame
    # The last frame outlives a cut that it lies in, since it stays on screen for the rest of the sound.
    until = round(min(shortening(time) + lasts, shortening(recording.duration)) / tick)
    if held is not None and until > since:
        yield held, since, until


def _copied(recording: Recording, index: int, shortening: Shortening, stream: Any) -> Feed:
    """A stream's packets as they are, but for their times."""
    for packet in packets(recording.path, index):
        if not packet.size:
            continue
        time = 0.0
        if packet.pts is not None and packet.time_base and not is_cover(packet.stream):
            tick = float(packet.time_base)
            old = packet.pts * tick - recording.origin
            time = shortening(old)
            if packet.duration:
                packet.duration = round((shortening(old + packet.duration * tick) - time) / tick)
                if not packet.duration:
                    continue
            shift = round(time / tick) - packet.pts
            packet.pts, packet.dts = packet.pts + shift, None if packet.dts is None else packet.dts + shift
        packet.stream = stream
        yield time, [packet]
