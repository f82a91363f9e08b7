"""Subtitles in XML: TTML (also DFXP, IMSC and iTT), and YouTube's srv1, srv2 and srv3."""

import re
from collections.abc import Callable, Iterator, Sequence
from html import escape
from itertools import pairwise
from typing import NamedTuple

from disfl.errors import DisflError
from disfl.formats.interface import Contents, Format, Opening, ReadOptions
from disfl.formats.shared.splicing import spliced
from disfl.formats.shared.times import number, seconds
from disfl.formats.shared.xml_tree import Element, declared_as_utf8, parse_xml, root_name
from disfl.formats.subtitles.captions import subtitle_contents
from disfl.formats.subtitles.cue_text import Markup, Shown
from disfl.system.files import FilePath

_REMEDY = "Export the subtitles again; the file may have been cut off."
_ASIDE = re.compile(r"(<!--.*?-->|<\?.*?\?>|<!\[CDATA\[.*?\]\]>)", re.DOTALL)
_OFFSET = re.compile(r"(\d{1,15}(?:\.\d+)?)(h|ms|m|s|f|t)")
_FRAMES = re.compile(r"(\d+:\d\d:\d\d)[:;](\d{1,9})(?:\.\d+)?")
_INLINE = ("span", "s", "font", "i", "b", "u")
# The tags that YouTube escapes inside srv1's text.
_ESCAPED_TAG = re.compile(r"(&lt;/?(?:font|[biu])\b(?:(?!&[lg]t;).){0,100}&gt;)")


class _Span(NamedTuple):
    """When an element is shown, and who speaks in it."""

    start: float | None = None
    end: float | None = None
    speaker: str | None = None


class _Cue(NamedTuple):
    element: Element
    shown: Shown
    # In a sequence, each cue's time depends on those before it.
    removable: bool = True


def _parts(
    xml: str, parent: Element, span: _Span, inner: Callable[[Element, _Span], _Span]
) -> Iterator[str | Markup]:
    """What an element holds. `inner` gives a child's span from its parent's."""
    at, end = parent.edges(xml)
    for child in parent.children:
        yield from _between(xml[at : child.start])
        opened, closed = child.edges(xml)
        is_spoken = child.name in _INLINE and child.get("ruby") not in ("text", "textContainer", "delimiter")
        if not is_spoken or opened == closed:
            yield Markup(xml[child.start : closed], "break" if child.name == "br" else "markup")
        else:
            own = inner(child, span)
            timed, named = own[:2] != span[:2], own.speaker != span.speaker
            # Apple's podcasts put no space between their words.
            if child.get("unit") and at == child.start and child is not parent.children[0]:
                yield Markup("", "space")
            yield Markup(
                xml[child.start : opened],
                "markup",
                own.speaker if named else None,
                own.start if timed else None,
            )
            yield from _parts(xml, child, own, inner)
            ends = own.end if own.end != span.end else None
            yield Markup(xml[child.stop : closed], "markup", span.speaker or "" if named else None, ends)
        at = closed
    if at < end:
        yield from _between(xml[at : parent.stop])


def _between(text: str) -> Iterator[str | Markup]:
    for position, part in enumerate(_ASIDE.split(text)):
        if position % 2:
            yield escape(part[9:-3], quote=False) if part.startswith("<![") else Markup(part)
        else:
            yield from (Markup(each) if at % 2 else each for at, each in enumerate(_ESCAPED_TAG.split(part)))


def _contents(format: str, xml: str, cues: Sequence[_Cue], language: str | None = None) -> Contents:
    def change(cue: _Cue, text: str) -> tuple[int, int, str]:
        opened, closed = cue.element.edges(xml)
        if text or not cue.removable:
            return opened, cue.element.stop, text
        start = cue.element.start
        while xml[start - 1].isspace():
            start -= 1
        return start, closed, ""

    def rewrite(texts: Sequence[str | None]) -> str:
        return spliced(
            xml, (change(c, text) for c, text in zip(cues, texts, strict=True) if text is not None)
        )

    return subtitle_contents(format, [cue.shown for cue in cues], rewrite, language)


