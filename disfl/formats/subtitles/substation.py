"""SubStation Alpha (ASS and SSA). Only the text of the Dialogue lines that change is rewritten.

pysubs2 would write the whole file anew, without its comments and in its own spelling.
"""

import re
from collections.abc import Iterator, Sequence

from disfl.errors import DisflError
from disfl.formats.interface import Contents, Format, Opening, ReadOptions
from disfl.formats.shared.splicing import without_dropped
from disfl.formats.shared.times import seconds
from disfl.formats.subtitles.captions import subtitle_contents
from disfl.formats.subtitles.cue_text import Markup, Shown
from disfl.system.files import FilePath

_SECTION = re.compile(r"\s*\[([^\[\]]+)\]\s*")
_SIGN = re.compile(
    r"(?im)^\s{0,9}(?:\[(?:Script Info|V4\+? Styles)\]|Dialogue: *(?:Marked=)?\d+, *\d+:\d+:[\d.]+,)"
)
_USUAL_FIELDS = "layer start end style name marginl marginr marginv effect text".split()
# Whatever stands in braces is not shown.
_MARKUP = re.compile(r"(\{[^{}]*\}|\\[Nn])")
_DRAWING = re.compile(r"\\p(\d+)")
_KARAOKE = re.compile(r"\\[kK][fo]?(\d{1,9})")


def _recognises(opening: Opening) -> bool:
    return _SIGN.search("\n".join(opening.head.split("\n", 20)[:20])) is not None


def _parse(text: str, path: FilePath, options: ReadOptions) -> Contents:
    lines = text.split("\n")
    events = list(_events(lines, path))

    def rewrite(texts: Sequence[str | None]) -> str:
        written: list[str | None] = list(lines)
        for (index, fields_length, _), new in zip(events, texts, strict=True):
            if new is not None:
                written[index] = lines[index][:fields_length] + new if new else None
        return without_dropped(written)

    return subtitle_contents("ass", [shown for _, _, shown in events], rewrite)


def _events(lines: Sequence[str], path: FilePath) -> Iterator[tuple[int, int, Shown]]:
    """Each Dialogue line's index, where its text begins, and what it shows."""
    names, in_events = _USUAL_FIELDS, True
    for index, line in enumerate(lines):
        if section := _SECTION.fullmatch(line):
            in_events = section[1].lower() == "events"
        kind, _, rest = line.partition(":")
        if in_events and kind.strip().lower() == "format":
            names = [name.strip().lower() for name in rest.split(",")]
        elif kind.strip().lower() == "dialogue":
            fields = dict(zip(names, rest.split(",", len(names) - 1), strict=False))
            start, end = (seconds(fields.get(name, "").replace("-", "0")) for name in ("start", "end"))
            if names[-1] != "text" or "text" not in fields or start is None or end is None:
                remedy = "Give it the fields of the Format line, with its times and then the text last."
                raise DisflError("this Dialogue line is damaged or cut off", remedy, path, index + 1)
            speaker = (fields.get("name") or fields.get("actor") or "").strip() or None
            shown = Shown([*_parts(fields["text"], start)], start, end, speaker, fields.get("style", ""))
            yield index, len(line) - len(fields["text"]), shown


def _parts(text: str, time: float) -> Iterator[str | Markup]:
    drawing = False
    for position, part in enumerate(_MARKUP.split(text)):
        if position % 2 == 0:
            yield Markup(part) if drawing else part
        elif part.startswith("\\"):
            yield Markup(part, "break" if part == "\\N" else "space")
        else:
            if scales := _DRAWING.findall(part):
                drawing = bool(scales[-1].strip("0"))
            # Each karaoke tag says for how many centiseconds the text after it lasts.
            lengths = [int(length) / 100 for length in _KARAOKE.findall(part)]
            yield Markup(part, time=round(time + sum(lengths[:-1]), 6) if lengths else None)
            time += sum(lengths)


FORMAT = Format("ass", (".ass", ".ssa"), _recognises, _parse, aliases=("ssa",))
