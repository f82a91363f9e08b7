"""Aligns two word sequences of any length, in bounded memory. The three ways differ in what they count.

`align` finds the fewest errors at NIST's costs, word by word, as scores are defined.
`matching_blocks` finds the longest shared runs, which keeps a phrase whole where two versions differ.
`best_prefix` gives credit for words that are only alike, and leaves the end of one side open.
"""

import unicodedata
from bisect import bisect_left
from collections import Counter, deque
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

# A (reference index, hypothesis index) pair. None on the left is an insertion, on the right a deletion.
Step = tuple[int | None, int | None]
Integers = NDArray[np.int64]

_GAP_COST, _SUBSTITUTION_COST = 3, 4
# Up to this many cells the table is kept whole; beyond, the problem is halved.
_TABLE_CELLS = 4_000_000
# Up to this many, halving is exact; beyond, it trusts a phrase that occurs once on each side.
_EXACT_CELLS = 25_000_000
_ANCHOR_WORDS = 6
# Shared runs are sought in full, at quadratic cost, up to this many cells. Anchors part what is larger.
_MATCHED_CELLS = 90_000
_ANCHOR_LENGTHS = (12, 5, 5, 3, 2)
# After a mismatch, `blocks_in_step` looks this far ahead, and further if that finds nothing.
_WINDOWS = (24, 96, 384)


class Block(NamedTuple):
    """Items that correspond: one for one if `same`, and otherwise as a whole. One side may be empty."""

    left: range
    right: range
    same: bool = False


@lru_cache(maxsize=65536)
def comparable(word: str) -> str:
    """A word without its case, width and punctuation, which transcribers and recognizers disagree on."""
    folded = unicodedata.normalize("NFKC", word).casefold()
    return "".join(char for char in folded if not unicodedata.category(char).startswith("P")) or folded


def align(
    reference: Sequence[str], hypothesis: Sequence[str], disfluent: Sequence[bool] | None = None
) -> list[Step]:
    """The cheapest alignment; of equally cheap ones, that which deletes most `disfluent` reference words."""
    if list(reference) == list(hypothesis):
        return [(index, index) for index in range(len(reference))]
    numbers: dict[str, int] = {}
    reference_ids, hypothesis_ids = (
        np.array([numbers.setdefault(word, len(numbers)) for word in words], np.int64)
        for words in (reference, hypothesis)
    )
    # Costs are scaled so that all the tie-breaking discounts together are worth less than one unit.
    scale = len(reference) + 1
    discounts = np.zeros(len(reference), np.int64) if disfluent is None else np.array(disfluent, np.int64)
    steps: list[Step] = []
    pending = [_Problem(reference_ids, hypothesis_ids, discounts, scale, 0, 0)]
    while pending:
        problem = pending.pop()
        if problem.cells <= _TABLE_CELLS or len(problem.reference) < 2:
            steps += problem.solve()
        else:
            pending += reversed(problem.halves())
    return steps


def word_errors(reference: Sequence[str], hypothesis: Sequence[str]) -> int:
    """The fewest substitutions, deletions and insertions that turn the reference into the hypothesis."""
    from rapidfuzz.distance import Levenshtein

    return Levenshtein.distance(reference, hypothesis)


def matching_blocks(left: Sequence[str], right: Sequence[str]) -> Iterator[Block]:
    """Blocks that cover both sequences, the longest shared runs being matched first. Near-linear time."""
    stretches = [Block(range(len(left)), range(len(right)))]
    for length in _ANCHOR_LENGTHS:
        stretches = [part for stretch in stretches for part in _between_anchors(left, right, stretch, length)]
    i = j = 0
    for block in (block for stretch in stretches for block in _differences(left, right, stretch)):
        if i < block.left.start:
            yield Block(range(i, block.left.start), range(j, block.right.start), same=True)
        yield block
        i, j = block.left.stop, block.right.stop
    if i < len(left):
        yield Block(range(i, len(left)), range(j, len(right)), same=True)


