"""What stands before the speech on a plain line: its number or key, a time stamp, a name and tags."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from disfl.formats.shared.cast import Cast, Tally
from disfl.formats.shared.speakers import could_be_name, is_name, is_name_alone, is_role, speaker_label
from disfl.formats.shared.times import CLOCK, cue_seconds, seconds

#: SenseVoice writes the language, the emotion and the like so, and Whisper its times.
TAGS = re.compile(r"(?:<\|[^|<>]{0,40}\|>\s*)+")

_TIME = rf"(?:{CLOCK}|\d{{1,6}}\.\d{{1,6}}s?)"
_UNTIL = r"[ ]?(?:-->|->|-|–|—|~|,(?=\d+:))[ ]?"
_BRACKETED_STAMP = re.compile(
    rf"[\[(（【<#][ ]?({_TIME})(?:{_UNTIL}({_TIME}))?[ ]?[\])）】>#]:?\s*(?:[-–|]\s+)?"
)
_BARE_STAMP = re.compile(rf"({CLOCK})(?:{_UNTIL}({CLOCK}))?(?:(:?\s+[-–|]\s+|\t\s*|[ ]{{2}}\s*|\s*$)|:?\s)")
# Start, end and text, as in an Audacity label.
_LABEL_TIMES = re.compile(rf"({CLOCK}|\d{{1,6}}\.\d{{1,9}})\s+({CLOCK}|\d{{1,6}}\.\d{{1,9}})(?:\s+|$)")
# Otter, Teams and Rev put the time after the name.
_NAME_AND_TIME = re.compile(
    rf"(?P<name>[^\s:](?:[^\t:]{{0,78}}?[^\s:])??)"
    rf"(?:(?P<gap>\s{{1,9}})(?P<bare>{CLOCK})(?:{_UNTIL}(?P<end>{CLOCK}))?(?:\s*$|:\s+|\t\s*|[ ]{{2,}})"
    rf"|[ ]?[(\[](?P<enclosed>{CLOCK})[)\]](?:[:：]\s*|\s*$))"
)
_INDENT = re.compile(r"\s*(?:>>+\s*)?")
# A court reporter's line number, a list's, or the key of a Kaldi text file.
_NUMBER = re.compile(r"(\d{1,6})[.)]?(?:(?P<set_off>\t\s*|\s{2,}(?=\S)|\s(?=[QA][.:]\s))|\s|$)")
_KEY = re.compile(
    r"(?![\w.-]{200})(?=[\w.-]*\d)"
    r"([A-Za-z\d]+(?:[_-][A-Za-z\d.]+)+|[A-Za-z]+\d{2,}\w*|utt\d)(?:\s*\|\s*|\s+|$)"
)
# Most lines are a sentence and nothing else, and are told by one pattern.
_SENTENCE = re.compile(r"(?![QA][.)\d])[^\W\d_](?:[^\d:：\t|<> ]++| (?![ –—-]))*+")
# A line with so many spaces is no name and no notice, even if no mark ends it.
_MANY_SPACES = 10
_NOTICE = re.compile(r"(?:\S+ ){1,8}(?:started|stopped) transcription")


class Prefix(NamedTuple):
    """Where a line's speech begins, and what stood before it."""

    length: int
    key: str | None
    speaker: str | None
    start: float | None
    end: float | None


_NO_PREFIX = Prefix(0, None, None, None, None)


