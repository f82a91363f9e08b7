"""The unit of a table's or a record's times, and the end that a duration gives."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any

from disfl.formats.shared import column_names
from disfl.formats.shared.times import seconds
from disfl.language.scripts import is_wide

_UNIT = re.compile(r"(?i)[\W_]*(?:in[\W_]+)?(?:(ms|msecs?|millis(?:econds)?)|(?<![a-z])s|secs?|seconds)\W*$")
_TIMES = {*column_names.START, *column_names.END, *column_names.DURATION, *column_names.TIME, "offset"}
_WHOLE = re.compile(r"[0-9]{1,15}(?:\.0)?")
# No word lasts 40 seconds, no segment 200, and none 5 for each of its words.
_SHORTEST_WORD_MS, _SHORTEST_SEGMENT_MS, _MS_A_WORD = 40, 200, 5


@lru_cache(maxsize=1024)
def split_unit(name: str) -> tuple[str, int | None]:
    """ "start" and 1000 a second, for "start_ms". A name that gives no unit comes back with None."""
    if unit := _UNIT.search(name):
        bare = name[: unit.start()]
        # "startms" has a unit, and "items" none.
        if not unit[0][0].islower() or column_names.plain_name(bare) in _TIMES:
            return bare, 1000 if unit[1] else 1
    return name, None


def are_whole(names: Sequence[str], columns: Iterable[Iterable[Any]]) -> bool:
    """Whether the times whose names give no unit are all whole numbers. If not, they are seconds."""
    unstated = (column for name, column in zip(names, columns, strict=True) if not split_unit(name)[1])
    return all(value is None or _WHOLE.fullmatch(str(value)) for column in unstated for value in column)


def usual_unit(names: Sequence[str], columns: Sequence[Sequence[Any]], texts: Sequence[str]) -> int:
    """How many make a second, of the times whose names do not say.

    `names` and `columns` are those of the start, the end and the duration. A missing value is None.
    """
    if not are_whole(names, columns):
        return 1
    stated = [split_unit(name)[1] for name in names]
    if stated[0] or stated[1] or stated[2] == 1:
        return stated[0] or stated[1] or 1
    votes, previous = [], 0.0
    for start, end, duration, text in zip(*columns, texts, strict=True):
        if start is None or (end, duration) == (None, None) or not (count := _word_count(text)):
            continue
        step, previous = float(start) - previous, float(start)
        least = _SHORTEST_WORD_MS if count == 1 else max(_SHORTEST_SEGMENT_MS, _MS_A_WORD * count)
        if end is not None:
            votes.append(float(end) - float(start) >= least)
        elif not stated[2]:
            votes.append(float(duration) >= least)
        elif step > 0:
            # A duration with a unit of its own says nothing of the starts', but their distance does.
            votes.append(step >= least)
    return 1000 if 2 * sum(votes) > len(votes) else 1


def _word_count(text: str) -> int:
    if text.isascii() and text.isalnum():
        return 1
    words = ([*filter(str.isalnum, word)] for word in text.split())
    return sum(sum(map(is_wide, letters)) or 1 for letters in words if letters)


def named_seconds(value: Any, name: str, usual: float) -> float | None:
    """A time in the unit that its name gives, or else in the usual one."""
    return seconds(value, split_unit(name)[1] or usual)


def extent(
    start: float | None, end: float | None, duration: float | None
) -> tuple[float | None, float | None]:
    """The start and the end, which the duration gives if it is missing."""
    if end is None and start is not None and duration is not None:
        return start, round(start + duration, 6)
    return start, end