class _Ttml:
    def __init__(self, xml: str, root: Element, path: FilePath) -> None:
        self._xml, self._path = xml, path
        frames = number(root.get("frameRate"))
        times, by, *_ = [*map(number, (root.get("frameRateMultiplier") or "").split()), 1, 1]
        frame = (by or 1) / (times or 1) / (frames or 30) if (frames or 0) >= 0 else 0
        tick = 1 / rate if (rate := number(root.get("tickRate"))) else frame if frames else 1
        self._units = {"h": 3600, "m": 60, "s": 1, "ms": 0.001, "f": frame, "t": tick}
        agents = (each for head in root.find("head") for each in head.descendants() if each.name == "agent")
        self._names = {
            each.get("id"): names[0].text.strip() for each in agents if (names := each.find("name"))
        }
        # Apple counts every time from the start of the recording, and not from the parent's.
        self._absolute = re.search(r'xmlns:\w+="[^"]*\.apple\.com/', xml[: root.edges(xml)[0]]) is not None

    def cues(self, parent: Element, span: _Span) -> Iterator[_Cue]:
        in_sequence, after = parent.get("timeContainer") == "seq", span
        for child in parent.children:
            if child.name not in ("body", "div", "p"):
                continue
            own = self._span(child, after)
            if child.name == "p":
                parts = [*_parts(self._xml, child, own, self._span)]
                shown = Shown(parts, *_covering(own, parts), own.speaker, _look(child))
                yield _Cue(child, shown, not in_sequence)
            else:
                yield from self.cues(child, own)
            after = span._replace(start=own.end) if in_sequence else span

    def _span(self, element: Element, parent: _Span) -> _Span:
        base = 0.0 if self._absolute else parent.start or 0.0
        begin, end, length = (self._time(element, name) for name in ("begin", "end", "dur"))
        start = parent.start if begin is None else base + begin
        if end is not None or length is not None:
            start = start or 0.0
            end = start + (length or 0) if end is None else base + end
        agent = element.get("agent")
        speaker = self._names.get(agent) or agent if agent else parent.speaker
        return _Span(seconds(start), parent.end if end is None else seconds(end), speaker)

    def _time(self, element: Element, name: str) -> float | None:
        if not (written := element.attributes.get(name, "").strip()):
            return None
        if offset := _OFFSET.fullmatch(written):
            return float(offset[1]) * self._units[offset[2]]
        frames = _FRAMES.fullmatch(written)
        if (time := seconds(frames[1] if frames else written)) is None:
            remedy = "Write it as 00:00:01.500 or 1.5s."
            raise DisflError(f"{written[:40]!r} is not a time", remedy, self._path, element.line)
        return time + (int(frames[2]) * self._units["f"] if frames else 0)


def _covering(span: _Span, parts: Sequence[str | Markup]) -> tuple[float | None, float | None]:
    """A paragraph with no times of its own has those of its words."""
    times = [part.time for part in parts if isinstance(part, Markup) and part.time is not None]
    start = min(times, default=None) if span.start is None else span.start
    return start, max(times, default=None) if span.end is None else span.end


def _look(paragraph: Element) -> str:
    """Broadcasters give each speaker a colour."""
    styled = [paragraph, *paragraph.find("span")[:1]]
    return " ".join(filter(None, (each.get(name) for each in styled for name in ("style", "color"))))


def _read(text: str, path: FilePath, roots: Sequence[str], kind: str) -> tuple[str, Element]:
    xml = declared_as_utf8(text)
    root = parse_xml(xml, path, _REMEDY)
    if root.name not in roots:
        raise DisflError(f"this is XML ({root.name[:60]}), but not {kind}", "Leave out --from.", path)
    return xml, root


def _parse_ttml(text: str, path: FilePath, options: ReadOptions) -> Contents:
    xml, root = _read(text, path, ["tt"], "TTML")
    return _contents("ttml", xml, [*_Ttml(xml, root, path).cues(root, _Span())], root.get("lang") or None)


def _parse_srv(text: str, path: FilePath, options: ReadOptions) -> Contents:
    xml, root = _read(text, path, ["transcript", "timedtext"], "YouTube's timed text")
    elements = [each for parent in (root, *root.find("body")) for each in parent.children]
    spans = {each: _srv_span(each) for each in elements if each.name in ("text", "p")}
    if any(span.start is None for span in spans.values()) or (
        not spans and root.name == "transcript" and elements
    ):
        remedy = "Export it as subtitles or text, or pass --from text."
        raise DisflError(f"this is XML ({root.name}), but not YouTube's timed text", remedy, path)
    # A line stays on screen while the next is spoken.
    spoken = [each for each in spans if each.children or each.text.strip()]
    for element, following in pairwise(spoken):
        (start, end, _), next_start = spans[element], spans[following].start
        if start is not None and next_start is not None and start < next_start:
            spans[element] = _Span(start, next_start if end is None else min(end, next_start))
    cues = []
    for element in spoken:
        start, end, _ = span = spans[element]
        cues.append(_Cue(element, Shown([*_parts(xml, element, span, _srv_word)], start, end)))
    return _contents("srv", xml, cues)


def _srv_span(element: Element) -> _Span:
    """srv1 counts seconds, and the later versions milliseconds."""
    names, per_second = (("start", "dur"), 1) if element.get("start") else (("t", "d"), 1000)
    start, length = (seconds(element.get(name), per_second) for name in names)
    return _Span(start, None if start is None or length is None else seconds(start + length))


def _srv_word(element: Element, line: _Span) -> _Span:
    offset = seconds(element.get("t"), 1000) or 0
    return line._replace(start=seconds((line.start or 0) + offset))


def _has_root(*names: str) -> Callable[[Opening], bool]:
    return lambda opening: root_name(opening.head) in names


TTML = Format("ttml", (".ttml", ".dfxp", ".itt"), _has_root("tt"), _parse_ttml, aliases=("dfxp", "itt"))
_VERSIONS = ("srv3", "srv2", "srv1", "ytt")
_is_srv = _has_root("transcript", "timedtext")
SRV = Format("srv", tuple(f".{name}" for name in _VERSIONS), _is_srv, _parse_srv, aliases=_VERSIONS)
