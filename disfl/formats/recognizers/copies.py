"""Carry deletions over to another copy of the same speech, which may be spelled and divided differently."""

import re
import sys
import unicodedata
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import NamedTuple
from unicodedata import category

from disfl.editing.alignment import Block, blocks_in_step
from disfl.editing.mending import mend_pieces
from disfl.formats.interface import Extent
from disfl.formats.shared.turns import Turns
from disfl.language.scripts import HAN, KANA
from disfl.transcript import Result, Token

# The most words that spell out one, as "one hundred and twenty five" does. More than that is other speech.
_MOST_RESPELLED = 6
_LETTERS = rf"(?:[^\W_{HAN}{KANA}][\u0300-\u036f]*)++"
_ATOM = re.compile(rf"[{HAN}{KANA}]|{_LETTERS}(?:['’]{_LETTERS})*+")

#: How captions, and recognizers that learnt from them, show that someone else speaks.
NEW_TURN = re.compile(r"(?<!\S)>>|(?:^|(?<=[.?!] ))[-–](?= ?[^\W\d])", re.MULTILINE)


class Atom(NamedTuple):
    """A Mandarin character or a run of letters and digits. Equal keys are the same thing said."""

    key: str
    start: int
    end: int


def atoms(text: str, start: int = 0, end: int = sys.maxsize) -> list[Atom]:
    """The atoms of `text[start:end]`, placed in the whole text."""
    return [Atom(_key(match[0]), *match.span()) for match in _ATOM.finditer(text, start, end)]


def _key(word: str) -> str:
    return (
        word.lower() if word.isascii() else unicodedata.normalize("NFKC", word).casefold().replace("’", "'")
    )


@dataclass(frozen=True, slots=True)
class Said:
    """An atom of an utterance, and the result's token that it lies in."""

    key: str
    utterance: int
    token: Token | None

    @property
    def deleted(self) -> bool:
        """Whether cleaning drops it."""
        return self.token is not None and self.token.deleted


def said_in_pieces(turns: Turns, results: Sequence[Result]) -> list[list[Said]]:
    """The atoms of each piece, with what the results make of them."""
    said: list[list[Said]] = [[] for _ in turns.pieces]
    for number, (members, extents, result) in enumerate(
        zip(turns.members, turns.extents, results, strict=True)
    ):
        ends = [token.char_end for token in result.tokens]
        starts = [start for start, _ in extents]
        for atom in atoms(result.verbatim):
            first, last = bisect_right(ends, atom.start), bisect_left(ends, atom.end)
            inside = [token for token in result.tokens[first : last + 1] if token.char_start < atom.end]
            # Where tokens are finer than atoms, an atom goes only if all of it does.
            token = min(inside, key=lambda token: token.deleted, default=None)
            said[members[bisect_right(starts, atom.start) - 1]].append(Said(atom.key, number, token))
    return said


def clean_copy(
    text: str, slots: Sequence[Extent], parts: Sequence[tuple[Extent, Sequence[Said]]], rival: bool = False
) -> list[str]:
    """The cleaned text of each slot of `text`, whose `parts` each repeat some of what was said.

    A `rival` is another hypothesis: it loses only those stumbles that it shares whole.
    """
    linked: list[tuple[Atom, Said]] = []
    for (start, end), said in parts:
        own = atoms(text, start, end)
        linked += zip(own, _link([atom.key for atom in own], said, rival), strict=True)
    starts = [start for start, _ in slots]
    changes: dict[int, list[tuple[Extent, str]]] = defaultdict(list)
    for runs in _runs_by_utterance(text, linked, {start for (start, _), _ in parts}).values():
        if not any(said.deleted for _, group in runs for _, said in group):
            continue
        # Each utterance is mended apart, as the original was, however the copy interleaves them.
        joined, moved, pieces, owners = "", list[Token](), [], []
        for (start, end), group in runs:
            shift = len(joined) - start
            joined += text[start:end] + " "
            moved += _tokens(text, group, (start, end), shift)
            for slot in range(max(bisect_right(starts, start) - 1, 0), bisect_left(starts, end)):
                left, right = max(start, slots[slot][0]), min(end, slots[slot][1])
                if left < right:
                    pieces.append((left + shift, right + shift))
                    owners.append((slot, (left, right)))
        cleaned = mend_pieces(Result(joined[:-1], "", tuple(moved)), pieces)
        for (slot, extent), piece in zip(owners, cleaned, strict=True):
            changes[slot].append((extent, piece.strip()))
    return [_apply(text, extent, sorted(changes.get(slot, ()))) for slot, extent in enumerate(slots)]


