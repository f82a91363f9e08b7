"""Plain text: one utterance a line, after any number, time stamp and speaker's name."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from disfl.errors import DisflError
from disfl.formats.interface import Contents, Format, Opening, Origin, ReadOptions
from disfl.formats.shared.entities import respelled, unescaped
from disfl.formats.shared.speakers import is_name, is_name_alone
from disfl.formats.text.prefixes import TAGS, Prefixes
from disfl.system import files
from disfl.system.files import FilePath
from disfl.transcript import Result, Utterance, quick_utterance

_TEAMS_TIME = r"\d{1,2}:\d{1,2}:\d{1,2}\.\d{1,3}"
_TEAMS_CUE = re.compile(rf"^{_TEAMS_TIME} --> {_TEAMS_TIME}[ \t]*$(?=\s*(.*)\n?(.*))", re.MULTILINE)
_PADDED = re.compile(r"\d\d:\d\d:\d\d\.\d{3} ")
_NO_TEAMS = re.compile(r"^\d+[ \t]*\n.*-->|<v ", re.MULTILINE)
_FRONT_MATTER = re.compile(r"[\w-]+:(?:\s|$)|\s+\S|- ")


@dataclass(slots=True)
class Line:
    """A line is `prefix + utterance.text + suffix`. A blank line or a bare label has an empty utterance.

    `written` is the speech as the file spells it, where that has entities; `key` is the line's own id.
    """

    prefix: str
    utterance: Utterance
    suffix: str = ""
    written: str = ""
    key: str | None = None

    def render(self, result: Result) -> str:
        """The cleaned line. One that empties stays, so that output lines match input lines."""
        if self.utterance.text and not result.text:
            return self.prefix.rstrip() + "\n" * self.suffix.count("\n")
        return self.prefix + respelled(self.written, result.text) + self.suffix


def split_line(line: str, number: int | None = None) -> Line:
    """Part one line, with or without its newline, from its labels. `number` becomes the utterance's id."""
    return _split(line, None if number is None else str(number), Prefixes([line]))


def _split(line: str, identifier: str | None, prefixes: Prefixes, after_time: bool = False) -> Line:
    body = line.rstrip()
    at, key, speaker, start, end = prefixes.read(body, after_time)
    utterance = quick_utterance(body[at:], (), identifier, speaker, start, end)
    return Line(body[:at], utterance, line[len(body) :], "", key)


class LineReader:
    """Splits lines in order. A name or time on a line of its own holds for the speech below it.

    Prefixes are learnt from `whole`, the file's lines, or else from the lines as they come.
    """

    def __init__(self, whole: Iterable[str] | None = None, entities: bool = True) -> None:
        self._live, self._entities = whole is None, entities
        self._prefixes = Prefixes(whole or (), self._live)
        self._number = 0
        self._speaker: str | None = None
        self._times: tuple[float | None, float | None] = (None, None)
        self._after_time = self._in_front_matter = False

    def read(self, text: str) -> Line:
        """The next line, split."""
        self._prefixes.learn([text] if self._live else ())
        return self._decoded(self._next(text))

    def read_all(self, texts: Sequence[str]) -> list[Line]:
        """The next lines. One that has a recognizer's tags among its words gives a line for each part."""
        self._prefixes.learn(texts if self._live else ())
        lines: list[Line] = []
        for text in texts:
            line = self._next(text)
            lines += map(self._decoded, _between_tags(line)) if "<|" in text or "&" in text else (line,)
        return lines

    def _next(self, text: str) -> Line:
        self._number += 1
        # Markdown may open with fields about the recording.
        if self._in_front_matter and _FRONT_MATTER.match(text) and ": " in text + " ":
            return Line(text, Utterance("", id=str(self._number)))
        self._in_front_matter = text.strip() == "---" and self._number == 1
        line = _split(text, str(self._number), self._prefixes, self._after_time)
        said = line.utterance
        if text.strip():
            self._after_time = not said.text and said.speaker is None and said.start is not None
        if not said.text:
            if said.start is not None:
                self._times = (said.start, said.end)
                # A cue with no name is nobody's.
                self._speaker = self._speaker if said.end is None else None
            self._speaker = said.speaker or self._speaker
            return line
        if said.speaker is not None:
            self._speaker = None
        start, end = self._times if said.start is None else (said.start, said.end)
        self._times = (None, None)
        if self._speaker is None and (start, end) == (said.start, said.end):
            return line
        return replace(
            line, utterance=replace(said, speaker=said.speaker or self._speaker, start=start, end=end)
        )

    def _decoded(self, line: Line) -> Line:
        written = line.utterance.text
        if not self._entities or "&" not in written:
            return line
        return replace(line, utterance=replace(line.utterance, text=unescaped(written)), written=written)


