"""The text of one subtitle: its words apart from its markup and speaker labels, and the way back."""

import html
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

from disfl.formats.shared.speakers import speaker_label
from disfl.formats.shared.times import seconds
from disfl.language.scripts import ends_sentence
from disfl.system import limits

# SRT has no escapes, so words between two angle brackets are markup only after a tag's name.
_TAG = r"</?(?:(?i:v|c|lang|font|span|ruby|div|br|[biups])[\s.][^<>]{0,500}|[A-Za-z][^\s<>]{0,500})>"
_MARKUP = re.compile(r"(<rt>[^<>]*</rt>|" + _TAG + r"|<\d[\d:.]{1,20}>|\{\\[^{}]{0,500}\})")
_SPACES = re.compile(r"((?:\s|&nbsp;|\\[Nh])+)")
_ENTITY = re.compile(r"&(?:[A-Za-z]{2,30}|#\d{1,7}|#[xX][\dA-Fa-f]{1,6});")
_VOICE = re.compile(r"<v(?:\.[^\s>]*)?\s+([^>]*)>")
_STAMP = re.compile(r"<(\d[\d:.]+)>")
# A dash or chevrons open another speaker's line.
_TURN_MARK = re.compile(r"\s*(?:[-–—](?![\d-])|(?:>|&gt;){2,3})\s*")
_HOLLOW_MARKUP = re.compile(
    r"<(\w+)(?:[ .][^<>]*)?>(\s*)</\1>"
    r"|<v[ .][^<>]*>(?=<v[ .]|\s*\Z)"
    r"|<\d[\d:.]+>(?=(?:\s|</?[A-Za-z][^<>]*>)*(?:<\d|\Z))"
    r"|<ruby>(?:<rt>[^<>]*</rt>)+</ruby>"
)
_EVENT = re.compile(r"\[[^\[\]]*\]|\([^()]*\)|（[^（）]*）|【[^【】]*】|[♪♫].*")


@dataclass(slots=True, eq=False)
class Item:
    """`text` is what a word shows, and `cleaned` what it should show."""

    kind: Literal["word", "space", "markup", "label"]
    raw: str
    text: str = ""
    cleaned: str = ""
    start: float | None = None
    end: float | None = None


@dataclass(eq=False)
class Run:
    """A line of a cue, or the part of one that has its own voice tag."""

    new_line: bool
    items: list[Item] = field(default_factory=list)
    voice: str | None = None
    name: str | None = None
    turn_mark: str = ""
    # The label of an earlier run that was deleted.
    inherited: str = ""

    @property
    def words(self) -> list[Item]:
        """The items that are speech."""
        return [item for item in self.items if item.kind == "word"]

    @property
    def text(self) -> str:
        """The speech as it is shown."""
        return "".join(" " if item.kind == "space" else item.text for item in self.items).strip()

    @property
    def label(self) -> str:
        """The dash or name before the speech, as it is written."""
        return "".join(item.raw for item in self.items if item.kind == "label")

    @property
    def emptied(self) -> bool:
        """Whether it had words, and cleaning left none."""
        return bool(self.words) and not any(word.cleaned for word in self.words)

    @property
    def is_event(self) -> bool:
        """A sound or a song, such as "[Music]"."""
        return _EVENT.fullmatch(self.text) is not None


def read_runs(lines: Sequence[str], start: float, end: float) -> list[Run]:
    """The runs in the lines of a cue that lasts from `start` to `end`."""
    runs: list[Run] = []
    voice = None
    for line in lines:
        # Further down a cue, a word and a colon are more often a wrapped sentence than a name.
        may_name = not runs or not runs[-1].words or runs[0].name is not None or ends_sentence(runs[-1].text)
        runs.append(run := Run(new_line=True, voice=voice))
        begun = False
        for position, part in enumerate(_MARKUP.split(line)):
            if position % 2 == 0:
                at = 0 if begun else _read_label(run, part, may_name)
                run.items += _words_and_spaces(part[at:])
                begun = begun or bool(part[at:].strip())
                continue
            if named := _VOICE.fullmatch(part):
                if begun:
                    runs.append(run := Run(new_line=False))
                    begun = False
                run.voice = voice = _unescaped(named[1]).strip()
            elif part == "</v>":
                voice = None
            run.items.append(Item("markup", part))
    _time_words([item for run in runs for item in run.items], start, end)
    return runs


