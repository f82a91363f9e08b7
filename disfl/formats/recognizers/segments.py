"""A recognizer's segment: its text, its timed words and its other hypotheses."""

import copy
import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise
from typing import Any

from disfl.editing.alignment import blocks_in_step
from disfl.formats.interface import Extent, Hypothesis
from disfl.formats.recognizers.copies import NEW_TURN, atoms, edge
from disfl.formats.recognizers.fields import Fields, Word, get, put
from disfl.formats.shared.turns import LONG_PAUSE, SHORT_PAUSE, Piece, join_words
from disfl.language.scripts import ends_sentence
from disfl.transcript import Token, Utterance

# What a rank costs, in natural-log units, where the recognizer gives no score.
_RANK_COST = 2.0
_SOUND = re.compile(r"\[[^\[\]]*\]")


@dataclass(frozen=True, slots=True)
class Alternative:
    """A hypothesis for a segment. `score` is in natural-log units."""

    text: str
    words: Sequence[Word] = ()
    score: float | None = None


@dataclass(eq=False)
class Segment:
    """`alternatives` are all its hypotheses, its own first. `promote(n)` makes the nth the file's first."""

    text: str
    words: Sequence[Word] = ()
    start: float | None = None
    end: float | None = None
    speaker: str | None = None
    channel: str | None = None
    recording: str | None = None
    id: str | None = None
    opens: bool = False
    alone: bool = False
    space: str | None = None
    alternatives: Sequence[Alternative] = field(default_factory=list)
    promote: Callable[[int], None] | None = None

    def ranks(self) -> dict[str, int]:
        """Each distinct hypothesis with its rank. One that differs only in case or punctuation is not."""
        found: dict[tuple[str, ...], tuple[str, int]] = {}
        for rank, alternative in enumerate(self.alternatives):
            if key := tuple(atom.key for atom in atoms(alternative.text)):
                found.setdefault(key, (alternative.text.strip(), rank))
        ranks = dict(found.values())
        return ranks if len(ranks) > 1 and 0 in ranks.values() else {}

    def hypotheses(self, first: Utterance) -> list[Hypothesis]:
        """Scores are relative to the first, and never go against the recognizer's own order."""
        scores = [0.0]
        for before, alternative in pairwise(self.alternatives):
            known = before.score is not None and alternative.score is not None
            drop = (before.score or 0) - (alternative.score or 0) if known else _RANK_COST
            scores.append(scores[-1] - min(max(drop, 0), 1e6))
        found = []
        for text, rank in self.ranks().items():
            tokens = tuple(token for token, _ in locate(text, self.alternatives[rank].words or self.words))
            found.append((replace(first, text=text, tokens=tokens) if rank else first, scores[rank]))
        return found


def join_entries(texts: Sequence[str], glued: bool) -> tuple[str, list[Extent]]:
    """Entries as running text, and where each lies in it, less the spaces around it."""
    if not glued:
        return join_words(text.strip() for text in texts)
    extents, at = [], 0
    for text in texts:
        start = at + len(text) - len(text.lstrip())
        extents.append((start, start + len(text.strip())))
        at += len(text)
    return "".join(texts), extents


def running_text(words: Sequence[Word]) -> tuple[str, list[Extent]]:
    """The words joined, by their own spaces if they carry any, and where each lies."""
    texts = [word.text for word in words]
    spaced = any(text[:1].isspace() and text.strip() for text in texts[1:])
    return join_entries(texts, spaced or any(word.glued for word in words))


def _matches(text: str, words: Sequence[Word]) -> Iterator[tuple[Extent, range]]:
    """Stretches of `text`, each with the words that it stands for."""
    spelled, extents = running_text(words)
    starts, ends = [start for start, _ in extents], [end for _, end in extents]
    theirs, ours = atoms(spelled), atoms(text)
    for block in blocks_in_step([atom.key for atom in theirs], [atom.key for atom in ours]):
        if len(block.left) == len(block.right):
            pairs = [((i, i), (j, j)) for i, j in zip(block.left, block.right, strict=True)]
        elif block.left and block.right:
            pairs = [((block.left[0], block.left[-1]), (block.right[0], block.right[-1]))]
        else:
            continue
        for (first, last), (our_first, our_last) in pairs:
            covered = range(bisect_right(ends, theirs[first].start), bisect_left(starts, theirs[last].end))
            yield (ours[our_first].start, ours[our_last].end), covered