def _between_tags(line: Line) -> Iterator[Line]:
    said = line.utterance
    if "<|" not in said.text:
        yield line
        return
    parts = [line.prefix, *re.split(f"({TAGS.pattern})", said.text)]
    for number, (prefix, text) in enumerate(zip(parts[::2], parts[1::2], strict=True), 1):
        part = replace(said, text=text.rstrip())
        if number > 1:
            part = replace(part, id=f"{said.id}.{number}", start=None, end=None)
        suffix = text[len(part.text) :] + line.suffix * (2 * number == len(parts))
        yield Line(prefix, part, suffix, key=line.key)


def reader_for(path: FilePath, encoding: str | None) -> LineReader:
    """A reader for a file that is streamed. One on disk is read through first, to learn its names."""
    if files.is_standard(path) or not os.path.isfile(path):
        return LineReader()

    def lines() -> Iterator[str]:
        # What is wrong with the file is reported when cleaning gets there.
        with suppress(DisflError):
            yield from files.read_lines(path, encoding)

    return LineReader(lines())


def rendered(lines: Sequence[Line], results: Sequence[Result]) -> list[str]:
    """The cleaned lines, given a result for each that has speech."""
    remaining = iter(results)
    return [
        line.render(next(remaining)) if line.utterance.text else line.prefix + line.suffix for line in lines
    ]


def contents(format: str, lines: Sequence[Line]) -> Contents:
    """These lines as a file's."""
    spoken = [line for line in lines if line.utterance.text]
    found = Contents(format, [line.utterance for line in spoken], lambda r: "".join(rendered(lines, r)))
    if any(line.key for line in spoken):
        found.lines = lambda results: [result.text for result in results]
        found.line_names = [(line.utterance.speaker, line.key) for line in spoken]
    return found


def _parse(text: str, path: FilePath, options: ReadOptions) -> Contents:
    texts = re.findall(r".*\n|.+", text)
    return contents(options.format or "text", LineReader(texts).read_all(texts))


def _write(results: Sequence[Result], recording: str, origins: Sequence[Origin]) -> str:
    return "".join(result.text.replace("\n", " ") + "\n" for result in results)


def _is_teams(opening: Opening) -> bool:
    """Cues with no numbers, and with times that no player takes or a name on their first line."""
    cues = list(_TEAMS_CUE.finditer(opening.head))
    if not cues or opening.head.count("\n", 0, cues[0].start()) > 10 or _NO_TEAMS.search(opening.head):
        return False
    firsts = [cue[1].strip() for cue in cues if cue[2].strip() and is_name_alone(cue[1].strip())]
    named = sum((is_name(first) and " " in first) or firsts.count(first) > 1 for first in firsts)
    return not _PADDED.match(cues[0][0]) or 2 * named > len(cues)


# It is what is left when no other format is recognised.
FORMAT = Format("text", (".txt",), None, _parse, _write, aliases=("txt", "plain", "revai-text", "sensevoice"))
TEAMS = Format("teams", (), _is_teams, _parse)
