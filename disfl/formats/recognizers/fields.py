"""Find text, times and speakers in JSON objects, under the names that a dialect gives them."""

import math
import re
from dataclasses import dataclass
from typing import Any

from disfl.formats.shared.times import number, probability, seconds

Object = dict[str, Any]

_SURROGATE = re.compile("[\ud800-\udfff]")


def objects(value: Any) -> list[Object]:
    """The objects in a list. Anything else has none, so a null or damaged field reads as empty."""
    return [each for each in value if isinstance(each, dict)] if isinstance(value, list) else []


def get(value: Any, *paths: str) -> Any:
    """The first of these fields that is not null. A path such as "alternatives.0.content" looks inside."""
    for path in paths:
        found = value
        for key in path.split("."):
            if isinstance(found, list):
                found = found[int(key)] if key.isdecimal() and int(key) < len(found) else None
            else:
                found = found.get(key) if isinstance(found, dict) else None
        if found is not None:
            return found
    return None


def string(value: Any, *paths: str) -> str:
    """The first of these fields, if it is text; otherwise empty."""
    found = get(value, *paths)
    if not isinstance(found, str):
        return ""
    return found if found.isascii() else _SURROGATE.sub("\ufffd", found)


def label(value: Any, *paths: str) -> str | None:
    """A name that may be written as a number."""
    found = get(value, *paths)
    return str(found) if type(found) is int else string(value, *paths) or None


def put(value: Any, path: str, new: Any) -> None:
    """Set the field at a path."""
    parents, _, key = path.rpartition(".")
    holder = get(value, parents) if parents else value
    holder[int(key) if isinstance(holder, list) else key] = new


@dataclass(frozen=True, slots=True)
class Word:
    """What a recognizer says of a word or a segment. It has no label yet."""

    text: str
    start: float | None = None
    end: float | None = None
    confidence: float | None = None
    speaker: str | None = None


@dataclass(frozen=True, slots=True)
class Fields:
    """The names of a word's or a segment's fields, most telling first."""

    text: tuple[str, ...] = ("text",)
    start: tuple[str, ...] = ("start",)
    end: tuple[str, ...] = ("end",)
    duration: tuple[str, ...] = ()
    confidence: tuple[str, ...] = ("confidence",)
    speaker: tuple[str, ...] = ("speaker",)
    per_second: float = 1

    def read(self, entry: Any) -> Word:
        """What one entry says."""
        start, end, duration = (
            seconds(get(entry, *paths), self.per_second) for paths in (self.start, self.end, self.duration)
        )
        if end is None and start is not None and duration is not None:
            end = round(start + duration, 6)
        confidence = probability(get(entry, *self.confidence))
        return Word(string(entry, *self.text), start, end, confidence, label(entry, *self.speaker))

    def words(self, entries: Any) -> list[Word]:
        """What each entry of a list says."""
        return [self.read(entry) for entry in entries] if isinstance(entries, list) else []


def log_odds(confidence: Any) -> float | None:
    """An alternative's score. Each has a confidence apart from the others, so they are not shares of one."""
    if not (value := number(confidence)):
        return None
    value = min(max(value, 0.001), 0.999)
    return math.log(value / (1 - value))