def _link(keys: Sequence[str], said: Sequence[Said], rival: bool) -> list[Said]:
    """For each atom of the copy, what it stands for."""
    links: list[Said] = []
    for block in blocks_in_step([each.key for each in said], keys):
        counterparts = said[block.left.start : block.left.stop]
        if not block.same:
            links += _link_respelled(block, said, rival)
        elif rival:
            links += _shared_whole(counterparts, block, said, len(keys))
        else:
            links += counterparts
    return links


def _link_respelled(block: Block, said: Sequence[Said], rival: bool) -> list[Said]:
    """Atoms that match none, such as "twenty five" for "25"."""
    start, stop, count = block.left.start, block.left.stop, len(block.right)
    near = said[start:stop] or said[max(start - 1, 0) : start + 1] or [Said("", -1, None)]
    spread = [near[at * len(near) // count] for at in range(count)]
    if not rival and (stop > start or 0 < start < len(said)) and count <= _MOST_RESPELLED * len(near):
        repeated = len({each.key for each in near}) == 1 and count % len(near) == 0
        one_for_one = count == stop - start <= _MOST_RESPELLED
        if repeated or one_for_one or all(each.deleted for each in near):
            return spread
    return [replace(each, token=None) for each in spread]


def _shared_whole(matched: Sequence[Said], block: Block, said: Sequence[Said], length: int) -> Iterator[Said]:
    runs = [list(run) for _, run in groupby(matched, key=lambda each: each.deleted)]
    begun_earlier = block.left.start > 0 and said[block.left.start - 1].deleted
    both_end = block.left.stop == len(said) and block.right.stop == length
    for at, run in enumerate(runs):
        whole = not (at == 0 and begun_earlier) and (at < len(runs) - 1 or both_end)
        for each in run:
            shared = whole or not each.deleted or (each.token is not None and each.token.label == "filler")
            yield each if shared else replace(each, token=None)


def _runs_by_utterance(
    text: str, linked: Sequence[tuple[Atom, Said]], part_starts: set[int]
) -> dict[int, list[tuple[Extent, list[tuple[Atom, Said]]]]]:
    groups = [list(group) for _, group in groupby(linked, key=lambda pair: pair[1].utterance)]
    gaps = [(a[-1][0].end, b[0][0].start) for a, b in pairwise(groups)]
    inner = (max(part_starts.intersection(range(a, b + 1)), default=edge(text, a, b)) for a, b in gaps)
    edges = [0, *inner, len(text)]
    runs = defaultdict(list)
    for group, (start, end) in zip(groups, pairwise(edges), strict=False):
        stretch = text[start:end]
        start, end = end - len(stretch.lstrip()), start + len(stretch.rstrip())
        runs[group[0][1].utterance].append(((start, end), group))
    return runs


def edge(text: str, start: int, end: int) -> int:
    """Where the punctuation of one utterance gives way to that of the next."""
    if turn := NEW_TURN.search(text, start, end + 1):
        return turn.start()
    at = end
    while at > start and not text[at - 1].isspace():
        at -= 1
    if at > start:
        return at
    return next((i for i in range(start, end) if category(text[i]) in ("Ps", "Pi")), end)


def _tokens(text: str, linked: Sequence[tuple[Atom, Said]], within: Extent, shift: int) -> Iterator[Token]:
    floor, ceiling = within
    for _, group in groupby(linked, key=lambda pair: id(pair[1].token or pair[0])):
        pairs = list(group)
        start, end, token = pairs[0][0].start, pairs[-1][0].end, pairs[0][1].token or Token("")
        # A token may hold more than letters, as "th-" and "$20" do.
        if not token.text.isalnum() and (inner := atoms(token.text)):
            before, after = token.text[: inner[0].start], token.text[inner[-1].end :]
            start -= len(before) * text.endswith(before, floor, start)
            end += len(after) * text.startswith(after, end, ceiling)
        floor = end
        yield Token(text[start:end], start + shift, end + shift, token.label, deleted=token.deleted)


def _apply(text: str, slot: Extent, changes: Sequence[tuple[Extent, str]]) -> str:
    parts, at = [], slot[0]
    for (start, end), cleaned in changes:
        # A stretch that empties takes the space before it along.
        parts += [text[at:start] if cleaned else text[at:start].rstrip(), cleaned]
        at = end
    return ("".join(parts) + text[at : slot[1]]).strip()
