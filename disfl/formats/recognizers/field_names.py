"""Tell what the fields of unfamiliar entries mean, from their names and values."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from disfl.formats.recognizers.fields import Fields, get, label, objects, string
from disfl.formats.shared import column_names
from disfl.formats.shared.time_units import are_whole, split_unit, usual_unit

_START = (*column_names.START, "from", "starts")
_END = (*column_names.END, "to", "ends")
_SPEAKER = re.compile(r"(?:speaker|spkr?|participant)(?:id|name|label|tag|role|index|number)?")
_CHANNEL = ("channel", "channelid", "channelindex", "channellabel")


def named(names: Sequence[str], meanings: Sequence[str]) -> tuple[str, ...]:
    """The names that have one of these meanings, in the order of the meanings."""
    plain = {name: column_names.plain_name(split_unit(name)[0]) for name in names}
    return tuple(sorted((n for n in names if plain[n] in meanings), key=lambda n: meanings.index(plain[n])))


def names_in(entries: Sequence[Any]) -> list[str]:
    """Every name that one of the entries has."""
    return list(dict.fromkeys(chain.from_iterable(objects(list(entries)))))


def inferred(entries: Sequence[Any], text: tuple[str, ...]) -> Fields:
    """Where these entries, whose text is at `text`, have their times and speakers."""
    names = [name for name in names_in(entries) if name not in text]
    duration = named(names, column_names.DURATION)
    speakers = [name for name in names if _SPEAKER.fullmatch(column_names.plain_name(name))]
    # A name that never changes may be the file's or its owner's.
    parties = named(names, [each for each in column_names.PARTY if each not in _CHANNEL])
    speakers += [name for name in parties if len({label(entry, name) for entry in entries} - {None}) > 1]
    fields = Fields(
        text,
        start=(*named(names, _START), "timestamp.0", *named(names, ("offset",) if duration else ())),
        end=(*named(names, _END), "timestamp.1"),
        duration=duration,
        confidence=("probability", "score", "confidence"),
        speaker=tuple(dict.fromkeys([*named(names, column_names.SPEAKER), *speakers])),
        channel=named(names, _CHANNEL),
    )
    times = fields.start, fields.end, fields.duration
    used = [next((path for path in paths if path in names), "") for paths in times]
    if not are_whole(used, ((get(entry, *paths) for entry in entries) for paths in times)):
        return fields
    columns = [[get(entry, *paths) for entry in entries] for paths in times]
    return replace(fields, per_second=usual_unit(used, columns, [string(entry, *text) for entry in entries]))