def blocks_in_step(left: Sequence[str], right: Sequence[str]) -> Iterator[Block]:
    """`matching_blocks` for two spellings of the same speech: words that agree are paired as they come."""
    if left and left == right:
        yield Block(range(len(left)), range(len(right)), same=True)
        return
    i = j = 0
    while i < len(left) or j < len(right):
        size = 0
        while i + size < len(left) and j + size < len(right) and left[i + size] == right[j + size]:
            size += 1
        skip_left, skip_right = (size, size) if size else _next_match(left, right, i, j)
        yield Block(range(i, i + skip_left), range(j, j + skip_right), same=size > 0)
        i, j = i + skip_left, j + skip_right


def placements(words: Sequence[str], dropped: range, within: range) -> list[range]:
    """Every run inside `within` whose deletion leaves the same words as that of `dropped`, leftmost first."""
    first = last = dropped.start
    size = len(dropped)
    while first > within.start and words[first - 1] == words[first - 1 + size]:
        first -= 1
    while last + size < within.stop and words[last] == words[last + size]:
        last += 1
    return [range(start, start + size) for start in range(first, last + 1)]


def best_prefix(
    said: list[str], following: list[str], likeness_of: Callable[[str, str], int]
) -> tuple[int, float]:
    """How many of the following words best match those said, and how many of them are shared.

    `likeness_of` grades two words from 0, for unrelated, to 3, for the same.
    """
    gap, substitution = 2, (3, 2, 1, -2)
    # Each cell is (cost, minus the words shared).
    row = [(gap * length, 0.0) for length in range(len(following) + 1)]
    worth = (0.0, 0.5 if len(said) == 1 else 0.25, 1.0, 1.0)
    for word in said:
        previous, row = row, [(row[0][0] + gap, 0.0)]
        for place, other in enumerate(following):
            likeness = likeness_of(word, other)
            row.append(
                min(
                    (previous[place][0] + substitution[likeness], previous[place][1] - worth[likeness]),
                    (previous[place + 1][0] + gap, previous[place + 1][1]),
                    (row[place][0] + gap, row[place][1]),
                )
            )
    # An unmatched word is likelier replaced than dropped, so a length near the reparandum's is favoured.
    length = min(range(1, len(row)), key=lambda end: (row[end][0] + 1.5 * max(len(said) - end, 0), end))
    return length, -row[length][1]


