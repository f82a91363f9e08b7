"""Word lists in which punctuation has entries of its own, as in AWS and Speechmatics."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from disfl.formats.recognizers.fields import Fields, Object, Word, objects, put, string
from disfl.formats.recognizers.json_reading import Reading, Slot
from disfl.formats.recognizers.segments import Segment

_MARKS = ",.;:?!…，。；：？！、"


@dataclass(frozen=True, slots=True)
class Items:
    """How a dialect spells its items, and tells a punctuation mark from a word."""

    fields: Fields
    is_mark: Callable[[Object], bool]

    def groups(self, entries: Any) -> list[list[Object]]:
        """Each word with the marks after it."""
        found: list[list[Object]] = []
        for entry in objects(entries):
            if not found or not self.is_mark(entry):
                found.append([])
            found[-1].append(entry)
        return found

    def word(self, group: Sequence[Object]) -> Word:
        """A group as one word, with its marks."""
        first, *marks = map(self.fields.read, group)
        return replace(first, text=first.text + "".join(mark.text for mark in marks))

    def words(self, entries: Any) -> list[Word]:
        """A word for each group."""
        return [self.word(group) for group in self.groups(entries)]

    def copy(
        self, name: Hashable, entries: Any, segments: Sequence[Segment], reading: Reading, rival: bool = False
    ) -> None:
        """`Reading.copy` for a list of items."""
        groups = self.groups(entries)
        texts = [self.word(group).text for group in groups]
        cleaned = [[text] for text in texts]
        reading.copy(name, [Slot(each, "0") for each in cleaned], segments, rival=rival)

        def write_back() -> None:
            if any(map(reading.changed, cleaned)):
                others = [entry for entry in entries if not isinstance(entry, dict)]
                entries[:] = self._rewritten(groups, texts, [each[0] for each in cleaned]) + others

        reading.afterwards.append(write_back)

    def _rewritten(
        self, groups: Sequence[list[Object]], texts: Sequence[str], cleaned: Sequence[str]
    ) -> list[Object]:
        backwards: list[list[Object]] = []
        # The full stop of "Boston, uh." moves to "Boston", entry and all.
        spare: list[Object] = []
        for (word, *marks), old, new in reversed(list(zip(groups, texts, cleaned, strict=True))):
            if old and not new:
                spare = marks + spare
                continue
            backwards.append([word, *marks] if new == old else self._respelled(word, marks + spare, new))
            spare = []
        return [entry for group in reversed(backwards) for entry in group]

    def _respelled(self, word: Object, marks: list[Object], text: str) -> list[Object]:
        """A word such as "U.S." keeps its own full stops."""
        own = self.fields.read(word).text
        spelled = text[: len(own)] if text.lower().startswith(own.lower()) else text.rstrip(_MARKS) or text
        rest, kept = text[len(spelled) :], []
        for mark in marks:
            if (sign := self.fields.read(mark).text) and rest.startswith(sign):
                kept.append(mark)
                rest = rest[len(sign) :]
        if rest and (marks := kept[-1:] or marks[-1:]):
            self._spell(marks[0], (self.fields.read(marks[0]).text if kept else "") + rest)
            kept, rest = kept or marks, ""
        self._spell(word, spelled + rest)
        return [word, *kept]

    def _spell(self, entry: Object, text: str) -> None:
        for path in self.fields.text:
            if string(entry, path):
                put(entry, path, text)
                return
