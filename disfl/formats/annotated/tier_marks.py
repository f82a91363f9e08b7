"""The tiers that hold our marks in a Praat or ELAN file: written beside the speech, and read back.

A tier of words gets `NAME-disfl-labels`, and a tier of utterances `NAME-disfl`, in brackets. Only one of the
two is written, so a correction is made once. `-disfl-clean` and `-disfl-points` are for looking at.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count, pairwise

from disfl.editing.marked_words import to_result
from disfl.editing.mending import mend_pieces
from disfl.errors import DisflError
from disfl.formats.annotated import brackets, placed_labels
from disfl.formats.annotated.brackets import LETTERS, MARKS
from disfl.formats.annotated.tiers import (
    OUR_TIER,
    Cell,
    Passage,
    Placed,
    Speech,
    Tier,
    repeats,
    speaker_of,
    timed_words,
)
from disfl.formats.interface import Extent
from disfl.system.files import FilePath
from disfl.transcript import Result

_BRACKETS, _LABELS, _CLEAN, _POINTS = "-disfl", "-disfl-labels", "-disfl-clean", "-disfl-points"
# A name in front keeps a colon in the speech from being taken for the end of one.
_NAME = "Speaker"
_OPENING = rf"\{{[{''.join(LETTERS)}] |[\[{{]"
_BRACKET_ITEM = re.compile(rf"\\\s|(?P<opening>{_OPENING})|[{re.escape(MARKS)}]|(?P<letter>\\.|\S)")

# The pace of made-up times, for speech that has none.
_SECONDS_A_TOKEN = 0.4
_SHORTEST = 0.01


def marks(
    tiers: Sequence[Tier],
    passages: Sequence[Passage],
    results: Sequence[Result],
    path: FilePath | None = None,
) -> list[Tier]:
    """The tiers to add. Each of their cells has for `parent` the cell that it is about."""
    taken = {tier.name for tier in tiers}
    added: dict[tuple[Tier, str], Tier] = {}

    def add(source: Tier, suffix: str, cells: Sequence[Cell]) -> None:
        if source.name + suffix in taken:
            remedy = "It may have been corrected, so it is not replaced. Annotate the original file."
            raise DisflError(f"there is a tier {source.name + suffix!r} already", remedy, path)
        new = Tier(source.name + suffix, [], source.speaker, source, is_points=suffix == _POINTS)
        added.setdefault((source, suffix), new).cells += cells

    def beside(source: Tier, suffix: str, cells: Sequence[Cell], texts: Sequence[str]) -> None:
        add(source, suffix, [Cell(c.start, c.end, text, c) for c, text in zip(cells, texts, strict=True)])

    pairs = list(zip(passages, results, strict=True))
    bracketed = {passage.tier for passage, result in pairs if not _has_every_word(passage, result)}
    for passage, result in pairs:
        cells, places = zip(*passage.cells, strict=True)
        if passage.tier not in bracketed and (words := passage.words):
            labels = placed_labels.write_labels(result, [place for _, place in words[1]])
            beside(words[0], _LABELS, [cell for cell, _ in words[1]], labels)
        else:
            beside(passage.tier, _BRACKETS, cells, _in_brackets(result, places))
        beside(passage.tier, _CLEAN, cells, mend_pieces(result, places))
        points = {point.time: point.probability for point in result.interruption_points if point.time}
        if points and passage.words:
            add(passage.tier, _POINTS, [Cell(time, time, f"+ {p:.2f}") for time, p in sorted(points.items())])
    return list(added.values())


def read(tiers: Sequence[Tier], path: FilePath) -> list[Result]:
    """The labelled utterances of every tier of marks, in order of time."""
    if not any(tier.name.endswith((_BRACKETS, _LABELS)) for tier in tiers) and any(t.spoken for t in tiers):
        remedy = (
            f"Run `disfl annotate` on it, and correct the tier whose name ends in {_BRACKETS} or {_LABELS}."
        )
        raise DisflError("no tier holds disfluency marks", remedy, path)
    results: list[Result] = []
    seen: Counter[str] = Counter()
    for tier in tiers:
        if tier.name.endswith(_BRACKETS):
            results += _from_brackets(tier, path)
        elif tier.name.endswith(_LABELS):
            # Praat lets tiers share a name.
            name = tier.name.removesuffix(_LABELS)
            sources = [tier.parent] if tier.parent else [t for t in tiers if t.name == name and t.spoken]
            if seen[name] >= len(sources):
                remedy = f"Give the tier of words that name again, or rename {tier.name!r} to match it."
                raise DisflError(f"there are labels for a tier {name!r}, but no such tier", remedy, path)
            results += _from_labels(tier, sources[seen[name]], tiers, path)
            seen[name] += 1
    results.sort(key=lambda result: result.start or 0.0)
    return [replace(result, id=str(number)) for number, result in enumerate(results, 1)]


def _has_every_word(passage: Passage, result: Result) -> bool:
    _, placed = passage.words or (None, [])
    covered = {
        index for own in placed_labels.tokens_at(result, [place for _, place in placed]) for index in own
    }
    return len(covered) == len(result.tokens)


def _in_brackets(result: Result, places: Sequence[Extent]) -> list[str]:
    """Each cell's share of the bracket text. As in Switchboard, an edit may close in a later cell."""
    line = brackets.format_result(replace(result, speaker=_NAME)).removeprefix(f"{_NAME}: ")
    starts, opening = [], None
    for item in _BRACKET_ITEM.finditer(line):
        if item["letter"]:
            starts.append(item.start() if opening is None else opening)
        opening = (item.start() if opening is None else opening) if item["opening"] else None
    edges, letters = [0], 0
    for place in places[:-1]:
        letters += len("".join(result.verbatim[slice(*place)].split()))
        edges.append(starts[letters] if letters < len(starts) else len(line))
    return [line[start:end].strip() for start, end in pairwise([*edges, len(line)])]


