"""NIST CTM: one timed word a line, with blocks of alternatives."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from disfl.editing.mending import mend_pieces
from disfl.errors import DisflError
from disfl.formats.interface import Contents, Format, Hypothesis, Opening, Origin, ReadOptions
from disfl.formats.shared.splicing import as_field, without_dropped
from disfl.formats.shared.timeline import timeline
from disfl.formats.shared.times import number, probability, seconds
from disfl.formats.shared.turns import Piece, Turns, join, word_piece
from disfl.formats.text.nist import NistWord, read_word, with_symbols
from disfl.system.files import FilePath
from disfl.transcript import Result

_ROW = re.compile(
    r"\s*\S+\s+\S+\s+(?:\d+(?:\.\d+)?\s+\d*\.\d+|\d*\.\d+\s+\d+|\*\s+\*)\s+\S+(?:\s+\S+){0,3}\s*"
)
_WORD_FIELD = re.compile(r"(\s*(?:\S+\s+){4})\S+")
_MOST_ALTERNATIVES = 16
_LAYOUT = "A CTM line is: recording, channel, start, duration, word and an optional confidence."


@dataclass(slots=True)
class _Entry:
    line: int
    word: NistWord
    piece: Piece


@dataclass
class _Block:
    """<ALT_BEGIN> to <ALT_END>: the lines of the marks, and the words between them."""

    marks: list[int]
    branches: list[list[_Entry]] = field(default_factory=lambda: [[]])


@dataclass(frozen=True, slots=True)
class _Variant:
    """An utterance with one block's first branch exchanged for another."""

    entries: list[_Entry]
    block: _Block
    branch: int


def _recognises(opening: Opening) -> bool:
    lines = [line for line in opening.head.split("\n", 200)[:200] if line.strip() and not _is_comment(line)][
        :3
    ]
    rows = sum(map(_is_row, lines))
    # One line is little evidence: "it was 1.5 2.5 maybe" has the shape too, but not a channel's name.
    if rows == 1 and re.fullmatch(r"\s*\S+\s+[a-z]{2,}\s.*", lines[0]):
        return False
    return rows > len(lines) / 2 and _is_row(lines[0])


def _is_row(line: str) -> bool:
    fields = line.split()
    scored = len(fields) < 6 or number(fields[5]) is not None or fields[5].upper() in ("NA", "<NA>")
    return len(line) < 1000 and scored and _ROW.fullmatch(line) is not None


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith((";;", "#"))


def _parse(text: str, path: FilePath, options: ReadOptions) -> Contents:
    lines = text.split("\n")
    entries, blocks = _read(lines, path)
    turns = Turns([entry.piece for entry in entries])
    spoken = [[entries[index] for index in members] for members in turns.members]
    opened_by = {said[0].line: block for block in blocks if (said := _said(block.branches[0]))}
    variants = [_variants(own, opened_by) for own in spoken]

    def rewrite(results: Sequence[Result]) -> str:
        written: list[str | None] = list(lines)
        chosen: list[_Variant] = []
        for own, others, utterance, extents, result in zip(
            spoken, variants, turns.utterances, turns.extents, results, strict=True
        ):
            if result.verbatim != utterance.text:
                chosen.append(others[result.verbatim])
                own = chosen[-1].entries
                extents = join([entry.piece for entry in own])[1]
            for entry, word in zip(own, mend_pieces(result, extents), strict=True):
                if (spelling := entry.word.respelled(word.strip())) != entry.word.written:
                    written[entry.line] = _respelled(lines[entry.line], spelling)
        first = {id(variant.block): variant.branch for variant in chosen}
        for block in blocks:
            _rewrite_block(block, first.get(id(block), 0), written)
        return without_dropped(written)

    contents = turns.contents("ctm", rewrite)
    for index, (own, others) in enumerate(zip(spoken, variants, strict=True)):
        if others:
            utterance = turns.utterances[index]
            rivals: list[Hypothesis] = [
                (replace(join([e.piece for e in other.entries])[0], id=utterance.id), _score(other.entries))
                for other in others.values()
            ]
            # The file's first branch wins a tie.
            best = _score(own)
            contents.alternatives[index] = [(utterance, 0.0), *((u, min(s - best, 0) - 1) for u, s in rivals)]
    return contents


