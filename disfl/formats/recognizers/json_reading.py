"""What a dialect finds in a JSON file: the segments that were said, and every copy of their text.

A dialect only describes. Cleaning, mending and dropping are done here, the same way for all.
"""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, compress
from typing import Any

from disfl.formats.interface import Extent
from disfl.formats.recognizers.copies import Mendings, Said, clean_copy, keys_of, said_in_pieces
from disfl.formats.recognizers.fields import Fields, get, put, string
from disfl.formats.recognizers.segments import Segment, join_entries, pieces_of
from disfl.formats.shared.turns import Piece, Turns
from disfl.transcript import Result


@dataclass(slots=True, eq=False)
class Slot:
    """A string at `path` in `entry`. If it empties, `entry` leaves the list `owner`."""

    entry: Any
    path: str
    owner: list[Any] | None = None

    @property
    def text(self) -> str:
        """The string as it is now."""
        return string(self.entry, self.path)


@dataclass(slots=True)
class _Part:
    """Its `texts` are those of its `slots`, or, if it has none, a bare list that is changed in place."""

    slots: Sequence[Slot]
    texts: Sequence[str]
    segments: Sequence[Segment]
    glued: bool

    def slot(self, index: int) -> Slot:
        return self.slots[index] if self.slots else Slot(self.texts, str(index))


@dataclass
class _Copy:
    rival: bool
    parts: list[_Part] = field(default_factory=list)


def slots(entries: Any, path: str, droppable: bool = True) -> list[Slot]:
    """A slot for each entry of a list that has text at `path`."""
    found = entries if isinstance(entries, list) else []
    return [Slot(each, path, found if droppable else None) for each in found if string(each, path).strip()]


class Reading:
    """What has been found in a file so far."""

    def __init__(self) -> None:
        self.language: str | None = None
        self.segments: list[Segment] = []
        # The number of the file's value that each segment is in.
        self.holders: dict[Segment, int] = {}
        # Each record with its segments, if the file is a series of them.
        self.records: list[tuple[Any, list[Segment]]] = []
        # Run once the text is cleaned, for what depends on it: counts, ids and token lists.
        self.afterwards: list[Callable[[], None]] = []
        # Run after those, for what holds the lists that they change.
        self.at_last: list[Callable[[], None]] = []
        # Run once the chosen alternatives are first, for the copies that span many segments.
        self.after_promoting: list[Callable[[], None]] = []
        self._copies: dict[Hashable, _Copy] = {}
        self._excerpts: list[tuple[Slot, Sequence[Segment]]] = []
        self._changed: set[int] = set()
        self._emptied: set[int] = set()
        self._parted = False

    def add(self, segment: Segment) -> Segment:
        """Note the next segment, and hand it back."""
        segment.opens, self._parted = segment.opens or self._parted, False
        self.segments.append(segment)
        return segment

    def part(self) -> None:
        """Keep the next segment apart from the last."""
        self._parted = True

    def declare(self, language: str) -> None:
        """Note the file's language. The first to be named holds."""
        self.language = self.language or language or None

    def copy(
        self,
        name: Hashable,
        found: Sequence[Slot],
        segments: Sequence[Segment],
        *,
        rival: bool = False,
        glued: bool = False,
    ) -> None:
        """Note that these slots repeat these segments. Calls with one `name` continue one running text.

        `glued` slots carry their own spaces. A `rival` is another hypothesis for the same speech.
        """
        texts = [slot.text for slot in found]
        if not all(map(str.strip, texts)):
            found = list(compress(found, map(str.strip, texts)))
            texts = list(filter(str.strip, texts))
        if found:
            self._note(name, rival, _Part(list(found), texts, segments, glued))

    def copy_cells(self, name: Hashable, cells: list[str], segments: Sequence[Segment], rival: bool) -> None:
        """`copy` for a bare list of words with their own spaces, few of which will need a slot."""
        if cells and all(map(str.strip, cells)):
            self._note(name, rival, _Part((), cells, segments, True))
        else:
            found = [Slot(cells, str(index)) for index in range(len(cells))]
            self.copy(name, found, segments, rival=rival, glued=True)

    def _note(self, name: Hashable, rival: bool, part: _Part) -> None:
        if (name, rival) not in self._copies:
            self._copies[name, rival] = _Copy(rival)
        self._copies[name, rival].parts.append(part)

    def copy_words(
        self, name: Hashable, entries: Any, fields: Fields, segments: Sequence[Segment], rival: bool = False
    ) -> None:
        """Note a list of words, under each spelling that its entries have."""
        for path in fields.text:
            found = slots(entries, path)
            glued = any(slot.text[0].isspace() for slot in found[1:])
            self.copy((name, path), found, segments, rival=rival, glued=glued)

    def copy_ranked(
        self, entries: Sequence[Any], texts: Sequence[str], lists: Mapping[str, Fields], segment: Segment
    ) -> None:
        """Note a segment's hypotheses, best first, by the paths of their texts and their lists of words."""
        for rank, entry in enumerate(entries):
            for path in texts:
                self.copy((path, rank), [Slot(entry, path)], [segment], rival=rank > 0)
            for path, fields in lists.items():
                self.copy_words((path, rank), entry.get(path), fields, [segment], rival=rank > 0)

    def copy_between(self, marks: re.Pattern[str], slot: Slot, segments: Sequence[Segment]) -> list[Slot]:
        """Note a string in which `marks`, a pattern with one group, are not speech."""
        parts = marks.split(slot.text)
        found = [Slot(parts, str(at)) for at in range(0, len(parts), 2)]
        self.copy(id(parts), found, segments)
        self.afterwards.append(
            lambda: put(slot.entry, slot.path, "".join(parts)) if self.changed(parts) else None
        )
        return found

    def excerpt(self, found: Sequence[Slot], segments: Sequence[Segment]) -> None:
        """Note slots that each quote some stretch of the segments."""
        self._excerpts += [(slot, segments) for slot in found]

    def drop_if(self, owner: list[Any], entry: Any, is_empty: Callable[[], bool]) -> None:
        """Have `entry` leave its list if it is empty after cleaning."""
        self.afterwards.append(lambda: owner.remove(entry) if is_empty() else None)

    def drop_if_emptied(self, owner: list[Any], entry: Any, first: Any) -> None:
        """Have `entry` leave its list if nothing is left of its `first` hypothesis."""
        self.drop_if(owner, entry, lambda: self.emptied(first))

    def rivals(self) -> set[int]:
        """The ids of the entries that hold other hypotheses."""
        parts = (part for copy in self._copies.values() if copy.rival for part in copy.parts)
        return {id(slot.entry) for part in parts for slot in part.slots}

    def note_change(self, entry: Any) -> None:
        """Note that a string in this entry was changed by a step that runs `afterwards`."""
        self._changed.add(id(entry))

    @property
    def has_changes(self) -> bool:
        """Whether cleaning changed any string."""
        return bool(self._changed)

    def changed(self, entry: Any) -> bool:
        """Whether cleaning changed a string in this entry."""
        return id(entry) in self._changed

    def emptied(self, entry: Any) -> bool:
        """Whether cleaning left nothing of a string in this entry."""
        return id(entry) in self._emptied

    def close(self) -> None:
        """Let go of the steps, which refer back to this, so that the file's values are freed at once."""
        self.afterwards, self.at_last, self.after_promoting = [], [], []

    def turns(self, before: int = 0) -> tuple[Turns, dict[Segment, range]]:
        """The utterances, which have so many `before` them, and the pieces that each segment became."""
        pieces: list[Piece] = []
        places = {}
        for segment in self.segments:
            first = len(pieces)
            pieces += pieces_of(segment)
            places[segment] = range(first, len(pieces))
        return Turns(pieces, before), places

    def clean(self, turns: Turns, places: dict[Segment, range], results: Sequence[Result]) -> list[Said]:
        """Change the JSON in place, and give all that was said."""
        mendings = Mendings()
        in_piece = said_in_pieces(turns, results, mendings)

        def said(segments: Sequence[Segment]) -> list[Said]:
            if len(segments) == 1 == len(place := places[segments[0]]):
                return in_piece[place[0]]
            return [each for segment in segments for index in places[segment] for each in in_piece[index]]

        spoken = [each for members in turns.members for index in members for each in in_piece[index]]
        if not any(each.deleted for each in spoken):
            return spoken
        cleaned = [pair for copy in self._copies.values() for pair in _cleaned(copy, said, mendings)]
        cleaned += _cleaned_excerpts(self._excerpts, said)
        leaving: dict[int, set[int]] = defaultdict(set)
        owners = {}
        for slot, text in cleaned:
            if text == (old := slot.text).strip():
                continue
            before, _, after = old.partition(old.strip())
            put(slot.entry, slot.path, before + text + after if text else "")
            self._changed.add(id(slot.entry))
            if not text:
                self._emptied.add(id(slot.entry))
                if slot.owner is not None:
                    owners[id(slot.owner)] = slot.owner
                    leaving[id(slot.owner)].add(id(slot.entry))
        for key, owner in owners.items():
            owner[:] = [entry for entry in owner if id(entry) not in leaving[key]]
        for finish in self.afterwards + self.at_last if self._changed else ():
            finish()
        return spoken