def _from_brackets(tier: Tier, path: FilePath) -> Iterator[Result]:
    speaker = speaker_of(replace(tier, name=tier.name.removesuffix(_BRACKETS)))
    cells = [cell for cell in tier.cells if cell.text.strip()]
    first, depth = 0, 0
    for index, cell in enumerate(cells):
        bare = re.sub(r"\\.", "", cell.text)
        depth += sum(map(bare.count, "[{［｛")) - sum(map(bare.count, "]}］｝"))
        if depth > 0 and index + 1 < len(cells):
            continue
        line = " ".join(own.text.strip().replace("\n", " ") for own in cells[first : index + 1])
        try:
            found = brackets.parse(f"{_NAME}: {line}", path)
        except DisflError as error:
            cause = re.sub(
                r"(?<=column )\d+", lambda column: str(int(column[0]) - len(_NAME) - 2), error.cause
            )
            raise _placed(DisflError(cause, error.remedy), tier, cells[first], path) from None
        yield from (replace(each, speaker=speaker, start=cells[first].start, end=cell.end) for each in found)
        first, depth = index + 1, 0


def _from_labels(labels: Tier, source: Tier, tiers: Sequence[Tier], path: FilePath) -> Iterator[Result]:
    by_parent = {cell.parent: cell for cell in labels.cells}
    speech = Speech([source], [_with_punctuation(source, tiers)])
    for passage, utterance in zip(speech.passages, speech.utterances, strict=True):
        words, spans = placed_labels.split_words(utterance.text)
        placed = passage.copies.get(source, passage.cells)
        placed_labels.lend_times(timed_words(placed), words, spans)
        for (cell, _), own in zip(
            placed, placed_labels.overlapping(spans, [at for _, at in placed]), strict=True
        ):
            if label := by_parent.get(cell) if labels.parent else labels.holder(cell):
                try:
                    placed_labels.read_labels(label.text, words[own.start : own.stop])
                except DisflError as error:
                    raise _placed(error, labels, label, path) from None
        # An utterance is one interval of the transcriber's, unless an edit runs on into the next.
        first, start, last = 0, utterance.start, "keep"
        inside = placed_labels.overlapping(spans, [at for _, at in passage.cells])
        for (cell, _), own in zip(passage.cells, inside, strict=True):
            start = cell.start if start is None else start
            last = next((words[i].label for i in reversed(own) if words[i].label in ("keep", "edit")), last)
            if own and (own.stop == len(words) or (passage.tier is not source and last == "keep")):
                result = to_result(words[first : own.stop], speaker=utterance.speaker)
                yield replace(result, start=start, end=cell.end)
                first, start = own.stop, None


def _with_punctuation(words: Tier, tiers: Sequence[Tier]) -> Tier:
    """The tier of utterances that has all of these words, or else the words' own."""
    for tier in tiers:
        coarser = (
            tier is not words and not OUR_TIER.search(tier.name) and len(tier.spoken) <= len(words.spoken)
        )
        if coarser and sum(map(len, repeats(words, tier).values())) == len(words.spoken):
            return tier
    return words


def _placed(error: DisflError, tier: Tier, cell: Cell, path: FilePath) -> DisflError:
    return DisflError(f"in tier {tier.name!r} at {cell.start:.2f} s, {error.cause}", error.remedy, path)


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
