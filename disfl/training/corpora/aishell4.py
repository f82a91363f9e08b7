"""AISHELL-4's verbatim Mandarin meetings, as STM files with a space after each character."""

import re
from dataclasses import replace
from pathlib import Path

from disfl.editing.marked_words import spelt_words, to_result
from disfl.system.files import read_text
from disfl.training.corpora.reader_steps import files_in, in_spoken_order
from disfl.transcript import Result

_SPACE_OUTSIDE_LATIN = re.compile(r"(?<![A-Za-z]) | (?![A-Za-z])")


def read(folder: Path, part: str) -> list[Result]:
    """Every meeting's utterances, with only fillers and fragments labelled."""
    return [result for path in files_in(folder / "aishell4", "*.stm") for result in _meeting(path)]


def _meeting(path: Path) -> list[Result]:
    results = []
    for number, line in enumerate(filter(str.strip, read_text(path).split("\n")), 1):
        meeting, _, speaker, start, end, *said = line.split()
        if words := spelt_words(_SPACE_OUTSIDE_LATIN.sub("", " ".join(said)), "zh"):
            result = to_result(words, f"{meeting}:{speaker}:{number}", speaker)
            results.append(replace(result, start=float(start), end=float(end)))
    return in_spoken_order(results)
