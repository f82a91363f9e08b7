"""Write results from any source as text, JSONL, CTM, subtitles or a cut list."""

import html
import re
import textwrap
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from pathlib import PurePath

from disfl.editing.mending import mend_pieces
from disfl.errors import DisflError
from disfl.formats.document import Cue, FilePath, Origin
from disfl.formats.shared.timeline import TimedCue, TimedWord, has_times, timeline
from disfl.formats.shared.times import clock
from disfl.transcript import Result, Token

WRITERS = ("text", "jsonl", "ctm", "srt", "vtt", "cuts")

# Subtitles have two lines of 42 columns; a Mandarin character fills two columns.
_LINE_WIDTH = 42
_WIDE = re.compile("[\u2e80-\ud7af\uff00-\uff60]")
_CLAUSE_END = re.compile("[,.;:?!，。；：？！]")
_SPACE = re.compile(r"\s")

Timed = Sequence[tuple[Result, Origin, list[TimedCue]]]


def write(
    results: Sequence[Result], to: str, path: FilePath | None = None, origins: Sequence[Origin] | None = None
) -> str:
    """Without `origins`, as for lattices, each result's id names its recording."""
    if to == "text":
        return "".join(result.text.replace("\n", " ") + "\n" for result in results)
    if to == "jsonl":
        from disfl.formats.annotated.jsonl import format_results

        return format_results(results)
    if to not in WRITERS:
        raise DisflError(
            f"results cannot be written as {to}", f"Give --to one of: {', '.join(WRITERS)}.", path
        )
    if any(result.tokens for result in results) and not any(map(has_times, results)):
        raise DisflError(f"{to} needs times, and this input has none", "Use --to text or --to jsonl.", path)
    origins = origins or [Origin(result.id) for result in results]
    timed = list(zip(results, origins, timeline(results, origins), strict=True))
    if to == "ctm":
        return _ctm(timed, PurePath(path or "input").stem)
    return _cuts(timed) if to == "cuts" else _subtitles(timed, to)


def _ctm(timed: Timed, stem: str) -> str:
    rows = []
    for result, origin, cues in timed:
        recording, channel = (_field(name) for name in (origin.recording or stem, origin.channel or "1"))
        for word in (word for cue in cues for word in cue.words if not word.token.deleted):
            row = f"{word.start:.3f} {word.end - word.start:.3f} {_with_symbols(word.token, result.verbatim)}"
            if word.token.confidence is not None:
                row += f" {word.token.confidence:.3f}"
            rows.append((recording, channel, word.start, row))
    # sclite wants this order.
    rows.sort(key=lambda row: row[:3])
    return "".join(f"{recording} {channel} {row}\n" for recording, channel, _, row in rows)


def _with_symbols(token: Token, verbatim: str) -> str:
    """Punctuation is left out of CTM, but the signs in "$20" and "20%" are spoken."""
    before, after = (verbatim[at : at + 1] for at in (token.char_start - 1, token.char_end))
    return before * (before in "$£€¥") + _field(token.text) + after * (after in "%％°")


def _field(text: str) -> str:
    return "_".join(text.split())


def _cuts(timed: Timed) -> str:
    """Audacity labels: start, end and a description, between tabs."""
    recordings = _recording_order(timed)
    rows = []
    for result, origin, cues in timed:
        words = (word for cue in cues for word in cue.words)
        for deleted, group in groupby(words, key=lambda word: word.token.deleted):
            if not deleted:
                continue
            run = list(group)
            said = " ".join(result.verbatim[run[0].token.char_start : run[-1].token.char_end].split())
            label = f"{'+'.join(dict.fromkeys(word.token.label for word in run))}: {said}"
            if run[0].estimated or run[-1].estimated:
                label += " (estimated)"
            if len(recordings) > 1:
                label = f"{_field(origin.recording or '')} {label}"
            rows.append((recordings[origin.recording], run[0].start, max(word.end for word in run), label))
    return "".join(f"{start:.6f}\t{end:.6f}\t{label}\n" for _, start, end, label in sorted(rows))


def _recording_order(timed: Timed) -> dict[str | None, int]:
    return {name: rank for rank, name in enumerate(dict.fromkeys(origin.recording for _, origin, _ in timed))}


def _subtitles(timed: Timed, to: str) -> str:
    recordings = _recording_order(timed)
    named = len({result.speaker for result, _, _ in timed} - {None}) > (0 if to == "vtt" else 1)
    rows = []
    for result, origin, timed_cues in timed:
        cues = [cue for each in timed_cues for cue in _readable_cues(each, result.verbatim)]
        texts = mend_pieces(result, [(cue.char_start, cue.char_end) for cue in cues])
        speaker = " ".join(result.speaker.split()) if named and result.speaker else None
        rows += [
            (recordings[origin.recording], cue, speaker, " ".join(text.split()))
            for cue, text in zip(cues, texts, strict=True)
            if text.strip()
        ]
    rows.sort(key=lambda row: (row[0], row[1].start))
    blocks = ["WEBVTT\n"] if to == "vtt" else []
    for number, (_, cue, speaker, text) in enumerate(rows, 1):
        end = max(cue.end, cue.start + 0.001)
        text = "\n".join(_wrap(text))
        if to == "vtt":
            voice = f"<v {html.escape(speaker, quote=False)}>" if speaker else ""
            blocks.append(f"{clock(cue.start)} --> {clock(end)}\n{voice}{html.escape(text, quote=False)}\n")
        else:
            # SRT has no escapes, and its readers take any line with an arrow for a time.
            text = (f"{speaker}: {text}" if speaker else text).replace("-->", "→")
            blocks.append(f"{number}\n{clock(cue.start, ',')} --> {clock(end, ',')}\n{text}\n")
    return "".join(block + "\n" for block in blocks)


def _wrap(text: str) -> list[str]:
    return textwrap.wrap(text, _LINE_WIDTH, break_long_words=False, break_on_hyphens=False) or [text]


def _width(text: str) -> int:
    return len(text) + len(_WIDE.findall(text))


def _readable_cues(timed: TimedCue, verbatim: str) -> Iterator[Cue]:
    """Divide a cue that is too long to show, if word times say where."""
    cue, words = timed.cue, timed.words
    if _width(verbatim[cue.char_start : cue.char_end]) <= 3 * _LINE_WIDTH or all(w.estimated for w in words):
        yield cue
        return
    char_start, start = cue.char_start, cue.start
    for before, word in pairwise(words):
        edge = _edge(verbatim, before, word)
        shown = _width(verbatim[char_start : word.token.char_end])
        at_clause = _CLAUSE_END.search(verbatim, before.token.char_end, word.token.char_start)
        if shown > (_LINE_WIDTH if at_clause else 2 * _LINE_WIDTH - 8):
            yield Cue(char_start, edge, start, before.end)
            char_start, start = edge, word.start
    yield Cue(char_start, cue.char_end, start, cue.end)


def _edge(verbatim: str, before: TimedWord, word: TimedWord) -> int:
    space = _SPACE.search(verbatim, before.token.char_end, word.token.char_start)
    return space.start() if space else word.token.char_start
