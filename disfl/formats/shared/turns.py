"""Join a file's cues, segments or words into utterances, and hand the cleaned text back to each."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

from disfl.editing.mending import mend_pieces
from disfl.formats.interface import Contents, Cue, Extent, Origin
from disfl.language.scripts import ends_sentence, is_wide
from disfl.transcript import Result, Token, Utterance, quick_token, quick_utterance

# Seconds of silence that no edit spans.
LONG_PAUSE = 2.0
# After a full stop, a silence in which an unnamed speaker may have taken over.
SHORT_PAUSE = 0.5
# An utterance of more characters than this ends with its sentence.
_LONG_UTTERANCE = 600

_WIDE_PUNCTUATION = frozenset("，。？！、；：」』）")


@dataclass(slots=True, eq=False)
class Piece:
    """A cue, a line, a segment or a word. `tokens` are timed words, located in `text`."""

    text: str
    start: float | None = None
    end: float | None = None
    speaker: str | None = None
    tokens: tuple[Token, ...] = ()
    id: str | None = None
    recording: str | None = None
    channel: str | None = None
    is_word: bool = False
    # Never joined to the piece before; never joined to either neighbour; the rest of the cue or word before.
    opens: bool = False
    alone: bool = False
    continues: bool = False
    # What stands between it and the piece before, where the file says so.
    space: str | None = None


def word_piece(
    text: str, start: float | None, end: float | None, confidence: float | None, speaker: str | None
) -> Piece:
    """A piece that is one timed word."""
    token = quick_token(text, 0, len(text), start=start, end=end, confidence=confidence)
    return Piece(text, start, end, speaker, (token,), is_word=True)


def moved(tokens: tuple[Token, ...], by: int) -> tuple[Token, ...]:
    """The tokens, so many characters further on."""
    if not by:
        return tokens
    return tuple(
        [
            quick_token(
                t.text,
                t.char_start + by,
                t.char_end + by,
                t.label,
                t.probability,
                t.deleted,
                t.start,
                t.end,
                t.confidence,
            )
            for t in tokens
        ]
    )


def are_unspaced(before: str, after: str) -> bool:
    """Whether the characters that meet are both of Mandarin text, in which full-width digits count."""
    return all(is_wide(each) or "\uff00" <= each <= "\uff65" for each in (before[-1:], after[:1]))


def word_space(before: str, after: str) -> str:
    """What goes between two words. Mandarin ones are written with no space."""
    if not before or not after:
        return ""
    last = before[-1]
    return " " if last.isascii() or not (last in _WIDE_PUNCTUATION or are_unspaced(last, after)) else ""


def join_words(
    words: Iterable[str], spacing: Callable[[str, str], str] = word_space, at: int = 0
) -> tuple[str, list[Extent]]:
    """The words as running text that begins `at` an offset, and where each lies."""
    parts, extents, length, last = [], [], at, ""
    for word in words:
        space = spacing(last, word)
        parts.append(space + word)
        extents.append((length + len(space), length := length + len(space) + len(word)))
        last = word or last
    return "".join(parts), extents


def join(pieces: Sequence[Piece], id: str | None = None) -> tuple[Utterance, list[Extent]]:
    """One utterance from the pieces, and where each lies in its text. `id` stands in for a missing one."""
    first = pieces[0]
    id = first.id or id
    if len(pieces) == 1:
        utterance = quick_utterance(first.text, first.tokens, id, first.speaker, first.start, first.end)
        return utterance, [(0, len(first.text))]
    parts, extents, tokens, length, last = [], [], list[Token](), 0, ""
    for piece in pieces:
        space = piece.space if piece.space is not None and last else word_space(last, piece.text)
        # Between Mandarin cues a space stands for the punctuation that subtitles leave out.
        if last and piece.space is None and not piece.is_word and last[-1] not in _WIDE_PUNCTUATION:
            space = " "
        at = length + len(space)
        length, last = at + len(piece.text), piece.text
        parts.append(space + piece.text)
        extents.append((at, length))
        tokens += moved(piece.tokens, at)
    start = min((piece.start for piece in pieces if piece.start is not None), default=None)
    end = max((piece.end for piece in pieces if piece.end is not None), default=None)
    return quick_utterance("".join(parts), tuple(tokens), id, first.speaker, start, end), extents


class Turns:
    """Utterances made of pieces. Pieces with no text belong to none.

    `members[u]` are the indices of utterance u's pieces, and `extents[u]` where they lie in its text.
    Utterances with no id are numbered, on from the count of those `before` them in the file.
    """

    def __init__(self, pieces: Sequence[Piece], before: int = 0) -> None:
        self.pieces = pieces
        self.members = group(pieces)
        self.utterances: list[Utterance] = []
        self.extents: list[list[Extent]] = []
        for number, members in enumerate(self.members, before + 1):
            utterance, extents = join([pieces[index] for index in members], str(number))
            self.utterances.append(utterance)
            self.extents.append(extents)

    def contents(
        self, format: str, rewrite: Callable[[Sequence[Result]], str], language: str | None = None
    ) -> Contents:
        """These utterances as a file's, each with its origin."""
        origins = [self._origin(number) for number in range(len(self.members))]
        return Contents(format, self.utterances, rewrite, language, origins=origins)

    def cleaned(self, results: Sequence[Result]) -> list[str]:
        """The cleaned text of each piece."""
        whole = [[(0, len(piece.text))] for piece in self.pieces]
        return [parts[0] for parts in self.cleaned_parts(results, whole)]

    def cleaned_parts(self, results: Sequence[Result], parts: Sequence[Sequence[Extent]]) -> list[list[str]]:
        """The cleaned text of given parts of each piece, such as its words."""
        cleaned = [[p.text[a:b] for a, b in own] for p, own in zip(self.pieces, parts, strict=True)]
        for members, extents, result in zip(self.members, self.extents, results, strict=True):
            if result.text == result.verbatim:
                continue
            spans = [
                (at + start, at + end)
                for index, (at, _) in zip(members, extents, strict=True)
                for start, end in parts[index]
            ]
            texts = iter(mend_pieces(result, spans))
            for index in members:
                cleaned[index] = [next(texts).strip() for _ in parts[index]]
        return cleaned

    def _origin(self, number: int) -> Origin:
        cues: list[Cue] = []
        for index, (char_start, char_end) in zip(self.members[number], self.extents[number], strict=True):
            piece = self.pieces[index]
            if piece.is_word or piece.start is None or piece.end is None:
                continue
            if piece.continues and cues:
                cues[-1] = replace(cues[-1], char_end=char_end, end=max(piece.end, cues[-1].end))
            else:
                cues.append(Cue(char_start, char_end, piece.start, piece.end))
        first = self.pieces[self.members[number][0]]
        return Origin(first.recording, first.channel, tuple(cues))