def _next_match(left: Sequence[str], right: Sequence[str], i: int, j: int) -> tuple[int, int]:
    if i == len(left) or j == len(right):
        return len(left) - i, len(right) - j
    for window in _WINDOWS:
        ahead = left[i : i + window], right[j : j + window]
        shared = [block for block in matching_blocks(*ahead) if block.same]
        # A stray common word or two is chance, unless there is no more to see.
        matched = sum(len(block.left) for block in shared)
        if matched and (matched >= window // 6 or max(map(len, ahead)) < window):
            return shared[0].left.start, shared[0].right.start
    return len(ahead[0]), len(ahead[1])


def _between_anchors(left: Sequence[str], right: Sequence[str], whole: Block, length: int) -> Iterator[Block]:
    """Cut a large stretch at the middle words of its anchors."""
    i, j = whole.left.start, whole.right.start
    if len(whole.left) * len(whole.right) > _MATCHED_CELLS:
        shared = _shared_phrases(left[i : whole.left.stop], right[j : whole.right.stop], length)
        for ours, theirs in _longest_rising(shared):
            a, b = whole.left[ours + length // 2], whole.right[theirs + length // 2]
            yield Block(range(i, a), range(j, b))
            i, j = a + 1, b + 1
    yield Block(range(i, whole.left.stop), range(j, whole.right.stop))


def _differences(left: Sequence[str], right: Sequence[str], whole: Block) -> Iterator[Block]:
    ours, theirs = left[whole.left.start : whole.left.stop], right[whole.right.start : whole.right.stop]
    if ours == theirs:
        return
    if len(ours) * len(theirs) > _MATCHED_CELLS:
        yield whole
        return
    for tag, i, i_stop, j, j_stop in SequenceMatcher(None, ours, theirs, autojunk=False).get_opcodes():
        if tag != "equal":
            yield Block(whole.left[i:i_stop], whole.right[j:j_stop])


@dataclass(frozen=True, slots=True)
class _Problem:
    """A stretch of both sequences, and where it starts in each."""

    reference: Integers
    hypothesis: Integers
    discounts: Integers
    scale: int
    reference_start: int
    hypothesis_start: int

    @property
    def cells(self) -> int:
        return len(self.reference) * len(self.hypothesis)

    def rows(self, direction: int = 1) -> Iterator[Integers]:
        """For each prefix of the reference (suffix, with -1), its cost against each of the hypothesis."""
        hypothesis = self.hypothesis[::direction]
        insertions = np.arange(len(hypothesis) + 1, dtype=np.int64) * _GAP_COST * self.scale
        row, substitution = insertions, _SUBSTITUTION_COST * self.scale
        yield row
        for word, discount in zip(self.reference[::direction], self.discounts[::direction], strict=True):
            best = row + (_GAP_COST * self.scale - discount)
            np.minimum(best[1:], row[:-1] + (hypothesis != word) * substitution, out=best[1:])
            row = np.minimum.accumulate(best - insertions) + insertions
            yield row

    def solve(self) -> list[Step]:
        table = list(self.rows())
        steps: list[Step] = []
        i, j = len(self.reference), len(self.hypothesis)
        while i or j:
            left, right = self.reference_start + i - 1, self.hypothesis_start + j - 1
            cost = table[i][j]
            if i and j and cost == table[i - 1][j - 1] + self._pairing_cost(i - 1, j - 1):
                steps.append((left, right))
                i, j = i - 1, j - 1
            elif i and cost == table[i - 1][j] + _GAP_COST * self.scale - self.discounts[i - 1]:
                steps.append((left, None))
                i -= 1
            else:
                steps.append((None, right))
                j -= 1
        return steps[::-1]

    def _pairing_cost(self, i: int, j: int) -> int:
        return 0 if self.reference[i] == self.hypothesis[j] else _SUBSTITUTION_COST * self.scale

    def halves(self) -> tuple["_Problem", "_Problem"]:
        i, j = (self._anchor() if self.cells > _EXACT_CELLS else None) or self._crossing()
        return self._part(slice(0, i), slice(0, j)), self._part(slice(i, None), slice(j, None))

    def _part(self, left: slice, right: slice) -> "_Problem":
        starts = self.reference_start + left.start, self.hypothesis_start + right.start
        return _Problem(
            self.reference[left], self.hypothesis[right], self.discounts[left], self.scale, *starts
        )

    def _crossing(self) -> tuple[int, int]:
        """Where a best path crosses the middle of the reference (Hirschberg)."""
        middle, whole = len(self.reference) // 2, slice(0, None)
        before = deque(self._part(slice(0, middle), whole).rows(), maxlen=1)[0]
        after = deque(self._part(slice(middle, None), whole).rows(-1), maxlen=1)[0]
        return middle, int(np.argmin(before + after[::-1]))

    def _anchor(self) -> tuple[int, int] | None:
        """The centre of a fluent phrase that both sides have once, and in order with most such phrases."""
        shared = _shared_phrases(self.reference.tolist(), self.hypothesis.tolist(), _ANCHOR_WORDS)
        chain = _longest_rising(
            [(i, j) for i, j in shared if not self.discounts[i : i + _ANCHOR_WORDS].any()]
        )
        if not chain:
            return None
        i, j = chain[len(chain) // 2]
        return i + _ANCHOR_WORDS // 2, j + _ANCHOR_WORDS // 2


def _shared_phrases(
    left: Sequence[Hashable], right: Sequence[Hashable], length: int
) -> list[tuple[int, int]]:
    """Where each side has the phrases of that length that both hold exactly once."""

    def unique(words: Sequence[Hashable]) -> dict[tuple[Hashable, ...], int]:
        phrases = list(zip(*(words[offset:] for offset in range(length)), strict=False))
        counts = Counter(phrases)
        return {phrase: start for start, phrase in enumerate(phrases) if counts[phrase] == 1}

    theirs = unique(right)
    return [(start, theirs[phrase]) for phrase, start in unique(left).items() if phrase in theirs]


def _longest_rising(pairs: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
    """The longest subsequence whose second members rise (patience sorting)."""
    tails: list[int] = []
    lengths = []
    for _, value in pairs:
        length = bisect_left(tails, value)
        tails[length : length + 1] = [value]
        lengths.append(length)
    chain: list[tuple[int, int]] = []
    for pair, length in zip(reversed(pairs), reversed(lengths), strict=True):
        if length == len(tails) - 1 - len(chain):
            chain.append(pair)
    return chain[::-1]
