"""Tiers for a new Praat or ELAN file, from speech that came in another format."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import count

from disfl.formats.tier_marks import marks
from disfl.formats.tiers import OUR_TIER, Cell, Passage, Placed, Tier
from disfl.transcript import Result

# The pace of made-up times, for speech that has none.
_SECONDS_A_TOKEN = 0.4
_SHORTEST = 0.01


def new_tiers(results: Sequence[Result]) -> list[Tier]:
    """For each speaker: the utterances, the words if they have times, and the marks."""
    spoken = [result for result in results if result.verbatim.strip()]
    laid = sorted(zip(_extents(spoken), spoken, strict=True), key=lambda pair: pair[0][0])
    names: set[str] = set()
    lanes: dict[str | None, list[Tier]] = defaultdict(list)
    word_tiers: dict[Tier, Tier] = {}
    passages = []
    for (start, end), result in laid:
        # A tier's intervals cannot overlap, so a speaker who does gets another tier.
        tier = next((lane for lane in lanes[result.speaker] if lane.cells[-1].end <= start), None)
        if tier is None:
            lanes[result.speaker].append(tier := Tier(_unused(result.speaker, names), speaker=result.speaker))
        tier.cells.append(cell := Cell(start, end, result.verbatim))
        passages.append(passage := Passage(tier, [(cell, (0, len(result.verbatim)))]))
        if words := _words(result, start, end):
            own = word_tiers.setdefault(tier, Tier(f"{tier.name}-words", speaker=result.speaker))
            own.cells += [word for word, _ in words]
            passage.words = own, words
    added = marks([], passages, [result for _, result in laid])
    ordered = []
    for tier in (lane for own_lanes in lanes.values() for lane in own_lanes):
        sources = [tier, *filter(None, [word_tiers.get(tier)])]
        ordered += [*sources, *(new for new in added if new.parent in sources)]
    return ordered or [Tier("speech")]


def _unused(speaker: str | None, names: set[str]) -> str:
    base = " ".join((speaker or "").split()) or "speech"
    for number in count(1):
        name = base if number == 1 else f"{base} ({number})"
        if not names & {name, f"{name}-words"} and not OUR_TIER.search(name):
            break
    names |= {name, f"{name}-words"}
    return name


def _extents(results: Sequence[Result]) -> list[tuple[float, float]]:
    """Each utterance's start and end, to the millisecond, made up where they are missing."""
    extents, clock = [], 0.0
    for result, following in zip(results, [*results[1:], None], strict=False):
        starts = [time for time in (result.start, *(t.start for t in result.tokens)) if time is not None]
        ends = [time for time in (result.end, *(t.end for t in result.tokens)) if time is not None]
        start = max(min(starts, default=clock), 0.0)
        guess = start + _SECONDS_A_TOKEN * max(len(result.tokens), 1)
        if following and following.start is not None and following.start > start:
            guess = min(guess, following.start)
        end = max(max(ends, default=guess), start + _SHORTEST)
        extents.append((round(start, 3), round(end, 3)))
        clock = max(clock, end)
    return extents


def _words(result: Result, start: float, end: float) -> Placed:
    """A word with no time of its own shares its neighbour's interval."""
    groups: list[tuple[float, float, int]] = []
    for index, token in enumerate(result.tokens):
        if token.start is not None and token.end is not None:
            begin, finish = max(round(token.start, 3), start), min(round(token.end, 3), end)
            if begin < finish:
                groups.append((begin, start := finish, index if groups else 0))
    stops = [first for _, _, first in groups[1:]] + [len(result.tokens)]
    placed = []
    for (begin, finish, first), stop in zip(groups, stops, strict=False):
        place = result.tokens[first].char_start, result.tokens[stop - 1].char_end
        placed.append((Cell(begin, finish, result.verbatim[slice(*place)]), place))
    return placed
