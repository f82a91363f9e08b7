"""Rev's podcast and earnings-call transcripts, in files of one `token|speaker|...` row a word."""

import re
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from disfl.editing.marked_words import to_result, units
from disfl.system.files import read_text
from disfl.training.corpora.reader_steps import files_in
from disfl.training.corpora.sentences import running_words
from disfl.training.corpora.weak import weak_labels
from disfl.transcript import Result

_TWINS = {
    "rev16/verbatim_transcripts": "rev16/nonverbatim_transcripts",
    "earnings22/transcripts": "earnings22/subset10/nonverbatim_transcripts",
}
_NOT_SPEECH = re.compile(r"[<\[(].*[>\])]\W*")


def read_pairs(folder: Path, part: str) -> list[Result]:
    """The verbatim sentences that their cleaned twins label with confidence."""
    return [
        replace(result, id=f"rev{verbatim.stem}::{result.id}")
        for verbatim, cleaned in _twins(folder)
        for result in weak_labels(transcript(verbatim), transcript(cleaned), "en")
    ]


def read_cleaned(folder: Path, part: str) -> list[Result]:
    """Without the sentences in which the editor left a stumble, or that break off."""
    texts = [(cleaned.stem, transcript(cleaned)) for _, cleaned in _twins(folder)]
    return [
        replace(result, id=f"rev{name}::{result.id}")
        for name, text in texts
        for result in weak_labels(text, text, "en")
        if result.text == result.verbatim and not result.verbatim.endswith(("-", "…"))
    ]


def read_earnings21(folder: Path, part: str) -> list[Result]:
    """The calls that come with recognizers' output are the test part."""
    root = folder / "rev" / "earnings21"
    recognized = {path.name for path in root.glob("output/*/*.nlp")}
    paths = files_in(root / "transcripts" / "nlp_references", "*.nlp")
    return [
        result
        for path in paths
        if (path.name in recognized) == (part == "test")
        for result in _sentences(path)
    ]


def transcript(path: Path) -> str:
    """The text, a line for each turn."""
    return "\n".join(text for _, text in _turns(path))


def _twins(folder: Path) -> list[tuple[Path, Path]]:
    return [
        (path, folder / "rev" / cleaned / "nlp_references" / path.name)
        for verbatim, cleaned in _TWINS.items()
        for path in files_in(folder / "rev" / verbatim / "nlp_references", "*.nlp")
    ]


def _turns(path: Path) -> list[tuple[str, str]]:
    header, *lines = read_text(path).strip().split("\n")
    rows = [dict(zip(header.split("|"), line.split("|"), strict=False)) for line in lines]
    return [
        (speaker, " ".join(_written(row) for row in turn if not _NOT_SPEECH.fullmatch(row["token"])))
        for speaker, turn in groupby(rows, key=lambda row: row["speaker"])
    ]


def _written(row: dict[str, str]) -> str:
    return row.get("prepunctuation", "") + row["token"] + row["punctuation"]


def _sentences(path: Path) -> list[Result]:
    turns = _turns(path)
    results = []
    turn = 0
    for number, words in enumerate(units(running_words("\n".join(text for _, text in turns), "en")), 1):
        turn += words[0].before.count("\n")
        speaker = turns[turn][0]
        results.append(to_result(words, f"rev{path.stem}:{speaker}:{number}", speaker))
        turn += words[-1].after.count("\n")
    return results