def _read_label(run: Run, text: str, may_name: bool) -> int:
    at = 0
    if not run.turn_mark and (mark := _TURN_MARK.match(text)):
        run.turn_mark, at = mark[0].strip(), mark.end()
    may_name = (may_name or bool(run.turn_mark)) and run.name is None and run.voice is None
    if may_name and (label := speaker_label(text, len(text) - len(text[at:].lstrip()))):
        run.name, at = label
    if at:
        run.items.append(Item("label", text[:at]))
    return at


def _words_and_spaces(text: str) -> Iterator[Item]:
    for position, part in enumerate(_SPACES.split(text)):
        if position % 2:
            yield Item("space", part)
        elif part:
            shown = "".join(_unescaped(part).split())
            yield Item("word" if shown else "markup", part, shown, shown)


def _unescaped(text: str) -> str:
    return _ENTITY.sub(lambda match: html.unescape(match[0]), text)


def _time_words(items: Sequence[Item], start: float, end: float) -> None:
    """Karaoke time stamps give the words between them their times."""
    waiting: list[Item] = []
    stamped = False
    for item in items:
        stamp = _STAMP.fullmatch(item.raw) if item.kind == "markup" else None
        if stamp and (time := seconds(stamp[1])) is not None:
            for word in waiting:
                word.start, word.end = start, max(start, time)
            waiting, start, stamped = [], time, True
        elif item.kind == "word":
            waiting.append(item)
    for word in waiting if stamped else ():
        word.start, word.end = start, max(start, end)


def write_runs(runs: Sequence[Run]) -> list[str]:
    """The cue's lines with each word's cleaned text; none if no word is left."""
    if not any(word.cleaned for run in runs for word in run.words):
        return []
    written: list[str] = []
    # Tags of a deleted line may pair with those of another line, so they move to a neighbour.
    loose, new_line = "", False
    for run in runs:
        new_line = new_line or run.new_line
        if run.emptied:
            loose += "".join(item.raw for item in run.items if item.kind == "markup")
            if written and loose.startswith("</"):
                written[-1], loose = written[-1].rstrip() + loose, ""
            continue
        if new_line or not written:
            written.append("")
        written[-1] += loose + _write_run(run)
        loose, new_line = "", False
    text = "\n".join(written) + loose
    for _ in range(limits.MAX_NESTING):
        text, removed = _HOLLOW_MARKUP.subn(lambda match: match[2] or "", text)
        if not removed:
            break
    return [line for line in text.split("\n") if line]


def _write_run(run: Run) -> str:
    parts: list[str] = []
    label, begun, deleted = run.inherited, False, False
    spaces: list[int] = []
    for item in run.items:
        if item.kind != "word":
            if item.kind == "space":
                spaces.append(len(parts))
            parts.append(item.raw)
        elif not item.cleaned:
            deleted = True
        else:
            if deleted:
                # One space stays between the survivors: the last, which is inside the next word's tags.
                _blank(parts, spaces[:-1] if begun else spaces[bool(run.label and run.label[-1] != " ") :])
            parts.append(label + _spelled(item))
            label, begun, deleted, spaces = "", True, False, []
    if deleted:
        _blank(parts, spaces)
    return "".join(parts)


def _blank(parts: list[str], positions: Sequence[int]) -> None:
    for position in positions:
        parts[position] = ""


def _spelled(word: Item) -> str:
    if word.cleaned == word.text:
        return word.raw
    entities = {html.unescape(entity): entity for entity in _ENTITY.findall(word.raw)}
    return "".join(entities.get(character, character) for character in word.cleaned)
