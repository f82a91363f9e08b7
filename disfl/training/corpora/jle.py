"""The NICT JLE interviews: a turn a line, with nested tags for repeats, self-corrections and fillers."""

import re
import tarfile
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

from disfl.editing.marked_words import Word, words_at
from disfl.formats.annotated.nesting import mark_reparandum
from disfl.language import get_language
from disfl.language.scripts import SENTENCE_END
from disfl.training.corpora.reader_steps import side_results
from disfl.transcript import Result

_NATIVE_PARTS = {"train": range(1, 6), "dev": range(6, 8), "test": range(8, 11)}
_LAST_BEGINNERS_LEVEL = 5
_TURN = re.compile(r"<([AB])>(.*?)</\1>", re.DOTALL)
_NOT_SPEECH = re.compile(r"<(nvs|ctxt|\?\?)>.*?</\1>")
_TAG = re.compile(r"<(/?)([^\s>]+)[^>]*>")
_LEVEL = re.compile(r"<SST_level>(\d+)")
_EDIT_TAGS = ("R", "R?", "SC", "SC?")


def read_natives(folder: Path, part: str) -> list[Result]:
    """The interviews with native speakers."""
    return _read(folder, lambda name, _: name.startswith("N_") and int(name[-5:]) in _NATIVE_PARTS[part])


def read_learners(folder: Path, part: str) -> list[Result]:
    """Those with learners above the beginners' levels."""
    return _read(folder, lambda _, level: level > _LAST_BEGINNERS_LEVEL)


def read_beginners(folder: Path, part: str) -> list[Result]:
    """Those with beginners, who stumble far more."""
    return _read(folder, lambda _, level: 0 < level <= _LAST_BEGINNERS_LEVEL)


def _read(folder: Path, wanted: Callable[[str, int], bool]) -> list[Result]:
    results = []
    for name, text in sorted(_interviews(folder)):
        level = _LEVEL.search(text)
        if wanted(name, int(level[1]) if level else 0):
            turns = _TURN.findall(text)
            for speaker in "AB":
                words = [word for who, turn in turns if who == speaker for word in _words(turn)]
                results += side_results(words, f"jle-{name}", speaker)
    return results


def _interviews(folder: Path) -> Iterator[tuple[str, str]]:
    with tarfile.open(folder / "jle" / "interviews.tar.xz") as archive:
        for member in archive:
            if member.name.endswith(".txt") and (stream := archive.extractfile(member)):
                yield Path(member.name).stem, stream.read().decode("latin-1")


def _words(turn: str) -> list[Word]:
    english = get_language("en")
    words: list[Word] = []
    opened: list[int] = []
    depth: Counter[str] = Counter()
    # The text between tags, then each tag's slash and name.
    pieces = _TAG.split(_NOT_SPEECH.sub("", turn))
    for text, closes, tag in zip(pieces[::3], [*pieces[1::3], ""], [*pieces[2::3], ""], strict=True):
        said = words_at(text, english.tokenize(text))
        if words:
            words[-1].after += said[0].before if said else text
            words[-1].ends_unit |= not opened and bool(SENTENCE_END.search(words[-1].after))
        for word in said:
            word.before, word.ends_unit = "", bool(SENTENCE_END.search(word.after))
            if depth["F"] > 0:
                word.label = "marker" if english.phrase(word.text) in english.markers else "filler"
        words += said
        if tag in _EDIT_TAGS and not closes:
            opened.append(len(words))
        elif tag in _EDIT_TAGS and opened:
            _mark(words, opened.pop())
        depth[tag] += -1 if closes else 1
    for word in words:
        word.after = " ".join(f"|{word.after}|".split())[1:-1] or " "
    if words:
        words[-1].after = words[-1].after.rstrip() + " "
        words[-1].ends_unit |= words[-1].label != "edit" and "," not in words[-1].after
    return words


def _mark(words: list[Word], start: int) -> None:
    """What the corpus tags as a filler is no edit word, even "well" and "oh"."""
    markers = [word for word in words[start:] if word.label == "marker"]
    for word in markers:
        word.label = "filler"
    mark_reparandum(words, start, len(words))
    for word in markers:
        word.label = "marker"
