"""The text of one subtitle: its words apart from its markup and speaker labels, and the way back."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from disfl.formats.shared.cast import Cast
from disfl.formats.shared.entities import respelled, unescaped
from disfl.language.scripts import ends_sentence
from disfl.system import limits

_SPACES = re.compile(r"((?:\s|&(?:amp;)?(?:nbsp|#(?:9|10|13|32|160|x[9AaDd]|x20|x[Aa]0));|\\[Nh])+)")
# A dash or chevrons open another speaker's line.
_TURN_MARK = re.compile(r"\s*(?:(?P<mark>[-–—](?![\d-])|(?:>|&(?:amp;)?gt;){2,3})\s*)?")
_HOLLOW_MARKUP = re.compile(
    r"<([\w:]+)(?:[\s.][^<>]*)?(?<!/)>(\s*)</\1>"
    r"|<v[ .][^<>]*>(?=<v[ .]|\s*\Z)"
    r"|<\d[\d:.]+>(?=(?:\s|</?[A-Za-z][^<>]*>)*(?:<\d|\Z))"
    r"|<ruby>(?:<rt>[^<>]*</rt>)+</ruby>"
)
_EVENT = re.compile(r"\[[^\[\]]*\]|\([^()]*\)|（[^（）]*）|【[^【】]*】|[♪♫].*")


class Markup(NamedTuple):
    """What a cue holds besides text. From here on `voice` speaks ("" is nobody), and it is `time`."""

    raw: str
    kind: Literal["markup", "space", "break"] = "markup"
    voice: str | None = None
    time: float | None = None


class Shown(NamedTuple):
    """A cue as its file spells it. Two with another `look`, such as a colour, may have other speakers."""

    parts: Sequence[str | Markup]
    start: float | None
    end: float | None
    speaker: str | None = None
    look: str = ""


@dataclass(slots=True, eq=False)
class Item:
    """`text` is what a word shows, and `cleaned` what it should show. `style` is the tags around it."""

    kind: Literal["word", "space", "markup", "label"]
    raw: str
    text: str = ""
    cleaned: str = ""
    start: float | None = None
    end: float | None = None
    style: str = ""


@dataclass(eq=False)
class Run:
    """A line of a cue, or the part of one that has its own voice tag."""

    # What parts it from the line before; None within a line.
    line_break: str | None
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


def bare_lines(cue: Shown) -> list[str]:
    """The cue's lines that have text, without their markup and turn marks."""
    texts = (_text(parts) for _, _, parts in _stretches(cue))
    return [line for text in texts if (line := text[_turn_mark(text).end() :].rstrip())]


def _text(parts: Sequence[str | Markup]) -> str:
    return "".join(part for part in parts if isinstance(part, str)).replace("\xa0", " ")


def _turn_mark(text: str) -> re.Match[str]:
    mark = _TURN_MARK.match(text)
    assert mark is not None
    return mark


def _stretches(cue: Shown) -> Iterator[tuple[str | None, str | None, list[str | Markup]]]:
    """The break before each run, its voice and its parts."""
    line_break: str | None = ""
    voice = ahead = cue.speaker
    parts: list[str | Markup] = []
    begun = False
    for part in cue.parts:
        if isinstance(part, Markup) and part.kind == "break":
            yield line_break, voice, parts
            line_break, voice, parts, begun = part.raw, ahead, [], False
            continue
        speaks = isinstance(part, str) and bool(part.strip())
        if isinstance(part, Markup) and part.voice is not None:
            ahead = part.voice or cue.speaker
        if (speaks and ahead != voice) or (isinstance(part, Markup) and part.voice):
            if begun:
                yield line_break, voice, parts
                line_break, parts, begun = None, [], False
            voice = ahead
        parts.append(part)
        begun = begun or speaks
    yield line_break, voice, parts


