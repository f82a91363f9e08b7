"""Carry deletions over to another copy of the same speech, which may be spelled and divided differently."""

import re
import unicodedata
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, groupby, pairwise
from operator import attrgetter
from typing import NamedTuple
from unicodedata import category

from disfl.editing.alignment import Block, blocks_in_step
from disfl.editing.mending import Mended, mended_form, runs_in, seams_in
from disfl.editing.mending.seams import Placed
from disfl.formats.interface import Extent
from disfl.formats.shared.turns import Turns
from disfl.language.scripts import HAN, KANA
from disfl.transcript import Result, Token

# The most words that spell out one, as "one hundred and twenty five" does. More than that is other speech.
_MOST_RESPELLED = 6
_LETTERS = rf"(?:[^\W_{HAN}{KANA}][\u0300-\u036f]*)++"
_ATOM = re.compile(rf"([{HAN}{KANA}]|{_LETTERS}(?:['’]{_LETTERS})*+)")
# The same for ASCII in lower case, where each atom is its own key.
_ASCII_ATOM = re.compile(r"([a-z0-9]++(?:'[a-z0-9]++)*+)")
_NO_TOKEN = Token("")

#: How captions, and recognizers that learnt from them, show that someone else speaks.
NEW_TURN = re.compile(r"(?<!\S)>>|(?:^|(?<=[.?!] ))[-–](?= ?[^\W\d])", re.MULTILINE)


class Atom(NamedTuple):
    """A Mandarin character or a run of letters and digits. Equal keys are the same thing said."""

    key: str
    start: int
    end: int


class Atoms(NamedTuple):
    """A text's atoms, as a list for each field."""

    keys: list[str]
    starts: list[int]
    ends: list[int]


def locate_atoms(text: str, offset: int = 0) -> Atoms:
    """The atoms of a text that begins at `offset`."""
    plain = text.isascii()
    parts = _ASCII_ATOM.split(text.lower()) if plain else _ATOM.split(text)
    edges = list(accumulate(map(len, parts), initial=offset))
    return Atoms(parts[1::2] if plain else list(map(_key, parts[1::2])), edges[1:-1:2], edges[2::2])


def atoms(text: str) -> list[Atom]:
    """The atoms of a text."""
    return list(map(Atom, *locate_atoms(text)))


def keys_of(text: str) -> list[str]:
    """The key of each of a text's atoms."""
    return _ASCII_ATOM.findall(text.lower()) if text.isascii() else list(map(_key, _ATOM.findall(text)))


def _key(word: str) -> str:
    return (
        word.lower() if word.isascii() else unicodedata.normalize("NFKC", word).casefold().replace("’", "'")
    )


@dataclass(slots=True, eq=False)
class Said:
    """An atom of an utterance. Where the utterance loses any, `token` is the one that the atom lies in."""

    key: str
    utterance: int
    token: Token | None = None
    deleted: bool = False


def said_in_pieces(turns: Turns, results: Sequence[Result], mendings: "Mendings") -> list[list[Said]]:
    """The atoms of each piece, with what the results make of them."""
    said: list[list[Said]] = [[] for _ in turns.pieces]
    for number, (members, extents, result) in enumerate(
        zip(turns.members, turns.extents, results, strict=True)
    ):
        own, mended = locate_atoms(result.verbatim), mended_form(result)
        if not mended.seams:
            spoken = [Said(key, number) for key in own.keys]
        else:
            holders, are_whole = _holders(own, result.tokens)
            held = zip(own.keys, holders, strict=True)
            spoken = [Said(key, number, token, token is not None and token.deleted) for key, token in held]
            if are_whole:
                mendings.note(spoken, mended)
        for member, (start, _) in zip(reversed(members), reversed(extents), strict=True):
            first = bisect_left(own.starts, start)
            said[member], spoken[first:] = spoken[first:], []
    return said


