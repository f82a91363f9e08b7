"""Find the verbatim text in a cleaned file, wherever a field that no dialect knows has kept a copy of it."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from typing import Any

from disfl.editing.mending import runs_of
from disfl.formats.recognizers.copies import Said, keys_of
from disfl.formats.recognizers.jsontext import Value

# This many words in a row, one of them deleted, are no coincidence.
_PHRASE = 4
_MOST_WARNINGS = 10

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
    kept = [each.key for each in said if not each.deleted]
    if len(kept) == len(said):
        return []

    @cache
    def stumbles() -> tuple[set[_Phrase], set[int]]:
        phrases = _stumbles(said, kept)
        return phrases, set(map(len, phrases))

    def stumbles_in(spelling: str) -> bool:
        # A copy that was cleaned has just the kept words, and most other strings are a single word.
        if len(keys := keys_of(spelling)) < 2 or keys == kept:
            return False
        phrases, sizes = stumbles()
        return any(not phrases.isdisjoint(_phrases(keys, size)) for size in sizes)

    found: dict[str, Value] = {}
    passed: set[str] = set()
    for value in values:
        columns: dict[str, list[str]] = defaultdict(list)
        _gather(value.data, "", skipped, columns)
        for path, strings in columns.items():
            if path in found or names.issuperset(strings):
                continue
            # A list may hold words, or parts of words with their own spaces.
            spellings = {" ".join(strings).replace("  ", " "), "".join(strings).replace("▁", " ")}
            if any(map(stumbles_in, spellings - passed)):
                found[path] = value
            elif len(values) == 1:
                passed |= spellings
    among_many = len(values) > 1 or lines_above > 0
    messages = [
        f"the verbatim text is still at {path or '.'}"
        + (
            f" (first in the value on line {lines_above + text.count(chr(10), 0, value.start) + 1})"
            * among_many
        )
        for path, value in list(found.items())[:_MOST_WARNINGS]
    ]
    more = len(found) - len(messages)
    return messages + [f"the verbatim text is still at {more} more paths"] * (more > 0)


def _phrases(keys: Sequence[str], size: int) -> Iterator[_Phrase]:
    return zip(*[keys[offset:] for offset in range(size)], strict=False)


def _stumbles(said: Sequence[Said], kept: Sequence[str]) -> set[_Phrase]:
    """Phrases with both deleted and kept words, which the cleaned text has nowhere."""
    keys, deleted = tuple([each.key for each in said]), bytes([each.deleted for each in said])
    changes = [at for run in runs_of(deleted) for at in run if 0 < at < len(said)]
    starts = {at - back for at in changes for back in range(1, _PHRASE)}
    phrases = {keys[at : at + _PHRASE] for at in starts if 0 <= at <= len(said) - _PHRASE}
    owners = [each.utterance for each in said]
    for at in changes:
        # An utterance that is shorter than that counts whole.
        if owners[at - 1] == owners[at]:
            own = slice(bisect_left(owners, owners[at]), bisect_right(owners, owners[at]))
            phrases.update([keys[own]] if own.stop - own.start < _PHRASE else ())
    for size in {len(phrase) for phrase in phrases}:
        phrases.difference_update(_phrases(kept, size))
    # A column may hold one value over and over.
    return {phrase for phrase in phrases if len(set(phrase)) > 1}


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
        for value in data:
            _gather(value, path, skipped, columns)
