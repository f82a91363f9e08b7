"""Find the verbatim text in a cleaned file, wherever a field that no dialect knows has kept a copy of it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from disfl.formats.recognizers.copies import Said, atoms
from disfl.formats.recognizers.jsontext import Value

# This many words in a row, one of them deleted, are no coincidence.
_PHRASE = 4
_MOST_WARNINGS = 10

_Phrase = tuple[str, ...]


def warnings(
    text: str, values: Sequence[Value], said: Sequence[Said], skipped: set[int], names: set[str | None]
) -> list[str]:
    """One for each path at which deleted words still stand.

    Entries whose ids are `skipped` do not count, nor do paths that hold only the speakers' `names`.
    """
    stumbles = _stumbles(said)
    sizes = {len(phrase) for phrase in stumbles}
    found: dict[str, Value] = {}
    for value in values if stumbles else ():
        columns = defaultdict(list)
        for path, each in _strings(value.data, "", skipped):
            columns[path].append(each)
        for path, strings in columns.items():
            if path in found or names.issuperset(strings):
                continue
            # A list may hold words, or parts of words with their own spaces.
            spellings = {" ".join(strings), "".join(strings).replace("▁", " ")}
            keys = ([atom.key for atom in atoms(each)] for each in spellings)
            if any(not stumbles.isdisjoint(_phrases(each, size)) for each in keys for size in sizes):
                found[path] = value
    messages = [
        f"the verbatim text is still at {path or '.'}"
        + (f" (first in the value on line {text.count(chr(10), 0, value.start) + 1})" * (len(values) > 1))
        for path, value in list(found.items())[:_MOST_WARNINGS]
    ]
    more = len(found) - len(messages)
    return messages + [f"the verbatim text is still at {more} more paths"] * (more > 0)


def _phrases(keys: Sequence[str], size: int) -> Iterator[_Phrase]:
    return zip(*(keys[offset:] for offset in range(size)), strict=False)


def _stumbles(said: Sequence[Said]) -> set[_Phrase]:
    """Phrases with both deleted and kept words, which the cleaned text has nowhere."""
    utterances = defaultdict(list)
    for each in said:
        utterances[each.utterance].append(each)
    runs = [said[at : at + _PHRASE] for at in range(len(said) - _PHRASE + 1)]
    runs += [each for each in utterances.values() if len(each) < _PHRASE]
    phrases = {tuple(each.key for each in run) for run in runs if len({each.deleted for each in run}) > 1}
    kept = [each.key for each in said if not each.deleted]
    for size in {len(phrase) for phrase in phrases}:
        phrases.difference_update(_phrases(kept, size))
    # A column may hold one value over and over.
    return {phrase for phrase in phrases if len(set(phrase)) > 1}


def _strings(data: Any, path: str, skipped: set[int]) -> Iterator[tuple[str, str]]:
    if isinstance(data, str):
        yield path, data
    elif isinstance(data, dict) and id(data) not in skipped:
        for name, value in data.items():
            shown = name if name.isprintable() else ascii(name)
            yield from _strings(value, f"{path}.{shown}" if path else shown, skipped)
    elif isinstance(data, list):
        for value in data:
            yield from _strings(value, f"{path}[]", skipped)
