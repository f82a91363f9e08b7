"""Finds Mandarin words that a lexicon lacks, in raw text."""

from collections import Counter, defaultdict
from collections.abc import Container, Mapping, Sequence
from itertools import pairwise

from disfl.language.pinyin import FILLERS
from disfl.lm.segmenter import Segmenter

LONGEST = 6
_LEAST_NEIGHBOURS = 3
_ROUNDS = 5


def by_substrings(
    runs: Sequence[str], lexicon: Container[str], min_count: int = 3, cohesion: float = 0.05
) -> dict[str, int]:
    """Cohesive substrings of these unbroken runs of characters, with their counts.

    A string is counted only where both its shorter parts are frequent, which finds what a suffix array would.
    """
    text = "\n" + "\n".join(runs) + "\n"
    shorter = Counter(text)
    starts = [start for start, character in enumerate(text) if character != "\n"]
    found: dict[str, int] = {}
    for length in range(2, LONGEST + 1):
        starts = [start for start, following in pairwise(starts) if following == start + 1]
        counts = Counter(text[start : start + length] for start in starts)
        starts = [start for start in starts if counts[text[start : start + length]] >= min_count]
        neighbours = defaultdict(list)
        for start in starts:
            word = text[start : start + length]
            if _cohesion(counts[word], shorter[word[:-1]], shorter[word[1:]]) >= cohesion:
                neighbours[word].append((text[start - 1], text[start + length]))
        found |= {word: counts[word] for word, sides in neighbours.items() if _is_free(sides)}
        shorter = counts
    # Counts cannot tell a compound from a common phrase, and phrases are far more numerous.
    phrases = {w for w in found if any(w[a:b] in lexicon for b in range(len(w) + 1) for a in range(b - 1))}
    return _new({word: found[word] for word in found.keys() - phrases}, lexicon)


def by_merging(
    runs: Sequence[str], lexicon: Mapping[str, float], min_count: int = 3, cohesion: float = 0.05
) -> dict[str, int]:
    """Segment with the lexicon's log10 probabilities, join the most cohesive neighbours, and repeat.

    A pair that fails the neighbour test is still joined, as a step towards a longer word, but not reported.
    """
    segment = Segmenter(lexicon)
    text = ["\n", *(word for run in runs for word in (*segment(run), "\n"))]
    found: dict[str, int] = {}
    for _ in range(_ROUNDS):
        counts = Counter(text)
        scores = {
            (first, second): score
            for (first, second), times in Counter(pairwise(text)).items()
            if times >= min_count
            and "\n" not in (first, second)
            and len(first + second) <= LONGEST
            and not _is_stumble(first + second)
            and (score := _cohesion(times, counts[first], counts[second])) >= cohesion
        }
        if not scores:
            break
        ranks = [0.0, *(scores.get(pair, 0.0) for pair in pairwise(text)), 0.0]
        merged: list[str] = []
        neighbours = defaultdict(list)
        for index, word in enumerate(text):
            # Of two overlapping pairs, the more cohesive is joined.
            if index and ranks[index - 1] < ranks[index] >= ranks[index + 1]:
                merged[-1] += word
                neighbours[merged[-1]].append((text[index - 2], text[index + 1]))
            else:
                merged.append(word)
        found |= {
            w: len(sides) for w, sides in neighbours.items() if len(sides) >= min_count and _is_free(sides)
        }
        text = merged
    return _new(found, lexicon)


def _cohesion(together: int, first: int, second: int) -> float:
    return together / (first + second - together)


def _is_free(sides: Sequence[tuple[str, str]]) -> bool:
    """Whether both sides have enough distinct neighbours. Each edge of a run counts as a new one."""
    least = min(_LEAST_NEIGHBOURS, len(sides))
    return all(len(set(side) - {"\n"}) + side.count("\n") >= least for side in zip(*sides, strict=True))


def _is_stumble(word: str) -> bool:
    return word[: len(word) // 2] * 2 == word or any(filler in word for filler in FILLERS.values())


def _new(found: Mapping[str, int], lexicon: Container[str]) -> dict[str, int]:
    return {
        word: found[word]
        for word in sorted(found, key=lambda word: (-found[word], word))
        if not (word in lexicon or _is_stumble(word) or (word[0] == word[1] and word[1:] in lexicon))
    }
