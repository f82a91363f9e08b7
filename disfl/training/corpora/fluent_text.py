"""Edited talk and typed dialogue: compressed text with a paragraph or a turn on each line."""

import html
import lzma
from pathlib import Path

from disfl.language import get_language
from disfl.language.chinese import to_simplified
from disfl.language.scripts import language_of
from disfl.training.corpora.reader_steps import files_in

#: Each corpus's folder, files and language.
FILES = {
    "talk-en": ("edited-talk", "en-{part}.txt.xz", "en"),
    "talk-zh": ("edited-talk", "zh-{part}.txt.xz", "zh"),
    "dialogue-en": ("dialogue", "en-*.txt.xz", "en"),
    "dialogue-zh": ("dialogue", "zh-*.txt.xz", "zh"),
}


def read_paragraphs(name: str, folder: Path, part: str) -> list[str]:
    """Dev and test parts are as written. A training part is tidied, and half is in simplified script."""
    subfolder, pattern, code = FILES[name]
    paths = files_in(folder / subfolder, pattern.format(part=part))
    lines = [line for path in paths for line in lzma.decompress(path.read_bytes()).decode().split("\n")]
    if part != "train":
        return [line for line in lines if get_language(code).tokenize(line)]
    lines = [html.unescape(line) for line in lines if line.strip() and language_of(line) == code]
    lines[1::2] = map(to_simplified, lines[1::2])
    return lines
