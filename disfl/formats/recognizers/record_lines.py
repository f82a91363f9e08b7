"""A line of text for each record of a JSON file, since other files may pair with them by position."""

from collections.abc import Sequence
from typing import Any

from disfl.editing.mending import mend_pieces
from disfl.formats.interface import Contents
from disfl.formats.recognizers.copies import keys_of
from disfl.formats.recognizers.field_names import named, names_in
from disfl.formats.recognizers.fields import label, string
from disfl.formats.recognizers.segments import Segment
from disfl.formats.shared import column_names
from disfl.formats.shared.turns import Turns, join_words
from disfl.transcript import Result

_Record = tuple[Any, list[Segment]]


def listed(entries: list[Any], segments: Sequence[Segment]) -> list[_Record]:
    """The items of a bare list of segments are records, unless they are single words."""
    words = all(len(keys_of(string(entry, "text"))) < 2 for entry in entries)
    if words or len(entries) != len(segments):
        return []
    return [(entry, [segment]) for entry, segment in zip(entries, segments, strict=True)]


def add_lines(
    contents: Contents, records: Sequence[_Record], turns: Turns, places: dict[Segment, range]
) -> None:
    """Give the contents their `lines`, unless that would put two speakers on one."""
    pieces = [[index for segment in segments for index in places[segment]] for _, segments in records]
    speakers = [{turns.pieces[index].speaker for index in own} - {None} for own in pieces]
    if any(len(each) > 1 for each in speakers):
        return

    def lines(results: Sequence[Result]) -> list[str]:
        record_of = {index: number for number, own in enumerate(pieces) for index in own}
        parts: list[list[str]] = [[] for _ in records]
        for members, extents, result in zip(turns.members, turns.extents, results, strict=True):
            holders = [record_of[index] for index in members]
            texts = mend_pieces(result, extents) if len(set(holders)) > 1 else [result.text]
            for holder, text in zip(holders, texts, strict=False):
                parts[holder].append(text.strip())
        return [join_words(own)[0] for own in parts]

    ids = named(names_in([data for data, _ in records]), column_names.ID)
    contents.lines = lines
    contents.line_names = [
        (next(iter(each), None), label(data, *ids)) for each, (data, _) in zip(speakers, records, strict=True)
    ]
