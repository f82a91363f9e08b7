"""Tell what the fields of unfamiliar entries mean, from their names and values."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from disfl.formats.recognizers.copies import atoms
from disfl.formats.recognizers.fields import Fields, get, label, objects, without_unit
from disfl.formats.shared import column_names

_START = (*column_names.START, "from", "startsec", "startseconds", "starts")
_END = (*column_names.END, "to", "endsec", "endseconds", "ends")
_DURATION = (*column_names.DURATION, "durationsec", "durationseconds")
_SPEAKER = re.compile(r"(?:speaker|spkr?|participant)(?:id|name|label|tag|role|index|number)?")
_CHANNEL = ("channel", "channelid", "channelindex", "channellabel")
# No word lasts 40 seconds, no segment 200, and none 5 for each of its words.
_SHORTEST_WORD_MS, _SHORTEST_SEGMENT_MS, _MS_A_WORD = 40, 200, 5


def named(names: Sequence[str], meanings: Sequence[str]) -> tuple[str, ...]:
    """The names that have one of these meanings, in the order of the meanings."""
    plain = {name: column_names.plain_name(without_unit(name)) for name in names}
    return tuple(sorted((n for n in names if plain[n] in meanings), key=lambda n: meanings.index(plain[n])))


def names_in(entries: Sequence[Any]) -> list[str]:
    """Every name that one of the entries has."""
    return list(dict.fromkeys(name for entry in objects(list(entries)) for name in entry))


def inferred(entries: Sequence[Any], text: tuple[str, ...]) -> Fields:
    """Where these entries, whose text is at `text`, have their times and speakers."""
    names = [name for name in names_in(entries) if name not in text]
    duration = named(names, _DURATION)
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
    return replace(fields, per_second=1000) if _in_milliseconds(entries, fields) else fields


def _in_milliseconds(entries: Sequence[Any], fields: Fields) -> bool:
    """Whether the times are whole numbers, and most are too far apart to be seconds."""
    votes = []
    for entry in entries:
        said = fields.read(entry)
        if said.start is None or said.end is None or not (count := len(atoms(said.text))):
            continue
        if said.start % 1 or said.end % 1 or ":" in str(get(entry, *fields.start)):
            return False
        least = _SHORTEST_WORD_MS if count == 1 else max(_SHORTEST_SEGMENT_MS, _MS_A_WORD * count)
        votes.append(said.end - said.start >= least)
    return 2 * sum(votes) > len(votes)