class _Floor:
    """When each channel of a recording was speaking."""

    def __init__(self, pieces: Iterable[Piece]) -> None:
        times = sorted((p.start, p.end) for p in pieces if p.start is not None and p.end is not None)
        self._starts = [start for start, _ in times]
        self._soonest_end = list(accumulate((end for _, end in reversed(times)), min))[::-1]

    def taken(self, start: float, end: float) -> bool:
        """Whether something was said wholly within this silence."""
        at = bisect_left(self._starts, start + 1e-6)
        return at < len(self._starts) and self._starts[at] < end and self._soonest_end[at] <= end


def group(pieces: Sequence[Piece]) -> list[list[int]]:
    """The indices of each utterance's pieces."""
    recordings: dict[str | None, dict[str | None, list[int]]] = defaultdict(lambda: defaultdict(list))
    for index, piece in enumerate(pieces):
        if piece.text:
            recordings[piece.recording][piece.channel].append(index)
    groups: list[list[int]] = []
    for channels in recordings.values():
        shared = [pieces[index] for indices in channels.values() for index in indices]
        floor = _Floor(shared if len(channels) > 1 else ())
        found = [own for indices in channels.values() for own in _split(pieces, indices, floor)]
        if len(channels) > 1 and all(pieces[own[0]].start is not None for own in found):
            found.sort(key=lambda own: pieces[own[0]].start or 0)
        groups += found
    return groups


def _split(pieces: Sequence[Piece], indices: list[int], floor: _Floor) -> list[list[int]]:
    groups = [[indices[0]]]
    length = 0
    for index in indices[1:]:
        before = pieces[groups[-1][-1]]
        length += len(before.text) + 1
        if _parts_from(before, pieces[index], length, floor):
            groups.append([])
            length = 0
        groups[-1].append(index)
    return groups


def _parts_from(before: Piece, piece: Piece, length: int, floor: _Floor) -> bool:
    if piece.opens or piece.alone or before.alone or piece.speaker != before.speaker:
        return True
    if piece.continues:
        return False
    pause = 0.0
    if before.end is not None and piece.start is not None:
        pause = piece.start - before.end
        restarted = before.start is not None and piece.start < before.start - LONG_PAUSE
        if pause > LONG_PAUSE or restarted or floor.taken(before.end, piece.start):
            return True
    if not ends_sentence(before.text):
        return False
    # With no names, the next sentence may be another speaker's echo.
    unnamed = piece.speaker is None and (not piece.is_word or pause >= SHORT_PAUSE)
    return unnamed or length > _LONG_UTTERANCE
