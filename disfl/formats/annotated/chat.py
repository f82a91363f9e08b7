"""TalkBank's CHAT: `[/]` repetition, `[//]` repair, `[/-]` restart, `&-` filler, `&+` fragment."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, count

from disfl.editing.edits import edits_by_token
from disfl.errors import DisflError
from disfl.formats.annotated import placed_labels
from disfl.formats.annotated.chat_line import Item, Line, bullet_times, spelling
from disfl.formats.interface import Contents, Format, Marks, Origin, ReadOptions, opens_with
from disfl.formats.shared.splicing import spliced
from disfl.language import get_language
from disfl.language.base import NOTE
from disfl.language.detect import code_of
from disfl.language.scripts import language_of
from disfl.system.files import FilePath
from disfl.transcript import Edit, Result, Token, Utterance

# %mor and %gra leave out retraced words, so new marks on the main line would put them out of step.
_MARKS_TIER = "%xdisfl"
_WORD_ALIGNED = ("%mor", "%gra", "%trn", "%grt", "%umor", "%ugra")
_ENTRY = re.compile(
    r"^(?P<name>[*%][^:\n]*|@[^:\n]*)(?P<colon>:[ \t]*)?(?P<body>.*(?:\n[ \t]+\S.*)*)", re.MULTILINE
)

_TERMINATORS = {".": ".", "。": ".", "?": "?", "？": "?", "!": "!", "！": "!"}
# A word's spelling, and the result's tokens in it.
_Part = tuple[str, Sequence[int]]
_OPENING = r"@(?:UTF8|Begin)[ \t]*(?:\n|$)|@(?:Languages|Participants|PID|Font):\t"
_GRAMMAR_OF = {"%mor": "%gra", "%trn": "%grt", "%umor": "%ugra"}
_ARC = re.compile(r"([0-9]{1,6})\|([0-9]{1,6})\|(\S+)")
# %wor may leave out fillers, fragments and retraced words.
_LOOKAHEAD = 30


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
        words = _timed_words(line, self.tiers["%wor"]["body"]) if "%wor" in self.tiers else ()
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
        if turn.tiers.keys() & _WORD_ALIGNED:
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
        bodies = _pruned(turn.line, left, {name: entry["body"] for name, entry in turn.tiers.items()})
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
    return spliced(text, changes)


def _timed_words(line: Line, word_tier: str) -> tuple[Token, ...]:
    tier = Line(word_tier)
    return tuple(
        Token(line.items[index].said, *line.places[index], start=times[0], end=times[1])
        for place, index in _twins(line, tier).items()
        if place + 1 < len(tier.items) and (times := bullet_times(tier.items[place + 1]))
    )


def _pruned(line: Line, left: Sequence[str], tiers: Mapping[str, str]) -> dict[str, str]:
    """The tiers that change when the main line's items become `left`.

    One that does not line up with the main line to begin with stays as it is.
    """
    changed = {"%wor": _pruned_words(line, left, Line(tiers["%wor"]))} if "%wor" in tiers else {}
    stays = [bool(left[index]) for index in _analysed(line)]
    for name, grammar in _GRAMMAR_OF.items():
        entries = tiers.get(name, "").split()
        if len(entries) != len(stays) or all(stays):
            continue
        changed[name] = " ".join(entry for entry, kept in zip(entries, stays, strict=True) if kept)
        # A clitic has an arc of its own.
        kept = [own for entry, own in zip(entries, stays, strict=True) for _ in re.split("[~$]", entry)]
        arcs = _ARC.findall(tiers.get(grammar, ""))
        if len(arcs) == len(kept):
            tree = placed_labels.reattached([int(head) for _, head, _ in arcs], kept)
            changed[grammar] = " ".join(
                f"{new}|{head}|{arcs[old - 1][2] if head or not int(arcs[old - 1][1]) else 'ROOT'}"
                for old, (new, head) in tree.items()
            )
    return changed


def _twins(line: Line, tier: Line) -> dict[int, int]:
    """For each item of %wor, the same item on the main line."""
    twins, position = {}, 0
    for place, item in enumerate(tier.items):
        for index in range(position, min(position + _LOOKAHEAD, len(line.items))):
            if item.said and _bare(item) == _bare(line.items[index]):
                twins[place], position = index, index + 1
                break
    return twins


def _bare(item: Item) -> str:
    return item.said.lower().rstrip("-")


def _pruned_words(line: Line, left: Sequence[str], tier: Line) -> str:
    kept = [item.raw for item in tier.items]
    for place, index in _twins(line, tier).items():
        if left[index] != line.items[index].raw:
            kept[place] = left[index]
            if not left[index] and place + 1 < len(kept) and tier.items[place + 1].kind == "bullet":
                kept[place + 1] = ""
    return tier.reduced(kept)


def _analysed(line: Line) -> list[int]:
    """The item that each entry of %mor analyses."""
    owners: list[int] = []
    for index, item in enumerate(line.items):
        if item.kind == "code" and item.raw.startswith("[: ") and owners[-1:] == [item.scope.start]:
            owners += owners[-1:] * (len(item.raw.split()) - 2)
        elif item.said and not item.retraced and item.raw[0] != "&" and item.said[0] != "[":
            owners.append(index)
    return owners


def _write_marks(results: Sequence[Result], recording: str, origins: Sequence[Origin]) -> str:
    """A line a sentence. CHAT has no place for quotation marks, dashes or brackets."""
    codes = _speaker_codes(results)
    language = get_language(language_of("".join(result.verbatim for result in results))).iso_639_3
    body = [line for result in results for line in _lines(result, codes[result.speaker])]
    lines = ["@UTF8", "@Begin", f"@Languages:\t{language}"]
    lines.append("@Participants:\t" + ", ".join(f"{code} Participant" for code in codes.values()))
    lines += [f"@ID:\t{language}|disfl|{code}|||||Participant|||" for code in codes.values()]
    if any("\x15" in line for line in body):
        lines.append("@Media:\t" + re.sub(r"[^\w-]+", "_", recording) + ", audio")
    lines += [
        f"@Comment:\t{code} stands for {' '.join(name.split())}"
        for name, code in codes.items()
        if name and name != code
    ]
    return "\n".join([*lines, *body, "@End", ""])


def _speaker_codes(results: Sequence[Result]) -> dict[str | None, str]:
    names = list(dict.fromkeys(result.speaker for result in results)) or [None]
    spare = (code for number in count(1) if (code := f"SP{number}") not in names)
    return {
        name: name if name and re.fullmatch(r"[A-Z][A-Z0-9]{0,6}", name) else next(spare) for name in names
    }


def _lines(result: Result, code: str) -> Iterator[str]:
    edit_of = edits_by_token(result)
    timed = any(token.start is not None for token in result.tokens)
    for parts in _sentences(result, edit_of, may_split=timed or result.start is None):
        line = Line(" ".join(raw for raw, _ in parts))
        starts = accumulate((len(raw) + 1 for raw, _ in parts), initial=0)
        tokens_at = {start: own for start, (_, own) in zip(starts, parts, strict=False)}
        marked = line.with_marks(result, [tokens_at.get(item.start, ()) for item in line.items], edit_of)
        times = [
            (result.tokens[own[0]].start, result.tokens[own[-1]].end) if own else (None, None)
            for _, own in parts
        ]
        known = [time for pair in times for time in pair if time is not None]
        extent = (min(known), max(known)) if known else (None, None) if timed else (result.start, result.end)
        yield f"*{code}:\t{marked}{_bullet(*extent)}"
        if known:
            spoken = [(raw, pair) for (raw, _), pair in zip(parts, times, strict=True) if raw[0] != "&"]
            yield "%wor:\t" + " ".join(raw + _bullet(*pair) for raw, pair in spoken)


def _bullet(start: float | None, end: float | None) -> str:
    if start is None or end is None:
        return ""
    first = max(round(start * 1000), 0)
    return f" \x15{first}_{max(round(end * 1000), first + 1)}\x15"


def _sentences(result: Result, edit_of: dict[int, Edit], may_split: bool) -> Iterator[list[_Part]]:
    """Cut at each sentence end outside an edit. Sentences that share one time have to share a line too."""
    tokens, verbatim = result.tokens, result.verbatim
    within = {i for edit in result.edits for i in range(edit.reparandum.token_start, edit.repair.token_start)}
    parts: list[_Part] = _events(verbatim[: tokens[0].char_start]) if tokens else []
    for own in _words(result, edit_of):
        start, end = tokens[own[0]].char_start, tokens[own[-1]].char_end
        is_last = own[-1] + 1 == len(tokens)
        gap = verbatim[end : None if is_last else tokens[own[-1] + 1].char_start]
        start -= verbatim[start - 1 : start] in ("$", "€", "£", "¥")
        if word := spelling(verbatim[start : end + gap.startswith("%")]):
            parts.append((word, own))
        parts += _events(gap)
        terminator = next((_TERMINATORS[mark] for mark in gap if mark in _TERMINATORS), None)
        if parts and (is_last or (terminator and may_split and own[-1] not in within)):
            yield [*parts, (terminator or ".", ())]
            parts = []
        elif parts and (terminator or re.search("[,，、;；]", gap)):
            parts.append((",", ()))


def _events(gap: str) -> list[_Part]:
    return [("&=" + "_".join(note[1:-1].split()), ()) for note in re.findall(NOTE, gap)]


def _words(result: Result, edit_of: dict[int, Edit]) -> list[list[int]]:
    """Tokens by word: Mandarin characters are joined into dictionary words of one label."""
    inner = get_language(language_of(result.verbatim)).inside_words(result.verbatim)
    words: list[list[int]] = []
    previous = None
    for index, token in enumerate(result.tokens):
        if token.char_start in inner and previous == (token.char_start, token.label, edit_of.get(index)):
            words[-1].append(index)
        else:
            words.append([index])
        previous = (token.char_end, token.label, edit_of.get(index))
    return words


_MARKS = Marks(_read_marks, _write_marks, _add_marks)
FORMAT = Format("chat", (".cha",), opens_with(_OPENING), _parse, marks=_MARKS, aliases=("cha",))
