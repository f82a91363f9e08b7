"""Plain lines that turn out to be bracket text, cleaned by their marks and with their layout kept."""

import os
from collections.abc import Iterable
from dataclasses import replace

from disfl.editing.marked_words import words_of
from disfl.errors import DisflError
from disfl.formats.annotated import brackets
from disfl.formats.annotated.telltales import NOTE, BracketSigns
from disfl.formats.text.plain import Line, LineReader
from disfl.pipeline.cleaners import clean_unchecked
from disfl.pipeline.own_marks import as_asked, relabelled, tell_of_unused_options
from disfl.pipeline.work import Settings
from disfl.system import files
from disfl.transcript import Result, Utterance


class BracketLines:
    """One input's lines, a batch at a time. `head` is as much of it as has been read."""

    def __init__(self, path: files.FilePath, head: str, settings: Settings) -> None:
        self._name, self._settings = files.display_name(path), settings
        self._signs = BracketSigns([head])
        self._may_change = self._is_marked = False
        if settings.own_marks or settings.read.format is not None:
            self._settle(bool(settings.own_marks))
        elif not self._signs.sure and not files.is_standard(path) and os.path.isfile(path):
            # A file's first mark may come late. A pipe can be judged only by what has come.
            batches = files.line_batches(files.read_chunks(path, settings.read.encoding), path)
            self._settle(BracketSigns(map("".join, batches)).are_marks)
        elif self._signs.are_marks:
            self._settle(True)
        else:
            self._signs, self._may_change = BracketSigns(), True

    def are_marked(self, batch: Iterable[str] = ()) -> bool:
        """Whether the input is bracket text, given these further lines."""
        if self._may_change:
            self._signs.add("".join(batch))
            if self._signs.are_marks:
                self._settle(True)
        return self._is_marked

    def _settle(self, is_marked: bool) -> None:
        self._may_change, self._is_marked = False, is_marked
        if is_marked and self._settings.own_marks is not False:
            tell_of_unused_options(self._name, self._settings)

    def read(self, batch: Iterable[Line]) -> tuple[list[Line], list[Result], list[DisflError]]:
        """The lines without their marks, a result for each with speech, and the bad ones' faults."""
        lines, marks, errors = [], [], []
        for line in batch:
            try:
                line, mark = _parsed(line, self._name)
                marks += [mark] if mark else []
            except DisflError as error:
                remedy = f"{error.remedy} If this file has no marks, give --from text."
                number = int((line.utterance.id or "1").partition(".")[0])
                errors.append(DisflError(error.cause, remedy, self._name, number))
                line = line_left_empty(line)
            lines.append(line)
        if self._settings.own_marks is False:
            said = [line.utterance for line in lines if line.utterance.text]
            return lines, clean_unchecked(said, self._settings), errors
        return lines, [as_asked(mark, self._settings) for mark in marks], errors


def bracket_results(text: str, path: files.FilePath, settings: Settings) -> list[Result] | None:
    """The results for the whole of a plain input, or None if it is not bracket text."""
    lines = BracketLines(path, text, settings)
    if not lines.are_marked():
        return None
    texts = text.split("\n")
    _, results, errors = lines.read(LineReader(texts).read_all(texts))
    if errors:
        raise errors[0]
    return results


def line_left_empty(line: Line) -> Line:
    """What stands for a bad line, so that those after it keep their places."""
    return Line(line.prefix.rstrip(), Utterance(""), "\n" * line.suffix.count("\n"))


def _parsed(line: Line, name: str) -> tuple[Line, Result | None]:
    whole = line.prefix + (line.written or line.utterance.text) + line.suffix
    if not line.utterance.text or whole.lstrip().startswith("#"):
        return Line(whole, Utterance("")), None
    if any(mark in line.prefix for mark in "+＋{｛\\"):
        line = Line("", Utterance(line.prefix + line.utterance.text, id=line.utterance.id), line.suffix)
    speech = line.utterance.text
    # A stand-in for the labels keeps the columns, and a colon in the speech from being taken for a name's.
    labels = "S: ".ljust(len(line.prefix)) if line.prefix else ""
    (mark,) = brackets.parse(labels + NOTE.sub(lambda note: f"\\{note[0][:-1]}\\]", speech), name)
    said = replace(line.utterance, text=mark.verbatim)
    speaker = said.speaker if line.prefix else mark.speaker or said.speaker
    mark = replace(mark, id=said.id, speaker=speaker, start=said.start, end=said.end)
    if mark.verbatim == speech != mark.text:
        # We put every filler in braces, so on a line with no marks someone has taken them away.
        words = [replace(word, deleted=False) if word.label == "filler" else word for word in words_of(mark)]
        mark = relabelled(words, mark)
    return replace(line, utterance=said), mark if said.text else None
