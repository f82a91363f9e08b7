"""AMI meetings in NXT format: a words file for each speaker, and for some a file of disfluency labels."""

import re
import tarfile
from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import fromstring

from disfl.editing.marked_words import Word
from disfl.formats.annotated.nesting import kind_of, mark_reparandum
from disfl.training.corpora.protocol import conversation_of
from disfl.training.corpora.reader_steps import files_in, in_spoken_order, plain_label, side_results
from disfl.transcript import Result

_NITE = "{http://nite.sourceforge.net/}"
_HELD_OUT = {"TS3006": "dev", "IS1009": "test"}
_ID = re.compile(r"id\(([^)]*)\)")
# Numbers in the corpus's ontologies/dsfl-types.xml. Under "mistake" and "order" a reparandum is bad grammar.
_MARKER, _EDITING_TERM, _REPAIR, _REPARANDUM = 3, 4, 18, 19
_EDITS = {1: "delete", 6: "insert", 12: "repeat", 13: "replace", 14: "restart"}


def read(folder: Path, part: str) -> list[Result]:
    """The part's meetings that have disfluency labels."""
    results = []
    for path in files_in(folder / "ami" / "disfluency", "*.disfluency.xml"):
        if _part_of(path.name) == part:
            words_path = folder / "ami" / "words" / path.name.replace("disfluency", "words")
            side = _Side(words_path.read_bytes())
            side.label(fromstring(path.read_bytes()))
            results += side.results(path.name)
    return _by_meeting(results)


def read_unlabelled(folder: Path, part: str) -> list[Result]:
    """The part's other meetings."""
    results = []
    with tarfile.open(folder / "ami" / "words-unlabelled.tar.xz") as archive:
        for member in archive:
            name = Path(member.name).name
            if (
                name.endswith(".words.xml")
                and _part_of(name) == part
                and (file := archive.extractfile(member))
            ):
                results += _Side(file.read()).results(name)
    return _by_meeting(results)


def _part_of(file_name: str) -> str:
    return _HELD_OUT.get(file_name[:6], "train")


def _by_meeting(results: Iterable[Result]) -> list[Result]:
    meetings = groupby(sorted(results, key=conversation_of), key=conversation_of)
    return [result for _, sides in meetings for result in in_spoken_order(sides)]


class _Side:
    """One speaker's words in one meeting."""

    def __init__(self, xml: bytes) -> None:
        self.words: list[Word] = []
        # Labels may begin or end at a noise or a comma, which cover no word.
        self._covered: dict[str, tuple[int, int]] = {}
        for element in fromstring(xml):
            start = len(self.words)
            if element.tag == "w" and element.text:
                self._add(element, element.text.strip())
            self._covered[element.get(f"{_NITE}id")] = (start, len(self.words))

    def _add(self, element: Element, text: str) -> None:
        if element.get("punc") or not any(map(str.isalnum, text)):
            if self.words and self.words[-1].after == " " and text in (",", ".", "?", "!"):
                self.words[-1].after = text + " "
                self.words[-1].ends_unit = text != ","
            return
        text = text.replace("_", "")  # Letters are spelt T_V_.
        if element.get("trunc"):
            word = Word(text.rstrip("-") + "-", "fragment", after=" ")
        else:
            word = Word(text, plain_label(text, "en"), after=" ")
        if "starttime" in element.attrib and "endtime" in element.attrib:
            word.start, word.end = float(element.attrib["starttime"]), float(element.attrib["endtime"])
        self.words.append(word)

    def label(self, root: Element) -> None:
        nodes = [(_type_of(node), node) for node in root.iter("dsfl")]
        asides = {
            i: kind for kind, node in nodes if kind in (_MARKER, _EDITING_TERM) for i in self._extent(node)
        }
        for index in asides:
            if self.words[index].label == "keep":
                self.words[index].label = "marker"
        for kind, node in reversed(nodes):  # Inner edits first.
            if kind in _EDITS:
                self._label_edit(node)
        in_interregnum = False
        for index, word in enumerate(self.words):
            if in_interregnum and word.label == "marker" and asides[index] == _EDITING_TERM:
                word.label = "editing_term"
            in_interregnum = word.label in ("edit", "fragment") or (in_interregnum and word.label != "keep")

    def _label_edit(self, node: Element) -> None:
        repair = self._extent(*_children(node, _REPAIR))
        for child in _children(node, _REPARANDUM):
            reparandum = self._extent(child)
            kind = kind_of(self._meant(reparandum), self._meant(repair))
            point = mark_reparandum(self.words, reparandum.start, reparandum.stop)
            if point is not None and repair.stop > point + 1 and self.words[point].repair is None:
                self.words[point].repair = (kind, repair.stop - 1 - point)

    def _meant(self, extent: range) -> list[str]:
        return [self.words[index].text.lower() for index in extent if self.words[index].label == "keep"]

    def _extent(self, *nodes: Element) -> range:
        covered = [
            self._covered[name]
            for node in nodes
            for child in node.iter(f"{_NITE}child")
            for name in _ID.findall(child.attrib["href"])
            if name in self._covered
        ]
        return range(min(covered)[0], max(covered)[1]) if covered else range(0)

    def results(self, file_name: str) -> list[Result]:
        meeting, speaker = file_name.split(".")[:2]
        return side_results(self.words, meeting, speaker)


def _type_of(node: Element) -> int | None:
    for pointer in node.findall(f"{_NITE}pointer"):
        if pointer.get("role") == "dsfl-type":
            return int(_ID.findall(pointer.attrib["href"])[0].rpartition("_")[2])
    return None


def _children(node: Element, type_number: int) -> Iterator[Element]:
    return (child for child in node.findall("dsfl") if _type_of(child) == type_number)