def _read(lines: Sequence[str], path: FilePath) -> tuple[list[_Entry], list[_Block]]:
    """The words, taking each block's first branch, and the blocks."""
    entries: list[_Entry] = []
    blocks: list[_Block] = []
    block: _Block | None = None
    after_unknown: set[tuple[str, str]] = set()
    for index, line in enumerate(lines):
        fields = line.split()
        if not fields or _is_comment(line):
            continue
        if len(fields) < 5:
            raise DisflError(f"this line has {len(fields)} fields, not 5 or more", _LAYOUT, path, index + 1)
        mark = fields[4].upper()
        if mark in ("<ALT_BEGIN>", "<ALT>", "<ALT_END>"):
            if (block is None) != (mark == "<ALT_BEGIN>"):
                remedy = "Open each block with <ALT_BEGIN> and close it with <ALT_END> before the next."
                raise DisflError(f"{mark} is out of place", remedy, path, index + 1)
            if block is None:
                blocks.append(block := _Block([index]))
            elif mark == "<ALT>":
                block.marks.append(index)
                block.branches.append([])
            else:
                block.marks.append(index)
                block = None
            continue
        entry = _entry(fields, index, path)
        source = (fields[0], fields[1])
        if entry.word.unknown:
            after_unknown.add(source)
        elif entry.word.spoken and source in after_unknown:
            after_unknown.remove(source)
            entry.piece.opens = True
        if block is not None:
            block.branches[-1].append(entry)
        if block is None or len(block.branches) == 1:
            entries.append(entry)
    if block is not None:
        remedy = "Add the <ALT_END> line; the file may have been cut off."
        raise DisflError("this block of alternatives never ends", remedy, path, block.marks[0] + 1)
    return entries, blocks


def _entry(fields: Sequence[str], index: int, path: FilePath) -> _Entry:
    recording, channel, _, _, written, confidence, kind, speaker = [*fields, "", "", ""][:8]
    for value in fields[2:4]:
        if number(value.replace(",", ".")) is None and value.upper() not in ("*", "NA", "<NA>"):
            raise DisflError(f"{value[:40]!r} is not a time in seconds", _LAYOUT, path, index + 1)
    start, duration = seconds(fields[2]), seconds(fields[3])
    end = None if start is None or duration is None else round(start + duration, 6)
    word = NistWord(written, "") if kind.lower() in ("non-lex", "misc") else read_word(written)
    if speaker.lower() in ("", "unknown", "unknow", "null", "na", "<na>"):
        speaker = channel
    piece = word_piece(word.spoken, start, end, probability(confidence), speaker)
    piece.recording, piece.channel, piece.id = recording, channel, "-".join(fields[:3])
    return _Entry(index, word, piece)


def _said(entries: Sequence[_Entry]) -> list[_Entry]:
    return [entry for entry in entries if entry.word.spoken]


def _variants(own: list[_Entry], opened_by: dict[int, _Block]) -> dict[str, _Variant]:
    variants: dict[str, _Variant] = {}
    starts = [(at, opened_by[entry.line]) for at, entry in enumerate(own) if entry.line in opened_by]
    for at, block in starts[:_MOST_ALTERNATIVES]:
        first = _said(block.branches[0])
        if own[at : at + len(first)] != first:
            continue
        for branch in range(1, min(len(block.branches), _MOST_ALTERNATIVES)):
            entries = own[:at] + _said(block.branches[branch]) + own[at + len(first) :]
            if entries and len(variants) < _MOST_ALTERNATIVES:
                variants.setdefault(
                    join([e.piece for e in entries])[0].text, _Variant(entries, block, branch)
                )
    if variants:
        variants.pop(join([entry.piece for entry in own])[0].text, None)
    return variants


def _score(entries: Sequence[_Entry]) -> float:
    confidences = (entry.piece.tokens[0].confidence for entry in entries)
    return sum(math.log(max(confidence, 1e-4)) for confidence in confidences if confidence is not None)


def _respelled(line: str, word: str) -> str | None:
    return _WORD_FIELD.sub(lambda match: match[1] + word, line, count=1) if word else None


def _rewrite_block(block: _Block, branch: int, written: list[str | None]) -> None:
    """Put the chosen branch first, or drop the block if that branch was deleted."""
    begin, end = block.marks[0], block.marks[-1]
    said = _said(block.branches[branch])
    if said and all(written[entry.line] is None for entry in said):
        written[begin : end + 1] = [None] * (end + 1 - begin)
    elif branch:
        chosen = written[block.marks[branch] + 1 : block.marks[branch + 1]]
        earlier = written[begin + 1 : block.marks[branch]]
        written[begin + 1 : block.marks[branch + 1]] = [*chosen, written[block.marks[branch]], *earlier]


def _write(results: Sequence[Result], stem: str, origins: Sequence[Origin]) -> str:
    rows = []
    for result, origin, cues in timeline(results, origins):
        recording, channel = (as_field(name) for name in (origin.recording or stem, origin.channel or "1"))
        for word in (word for cue in cues for word in cue.words if not word.token.deleted):
            spelled = with_symbols(word.token, result.verbatim)
            row = f"{word.start:.3f} {word.end - word.start:.3f} {spelled}"
            if word.token.confidence is not None:
                row += f" {word.token.confidence:.3f}"
            rows.append((recording, channel, word.start, row))
    # sclite wants this order.
    rows.sort(key=lambda row: row[:3])
    return "".join(f"{recording} {channel} {row}\n" for recording, channel, _, row in rows)


FORMAT = Format("ctm", (".ctm",), _recognises, _parse, _write, needs_times=True)
