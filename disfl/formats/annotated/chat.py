"""TalkBank's CHAT: `[/]` repetition, `[//]` repair, `[/-]` restart, `&-` filler, `&+` fragment."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from disfl.errors import DisflError
from disfl.formats.annotated import chat_tiers, chat_writing
from disfl.formats.annotated.chat_line import Line
from disfl.formats.interface import Contents, Format, Marks, ReadOptions, opens_with
from disfl.formats.shared.splicing import spliced
from disfl.language.detect import code_of
from disfl.system.files import FilePath
from disfl.transcript import Result, Utterance

# %mor and %gra leave out retraced words, so new marks on the main line would put them out of step.
_MARKS_TIER = "%xdisfl"
_ENTRY = re.compile(
    r"^(?P<name>[*%][^:\n]*|@[^:\n]*)(?P<colon>:[ \t]*)?(?P<body>.*(?:\n[ \t]+\S.*)*)", re.MULTILINE
)

_OPENING = r"@(?:UTF8|Begin)[ \t]*(?:\n|$)|@(?:Languages|Participants|PID|Font):\t"


@dataclass(slots=True)
class _Turn:
    """A main line and its dependent tiers, by name."""

    main: re.Match[str]
    line: Line
    tiers: dict[str, re.Match[str]]

    @property
    def end(self) -> int:
        return max(entry.end() for entry in (self.main, *self.tiers.values()))

    @property
    def labelled_line(self) -> Line:
        return Line(self.tiers[_MARKS_TIER]["body"]) if _MARKS_TIER in self.tiers else self.line

    def utterance(self, number: int, line: Line) -> Utterance:
        words = chat_tiers.timed_words(line, self.tiers["%wor"]["body"]) if "%wor" in self.tiers else ()
        return Utterance(line.text, words, str(number), self.main["name"][1:].strip(), *self.line.times)


def _parse(text: str, path: FilePath, options: ReadOptions) -> Contents:
    turns = _turns(text, path)
    declared = re.search(r"^@Languages:(.*)", text, re.MULTILINE)
    # Several languages, or none, leave the choice to the text.
    codes = set(map(code_of, re.findall(r"[a-z]+", declared[1] if declared else ""))) - {"und"}
    return Contents(
        "chat",
        [turn.utterance(number, turn.line) for number, turn in enumerate(turns, 1)],
        lambda results: _cleaned(text, turns, results),
        codes.pop() if len(codes) == 1 else None,
    )


def _read_marks(text: str, path: FilePath) -> list[Result]:
    names = dict(re.findall(r"^@Comment:\t(\w+) stands for (.+)", text, re.MULTILINE))
    results = []
    for number, turn in enumerate(_turns(text, path), 1):
        said = turn.utterance(number, line := turn.labelled_line)
        speaker = names.get(said.speaker, said.speaker)
        results.append(
            replace(line.gold(said.tokens), id=said.id, speaker=speaker, start=said.start, end=said.end)
        )
    return results


def _add_marks(text: str, path: FilePath, options: ReadOptions, results: Sequence[Result]) -> str:
    changes = []
    for turn, result in zip(_turns(text, path), results, strict=True):
        marked = turn.line.marked(result)
        if marked == turn.line.body or _MARKS_TIER in turn.tiers:
            continue
        if not chat_tiers.stay_in_step(turn.tiers, turn.line, Line(marked)):
            marked = re.sub(r"\s*\x15[^\x15]*\x15", "", marked)
            changes.append((turn.end, turn.end, f"\n{_MARKS_TIER}:\t{marked}"))
        else:
            changes.append((*turn.main.span("body"), marked))
    return spliced(text, changes)


def _turns(text: str, path: FilePath) -> list[_Turn]:
    turns: list[_Turn] = []
    current = None
    entries = list(_ENTRY.finditer(text))
    if not entries and text.strip():
        raise DisflError("there are no CHAT lines here", "An utterance looks like `*CHI:<tab>words .`", path)
    for entry in entries:
        if entry["name"][0] == "*":
            if not entry["colon"]:
                remedy = "An utterance looks like `*CHI:<tab>words .`"
                raise DisflError(
                    "the speaker's code has no colon", remedy, path, text.count("\n", 0, entry.start()) + 1
                )
            turns.append(current := _Turn(entry, Line(entry["body"]), {}))
        elif entry["name"][0] == "@":
            current = None
        elif current:
            current.tiers[entry["name"]] = entry
    return [turn for turn in turns if any(item.said for item in turn.line.items if item.kind == "word")]


def _cleaned(text: str, turns: Sequence[_Turn], results: Sequence[Result]) -> str:
    changes = []
    for turn, result in zip(turns, results, strict=True):
        if result.text == result.verbatim:
            continue
        left = turn.line.survivors(result)
        body = turn.line.reduced(left)
        bodies = chat_tiers.pruned(
            turn.line, left, {name: entry["body"] for name, entry in turn.tiers.items()}
        )
        stale = {_MARKS_TIER, *(name for name, left_of_it in bodies.items() if not left_of_it)}
        words = [item for raw, item in zip(left, turn.line.items, strict=True) if raw and item.kind == "word"]
        if not any(item.said for item in words):
            stale |= set(filter(chat_tiers.runs_word_for_word, turn.tiers))
        if not words:
            if stale >= turn.tiers.keys():
                changes.append((turn.main.start(), turn.end + 1, ""))
                continue
            # CHAT's turn without speech, which keeps the notes beneath it. Linkers and precodes stay first.
            body = re.sub(r"^(?:(?:\+[<,+^\"≈≋]|\[- \w+\])\s+)*", r"\g<0>0 ", body, count=1)
        changes.append((*turn.main.span("body"), body))
        for name, entry in turn.tiers.items():
            if name in stale:
                changes.append((entry.start() - 1, entry.end(), ""))
            elif name in bodies:
                changes.append((*entry.span("body"), bodies[name]))
    return spliced(text, changes)


_MARKS = Marks(_read_marks, chat_writing.write_marks, _add_marks)
FORMAT = Format("chat", (".cha",), opens_with(_OPENING), _parse, marks=_MARKS, aliases=("cha",))
