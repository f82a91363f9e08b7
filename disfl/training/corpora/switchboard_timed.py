"""Switchboard's dev and test calls with word times: a word a line, tagged with its place in each repair."""

import re
from collections.abc import Iterator
from pathlib import Path

from disfl.editing.marked_words import Word, is_partial
from disfl.formats.annotated.nesting import kind_of, mark_reparandum
from disfl.system.files import read_text
from disfl.training.corpora.reader_steps import in_spoken_order, side_results
from disfl.training.corpora.switchboard import SPLIT_NAMES
from disfl.transcript import Label, Result

_TAG = re.compile(r'<(rms|rm|rps|rpn\w+) id="(\d+)"')
# The files drop apostrophes, but a contraction has two tags run together, and the second names its clitic.
_CLITIC_TAG = re.compile(r".{2,}?(BES|HVS|POS|VBZ|VBP|VBD|MD|PRP|RB)")
_CLITIC = re.compile(r"(?<=\w)(s|m|re|ve|ll|d|(?<=n)t)$")
_EDITING_WORDS = frozenset(["i", "mean", "meant", "or", "excuse", "me", "sorry", "no", "rather"])
_EXCLAMATIONS = frozenset(["oh", "huh", "ooh"])


def read(folder: Path, part: str) -> list[Result]:
    """The part's calls, with the times of their words."""
    path = folder / "swda-timed" / "gold" / f"swbd_disf_{SPLIT_NAMES[part]}_partial_data_timings.csv"
    calls: dict[str, list[Result]] = {}
    for side in read_text(path).split("Speaker: ")[1:]:
        name, *lines = side.strip().split("\n")
        call, speaker = f"sw{name[:-1]}", name[-1]
        words = _words([line.split("\t") for line in lines if line])
        calls.setdefault(call, []).extend(side_results(words, call, speaker))
    return [result for call in sorted(calls) for result in in_spoken_order(calls[call])]


def _words(rows: list[list[str]]) -> list[Word]:
    words = []
    for _, start, end, spelling, pos, tags in rows:
        text = _with_apostrophe(spelling.replace("$unc$", ""), pos)
        word = Word(text, _label(text, tags), after=" ", start=float(start), end=float(end))
        word.ends_unit = "<ct/>" in tags or "<tt/>" in tags
        words.append(word)
    for reparandum, repair in _repairs([row[-1] for row in rows]):
        abandoned, meant = (
            [words[i].text for i in span if words[i].label == "keep"] for span in (reparandum, repair)
        )
        point = mark_reparandum(words, reparandum.start, reparandum.stop)
        if point is not None and words[point].repair is None:
            words[point].repair = (kind_of(abandoned, meant), max(repair.stop - 1 - point, 0))
    return words


def _repairs(tags_by_word: list[str]) -> Iterator[tuple[range, range]]:
    reparanda: dict[str, range] = {}
    repair_starts: dict[str, int] = {}
    for index, tags in enumerate(tags_by_word):
        for tag, name in _TAG.findall(tags):
            if tag == "rms":
                reparanda[name] = range(index, index + 1)
            elif tag == "rps":
                repair_starts[name] = index
            elif tag == "rm" and name in reparanda:
                reparanda[name] = range(reparanda[name].start, index + 1)
            elif name in reparanda:
                start = repair_starts.pop(name, index)
                yield reparanda.pop(name), range(0) if tag == "rpndel" else range(start, index + 1)


def _with_apostrophe(word: str, pos: str) -> str:
    return _CLITIC.sub(r"'\1", word) if _CLITIC_TAG.fullmatch(pos.replace("^", "")) else word


def _label(word: str, tags: str) -> Label:
    if is_partial(word):
        return "fragment"
    if word in ("uh", "um"):
        return "filler"
    if "<e/>" not in tags or word in _EXCLAMATIONS:
        return "keep"
    return "editing_term" if "<i " in tags and word in _EDITING_WORDS else "marker"
