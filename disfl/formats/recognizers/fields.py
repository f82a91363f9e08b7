"""Find text, times and speakers in JSON objects, under the names that a dialect gives them."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from disfl.formats.shared.time_units import extent, named_seconds, split_unit
from disfl.formats.shared.times import number, probability, seconds

Object = dict[str, Any]

_SURROGATE = re.compile("[\ud800-\udfff]")
_MOST_NARROWED = 64


def objects(value: Any) -> list[Object]:
    """The objects in a list. Anything else has none, so a null or damaged field reads as empty."""
    return [each for each in value if isinstance(each, dict)] if isinstance(value, list) else []


def get(value: Any, *paths: str) -> Any:
    """The first of these fields that is not null. A path such as "alternatives.0.content" looks inside."""
    for path in paths:
        if type(value) is not dict:
            found = _inside(value, path)
        elif "." not in path:
            found = value.get(path)
        else:
            first, _, rest = path.partition(".")
            found = _inside(value[first], rest) if first in value else None
        if found is not None:
            return found
    return None


def _inside(found: Any, path: str) -> Any:
    for key in path.split("."):
        if found is None:
            break
        if isinstance(found, dict):
            found = found.get(key)
        elif isinstance(found, list) and key.isdecimal() and int(key) < len(found):
            found = found[int(key)]
        else:
            return None
    return found


def every(value: Any, path: str) -> list[Any]:
    """All that lies at a path in which * stands for each item of a list."""
    first, star, rest = path.partition("*")
    found = get(value, first.rstrip(".")) if first else value
    if star:
        return [each for item in objects(found) for each in every(item, rest.lstrip("."))]
    return [] if found is None else [found]


def string(value: Any, *paths: str) -> str:
    """The first of these fields, if it is text; otherwise empty."""
    return _as_text(get(value, *paths))


def _as_text(found: Any) -> str:
    if not isinstance(found, str):
        return ""
    return found if found.isascii() else _SURROGATE.sub("\ufffd", found)


def label(value: Any, *paths: str) -> str | None:
    """The first of these fields that holds a name, which may be a number, or an object with an id."""
    for path in paths:
        if (found := get(value, path)) is None:
            continue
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


@dataclass(slots=True)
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
    _narrowed: dict[frozenset[str], "Fields"] = field(
        default_factory=dict, init=False, compare=False, repr=False
    )

    def read(self, entry: Any) -> Word:
        """What one entry says."""
        start, end = self._time(entry, self.start), self._time(entry, self.end)
        if end is None:
            start, end = extent(start, end, self._time(entry, self.duration))
        word = Word(string(entry, *self.text), start, end, probability(get(entry, *self.confidence)))
        self._name(word, entry)
        return word

    def words(self, entries: Any) -> list[Word]:
        """What each entry of a list says."""
        if not isinstance(entries, list):
            return []
        if not all(isinstance(entry, dict) for entry in entries):
            return list(map(self.read, entries))
        own = self.narrowed(entries)
        return own.spelt(entries, own.texts(entries))

    def narrowed(self, entries: Sequence[Object]) -> "Fields":
        """Without the names that none of these entries has, which saves looking for them in each."""
        names = frozenset().union(*entries)
        if names not in self._narrowed:
            if len(self._narrowed) >= _MOST_NARROWED:
                self._narrowed.clear()
            held: dict[str, Any] = {
                kind: tuple(path for path in getattr(self, kind) if path.partition(".")[0] in names)
                for kind in ("text", "start", "end", "duration", "confidence", "speaker", "channel")
            }
            self._narrowed[names] = replace(self, **held)
        return self._narrowed.get(names, self)

    def texts(self, entries: Sequence[Object]) -> list[str]:
        """The text of each entry."""
        return [
            text if type(text) is str and text.isascii() else _as_text(text)
            for text in _column(entries, self.text)
        ]

    def spelt(self, entries: Sequence[Object], texts: Sequence[str]) -> list[Word]:
        """A word for each entry, with these texts. It is quicker to read a field at a time than an entry."""
        starts, ends = self._times(entries, self.start), self._times(entries, self.end)
        if self.duration:
            ends = [end for _, end in map(extent, starts, ends, self._times(entries, self.duration))]
        words = list(map(Word, texts, starts, ends))
        if self.confidence:
            for word, confidence in zip(words, _column(entries, self.confidence), strict=True):
                word.confidence = probability(confidence)
        if self.speaker or self.channel or self.sound is not None:
            for word, entry in zip(words, entries, strict=True):
                self._name(word, entry)
        return words

    def _name(self, word: Word, entry: Any) -> None:
        if self.speaker and (speaker := label(entry, *self.speaker)) != self.nobody:
            word.speaker = speaker
        word.channel = label(entry, *self.channel) if self.channel else None
        word.is_sound = self.sound is not None and get(entry, "type") == self.sound

    def _times(self, entries: Sequence[Object], paths: tuple[str, ...]) -> list[float | None]:
        if len(paths) == 1:
            unit = split_unit(paths[0])[1] or self.per_second
            return [seconds(found, unit) for found in _column(entries, paths)]
        return [self._time(entry, paths) for entry in entries]

    def _time(self, entry: Any, paths: tuple[str, ...]) -> float | None:
        for path in paths:
            if (found := get(entry, path)) is not None:
                return named_seconds(found, path, self.per_second)
        return None


def _column(entries: Sequence[Object], paths: tuple[str, ...]) -> list[Any]:
    if len(paths) == 1 and "." not in (name := paths[0]):
        return [entry.get(name) for entry in entries]
    return [get(entry, *paths) for entry in entries]


def log_odds(confidence: Any) -> float | None:
    """An alternative's score. Each has a confidence apart from the others, so they are not shares of one."""
    if not (value := number(confidence)):
        return None
    value = min(max(value, 0.001), 0.999)
    return math.log(value / (1 - value))