def _holders(own: Atoms, tokens: Sequence[Token]) -> tuple[Sequence[Token | None], bool]:
    """The token of each atom, and whether the tokens are all made of whole atoms and leave none out."""
    starts, ends = [token.char_start for token in tokens], [token.char_end for token in tokens]
    if starts == own.starts and ends == own.ends:
        return tokens, True
    holders, used, are_whole = list[Token | None](), set(), True
    for start, end in zip(own.starts, own.ends, strict=True):
        first = bisect_right(ends, start)
        if first < len(ends) and starts[first] <= start and end <= ends[first]:
            holders.append(tokens[first])
            used.add(first)
            continue
        inside = [token for token in tokens[first : bisect_left(ends, end) + 1] if token.char_start < end]
        # Where tokens are finer than atoms, an atom goes only if all of it does.
        holders.append(min(inside, key=attrgetter("deleted"), default=None))
        are_whole = False
    return holders, are_whole and len(used) == len(tokens)


#: A stretch of a copy that is all of one utterance, and the indices of its atoms.
_Stretch = tuple[int, int, slice]
#: Where each part of a copy lies in its text, and what it repeats.
_Parts = Sequence[tuple[Extent, Sequence[Said]]]


class Mendings:
    """Mends each utterance of a copy apart, as the original was. Copies often agree, so the work is kept."""

    def __init__(self) -> None:
        self._utterances: dict[tuple[tuple[str, ...], tuple[Said, ...]], Mended] = {}
        self._last_copy: tuple[str, _Parts, bool] | None = None
        self._last_found: list[tuple[list[_Stretch], Mended]] = []

    def note(self, said: Sequence[Said], mended: Mended) -> None:
        """Keep the cleaner's own mending of an utterance, whose tokens a copy of it would have too."""
        self._utterances[(mended.verbatim,), tuple(said)] = mended

    def of(self, text: str, parts: _Parts, rival: bool) -> list[tuple[list[_Stretch], Mended]]:
        """The stretches of each utterance that loses something, and what they give when joined by spaces."""
        if self._last_copy != (text, parts, rival):
            own, links = Atoms([], [], []), list[Said]()
            for (start, end), said in parts:
                found = locate_atoms(text[start:end], start)
                links += _link(found.keys, said, rival)
                own.starts.extend(found.starts)
                own.ends.extend(found.ends)
            changing = _changing_stretches(text, own, links, {start for (start, _), _ in parts})
            self._last_copy = text, parts, rival
            self._last_found = [(each, self._mended(text, own, links, each)) for each in changing]
        return self._last_found

    def _mended(self, text: str, own: Atoms, links: Sequence[Said], stretches: Sequence[_Stretch]) -> Mended:
        texts = tuple([text[start:end] for start, end, _ in stretches])
        key = texts, tuple([each for _, _, held in stretches for each in links[held]])
        if (found := self._utterances.get(key)) is None:
            words, deleted, length = list[Placed](), bytearray(), 0
            for start, end, held in stretches:
                linked = zip(own.starts[held], own.ends[held], links[held], strict=True)
                for left, right, token in _words(text, linked, start, end):
                    at = left + length - start
                    words.append(Placed(text[left:right], at, at + right - left, token.label))
                    deleted.append(bool(token.deleted))
                length += end - start + 1
            joined = " ".join(texts)
            found = self._utterances[key] = Mended(
                joined, seams_in(joined, runs_in(joined, words, bytes(deleted)))
            )
        return found


def clean_copy(
    text: str, slots: Sequence[Extent], parts: _Parts, mendings: Mendings, rival: bool = False
) -> dict[int, str]:
    """The cleaned text of the slots of `text` that change. Its `parts` each repeat some of what was said.

    A `rival` is another hypothesis: it loses only those stumbles that it shares whole.
    """
    starts = [start for start, _ in slots]
    changes: dict[int, list[tuple[Extent, str]]] = defaultdict(list)
    for stretches, mended in mendings.of(text, parts, rival):
        length = 0
        for start, end, _ in stretches:
            shift, length = length - start, length + end - start + 1
            for slot in range(max(bisect_right(starts, start) - 1, 0), bisect_left(starts, end)):
                left, right = slots[slot]
                left, right = left if left > start else start, right if right < end else end
                if left < right and (piece := mended.piece(left + shift, right + shift)) != text[left:right]:
                    changes[slot].append(((left, right), piece.strip()))
    return {slot: _apply(text, slots[slot], sorted(changes[slot])) for slot in sorted(changes)}


