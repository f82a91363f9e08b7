"""Find the verbatim text in a cleaned file, wherever a field that no dialect knows has kept a copy of it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

from disfl.editing.mending import runs_of
from disfl.formats.recognizers.copies import Said, keys_of
from disfl.formats.recognizers.jsontext import Value

# This many words in a row, one of them deleted, are no coincidence.
_PHRASE = 4
_MOST_WARNINGS = 10
_NUMBERS = frozenset((int, float))

_Phrase = tuple[str, ...]


def warnings(
    text: str,
    values: Sequence[Value],
    said: Sequence[Said],
    skipped: set[int],
    names: set[str | None],
    lines_above: int,
) -> list[str]:
    """One for each path at which deleted words still stand.

    Entries whose ids are `skipped` do not count, nor do paths that hold only the speakers' `names`.
    """
    if not any(each.deleted for each in said):
        return []
    stumbles = _Stumbles(said)
    found: dict[str, Value] = {}
    for value in values:
        columns: dict[str, list[str]] = defaultdict(list)
        _gather(value.data, "", skipped, columns)
        for path, strings in columns.items():
            if path in found or names.issuperset(strings):
                continue
            # A list may hold words, or parts of words with their own spaces.
            spellings = {" ".join(strings).replace("  ", " "), "".join(strings).replace("▁", " ")}
            if any(stumbles.are_in(spelling, path) for spelling in sorted(spellings)):
                found[path] = value
    messages = []
    for path, value in list(found.items())[:_MOST_WARNINGS]:
        line = lines_above + text.count("\n", 0, value.start) + 1
        place = f" (first in the value on line {line})" * (len(values) > 1 or lines_above > 0)
        messages.append(f"the verbatim text is still at {path or '.'}{place}")
    more = len(found) - len(messages)
    return messages + [f"the verbatim text is still at {more} more paths"] * (more > 0)


def _phrases(keys: Sequence[str], size: int) -> Iterator[_Phrase]:
    return zip(*[keys[offset:] for offset in range(size)], strict=False)


class _Stumbles:
    """Phrases with both deleted and kept words, which the cleaned text has nowhere."""

    def __init__(self, said: Sequence[Said]) -> None:
        self._said, self._kept = said, [each.key for each in said if not each.deleted]
        self._by_size: dict[int, set[_Phrase]] = {}
        # How much of the kept speech has been met, in order, at each path.
        self._reached: dict[str, int] = defaultdict(int)

    def are_in(self, text: str, path: str) -> bool:
        """Whether the next text at a path has one. A cleaned copy is told without looking for any."""
        keys, at = keys_of(text), self._reached[path]
        if keys == self._kept[at : at + len(keys)]:
            self._reached[path] += len(keys)
            return False
        sizes = range(2, min(len(keys), _PHRASE) + 1)
        return any(own and not own.isdisjoint(_phrases(keys, n)) for n in sizes for own in [self._of_size(n)])

    def _of_size(self, size: int) -> set[_Phrase]:
        if size not in self._by_size:
            # A column may hold one value over and over.
            phrases = {phrase for phrase in self._mixed(size) if len(set(phrase)) > 1}
            self._by_size[size] = phrases.difference(_phrases(self._kept, size)) if phrases else phrases
        return self._by_size[size]

    def _mixed(self, size: int) -> Iterator[_Phrase]:
        """Any `_PHRASE` words in a row, or a whole utterance of fewer, of which only some are deleted."""
        said = self._said
        changes = [at for run in runs_of(bytes([each.deleted for each in said])) for at in run]
        for first in {at - back for at in changes if at < len(said) for back in range(1, size)}:
            run = said[first : first + size] if first >= 0 else ()
            if len(run) == size and (size == _PHRASE or self._is_utterance(first, first + size)):
                yield tuple([each.key for each in run])

    def _is_utterance(self, first: int, stop: int) -> bool:
        said, own = self._said, self._said[first].utterance
        begins = first == 0 or said[first - 1].utterance != own
        return (
            begins and said[stop - 1].utterance == own and (stop == len(said) or said[stop].utterance != own)
        )


@lru_cache(maxsize=256)
def _below(path: str, name: str) -> str:
    shown = name if name.isprintable() else ascii(name)
    return f"{path}.{shown}" if path else shown


def _gather(data: Any, path: str, skipped: set[int], columns: dict[str, list[str]]) -> None:
    """Add each string to the column for its path."""
    if isinstance(data, str):
        columns[path].append(data)
    elif isinstance(data, dict) and id(data) not in skipped:
        for name, value in data.items():
            if (kind := type(value)) is str:
                columns[_below(path, name)].append(value)
            elif kind is dict or kind is list:
                _gather(value, _below(path, name), skipped, columns)
    elif isinstance(data, list):
        path += "[]"
        if not _NUMBERS.issuperset(map(type, data)):
            for value in data:
                _gather(value, path, skipped, columns)
