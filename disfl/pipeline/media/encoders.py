"""The containers that can be written, and for each stream an encoder that keeps what it can of the source."""

from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

import av
import numpy as np
from av.container import OutputContainer
from av.video.reformatter import ColorRange, Colorspace, VideoReformatter

from disfl.pipeline.media.recording import Picture, Track
from disfl.system.process import tell


class Container(NamedTuple):
    """FFmpeg's name for it, and its codecs. A source's codec is kept if listed; else the first is used."""

    muxer: str
    sound: str
    picture: str = ""
    holds_cover: bool = False
    holds_rotation: bool = True
    options: dict[str, str] | None = None

    @property
    def holds_tracks(self) -> bool:
        """Whether it can hold more than one track of sound."""
        return bool(self.picture) or self.muxer in ("matroska", "mp4")


_PCM = "pcm_s16le pcm_s24le pcm_s32le pcm_f32le pcm_f64le"
_BIG_PCM = "pcm_s16be pcm_s24be pcm_s32be"
_MATROSKA_SOUND = f"aac opus flac alac mp3 ac3 eac3 {_PCM}"
_INDEX_FIRST = {"movflags": "+faststart"}
_KINDS = {
    ".wav": Container("wav", f"{_PCM} pcm_u8 pcm_mulaw pcm_alaw", options={"rf64": "auto"}),
    ".aiff .aif": Container("aiff", _BIG_PCM),
    ".caf": Container("caf", f"{_PCM} {_BIG_PCM} alac"),
    ".flac": Container("flac", "flac", holds_cover=True),
    ".mp3": Container("mp3", "mp3", holds_cover=True),
    ".m4a .m4b": Container("mp4", "aac alac", holds_cover=True, options=_INDEX_FIRST | {"brand": "M4A "}),
    ".aac": Container("adts", "aac"),
    ".ogg .oga": Container("ogg", "opus flac"),
    ".opus": Container("opus", "opus"),
    ".wma": Container("asf", "wmav2"),
    ".mka": Container("matroska", f"flac {_MATROSKA_SOUND}"),
    ".mp4 .m4v": Container(
        "mp4", "aac alac mp3 opus flac ac3 eac3", "h264 hevc vp9", holds_cover=True, options=_INDEX_FIRST
    ),
    ".mov": Container("mov", f"aac alac {_PCM} {_BIG_PCM}", "h264 hevc prores", options=_INDEX_FIRST),
    ".mkv": Container("matroska", _MATROSKA_SOUND, "h264 hevc vp9 ffv1 prores"),
    ".webm": Container("webm", "opus", "vp9"),
    ".avi": Container("avi", "pcm_s16le pcm_s24le", "mpeg4 ffv1", holds_rotation=False),
    ".ts .mts .m2ts": Container("mpegts", "aac ac3 mp2", "h264 hevc", holds_rotation=False),
}
#: By extension.
CONTAINERS = {extension: kind for extensions, kind in _KINDS.items() for extension in extensions.split()}

_ENCODERS = {"opus": "libopus", "vp9": "libvpx-vp9", "prores": "prores_ks"}
# Qualities at which one more generation is hard to see.
_QUALITY = {
    "h264": {"crf": "18", "preset": "veryfast"},
    "hevc": {"crf": "20", "preset": "veryfast", "x265-params": "log-level=none"},
    "vp9": {"crf": "24", "cpu-used": "4", "row-mt": "1"},
    "mpeg4": {"qmin": "2", "qmax": "2"},
}
_PRORES_PROFILES = ("Proxy", "LT", "Standard", "HQ", "4444", "XQ")
_COLOUR_TAGS = ("color_range", "colorspace", "color_primaries", "color_trc")
_BOTTOM_FIELD_FIRST = (3, 5)
_BITS_A_CHANNEL = 96_000
_FINE_TICK = Fraction(1, 60_000)
# Tags that tell how the old stream was encoded, or how long it was.
_STALE_TAGS = (
    *("encoder", "duration", "bps", "number_of_", "_statistics", "tlen", "itunsmpb"),
    *("major_brand", "minor_version", "compatible_brands"),
)


def open_container(path: str, kind: Container) -> OutputContainer:
    """A new file of this kind, whatever its name."""
    return av.open(f"file:{path}", "w", kind.muxer, container_options=kind.options)


def carry_tags(source: Any, target: Any) -> None:
    """Copy a container's or a stream's title, language and the like."""
    tags = source.metadata.items()
    target.metadata.update({key: value for key, value in tags if not key.lower().startswith(_STALE_TAGS)})
    if isinstance(source, av.stream.Stream):
        target.disposition = source.disposition.value


