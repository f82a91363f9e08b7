"""The Switchboard Dialog Act corpus, whose text column keeps the Treebank's disfluency brackets."""

import csv
import io
import re
from pathlib import Path

from disfl.editing.marked_words import Word, is_partial
from disfl.formats.annotated.nesting import Nesting
from disfl.system.files import read_text
from disfl.training.corpora.reader_steps import files_in, side_results
from disfl.transcript import Label, Result

# About a hundred brackets never close, and would swallow pages of fluent speech.
_REACH = 40
SPLIT_NAMES = {"dev": "heldout", "test": "test"}
_NOT_SPEECH = re.compile(r"\*?\[\[.*?(?:\]\]|$)|\*.*|<+[^<>]*>+[.,?]?|\(\(|\)\)|#")
_ITEM = re.compile(r"(\w+(?:['&-]\w+)*(?:-(?![-/]))?)|(\{[A-Z]\b|[][+}/])|([.,?!;])")


def read(folder: Path, part: str) -> list[Result]:
    """The part's calls, unit by unit."""
    wanted = conversations(folder, part)
    paths = files_in(folder / "swda", "sw_*.utt.csv")
    numbered = sorted((int(path.name.partition(".")[0].rpartition("_")[2]), path) for path in paths)
    return [result for number, path in numbered if number in wanted for result in _read_call(path, number)]


def conversations(folder: Path, part: str) -> set[int]:
    """The numbers of the part's calls."""
    if part == "train":
        return set(range(2000, 4000))
    path = folder / "swda-timed" / "splits" / f"swbd_disf_{SPLIT_NAMES[part]}_ranges.text"
    return set(map(int, read_text(path).split()))


def _read_call(path: Path, number: int) -> list[Result]:
    # Brackets run across rows and the other speaker's turns, so each side is parsed whole.
    sides: dict[str, _Side] = {}
    for row_number, row in enumerate(csv.DictReader(io.StringIO(read_text(path)))):
        if row["caller"] not in sides:
            sides[row["caller"]] = _Side()
        sides[row["caller"]].read_row(row["text"], row_number)
    placed = []
    for speaker, side in sides.items():
        first_word = 0
        for result in side_results(side.nesting.words, f"sw{number}", speaker):
            placed.append((side.rows[first_word], result))
            first_word += len(result.tokens)
    return [result for _, result in sorted(placed, key=lambda pair: pair[0])]


class _Side:
    """One speaker's words, and the row that each came from."""

    def __init__(self) -> None:
        self.nesting = Nesting(_REACH)
        self.rows: list[int] = []
        self._groups: list[str] = []

    def read_row(self, text: str, row: int) -> None:
        words = self.nesting.words
        for word, mark, punctuation in _ITEM.findall(_NOT_SPEECH.sub(" ", text)):
            if word:
                group = self._groups[-1] if self._groups else ""
                self.nesting.add(Word(word, self._label(word, group), after=" "), hesitation=group == "F")
                self.rows.append(row)
            elif mark:
                self._take_mark(mark)
            elif words and words[-1].after == " " and not words[-1].ends_unit:
                words[-1].after = punctuation + " "

    def _take_mark(self, mark: str) -> None:
        if mark == "[":
            self.nesting.open()
        elif mark == "+":
            self.nesting.interrupt()
        elif mark == "]":
            self.nesting.close()
        elif mark == "}":
            del self._groups[-1:]
        elif mark == "/":
            self._groups.clear()
            if self.nesting.words:
                self.nesting.words[-1].ends_unit = True
        else:
            self._groups.append(mark[1])

    def _label(self, word: str, group: str) -> Label:
        if is_partial(word):
            return "fragment"
        if word.lower() in ("uh", "um"):
            return "filler"
        if group == "E" and self.nesting.in_interregnum:
            return "editing_term"
        return "marker" if group in ("D", "E") else "keep"