def _link(keys: list[str], said: Sequence[Said], rival: bool) -> Sequence[Said]:
    """For each atom of the copy, what it stands for."""
    spoken = [each.key for each in said]
    if spoken == keys and not rival:
        return said
    links: list[Said] = []
    for block in blocks_in_step(spoken, keys):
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
    near = said[start:stop] or said[max(start - 1, 0) : start + 1] or [Said("", -1)]
    spread = [near[at * len(near) // count] for at in range(count)]
    if not rival and (stop > start or 0 < start < len(said)) and count <= _MOST_RESPELLED * len(near):
        repeated = len({each.key for each in near}) == 1 and count % len(near) == 0
        one_for_one = count == stop - start <= _MOST_RESPELLED
        if repeated or one_for_one or all(each.deleted for each in near):
            return spread
    return [Said(each.key, each.utterance) for each in spread]


def _shared_whole(matched: Sequence[Said], block: Block, said: Sequence[Said], length: int) -> Iterator[Said]:
    runs = [list(run) for _, run in groupby(matched, key=lambda each: each.deleted)]
    begun_earlier = block.left.start > 0 and said[block.left.start - 1].deleted
    both_end = block.left.stop == len(said) and block.right.stop == length
    for at, run in enumerate(runs):
        whole = not (at == 0 and begun_earlier) and (at < len(runs) - 1 or both_end)
        for each in run:
            shared = whole or not each.deleted or (each.token is not None and each.token.label == "filler")
            yield each if shared else Said(each.key, each.utterance)


def _changing_stretches(
    text: str, own: Atoms, links: Sequence[Said], part_starts: set[int]
) -> Iterable[list[_Stretch]]:
    """Those of each utterance that loses something in this copy."""

    def before(atom: int) -> int:
        if not 0 < atom < len(links):
            return len(text) if atom else 0
        start, end = own.ends[atom - 1], own.starts[atom]
        shared = part_starts.intersection(range(start, end + 1))
        return max(shared) if shared else edge(text, start, end)

    changing = {each.utterance for each in links if each.deleted}
    sizes = [len(list(group)) for _, group in groupby(links if changing else (), attrgetter("utterance"))]
    found = defaultdict(list)
    for first, stop in pairwise(accumulate(sizes, initial=0)):
        if links[first].utterance in changing:
            start, end = before(first), before(stop)
            stretch = text[start:end]
            start, end = end - len(stretch.lstrip()), start + len(stretch.rstrip())
            found[links[first].utterance].append((start, end, slice(first, stop)))
    return found.values()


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


def _words(
    text: str, linked: Iterable[tuple[int, int, Said]], floor: int, ceiling: int
) -> Iterator[tuple[int, int, Token]]:
    """Where each token lies in the copy, given the start and end of each atom and what it stands for."""
    words: list[tuple[int, int, Token]] = []
    for start, end, said in linked:
        if words and said.token is words[-1][2]:
            start = words.pop()[0]
        words.append((start, end, said.token or _NO_TOKEN))
    for start, end, token in words:
        # A token may hold more than letters, as "th-" and "$20" do.
        if not (token.text[:1].isalnum() and token.text[-1].isalnum()) and (inner := atoms(token.text)):
            before, after = token.text[: inner[0].start], token.text[inner[-1].end :]
            start -= len(before) * text.endswith(before, floor, start)
            end += len(after) * text.startswith(after, end, ceiling)
        floor = end
        yield start, end, token


def _apply(text: str, slot: Extent, changes: Sequence[tuple[Extent, str]]) -> str:
    parts, at = [], slot[0]
    for (start, end), cleaned in changes:
        # A stretch that empties takes the space before it along.
        parts += [text[at:start] if cleaned else text[at:start].rstrip(), cleaned]
        at = end
    return ("".join(parts) + text[at : slot[1]]).strip()
