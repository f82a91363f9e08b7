"""CS2W: spoken Mandarin sentences with a digit for each character, 1 a filler and 2 a reparandum."""

import json
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from disfl.editing.marked_words import Word, to_result, words_at
from disfl.language import get_language
from disfl.system.files import read_text
from disfl.training.corpora.reader_steps import plain_label
from disfl.transcript import Result

_FILES = {"train": "train.jsonl", "dev": "val.jsonl", "test": "test.jsonl"}
_ALSO_PARTICLES = ("啊", "哦", "噢", "诶", "欸", "哎")


def read(folder: Path, part: str) -> list[Result]:
    """The part's sentences. Training leaves out those that dev or test has too."""
    held_out = set()
    if part == "train":
        held_out = {_bare(text) for other in ("dev", "test") for _, text, _ in _rows(folder, other)}
    return [
        to_result(_words(text, digits), f"cs2w-{part}::{number}")
        for number, text, digits in _rows(folder, part)
        if len(text) == len(digits) and _bare(text) not in held_out
    ]


def _rows(folder: Path, part: str) -> Iterator[tuple[int, str, str]]:
    for number, line in enumerate(read_text(folder / "cs2w" / _FILES[part]).split("\n"), 1):
        if line.strip():
            row = json.loads(line)
            yield number, row["content"], row["disfluency_label"]


def _bare(text: str) -> str:
    return "".join(filter(str.isalnum, text))


def _words(text: str, digits: str) -> list[Word]:
    spans = get_language("zh").tokenize(text)
    words = words_at(text, spans)
    for word, (start, _) in zip(words, spans, strict=True):
        is_particle = (
            word.text in _ALSO_PARTICLES and text[:start][-1:].isalnum() and digits[start - 1] != "1"
        )
        if digits[start] == "2":
            word.label = "edit"
        elif digits[start] == "1":
            word.label = (
                "filler" if plain_label(word.text, "zh") == "filler" and not is_particle else "marker"
            )
    start = 0
    for label, run in groupby(words, key=lambda word: word.label):
        stop = start + len(list(run))
        if label == "edit":
            _mark_inner_points(words, start, stop)
        start = stop
    return words


def _mark_inner_points(words: list[Word], start: int, stop: int) -> None:
    """The corpus marks none, but a comma or a second copy inside a run shows where one was."""
    for end in range(start + 1, stop + 1):
        if end == stop or words[end - 1].after.strip():
            piece = [word.text for word in words[start:end]]
            period = next(n for n in range(1, len(piece) + 1) if piece[:n] * (len(piece) // n) == piece)
            for index in range(start + period - 1, end, period):
                words[index].point = True
            start = end