class Prefixes:
    """The prefixes that a file's lines have, as far as they have been learnt."""

    def __init__(self, lines: Iterable[str] = (), live: bool = False) -> None:
        self._live, self._cast = live, Cast(live=live)
        self._lines = self._in_sequence = self._keyed = self._stamps = 0
        self._last_number = -2
        # Names before a time; and on a line of their own above speech, with a time before them or with none.
        self._before_time, self._after_time, self._alone = Tally(), Tally(), Tally()
        self._above: tuple[Tally, str] | None = None
        self._time_above = False
        self.learn(lines)

    def learn(self, lines: Iterable[str]) -> None:
        """Take in the next lines."""
        for line in lines:
            above, self._above = self._above, None
            if not (line := line[:400].replace("\xa0", " ").strip()):
                continue
            self._lines += 1
            if above is None and _is_sentence(line):
                self._time_above = False
                self._cast.hear(line, is_unmarked=True)
                continue
            at = _indent(line)
            if number := _NUMBER.match(line, at):
                self._in_sequence += int(number[1]) == self._last_number + 1
                self._last_number = int(number[1])
            elif _KEY.match(line, at):
                self._keyed += 1
            self._learn_names(line, self._key(line, at)[1], above)

    def _learn_names(self, line: str, at: int, above: tuple[Tally, str] | None) -> None:
        start, _, at = _stamp(line, at)
        rest, timed = line[_after_tags(line, at) :], start is not None or self._time_above
        self._stamps += start is not None
        self._time_above = not rest
        if ":" in rest and (heading := _NAME_AND_TIME.match(rest)):
            self._before_time.add(heading["name"], False)
            return
        self._cast.hear(rest)
        if not rest or speaker_label(rest):
            return
        if above and start is None:
            above[0].add(above[1], is_name(above[1]) and not above[1].islower())
        if is_name_alone(rest):
            self._above = self._after_time if timed else self._alone, rest

    def read(self, line: str, after_time: bool = False) -> Prefix:
        """The prefix of a line that ends in no space. `after_time` says that a time stands alone above."""
        # Word and web pages set prefixes off with no-break spaces.
        line = line.replace("\xa0", " ")
        if _is_sentence(line):
            return _NO_PREFIX
        key, at = self._key(line, _indent(line))
        start, end, at = _stamp(line, at)
        speaker, at = None, _after_tags(line, at)
        heading = _NAME_AND_TIME.match(line, at) if start is None and ":" in line else None
        if heading and self._is_heading(heading):
            speaker, at = heading["name"].strip("*_ "), heading.end()
            start, end = seconds(heading["bare"] or heading["enclosed"]), seconds(heading["end"])
        elif self._stands_alone(line[at:], after_time or start is not None):
            speaker, at = line[at:], len(line)
        elif label := self._cast.label(line, at):
            speaker, at = label
            if start is None:
                start, end, at = _stamp(line, at)
        elif _NOTICE.fullmatch(line, at):
            at = len(line)
        return Prefix(_after_tags(line, at), key, speaker, start, end)

    def _key(self, line: str, at: int) -> tuple[str | None, int]:
        if number := _NUMBER.match(line, at):
            numbered = self._in_sequence > 0 and 2 * self._in_sequence >= self._lines
            return None, number.end() if number["set_off"] or numbered else at
        key = _KEY.match(line, at)
        if key and ("_" in key[1] or (self._keyed > 1 and 10 * self._keyed >= 9 * self._lines)):
            heading = _NAME_AND_TIME.match(line, at) or line.startswith(("- ", ": "), key.end())
            if not heading and not is_role(key[1]):
                return key[1], key.end()
        return None, at

    def _is_heading(self, heading: re.Match[str]) -> bool:
        name, gap = heading["name"], heading["gap"]
        if gap not in (None, " "):
            return True
        usual = self._before_time.counts[name] > 1 or (gap is None and (self._live or ":" in heading[0][-2:]))
        return is_name(name) or (usual and could_be_name(name))

    def _stands_alone(self, text: str, timed: bool) -> bool:
        if not is_name_alone(text) or ": " in text:
            return False
        if is_role(text):
            return True
        full_name = " " in text and is_name(text) and not re.search(r"\bI\b", text)
        if not timed:
            return full_name and not text.isupper() and self._alone.counts[text] > 1
        if self._after_time.named and 2 * self._after_time.named >= self._stamps:
            return text in self._after_time.counts or full_name
        return self._live and full_name and not text.isupper()


def _is_sentence(line: str) -> bool:
    is_whole = line[-1:] in ".,?!。，？！" or (line.count(" ") >= _MANY_SPACES and not line[1:3].isspace())
    return is_whole and _SENTENCE.fullmatch(line) is not None


def _indent(line: str) -> int:
    indent = _INDENT.match(line)
    assert indent is not None
    return indent.end()


def _after_tags(line: str, at: int) -> int:
    return tags.end() if (tags := TAGS.match(line, at)) else at


def _stamp(line: str, at: int) -> tuple[float | None, float | None, int]:
    match = _BRACKETED_STAMP.match(line, at) or _LABEL_TIMES.match(line, at)
    if match is None and (bare := _BARE_STAMP.match(line, at)):
        # "10:30 works for me" is speech.
        set_off = bare[3] is not None or speaker_label(line, bare.end())
        if set_off or bare[1].startswith("0") or not re.fullmatch(r"\d+:\d+", bare[1]):
            match = bare
    if match is None:
        return None, None, at
    read = cue_seconds if " --> " in match[0] else seconds
    return read(match[1]), read(match[2] or ""), match.end()
