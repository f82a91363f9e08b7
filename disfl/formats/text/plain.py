"""Plain text: one utterance a line, after any time stamp and speaker's name."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from disfl.formats.interface import Contents, Format, Origin, ReadOptions
from disfl.formats.shared.speakers import is_name, speaker_label
from disfl.formats.shared.times import CLOCK, seconds
from disfl.system.files import FilePath
from disfl.transcript import Result, Utterance

_TIME = rf"(?:{CLOCK}|\d{{1,6}}\.\d{{1,6}}s?)"
_UNTIL = r"[ ]?(?:-->|->|-|–|—|~)[ ]?"
_BRACKETED_STAMP = re.compile(
    rf"[\[(（【<#][ ]?({_TIME})(?:{_UNTIL}({_TIME}))?[ ]?[\])）】>#]:?\s*(?:[-–|]\s+)?"
)
_BARE_STAMP = re.compile(rf"({CLOCK})(?:{_UNTIL}({CLOCK}))?(?:(:?\s+[-–|]\s+|\t\s*|[ ]{{2}}\s*|\s*$)|:?\s)")
# An Audacity label: start, end and text between tabs.
_LABEL_TIMES = re.compile(r"(\d{1,6}\.\d{1,9})\t(\d{1,6}\.\d{1,9})\t")
# Otter, Teams and Rev put the time after the name.
_NAME_AND_TIME = re.compile(
    rf"(?P<name>[^\W\d_][^\t:()\[\]]{{0,60}}?)"
    rf"(?:\s{{1,9}}(?P<bare>{CLOCK})(?:\s*$|:\s+|\t)|[ ]?[(\[](?P<enclosed>{CLOCK})[)\]](?:[:：]\s*|\s*$))"
)
_INDENT = re.compile(r"\s*(?:>>+\s*)?")


@dataclass(frozen=True, slots=True)
class Line:
    """A line is `prefix + utterance.text + suffix`. A blank line or a bare label has an empty utterance."""

    prefix: str
    utterance: Utterance
    suffix: str = ""

    def render(self, result: Result) -> str:
        """The cleaned line. One that empties stays, so that output lines match input lines."""
        if self.utterance.text and not result.text:
            return self.prefix.rstrip() + "\n" * self.suffix.count("\n")
        return self.prefix + result.text + self.suffix


def split_line(line: str, number: int | None = None) -> Line:
    """Part one line, with or without its newline, from its labels. `number` becomes the utterance's id."""
    body = line.rstrip()
    indent = _INDENT.match(body)
    assert indent is not None
    start, end, at = _stamp(body, indent.end())
    speaker = None
    if start is None and (heading := _NAME_AND_TIME.match(body, at)) and is_name(heading["name"]):
        speaker, at = heading["name"].strip(), heading.end()
        start = seconds(heading["bare"] or heading["enclosed"])
    elif label := speaker_label(body, at):
        speaker, at = label
        if start is None:
            start, end, at = _stamp(body, at)
    identifier = None if number is None else str(number)
    utterance = Utterance(body[at:], id=identifier, speaker=speaker, start=start, end=end)
    return Line(body[:at], utterance, line[len(body) :])


def _stamp(line: str, at: int) -> tuple[float | None, float | None, int]:
    match = _BRACKETED_STAMP.match(line, at) or _LABEL_TIMES.match(line, at)
    if match is None and (bare := _BARE_STAMP.match(line, at)):
        # "10:30 works for me" is speech.
        set_off = bare[3] is not None or speaker_label(line, bare.end())
        if set_off or bare[1].startswith("0") or not re.fullmatch(r"\d+:\d+", bare[1]):
            match = bare
    return (seconds(match[1]), seconds(match[2]), match.end()) if match else (None, None, at)


class LineReader:
    """Splits lines in order. A name or time on a line of its own holds for the speech below it."""

    def __init__(self) -> None:
        self._number = 0
        self._speaker: str | None = None
        self._times: tuple[float | None, float | None] = (None, None)

    def read(self, text: str) -> Line:
        """The next line, split."""
        self._number += 1
        line = split_line(text, self._number)
        said = line.utterance
        if not said.text:
            self._speaker = said.speaker or self._speaker
            if said.start is not None:
                self._times = (said.start, said.end)
            return line
        if said.speaker is not None:
            self._speaker = None
        start, end = self._times if said.start is None else (said.start, said.end)
        self._times = (None, None)
        said = Utterance(said.text, id=said.id, speaker=said.speaker or self._speaker, start=start, end=end)
        return Line(line.prefix, said, line.suffix)


def rendered(lines: Sequence[Line], results: Sequence[Result]) -> list[str]:
    """The cleaned lines, given a result for each that has speech."""
    remaining = iter(results)
    return [
        line.render(next(remaining)) if line.utterance.text else line.prefix + line.suffix for line in lines
    ]


def _parse(text: str, path: FilePath, options: ReadOptions) -> Contents:
    reader = LineReader()
    lines = [reader.read(line) for line in text.split("\n")]
    said = [line.utterance for line in lines if line.utterance.text]
    return Contents("text", said, lambda results: "\n".join(rendered(lines, results)))


def _write(results: Sequence[Result], recording: str, origins: Sequence[Origin]) -> str:
    return "".join(result.text.replace("\n", " ") + "\n" for result in results)


# It is what is left when no other format is recognised.
FORMAT = Format("text", (".txt",), None, _parse, _write, aliases=("txt", "plain"))
