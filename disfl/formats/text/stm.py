"""NIST STM: one timed segment a line."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from disfl.errors import DisflError
from disfl.formats.interface import Contents, Extent, Format, Opening, ReadOptions
from disfl.formats.shared.splicing import without_dropped
from disfl.formats.shared.times import number, seconds
from disfl.formats.shared.turns import Piece, Turns, join_words
from disfl.formats.text.nist import NistWord, read_word
from disfl.system.files import FilePath
from disfl.transcript import Result

_SEGMENT = re.compile(
    r"\s*(\S+)\s+(\S+)\s+(\S+)\s+(\d+\.?\d*)\s+(\d+\.?\d*)(?:\s+|$)(?:<[^<>\s]*,[^<>]*>\s*)?"
)
# A word, or alternatives such as "{ um / uh / @ }".
_WORD = re.compile(r"\{[^{}]*/[^{}]*\}|\S+")


@dataclass(frozen=True, slots=True)
class _Segment:
    line: int
    head: str
    words: list[NistWord]
    extents: list[Extent]


def _recognises(opening: Opening) -> bool:
    lines = [line for line in opening.head.split("\n", 500)[:500] if _holds_segment(line)][:3]
    return bool(lines) and all(map(_is_segment, lines))


def _is_segment(line: str) -> bool:
    match = _SEGMENT.match(line)
    if match is None or float(match[4]) > float(match[5]):
        return False
    # "It went from 1.5 2.5 ..." is speech, and a CTM line has its start where the speaker stands here.
    is_channel = re.fullmatch(r"\d{1,2}|[A-Z]|<?NA>?|ch\w*\d", match[2]) is not None
    is_ctm = "." in match[3] and number(match[3]) is not None
    return is_channel and not is_ctm and ("." in match[4] + match[5] or not match[2].isalpha())


def _holds_segment(line: str) -> bool:
    return bool(line.strip()) and not line.lstrip().startswith(";;")


def _parse(text: str, path: FilePath, options: ReadOptions) -> Contents:
    lines = text.split("\n")
    segments, pieces = [], []
    for index, line in enumerate(lines):
        if not _holds_segment(line):
            continue
        match = _SEGMENT.match(line)
        if match is None:
            remedy = (
                "An STM line is: recording, channel, speaker, start, end, optional <labels> and the words."
            )
            raise DisflError("this line is not an STM segment", remedy, path, index + 1)
        recording, channel, speaker, start, end = match.groups()
        words = [_read_word(word) for word in _WORD.findall(line, match.end())]
        # An unknown word stays in the text, or the words around it would look like a repetition.
        spoken, extents = join_words(word.written if word.unknown else word.spoken for word in words)
        segments.append(_Segment(index, match[0], words, extents))
        name = f"{recording}-{channel}-{start}"
        pieces.append(
            Piece(
                spoken, seconds(start), seconds(end), speaker, id=name, recording=recording, channel=channel
            )
        )
    turns = Turns(pieces)

    def rewrite(results: Sequence[Result]) -> str:
        written: list[str | None] = list(lines)
        cleaned = turns.cleaned_parts(results, [segment.extents for segment in segments])
        for segment, texts in zip(segments, cleaned, strict=True):
            words = [_respelled(word, text) for word, text in zip(segment.words, texts, strict=True)]
            if words != [word.written for word in segment.words]:
                written[segment.line] = segment.head + " ".join(filter(None, words)) if any(words) else None
        return without_dropped(written)

    return turns.contents("stm", rewrite)


def _read_word(written: str) -> NistWord:
    if not _is_choice(written):
        return read_word(written)
    first = written[1:].partition("/")[0].split()
    return NistWord(written, join_words(read_word(word).spoken for word in first)[0])


def _is_choice(written: str) -> bool:
    return written.startswith("{") and written.endswith("}") and "/" in written


def _respelled(word: NistWord, cleaned: str) -> str:
    if _is_choice(word.written) and cleaned and cleaned != word.spoken:
        return f"{{ {cleaned} /{word.written.partition('/')[2]}"
    return word.respelled(cleaned)


FORMAT = Format("stm", (".stm",), _recognises, _parse)
