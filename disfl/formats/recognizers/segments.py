"""A recognizer's segment: its text, its timed words and its other hypotheses."""

import copy
import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise, repeat
from operator import attrgetter
from typing import Any

from disfl.editing.alignment import blocks_in_step
from disfl.formats.interface import Extent, Hypothesis
from disfl.formats.recognizers.copies import NEW_TURN, atoms, edge, keys_of, locate_atoms
from disfl.formats.recognizers.fields import Fields, Word, get, put
from disfl.formats.shared.turns import LONG_PAUSE, SHORT_PAUSE, Piece, join_words, moved
from disfl.language.scripts import ends_sentence
from disfl.transcript import Token, Utterance, quick_token

# What a rank costs, in natural-log units, where the recognizer gives no score.
_RANK_COST = 2.0
_SOUND = re.compile(r"\[[^\[\]]*\]")
_CHAR_START = attrgetter("char_start")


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
        if len(self.alternatives) < 2:
            return {}
        found: dict[tuple[str, ...], tuple[str, int]] = {}
        for rank, alternative in enumerate(self.alternatives):
            if key := tuple(keys_of(alternative.text)):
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


def join_entries(texts: Sequence[str], glued: bool, at: int = 0) -> tuple[str, list[Extent]]:
    """Entries as running text that begins `at` an offset, and where each lies, less the spaces around it."""
    if not glued:
        return join_words(map(str.strip, texts), at=at)
    extents = []
    for text in texts:
        at += len(text)
        start = at - len(text.lstrip())
        extents.append((start, start + len(text.strip())))
    return "".join(texts), extents


def running_text(words: Sequence[Word]) -> tuple[str, list[Extent]]:
    """The words joined, by their own spaces if they carry any, and where each lies."""
    texts = [word.text for word in words]
    glued = any(word.glued for word in words)
    return join_entries(texts, glued or any(text[:1].isspace() and text.strip() for text in texts[1:]))


def _matches(text: str, words: Sequence[Word]) -> list[tuple[int, int, int, int]]:
    """The start and end of stretches of `text`, each with the first and the stop of the words for it."""
    spelled, extents = running_text(words)
    starts, ends = zip(*extents, strict=True) if extents else ((), ())
    ours = locate_atoms(text)
    theirs = ours if spelled == text else locate_atoms(spelled)
    firsts = list(map(bisect_right, repeat(ends), theirs.starts))
    stops = list(map(bisect_left, repeat(starts), theirs.ends))
    if theirs.keys == ours.keys:
        return list(zip(ours.starts, ours.ends, firsts, stops, strict=True))
    found = []
    for left, right, _ in blocks_in_step(theirs.keys, ours.keys):
        if len(left) == len(right):
            found += [
                (ours.starts[j], ours.ends[j], firsts[i], stops[i]) for i, j in zip(left, right, strict=True)
            ]
        elif left and right:
            found.append((ours.starts[right[0]], ours.ends[right[-1]], firsts[left[0]], stops[left[-1]]))
    return found


def locate(text: str, words: Sequence[Word]) -> list[tuple[Token, str | None]]:
    """The words as tokens of `text`, which may spell them otherwise, each with its speaker."""
    found: list[tuple[Token, str | None]] = []
    covered = None
    for start, end, first, stop in _matches(text, words) if words else ():
        if covered == (first, stop):
            start = found.pop()[0].char_start
        covered, word = (first, stop), words[first]
        until, confidence = word.end, word.confidence
        if stop - first > 1:
            known = [each.confidence for each in words[first:stop] if each.confidence is not None]
            until, confidence = words[stop - 1].end, min(known, default=None)
        token = quick_token(text[start:end], start, end, "keep", 0.0, False, word.start, until, confidence)
        found.append((token, word.speaker))
    return found


def share_out(words: Sequence[Word], texts: Sequence[str]) -> list[list[Word]]:
    """The words that belong to each of these texts, which together say the same."""
    joined, extents = join_words(texts)
    starts = [start for start, _ in extents]
    holders = {first: bisect_right(starts, at) - 1 for at, _, first, _ in _matches(joined, words)}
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
    may_turn = not whole and (text.startswith("-") or any(map(text.__contains__, (">>", " -", "\n-", "–"))))
    turns = {match.start() for match in NEW_TURN.finditer(text)} if may_turn else ()
    edges = sorted({0, *turns, *_divisions(text, located, whole)})
    tokens, names = zip(*located, strict=True) if located else ((), ())
    channel = None if segment.channel is None else f"channel {segment.channel}"
    alone = segment.alone or whole or bool(_SOUND.fullmatch(text))
    pieces, speaker, stop = [], None, 0
    for left, right in pairwise([*edges, len(text)]):
        own = slice(stop, stop := bisect_left(tokens, right, key=_CHAR_START))
        run, speaker = tokens[own], next(filter(None, names[own]), speaker)
        first, last = left == 0, right == len(text)
        start, end = segment.start, segment.end
        if start is None or not first:
            start = next((token.start for token in run if token.start is not None), start)
        if end is None or not last:
            end = next((token.end for token in reversed(run) if token.end is not None), end)
        pieces.append(
            Piece(
                text[left:right].rstrip(),
                start,
                end,
                speaker or segment.speaker or channel,
                moved(run, -left),
                id=segment.id if first else None,
                recording=segment.recording,
                channel=segment.channel,
                opens=(segment.opens and first) or left in turns,
                alone=alone,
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
        pause = 0.0 if whole or before.end is None or token.start is None else token.start - before.end
        if changes or pause > LONG_PAUSE or (pause >= SHORT_PAUSE and _ends_between(text, before, token)):
            yield edge(text, before.char_end, token.char_start)


def _ends_between(text: str, before: Token, token: Token) -> bool:
    return ends_sentence(text[before.char_end : token.char_start].rstrip())


def respelled(entries: Sequence[Any], fields: Fields, text: str) -> list[Any]:
    """Word entries for a hypothesis that has none, timed by the entries of another."""
    if not entries:
        return []
    words = text.split() if " " in text.strip() else [text[a:b] for a, b in _with_punctuation(text)]
    spellings = [fields.read(entry).text for entry in entries], words
    keys = (["".join(keys_of(word)) for word in each] for each in spellings)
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
