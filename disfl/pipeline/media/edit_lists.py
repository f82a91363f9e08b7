"""The cuts as a timeline for an editing program: a CMX 3600 EDL, Final Cut's XML, or OpenTimelineIO."""

import json
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple
from xml.etree import ElementTree as ET

from disfl.pipeline.media.placing import Cut, Grid
from disfl.pipeline.media.recording import Recording
from disfl.pipeline.media.timecodes import Timecodes, read_timecode

_RATES = [*map(Fraction, (24, 25, 30, 48, 50, 60)), *(Fraction(1000 * rate, 1001) for rate in (24, 30, 60))]
# What Resolve and OpenTimelineIO assume.
_RATE_FOR_SOUND = 24
_ROUNDING = 0.002
_UNPRINTABLE = re.compile("[\x00-\x1f\x85\u2028\u2029\ud800-\udfff\ufffe\uffff]")


class _Clip(NamedTuple):
    """`length` frames from the source's frame `source`, placed at frame `at` of the timeline."""

    source: int
    length: int
    at: int
    silent: bool = False


@dataclass(frozen=True, slots=True)
class _Timeline:
    """`whole` is the uncut recording, whose frames are numbered by its timecode."""

    recording: Recording
    timecodes: Timecodes
    whole: _Clip
    clips: list[_Clip]

    @property
    def title(self) -> str:
        return _UNPRINTABLE.sub(" ", self.recording.path.stem)

    @property
    def clip_name(self) -> str:
        return _UNPRINTABLE.sub(" ", self.recording.path.name)

    @property
    def url(self) -> str:
        return self.recording.path.absolute().as_uri()


def editing_grid(recording: Recording, asked: float | None) -> Grid:
    """The frames of the timeline, at the standard rate nearest to the one asked for, or to the picture's."""
    picture = next(iter(recording.pictures), None)
    wanted = asked or (float(picture.rate) if picture else _RATE_FOR_SOUND)
    return Grid(picture.start if picture else 0.0, min(_RATES, key=lambda rate: abs(rate - wanted)))


def edit_list(extension: str, recording: Recording, cuts: Sequence[Cut], mute: bool, grid: Grid) -> str:
    """The text of a file with one of the extensions in `WRITERS`. The cuts lie on the grid."""
    timecodes, first = read_timecode(recording.timecode, grid.rate)
    first = first or round(recording.stamp * grid.rate)
    # Editors refuse a clip that runs past its source, so a last part of a frame is left out.
    length = len(grid.between(grid.start, recording.duration + _ROUNDING)) - 1
    frames = (grid.frame(time) for cut in cuts for time in (cut.start, cut.end))
    edges = [0, *(min(max(frame, 0), length) for frame in frames), length]
    clips, at = [], 0
    for number, (start, end) in enumerate(pairwise(edges)):
        is_cut = number % 2 == 1
        if end > start and (mute or not is_cut):
            clips.append(_Clip(first + start, end - start, at, is_cut))
            at += end - start
    return WRITERS[extension](_Timeline(recording, timecodes, _Clip(first, length, 0), clips))


def _edl(timeline: _Timeline) -> str:
    recording, label = timeline.recording, timeline.timecodes.label
    sound = "AA" if sum(track.channels for track in recording.tracks) > 1 else "A"
    heard = [clip for clip in timeline.clips if not clip.silent]
    if not recording.pictures:
        events = [(sound, clip) for clip in heard]
    elif heard == timeline.clips:
        events = [("AA/V" if sound == "AA" else "B", clip) for clip in heard]
    else:
        events = [("V", timeline.whole), *((sound, clip) for clip in heard)]
    lines = [
        f"TITLE: {timeline.title}",
        f"FCM: {'DROP' if timeline.timecodes.drops else 'NON-DROP'} FRAME",
        "",
    ]
    for number, (channels, clip) in enumerate(events, 1):
        frames = (clip.source, clip.source + clip.length, clip.at, clip.at + clip.length)
        event = f"{number:03}  AX       {channels:<5} C        {' '.join(map(label, frames))}"
        lines += [event, f"* FROM CLIP NAME: {timeline.clip_name}", ""]
    return "\n".join(lines)


