"""Lists whose entries are words, parts of words, punctuation or spaces, and lists that run side by side."""

import re
from collections.abc import Hashable, Sequence
from copy import deepcopy
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, compress, pairwise
from typing import Any

from disfl.formats.recognizers.copies import keys_of
from disfl.formats.recognizers.fields import Fields, Object, Word, objects, put, string
from disfl.formats.recognizers.json_reading import Reading, first_path
from disfl.formats.recognizers.jsontext import unpacked
from disfl.formats.recognizers.segments import Segment
from disfl.formats.shared.speakers import speaker_label
from disfl.formats.shared.turns import are_unspaced, word_space

_MARKS = ",.;:?!…，。；：？！、"
# SentencePiece writes a space as ▁, and subword-nmt ends an unfinished word with @@.
_SPACES = " \t\n\r\xa0\u3000▁"
_MARK_AND_SPACE = re.compile(rf"([{_MARKS}]+)(\s+)")
# In most lists each entry is a whole word and nothing else, which one pattern tells of them all.
_ONLY_WORDS = re.compile(rf"(?: ?[^\s\0▁@<{_MARKS}][^\s\0▁@]*+\0)*+")
_SPECIAL_TOKEN = re.compile(r"<\|.*\|>")


@dataclass(slots=True)
class _Group:
    """A word's entry, the entries of the punctuation after it, and those of the spaces after that."""

    entry: Object
    before: str
    core: str
    after: str
    speaker: str | None = None
    # The core with its marks.
    text: str = ""
    marks: tuple[Object, ...] = ()
    spaces: tuple[Object, ...] = ()

    @property
    def entries(self) -> list[Object]:
        return [self.entry, *self.marks, *self.spaces]

    @property
    def opens_with_space(self) -> bool:
        return self.before != "" and self.before[0] in _SPACES

    @property
    def ends_with_space(self) -> bool:
        return bool(self.spaces or self.after.removesuffix("@@"))


class WordList:
    """The entries as running text. `like`, another copy of that text, shows where words are divided."""

    def __init__(self, entries: Any, fields: Fields, like: str = "") -> None:
        self._entries, self._fields = entries, fields
        self._groups: list[_Group] = []
        # A mark that holds the space after it is taken as two entries, which are joined again if both stay.
        self._halves: dict[int, Object] = {}
        listed = objects(entries)
        self._present = fields.narrowed(listed)
        raws = self._present.texts(listed)
        if not fields.names_in_text and _ONLY_WORDS.fullmatch("\0".join(raws) + "\0"):
            cores = zip(listed, raws, map(str.lstrip, raws), strict=True)
            self._groups = [
                _Group(entry, raw[: -len(core)], core, "", None, core) for entry, raw, core in cores
            ]
        else:
            for entry, raw in zip(listed, raws, strict=True):
                self._take(entry, raw)
        self._spoken = [group for group in self._groups if group.text]
        # Each with the space that parts it from the one before.
        spaces = ["", *_spaces(self._spoken, like)]
        self._texts = [space + group.text for space, group in zip(spaces, self._spoken, strict=False)]
        self._words: list[Word] | None = None

    def _take(self, entry: Object, raw: str) -> None:
        if match := _MARK_AND_SPACE.fullmatch(raw):
            mark, blank = (self._with_text(entry, half) for half in match.groups())
            self._halves[id(blank)] = mark
            self._add(mark, match[1])
            self._add(blank, match[2])
        else:
            self._add(entry, raw)

    def _add(self, entry: Object, raw: str) -> None:
        last = self._groups[-1] if self._groups else None
        named = speaker_label(raw) if self._fields.names_in_text else None
        rest = raw[named[1] if named else 0 :].lstrip(_SPACES)
        core = rest.rstrip(_SPACES).removesuffix("@@")
        if last and raw and not core and not named:
            last.spaces += (entry,)
        elif (
            raw == core
            and core
            and not core.strip(_MARKS)
            and last
            and last.text
            and not last.ends_with_space
        ):
            last.marks += (entry,)
            last.text += core
        else:
            before, after = raw[: len(raw) - len(rest)], rest[len(core) :]
            text = "" if "<|" in core and _SPECIAL_TOKEN.fullmatch(core) else core
            self._groups.append(_Group(entry, before, core, after, named and named[0], text))

    @property
    def groups(self) -> list[list[Object]]:
        """Each word's entry, with the marks and spaces after it."""
        return [group.entries for group in self._spoken]

    @property
    def words(self) -> list[Word]:
        """A word for each group, with its marks."""
        if self._words is None:
            self._words = self._present.spelt([group.entry for group in self._spoken], self._texts)
            for word, group in zip(self._words, self._spoken, strict=True):
                word.speaker, word.glued = group.speaker or word.speaker, True
        return self._words

    def copy(
        self, name: Hashable, segments: Sequence[Segment], reading: Reading, rival: bool = False
    ) -> None:
        """`Reading.copy` for the whole list."""
        self.copy_some(name, [True] * len(self._spoken), segments, reading, rival)

    def copy_some(
        self,
        name: Hashable,
        chosen: Sequence[bool],
        segments: Sequence[Segment],
        reading: Reading,
        rival: bool = False,
    ) -> None:
        """The same for those words that are `chosen`, such as one speaker's."""
        cells = list(compress(self._texts, chosen))
        reading.copy_cells(name, cells, segments, rival)

        def write_back() -> None:
            if reading.changed(cells):
                now = zip(compress(self._spoken, chosen), compress(self._texts, chosen), cells, strict=True)
                cleaned = {id(group): new.strip() for group, old, new in now if new != old}
                self._close_gaps(self._kept(cleaned, reading), reading)
                others = [entry for entry in self._entries if not isinstance(entry, dict)]
                self._entries[:] = self._written() + others

        reading.afterwards.append(write_back)

    def _written(self) -> list[Object]:
        kept = [entry for group in self._groups for entry in group.entries]
        if not self._halves:
            return kept
        entries: list[Object] = []
        for entry in kept:
            if entries and self._halves.get(id(entry)) is entries[-1]:
                text = "".join(string(half, *self._fields.text) for half in (entries[-1], entry))
                entries[-1] = self._with_text(entry, text)
            else:
                entries.append(entry)
        return entries

    def _with_text(self, entry: Object, text: str) -> Object:
        made = deepcopy(entry)
        put(made, first_path(made, *self._fields.text), text)
        return made

    def _kept(self, cleaned: dict[int, str], reading: Reading) -> set[int]:
        kept = set()
        # The full stop of "Boston, uh." moves to "Boston", entry and all.
        spare: tuple[Object, ...] = ()
        for group in reversed(self._groups):
            new = cleaned.get(id(group))
            if new == "" and not group.speaker:
                spare = group.marks + spare
                continue
            if new is not None:
                self._respell(group, group.marks + spare, new, reading)
            kept.add(id(group))
            spare = ()
        return kept

    def _respell(self, group: _Group, marks: tuple[Object, ...], text: str, reading: Reading) -> None:
        """A word such as "U.S." keeps its own full stops."""
        own = group.core
        spelled = text[: len(own)] if text.lower().startswith(own.lower()) else text.rstrip(_MARKS) or text
        rest, kept = text[len(spelled) :], tuple[Object, ...]()
        for mark in marks:
            if rest.startswith(sign := string(mark, *self._fields.text)):
                kept += (mark,)
                rest = rest[len(sign) :]
        if rest and (marks := kept[-1:] or marks[-1:]):
            self._spell(marks[0], (string(marks[0], *self._fields.text) if kept else "") + rest, reading)
            kept, rest = kept or marks, ""
        group.core, group.marks = spelled + rest, kept
        self._spell(group.entry, group.before + group.core + group.after, reading)

    def _close_gaps(self, kept: set[int], reading: Reading) -> None:
        """Leave one space where words went, and none at an end of the list that had none."""
        groups: list[_Group] = []
        gone: list[_Group] = []
        for group in self._groups:
            if id(group) not in kept:
                gone.append(group)
                continue
            if gone and not groups and not gone[0].opens_with_space and group.before.isspace():
                group.before = ""
                self._spell(group.entry, group.core + group.after, reading)
            elif gone and groups and group.opens_with_space:
                groups[-1].spaces = ()
            elif gone and groups and not are_unspaced(groups[-1].text, group.text):
                groups[-1].spaces = groups[-1].spaces or gone[-1].spaces
            groups.append(group)
            gone = []
        if gone and groups:
            groups[-1].spaces = gone[-1].spaces
        self._groups = groups

    def _spell(self, entry: Object, text: str, reading: Reading) -> None:
        if (old := string(entry, *self._fields.text)) != text:
            for path in self._fields.text:
                if string(entry, path) == old:
                    put(entry, path, text)
            reading.note_change(entry)