def _cleaned(
    copy: _Copy, said: Callable[[Sequence[Segment]], list[Said]], mendings: Mendings
) -> list[tuple[Slot, str]]:
    texts, extents, parts, at = [], list[Extent](), [], 0
    for part in copy.parts:
        text, own = join_entries(part.texts, part.glued, at)
        texts.append(text)
        extents += own
        parts.append(((at, at + len(text)), said(part.segments)))
        at += len(text) + 1
    firsts = list(accumulate((len(part.texts) for part in copy.parts), initial=0))
    return [
        (copy.parts[number].slot(index - firsts[number]), text)
        for index, text in clean_copy(" ".join(texts), extents, parts, mendings, copy.rival).items()
        for number in [bisect_right(firsts, index) - 1]
    ]


def _cleaned_excerpts(
    excerpts: Sequence[tuple[Slot, Sequence[Segment]]], said: Callable[[Sequence[Segment]], list[Said]]
) -> Iterator[tuple[Slot, str]]:
    sources: dict[int, tuple[list[Said], str]] = {}
    after = 0
    for slot, segments in excerpts:
        if id(segments) not in sources:
            spoken = said(segments)
            sources[id(segments)] = spoken, _searchable([each.key for each in spoken])
        spoken, haystack = sources[id(segments)]
        text = slot.text
        keys = keys_of(text)
        needle = _searchable(keys)
        # Excerpts come in order, which tells like ones apart.
        at = later if (later := haystack.find(needle, after)) >= 0 else haystack.find(needle)
        if at >= 0 and keys:
            first, after, whole = haystack.count("\0", 0, at), at + 1, (0, len(text))
            parts = [(whole, spoken[first : first + len(keys)])]
            for cleaned in clean_copy(text, [whole], parts, Mendings()).values():
                yield slot, cleaned


def _searchable(keys: Sequence[str]) -> str:
    return "\0" + "".join(key + "\0" for key in keys)


def first_path(entry: Any, *paths: str) -> str:
    """The first of these fields that the entry has, or else the last."""
    return next((path for path in paths if get(entry, path) is not None), paths[-1])
