"""TalkBank's CHAT: `[/]` repetition, `[//]` repair, `[/-]` restart, `&-` filler, `&+` fragment."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from disfl.errors import DisflError
from disfl.formats import labelling
from disfl.formats.chat_line import Line
from disfl.formats.chat_tiers import pruned, timed_words
from disfl.formats.chat_writing import format_results
from disfl.formats.document import Document, FilePath, ReadOptions
from disfl.transcript import Result, Utterance

__all__ = ["add_marks", "format_results", "parse", "parse_document"]

# %mor and %gra leave out retraced words, so new marks on the main line would put them out of step.
_MARKS_TIER = "%xdisfl"
_WORD_ALIGNED = ("%mor", "%gra", "%trn", "%grt", "%umor", "%ugra")
_ENTRY = re.compile(
    r"^(?P<name>[*%][^:\n]*|@[^:\n]*)(?P<colon>:[ \t]*)?(?P<body>.*(?:\n[ \t]+\S.*)*)", re.MULTILINE
)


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
        words = timed_words(line, self.tiers["%wor"]["body"]) if "%wor" in self.tiers else ()
        return Utterance(line.text, words, str(number), self.main["name"][1:].strip(), *self.line.times)


def parse_document(text: str, path: FilePath, options: ReadOptions) -> Document:
    turns = _turns(text, path)
    declared = re.search(r"^@Languages:(.*)", text, re.MULTILINE)
    return Document(
        "chat",
        [turn.utterance(number, turn.line) for number, turn in enumerate(turns, 1)],
        lambda results: _cleaned(text, turns, results),
        labelling.declared_language(re.findall(r"[a-z]+", declared[1])) if declared else None,
    )


def parse(text: str, path: FilePath) -> list[Result]:
    names = dict(re.findall(r"^@Comment:\t(\w+) stands for (.+)", text, re.MULTILINE))
    results = []
    for number, turn in enumerate(_turns(text, path), 1):
        said = turn.utterance(number, line := turn.labelled_line)
        speaker = names.get(said.speaker, said.speaker)
        results.append(
            replace(line.gold(said.tokens), id=said.id, speaker=speaker, start=said.start, end=said.end)
        )
    return results


def add_marks(text: str, path: FilePath, options: ReadOptions, results: Sequence[Result]) -> str:
    changes = []
    for turn, result in zip(_turns(text, path), results, strict=True):
        marked = turn.line.marked(result)
        if marked == turn.line.body or _MARKS_TIER in turn.tiers:
            continue
        if turn.tiers.keys() & _WORD_ALIGNED:
            marked = re.sub(r"\s*\x15[^\x15]*\x15", "", marked)
            changes.append((turn.end, turn.end, f"\n{_MARKS_TIER}:\t{marked}"))
        else:
            changes.append((*turn.main.span("body"), marked))
    return labelling.spliced(text, changes)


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
        bodies = pruned(turn.line, left, {name: entry["body"] for name, entry in turn.tiers.items()})
        stale = {_MARKS_TIER}
        if not any(raw for raw, item in zip(left, turn.line.items, strict=True) if item.kind == "word"):
            stale |= {*_WORD_ALIGNED, "%wor"}
            if stale >= turn.tiers.keys():
                changes.append((turn.main.start(), turn.end + 1, ""))
                continue
            body = f"0 {body}"  # CHAT's turn without speech, which keeps the notes beneath it.
        changes.append((*turn.main.span("body"), body))
        for name, entry in turn.tiers.items():
            if name in stale:
                changes.append((entry.start() - 1, entry.end(), ""))
            elif name in bodies:
                changes.append((*entry.span("body"), bodies[name]))
    return labelling.spliced(text, changes)
