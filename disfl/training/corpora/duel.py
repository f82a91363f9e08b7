"""DUEL's Mandarin dialogues: TextGrids whose utterances carry `( reparandum + {F filler } repair )` marks."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from disfl.editing.marked_words import Word, to_result
from disfl.formats.annotated.nesting import Nesting
from disfl.language.scripts import HAN
from disfl.system.files import read_text
from disfl.training.corpora.reader_steps import files_in, in_spoken_order, plain_label
from disfl.transcript import Label, Result

_PAIRS = {"train": ("r1", "r2", "r4", "r5", "r6"), "dev": ("r8",), "test": ("r9", "r10")}
_TIER = re.compile(r'name = "([AB])-utts"(.*?)(?=\bitem ?\[|\Z)', re.DOTALL)
_INTERVAL = re.compile(r'xmin = (\S+)\s+xmax = (\S+)\s+text = "((?:[^"]|"")*)"')
_TAG = re.compile(r"<[^<>]*>")
# Latin letters spell sounds ("em"), cut-off syllables and foreign words; the corpus is scored without them.
_ITEM = re.compile(r"(\{\s*(?:BC|F|X)\b|\{f\b|[(){}+])|" rf"(\d+|[{HAN}])|([?,])")
_EMPTY_LAST_REPAIR = re.compile(r"\+[^\w(]*\)[^\w(]*$")
_FULL_WIDTH = {"?": "？", ",": "，"}


def read(folder: Path, part: str) -> list[Result]:
    """The utterances of the part's pairs of speakers."""
    paths = [path for pair in _PAIRS[part] for path in files_in(folder / "duel" / pair, "*.TextGrid")]
    return [result for path in paths for result in in_spoken_order(_utterances(path))]


def _utterances(path: Path) -> Iterator[Result]:
    for speaker, tier in _TIER.findall(read_text(path)):
        for number, (start, end, marked) in enumerate(_INTERVAL.findall(tier), 1):
            text = _TAG.sub(" ", unicodedata.normalize("NFKC", marked))
            # Nothing in such an utterance shows that it was abandoned.
            if not _EMPTY_LAST_REPAIR.search(text) and (words := _words(text)):
                result = to_result(words, f"{path.stem}:{speaker}:{number}", speaker)
                yield replace(result, start=float(start), end=float(end))


def _words(text: str) -> list[Word]:
    nesting = Nesting()
    actions = {"(": nesting.open, "+": nesting.interrupt, ")": nesting.close}
    group = None
    for mark, word, punctuation in _ITEM.findall(text):
        if mark in actions:
            actions[mark]()
        elif mark:
            group = None if mark == "}" else mark[1:].strip().upper()
        elif word:
            nesting.add(Word(word, _label(word, group)))
        elif nesting.words:
            nesting.words[-1].after = _FULL_WIDTH[punctuation]
    for said in nesting.words:
        if said.label == "filler" and plain_label(said.text, "zh") != "filler":
            said.label = "marker"
    return nesting.words


def _label(word: str, group: str | None) -> Label:
    """`{ }` holds discourse markers. `{F }` holds fillers and filler words, which no reparandum takes in."""
    if group == "F" or (group == "" and plain_label(word, "zh") == "filler"):
        return "filler"
    return "marker" if group == "" else "keep"
