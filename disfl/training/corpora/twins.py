"""Aligns a verbatim word sequence with its cleaned twin, in near-linear time."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher

# Between anchors, stretches up to this size are aligned in full, at quadratic cost.
_MOST_CELLS = 90_000
_ANCHOR_LENGTHS = (12, 5, 5, 3, 2)

Stretch = tuple[range, range]


def differences(verbatim: Sequence[str], cleaned: Sequence[str]) -> list[Stretch]:
    """The stretches that differ, in order, as indices into each side. Either side of one may be empty."""
    stretches = [(range(len(verbatim)), range(len(cleaned)))]
    for length in _ANCHOR_LENGTHS:
        stretches = [part for stretch in stretches for part in _split(verbatim, cleaned, stretch, length)]
    return [part for stretch in stretches for part in _compare(verbatim, cleaned, stretch)]


def placements(words: Sequence[str], dropped: range, within: range) -> list[range]:
    """Every run inside `within` whose deletion leaves the same words as that of `dropped`, leftmost first."""
    first = last = dropped.start
    size = len(dropped)
    while first > within.start and words[first - 1] == words[first - 1 + size]:
        first -= 1
    while last + size < within.stop and words[last] == words[last + size]:
        last += 1
    return [range(start, start + size) for start in range(first, last + 1)]


def _split(
    verbatim: Sequence[str], cleaned: Sequence[str], stretch: Stretch, length: int
) -> Iterator[Stretch]:
    """Cut a large stretch at the middles of the n-grams that each side holds exactly once."""
    left, right = stretch
    i, j = left.start, right.start
    if len(left) * len(right) > _MOST_CELLS:
        ours, theirs = _unique(verbatim, left, length), _unique(cleaned, right, length)
        middle = length // 2
        for a, b in _longest_rising([(at, theirs[gram]) for gram, at in ours.items() if gram in theirs]):
            yield range(i, a + middle), range(j, b + middle)
            i, j = a + middle + 1, b + middle + 1
    yield range(i, left.stop), range(j, right.stop)


def _unique(words: Sequence[str], within: range, length: int) -> dict[tuple[str, ...], int]:
    grams = [tuple(words[start : start + length]) for start in range(within.start, within.stop - length + 1)]
    counts = Counter(grams)
    return {gram: start for start, gram in enumerate(grams, within.start) if counts[gram] == 1}


def _longest_rising(pairs: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """The longest chain in which the second members rise as the first do, by patience sorting."""
    tails: list[int] = []
    previous = []
    for index, (_, value) in enumerate(pairs):
        pile = bisect_left(tails, value, key=lambda tail: pairs[tail][1])
        previous.append(tails[pile - 1] if pile else -1)
        tails[pile : pile + 1] = [index]
    chain = []
    index = tails[-1] if tails else -1
    while index >= 0:
        chain.append(pairs[index])
        index = previous[index]
    return chain[::-1]


def _compare(verbatim: Sequence[str], cleaned: Sequence[str], stretch: Stretch) -> Iterator[Stretch]:
    left, right = stretch
    ours, theirs = verbatim[left.start : left.stop], cleaned[right.start : right.stop]
    if ours == theirs:
        return
    if len(ours) * len(theirs) > _MOST_CELLS:
        yield stretch
        return
    for tag, i, i_stop, j, j_stop in SequenceMatcher(None, ours, theirs, autojunk=False).get_opcodes():
        if tag != "equal":
            yield range(left.start + i, left.start + i_stop), range(right.start + j, right.start + j_stop)