def read_runs(cue: Shown, cast: Cast, headed: bool) -> list[Run]:
    """The runs of a cue. The first line of a `headed` one is its speaker's name."""
    runs: list[Run] = []
    tags: list[str] = []
    for line_break, voice, parts in _stretches(cue):
        text = _text(parts)
        mark = _turn_mark(text)
        run = Run(line_break, voice=voice, turn_mark=mark["mark"] or "")
        labelled = mark.end() if run.turn_mark else 0
        # Further down a cue, a word and a colon are more often a wrapped sentence than a name.
        may_name = not runs or not runs[-1].words or runs[0].name is not None or ends_sentence(runs[-1].text)
        if headed and text.strip():
            run.name, labelled, headed = unescaped(text).strip(" ()[]:："), len(text), False
        elif (label := cast.label(text, mark.end())) and (
            cast.knows(text, mark.end()) or (voice is None and (may_name or run.turn_mark))
        ):
            run.name, labelled = unescaped(label[0]), label[1]
        for part in parts:
            if isinstance(part, Markup):
                run.items.append(
                    Item("space" if part.kind == "space" else "markup", part.raw, start=part.time)
                )
                _follow(tags, part)
                continue
            if labelled:
                run.items.append(Item("label", part[:labelled]))
            run.items += _words_and_spaces(part[labelled:], "".join(tags))
            labelled = max(labelled - len(part), 0)
        runs.append(run)
    if cue.start is not None and cue.end is not None:
        _time_words([item for run in runs for item in run.items], cue.start, cue.end)
    return runs


def _follow(tags: list[str], markup: Markup) -> None:
    """Keep the list of the tags that are in force."""
    if markup.raw.startswith("{\\"):
        tags[:] = [markup.raw]
    elif markup.raw.startswith("</"):
        del tags[-1:]
    elif re.fullmatch(r"<[A-Za-z][^<]*(?<!/)>", markup.raw) and len(tags) < limits.MAX_NESTING:
        tags.append(markup.raw)


def _words_and_spaces(text: str, style: str) -> Iterator[Item]:
    for position, part in enumerate(_SPACES.split(text)):
        if position % 2:
            yield Item("space", part)
        elif part:
            shown = unescaped(part).replace(" ", "")
            yield Item("word" if shown else "markup", part, shown, shown, style=style)


def _time_words(items: Sequence[Item], start: float, end: float) -> None:
    """Karaoke time stamps give the words between them their times."""
    waiting: list[Item] = []
    stamped = False
    for item in items:
        if item.kind == "word":
            waiting.append(item)
        elif item.start is not None:
            for word in waiting:
                word.start, word.end = start, max(start, item.start)
            waiting, start, stamped = [], item.start, True
    for word in waiting if stamped else ():
        word.start, word.end = start, max(start, end)


def write_runs(runs: Sequence[Run]) -> str | None:
    """The cue with each word's cleaned text: "" if no word is left, and None if nothing changes."""
    if not any(run.inherited or any(word.cleaned != word.text for word in run.words) for run in runs):
        return None
    if not any(word.cleaned for run in runs for word in run.words):
        return ""
    written: list[str] = []
    # Tags of a deleted line may pair with those of another line, so they move to a neighbour.
    loose = line_break = ""
    for run in runs:
        line_break = line_break or run.line_break or ""
        if run.emptied:
            loose += "".join(item.raw for item in run.items if item.kind == "markup")
            if written and loose.startswith("</"):
                written[-1], loose = written[-1].rstrip() + loose, ""
            continue
        written.append(line_break * bool(written) + loose + _write_run(run))
        loose = line_break = ""
    text = "".join(written) + loose
    for _ in range(limits.MAX_NESTING):
        text, removed = _HOLLOW_MARKUP.subn(lambda match: match[2] or "", text)
        if not removed:
            break
    return text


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
            parts.append(
                label + (item.raw if item.cleaned == item.text else respelled(item.raw, item.cleaned))
            )
            label, begun, deleted, spaces = "", True, False, []
    if deleted:
        _blank(parts, spaces)
    return "".join(parts)


def _blank(parts: list[str], positions: Sequence[int]) -> None:
    for position in positions:
        parts[position] = ""
