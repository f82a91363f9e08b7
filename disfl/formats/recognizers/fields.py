"""Find text, times and speakers in JSON objects, under the names that a dialect gives them."""

import math
import re
from dataclasses import dataclass
from typing import Any

from disfl.formats.shared.time_units import extent, named_seconds
from disfl.formats.shared.times import number, probability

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
            if found is None:
                break
            if isinstance(found, list):
                found = found[int(key)] if key.isdecimal() and int(key) < len(found) else None
            else:
                found = found.get(key) if isinstance(found, dict) else None
        if found is not None:
            return found
    return None


def every(value: Any, path: str) -> list[Any]:
    """All that lies at a path in which * stands for each item of a list."""
    first, star, rest = path.partition("*")
    found = get(value, first.rstrip(".")) if first else value
    if star:
        return [each for item in objects(found) for each in every(item, rest.lstrip("."))]
    return [] if found is None else [found]


def string(value: Any, *paths: str) -> str:
    """The first of these fields, if it is text; otherwise empty."""
    found = get(value, *paths)
    if not isinstance(found, str):
        return ""
    return found if found.isascii() else _SURROGATE.sub("\ufffd", found)


def label(value: Any, *paths: str) -> str | None:
    """The first of these fields that holds a name, which may be a number, or an object with an id."""
    for path in paths:
        found = get(value, path)
        if isinstance(found, dict):
            name = label(found, "name", "id", "label")
        else:
            name = str(found).removesuffix(".0") if type(found) in (int, float) else string(value, path)
        if name:
            return name
    return None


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
    channel: str | None = None
    # Its text has whatever space stands before it. It is a noise, such as laughter.
    glued: bool = False
    is_sound: bool = False


@dataclass(frozen=True, slots=True)
class Fields:
    """The names of a word's or a segment's fields, most telling first.

    `per_second` is the unit of times whose names do not give one.
    """

    text: tuple[str, ...] = ("text",)
    start: tuple[str, ...] = ("start",)
    end: tuple[str, ...] = ("end",)
    duration: tuple[str, ...] = ()
    confidence: tuple[str, ...] = ("confidence",)
    speaker: tuple[str, ...] = ("speaker",)
    channel: tuple[str, ...] = ()
    per_second: float = 1
    # The name that means an unknown speaker, and the `type` of an entry that is a noise.
    nobody: str | None = None
    sound: str | None = None
    # Whether the text may open with "Ann: ".
    names_in_text: bool = False

    def read(self, entry: Any) -> Word:
        """What one entry says."""
        start, end = extent(*(self._time(entry, paths) for paths in (self.start, self.end, self.duration)))
        speaker = label(entry, *self.speaker)
        return Word(
            string(entry, *self.text),
            start,
            end,
            probability(get(entry, *self.confidence)),
            None if speaker == self.nobody else speaker,
            label(entry, *self.channel),
            is_sound=self.sound is not None and get(entry, "type") == self.sound,
        )

    def _time(self, entry: Any, paths: tuple[str, ...]) -> float | None:
        for path in paths:
            if (found := get(entry, path)) is not None:
                return named_seconds(found, path, self.per_second)
        return None

    def words(self, entries: Any) -> list[Word]:
        """What each entry of a list says."""
        return [self.read(entry) for entry in entries] if isinstance(entries, list) else []


def log_odds(confidence: Any) -> float | None:
    """An alternative's score. Each has a confidence apart from the others, so they are not shares of one."""
    if not (value := number(confidence)):
        return None
    value = min(max(value, 0.001), 0.999)
    return math.log(value / (1 - value))