def _fcpxml(timeline: _Timeline) -> str:
    recording, rate = timeline.recording, timeline.timecodes.rate
    counting = "DF" if timeline.timecodes.drops else "NDF"

    def time(frames: int) -> str:
        return f"{frames * rate.denominator}/{rate.numerator}s" if frames else "0s"

    def add(parent: ET.Element, tag: str, **attributes: object) -> ET.Element:
        return ET.SubElement(parent, tag, {name: str(value) for name, value in attributes.items()})

    root = ET.Element("fcpxml", version="1.8")
    resources, width, height = add(root, "resources"), 1920, 1080
    if picture := next(iter(recording.pictures), None):
        width, height = (
            (picture.height, picture.width) if picture.rotation % 180 else (picture.width, picture.height)
        )
    add(resources, "format", id="r1", frameDuration=time(1), width=width, height=height)
    asset = add(resources, "asset", id="r2", name=timeline.title, src=timeline.url)
    asset.attrib |= {"start": time(timeline.whole.source), "duration": time(timeline.whole.length)}
    asset.attrib |= {"hasVideo": "1", "format": "r1"} if picture else {}
    asset.attrib |= {
        "hasAudio": "1",
        "audioSources": str(len(recording.tracks)),
        "audioChannels": str(sum(track.channels for track in recording.tracks)),
        "audioRate": str(recording.tracks[0].rate),
    }
    # OpenTimelineIO takes an asset with no child for video.
    add(asset, "metadata")
    project = add(add(add(root, "library"), "event", name=timeline.title), "project", name=timeline.title)
    duration = time(sum(clip.length for clip in timeline.clips))
    spine = add(
        add(project, "sequence", format="r1", duration=duration, tcStart="0s", tcFormat=counting), "spine"
    )
    for clip in timeline.clips:
        times = {"offset": time(clip.at), "start": time(clip.source), "duration": time(clip.length)}
        element = add(spine, "asset-clip", ref="r2", name=timeline.title, **times, tcFormat=counting)
        if clip.silent:
            add(element, "adjust-volume", amount="-96dB")
    ET.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE fcpxml>\n{ET.tostring(root, "unicode")}\n'


def _otio(timeline: _Timeline) -> str:
    def record(schema: str, **fields: Any) -> dict[str, Any]:
        return {"OTIO_SCHEMA": f"{schema}.1", **fields}

    def time(frames: int) -> dict[str, Any]:
        return record("RationalTime", rate=float(timeline.timecodes.rate), value=float(frames))

    def span(start: int, length: int) -> dict[str, Any]:
        return record("TimeRange", start_time=time(start), duration=time(length))

    available = span(timeline.whole.source, timeline.whole.length)
    media = record("ExternalReference", target_url=timeline.url, available_range=available)

    def item(clip: _Clip, kind: str) -> dict[str, Any]:
        if clip.silent and kind == "Audio":
            return record("Gap", source_range=span(0, clip.length))
        used = span(clip.source, clip.length)
        return record("Clip", name=timeline.clip_name, source_range=used, media_reference=media)

    names = [("Video", 1)] * bool(timeline.recording.pictures)
    names += [("Audio", number) for number, _ in enumerate(timeline.recording.tracks, 1)]
    tracks = [
        record(
            "Track",
            name=f"{kind} {number}",
            kind=kind,
            children=[item(clip, kind) for clip in timeline.clips],
        )
        for kind, number in names
    ]
    stack = record("Stack", name="tracks", children=tracks)
    return (
        json.dumps(record("Timeline", name=timeline.title, global_start_time=time(0), tracks=stack), indent=2)
        + "\n"
    )


#: By extension.
WRITERS: dict[str, Callable[[_Timeline], str]] = {".edl": _edl, ".fcpxml": _fcpxml, ".otio": _otio}