def add_sound(output: OutputContainer, kind: Container, source: Any, track: Track) -> Any:
    """A stream for the track, at its own rate, depth and channels where the codec has them."""
    own, depth, choices = source.codec.canonical_name, _depth(source), kind.sound.split()
    if own in choices:
        name = own
    else:
        as_deep = (each for each in choices if choices[0].startswith("pcm") and f"_s{depth}" in each)
        name = next(as_deep, choices[0])
    codec = av.Codec(_ENCODERS.get(name, name), "w")
    rates = sorted(codec.audio_rates or [min(track.rate, 48_000) if name == "wmav2" else track.rate])
    rate = next((each for each in rates if each >= track.rate), rates[-1])
    formats = sorted(codec.audio_formats or (), key=lambda each: each.bits)
    format = formats[0] if codec.lossless and depth <= 16 else formats[-1]
    for layout in (named_layout(track), f"{track.channels}c", "stereo"):
        channels = av.AudioLayout(layout).nb_channels
        bit_rate = min(_BITS_A_CHANNEL, 4 * rate) * channels
        settings: dict[str, Any] = {"format": format, "layout": layout, "time_base": Fraction(1, rate)}
        settings["bit_rate"] = 0 if codec.lossless else (name == own and source.bit_rate) or bit_rate
        if _opens(codec, sample_rate=rate, **settings):
            break
    if channels != track.channels:
        tell(f"warning: {name} cannot hold {track.channels} channels, so they are mixed to stereo.")
    return output.add_stream(codec.name, rate, **settings)


def named_layout(track: Track) -> str:
    """A WAV only counts its channels, and most encoders want to know where each stands."""
    with suppress(ValueError):
        if track.layout.endswith(" channels"):
            return av.AudioLayout(f"{track.channels}c").name
    return track.layout


def _depth(source: Any) -> int:
    """The bits that a lossless copy needs. For a lossy source, 16 are enough."""
    return 24 if source.codec.lossless and source.format.bits > 16 else 16


def _opens(codec: av.Codec, **settings: Any) -> bool:
    context = av.CodecContext.create(codec)
    for name, value in settings.items():
        setattr(context, name, value)
    with suppress(av.FFmpegError):
        context.open()
    return context.is_open


def add_picture(output: OutputContainer, kind: Container, source: Any, picture: Picture, first: Any) -> Any:
    """A stream for the picture, shaped, coloured and turned like its `first` frame."""
    own, choices = source.codec.canonical_name, kind.picture.split()
    name = own if own in choices else choices[0]
    codec, options = av.Codec(_ENCODERS.get(name, name), "w"), dict(_QUALITY.get(name, {}))
    if name == "prores" and source.profile in _PRORES_PROFILES:
        options["profile"] = str(_PRORES_PROFILES.index(source.profile))
    if first.interlaced_frame and name in ("h264", "prores", "mpeg4"):
        options["flags"] = "+ildct"
        if name == "h264" and source.field_order in _BOTTOM_FIELD_FIRST:
            options["x264-params"] = "bff=1"
    # AVI counts frames, and has no timestamps.
    counted = picture.steady or kind.muxer == "avi"
    if not counted:
        # An MP4 whose frames are both reordered and uneven misstates its length.
        options["bf"] = "0"
    formats = [each.name for each in codec.video_formats or ()]
    # Players can be trusted with few formats of pixels, so another codec's is not carried over.
    keeps_pixels = first.format.name in formats and (name == own or "420" in first.format.name)
    pixels = first.format.name if keeps_pixels else next((f for f in formats if f == "yuv420p"), formats[0])
    even = 2 if name in ("h264", "hevc") and "444" not in pixels else 1
    rate = picture.rate.limit_denominator(1001)
    stream: Any = output.add_stream(codec.name, rate, options, time_base=1 / rate if counted else _FINE_TICK)
    stream.width, stream.height = (max(side - side % even, even) for side in (first.width, first.height))
    stream.pix_fmt, stream.thread_type = pixels, "AUTO"
    if source.sample_aspect_ratio:
        stream.codec_context.sample_aspect_ratio = source.sample_aspect_ratio
    if first.interlaced_frame:
        stream.codec_context.field_order = source.field_order
    example = conformed(first, stream, VideoReformatter())
    for tag in _COLOUR_TAGS:
        setattr(stream.codec_context, tag, getattr(example, tag))
    if name == "hevc" and kind.muxer in ("mp4", "mov"):
        stream.codec_tag = "hvc1"  # Apple's players know no other
    if (matrix := first.side_data.get("DISPLAYMATRIX")) is not None:
        stream.set_display_matrix(np.frombuffer(bytes(matrix), np.int32))
    if picture.rotation and not kind.holds_rotation:
        tell("warning: this container cannot say that the picture is turned. MP4, MOV and MKV can.")
    return stream


def conformed(frame: av.VideoFrame, stream: Any, reformatter: VideoReformatter) -> av.VideoFrame:
    """The frame in the stream's size and pixels. New pixels get the range and colours that players assume."""
    if frame.format.name == stream.pix_fmt:
        return reformatter.reformat(frame, stream.width, stream.height)
    space = Colorspace.ITU709 if frame.format.is_rgb or frame.format.has_palette else None
    return reformatter.reformat(
        frame,
        stream.width,
        stream.height,
        stream.pix_fmt,
        dst_colorspace=space,
        dst_color_range=ColorRange.MPEG,
    )
