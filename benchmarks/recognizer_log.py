"""Reads the incremental recognizer output for Switchboard in swda-timed/asr."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

_FILES = {"dev": "SWDisfHeldout_increco.text", "test": "SWDisfTest_increco.text"}


class TimedWord(NamedTuple):
    text: str
    start: float
    end: float


Update = list[TimedWord]


def read_updates(data: Path, part: str) -> dict[str, list[Update]]:
    """Each side's updates in order, by the prefix of its gold ids, such as `sw4013:A`."""
    sides = {}
    for side in (data / "swda-timed" / "asr" / _FILES[part]).read_text("utf-8").split("File: ")[1:]:
        name, *blocks = side.split("Time: ")
        rows = ([line.split("\t") for line in block.split("\n")[1:] if line.strip()] for block in blocks)
        updates = [[TimedWord(text, float(start), float(end)) for text, start, end in row] for row in rows]
        sides[f"sw{name.strip()[:-1]}:{name.strip()[-1]}"] = [update for update in updates if update]
    return sides


def hypotheses(updates: Sequence[Update]) -> Iterator[list[TimedWord]]:
    """All the words so far, after each update. An update replaces whatever ends after its start."""
    words: list[TimedWord] = []
    for update in updates:
        words = [word for word in words if word.end <= update[0].start] + update
        yield words
