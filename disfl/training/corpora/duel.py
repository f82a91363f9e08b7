"""DUEL's dialogues: TextGrids whose utterances carry `( reparandum + {F filler } repair )` marks."""

import re
import tarfile
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from disfl.editing.marked_words import Word, is_partial, to_result
from disfl.formats.annotated.nesting import Nesting
from disfl.language import get_language
from disfl.language.scripts import HAN
from disfl.system.files import read_text
from disfl.training.corpora.reader_steps import files_in, in_spoken_order, plain_label
from disfl.transcript import Label, Result

_PAIRS = {"train": ("r1", "r2", "r4", "r5", "r6"), "dev": ("r8",), "test": ("r9", "r10")}
_TIER = re.compile(r'name = "([AB])-utts"(.*?)(?=\bitem ?\[|\Z)', re.DOTALL)
_INTERVAL = re.compile(r'xmin = (\S+)\s+xmax = (\S+)\s+text = "((?:[^"]|"")*)"')
_TAG = re.compile(r"<[^<>]*>")
_ITEMS = {
    # Latin letters spell sounds ("em"), cut-off syllables and foreign words; it is scored without them.
    "zh": re.compile(r"(\{\s*(?:BC|F|X)\b|\{f\b|[(){}+])|" rf"(\d+|[{HAN}])|([?,])"),
    "fr": re.compile(r"(\{\s*(?:BC|F|R|X)\b|[(){}+])|(\w[\w'’-]*)|([?,])"),
}
_PARTIAL_WORD = re.compile(r"(?<=\w)-?\s*</p>")
_EMPTY_LAST_REPAIR = re.compile(r"\+[^\w(]*\)[^\w(]*$")
_GAPS = {"zh": {"": "", "?": "？", ",": "，"}, "fr": {"": " ", "?": " ? ", ",": ", "}}


def read(folder: Path, part: str) -> list[Result]:
    """The utterances of the part's pairs of speakers."""
    paths = [path for pair in _PAIRS[part] for path in files_in(folder / "duel" / pair, "*.TextGrid")]
    return [
        result for path in paths for result in in_spoken_order(_utterances(read_text(path), path.stem, "zh"))
    ]


def read_french(folder: Path, part: str) -> list[Result]:
    """The utterances of two pairs, all of them for testing."""
    results = []
    with tarfile.open(folder / "ud-french" / "duel-r8-r9.tar.xz") as archive:
        for member in sorted(archive, key=lambda member: member.name):
            if member.name.endswith(".TextGrid") and (file := archive.extractfile(member)):
                grid = _PARTIAL_WORD.sub("-", file.read().decode().replace(":", ""))
                results += in_spoken_order(_utterances(grid, Path(member.name).stem, "fr"))
    return results


def _utterances(grid: str, conversation: str, code: str) -> Iterator[Result]:
    for speaker, tier in _TIER.findall(grid):
        for number, (start, end, marked) in enumerate(_INTERVAL.findall(tier), 1):
            text = _TAG.sub(" ", unicodedata.normalize("NFKC", marked))
            # Nothing in such an utterance shows that it was abandoned.
            if not _EMPTY_LAST_REPAIR.search(text) and (words := _words(text, code)):
                result = to_result(words, f"{conversation}:{speaker}:{number}", speaker)
                yield replace(result, start=float(start), end=float(end))


def _words(text: str, code: str) -> list[Word]:
    nesting = Nesting()
    actions = {"(": nesting.open, "+": nesting.interrupt, ")": nesting.close}
    group = None
    for mark, word, punctuation in _ITEMS[code].findall(text):
        if mark in actions:
            actions[mark]()
        elif mark:
            group = None if mark == "}" else mark[1:].strip().upper()
        elif word:
            for piece in get_language(code).split(word):
                nesting.add(Word(piece, _label(piece, group, code)))
            nesting.words[-1].after = _GAPS[code][""]
        elif nesting.words:
            nesting.words[-1].after = _GAPS[code][punctuation]
    for said in nesting.words:
        if said.label == "filler" and plain_label(said.text, code) != "filler":
            said.label = "marker"
    return nesting.words


def _label(word: str, group: str | None, code: str) -> Label:
    """`{ }` holds discourse markers. `{F }` holds fillers and filler words, which no reparandum takes in."""
    if group == "F" or (group == "" and plain_label(word, code) == "filler"):
        return "filler"
    if is_partial(word):
        return "fragment"
    return "marker" if group == "" else "keep"