def locate(text: str, words: Sequence[Word]) -> list[tuple[Token, str | None]]:
    """The words as tokens of `text`, which may spell them otherwise, each with its speaker."""
    found = []
    for covered, group in groupby(_matches(text, words) if words else (), key=lambda match: match[1]):
        extents = [extent for extent, _ in group]
        start, end = extents[0][0], extents[-1][1]
        own = words[covered.start : covered.stop]
        confidence = min((word.confidence for word in own if word.confidence is not None), default=None)
        token = Token(text[start:end], start, end, start=own[0].start, end=own[-1].end, confidence=confidence)
        found.append((token, own[0].speaker))
    return found


def share_out(words: Sequence[Word], texts: Sequence[str]) -> list[list[Word]]:
    """The words that belong to each of these texts, which together say the same."""
    joined, extents = join_words(texts)
    starts = [start for start, _ in extents]
    holders = {covered.start: bisect_right(starts, at) - 1 for (at, _), covered in _matches(joined, words)}
    shares: list[list[Word]] = [[] for _ in texts]
    holder = 0
    for at, word in enumerate(words):
        holder = holders.get(at, holder)
        shares[holder].append(word)
    return shares


def pieces_of(segment: Segment) -> list[Piece]:
    """The segment, divided where its words change speaker or fall silent."""
    text = segment.text.strip() or running_text(segment.words)[0].strip()
    # Hypotheses are compared whole.
    whole = bool(segment.ranks())
    located = locate(text, segment.words)
    turns = set() if whole else {match.start() for match in NEW_TURN.finditer(text)}
    edges = sorted({0, *turns, *_divisions(text, located, whole)})
    starts_of_words = [token.char_start for token, _ in located]
    pieces, speaker = [], None
    for left, right in pairwise([*edges, len(text)]):
        own = located[bisect_left(starts_of_words, left) : bisect_left(starts_of_words, right)]
        run, speaker = [token for token, _ in own], next((name for _, name in own if name), speaker)
        first, last = left == 0, right == len(text)
        starts = [segment.start] * first + [token.start for token in run] + [segment.start]
        ends = [segment.end] * last + [token.end for token in reversed(run)] + [segment.end]
        channel = None if segment.channel is None else f"channel {segment.channel}"
        pieces.append(
            Piece(
                text[left:right].rstrip(),
                next((time for time in starts if time is not None), None),
                next((time for time in ends if time is not None), None),
                speaker or segment.speaker or channel,
                tuple(replace(t, char_start=t.char_start - left, char_end=t.char_end - left) for t in run),
                id=segment.id if first else None,
                recording=segment.recording,
                channel=segment.channel,
                opens=(segment.opens and first) or left in turns,
                alone=segment.alone or whole or bool(_SOUND.fullmatch(text)),
                continues=first and segment.space == "",
                space=segment.space if first else " " * text[left - 1].isspace(),
            )
        )
    return pieces


def _divisions(text: str, located: Sequence[tuple[Token, str | None]], whole: bool) -> Iterator[int]:
    speaking = None
    for (before, earlier), (token, speaker) in pairwise(located):
        speaking = earlier or speaking
        changes = speaker is not None and speaking not in (None, speaker)
        if changes or (not whole and _pauses(text, before, token)):
            yield edge(text, before.char_end, token.char_start)


def _pauses(text: str, before: Token, token: Token) -> bool:
    pause = 0.0 if before.end is None or token.start is None else token.start - before.end
    between = text[before.char_end : token.char_start].rstrip()
    return pause > LONG_PAUSE or (pause >= SHORT_PAUSE and ends_sentence(between))


def respelled(entries: Sequence[Any], fields: Fields, text: str) -> list[Any]:
    """Word entries for a hypothesis that has none, timed by the entries of another."""
    if not entries:
        return []
    words = text.split() if " " in text.strip() else [text[a:b] for a, b in _with_punctuation(text)]
    spellings = [fields.read(entry).text for entry in entries], words
    keys = (["".join(atom.key for atom in atoms(word)) for word in each] for each in spellings)
    made = []
    for block in blocks_in_step(*keys):
        sources = block.left or [max(block.left.start - 1, 0)]
        for at, index in enumerate(block.right):
            first = at * len(sources) // len(block.right)
            last = max(first, (at + 1) * len(sources) // len(block.right) - 1)
            entry = copy.deepcopy(entries[sources[first]])
            for path in fields.text:
                if get(entry, path) is not None:
                    put(entry, path, words[index])
            for path in fields.end:
                if get(entry, path) is not None and (end := get(entries[sources[last]], path)) is not None:
                    put(entry, path, copy.deepcopy(end))
            made.append(entry)
    return made


def _with_punctuation(text: str) -> list[Extent]:
    return list(pairwise([0, *(atom.start for atom in atoms(text)[1:]), len(text)]))


def move_first(entries: list[Any], entry: Any) -> None:
    """Put this very entry at the head of its list."""
    entries[:] = [entry, *(each for each in entries if each is not entry)]