def spells(parts: Sequence[str], text: str) -> bool:
    """Whether the parts have the text's letters, however they are divided."""
    return _letters(" ".join(parts)) == _letters(text)


def _letters(text: str) -> str:
    return "".join(keys_of(text)).replace("'", "")


@lru_cache(maxsize=8192)
def _letter_count(word: str) -> int:
    return len(_letters(word))


def _written_space(one: _Group, other: _Group) -> str:
    if not other.opens_with_space and not one.ends_with_space:
        return ""
    return "\n" if "\n" in one.after + other.before else " "


def _spaces(groups: Sequence[_Group], like: str) -> list[str]:
    """What stands before each group but the first."""
    written = [
        " " if other.before == " " and not one.after else _written_space(one, other)
        for one, other in pairwise(groups)
    ]
    if all(written):
        return written
    agree, spaced = bool(like) and spells([group.text for group in groups], like), any(written)
    word_edges = {0, *accumulate(len(key) - key.count("'") for key in keys_of(like))}
    ends = accumulate(_letter_count(group.text) if agree else 0 for group in groups)
    for index, ((one, other), at) in enumerate(zip(pairwise(groups), ends, strict=False)):
        last, first = one.text[-1], other.text[0]
        if agree:
            joined = at not in word_edges or (spaced and not (last + first).isalnum())
        else:
            joined = spaced or one.after == "@@"
        if not written[index] and not joined:
            written[index] = word_space(last, first)
    return written


def side_by_side(holder: Object, path: str, beside: Sequence[str], reading: Reading) -> list[Object]:
    """Bare lists of one length, as an entry for each place. What is cleaned there goes back into the lists.

    `path` has the words. Lists that are not named in `beside` count if they are too long to match by chance.
    """
    words = holder.get(path)
    if not isinstance(words, list) or not all(isinstance(word, str) for word in words):
        return []
    finish: list[Any] = []
    lists = {
        name: unpacked(holder, name, finish) if name in beside else each for name, each in holder.items()
    }
    columns = {
        name: each
        for name, each in lists.items()
        if isinstance(each, list) and len(each) == len(words)
        if name == path or name in beside or (len(words) > 2 and not objects(each))
    }
    rows = [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)]

    def write_back() -> None:
        for name, column in columns.items():
            column[:] = [row[name] for row in rows]

    reading.at_last += [write_back, *finish]
    return rows
