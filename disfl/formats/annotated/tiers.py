"""What Praat and ELAN files share: tiers of timed text, some of which hold the speech."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from disfl.editing.mending import mend_pieces
from disfl.errors import DisflError
from disfl.formats.annotated import placed_labels
from disfl.formats.interface import Extent, ReadOptions
from disfl.formats.shared.splicing import spliced
from disfl.formats.shared.turns import Piece, Turns
from disfl.language import get_language
from disfl.language.scripts import ends_sentence, language_of
from disfl.system.files import FilePath
from disfl.transcript import Result, Token

OUR_TIER = re.compile(r"-disfl(?:-labels|-points|-clean)?$")
_NOT_SPEECH = re.compile(
    r"(?:phon(?:e|eme|etic)?|ipa|sampa|pinyin|syll(?:able)?|tone|break|pitch|stress|pos|lemma|gloss(?:e)?"
    r"|morph\w*|translation|ref|note|comment|marker|event|noise|gesture|gaze|language|type|misc)s?"
)
# As the usual tools spell them: in another case, several are people's names.
_NOT_SPEECH_CODES = re.compile(r"(?<![A-Za-z])(?:MAU|KAN|MAS|ToBI|tobi|lang|ft|ge|mb|ps|nt)(?![A-Za-z])")
_NO_SPEAKER = re.compile(
    r"(?:^|[\s_@(-]+)(?:words?|phrases?|utterances?|utts?|sentences?|text|transcript(?:ion)?|ort|speech|default)\)?$",
    re.IGNORECASE,
)
_SILENCE = re.compile(r"\W*|sil|sp|spn|SIL|_|<[^<>]*>|\[[^\[\]]*\]", re.DOTALL)
_MARKUP = re.compile(r"<(\w+)[^<>]*>(?=.*</\1>)|</\w+>|<\w[^<>]*/>|\{\w+\}", re.DOTALL)
# A tier repeats another if this share of its cells is found there, and they cover that share of its text.
_FOUND, _COVERED = 0.8, 0.6


@dataclass(eq=False)
class Cell:
    """An interval or an annotation. One with a `parent` has no times of its own, and borrows the parent's."""

    start: float
    end: float
    text: str
    parent: "Cell | None" = None

    @cached_property
    def runs(self) -> list[tuple[Extent, Extent]]:
        """Each stretch between markup: where it lies in `text`, and where in `speech`."""
        return self._unmarked[1]

    @cached_property
    def speech(self) -> str:
        """The text without tags such as <UNSURE>; nothing for a pause."""
        return "" if _SILENCE.fullmatch(self._unmarked[0]) else self._unmarked[0]

    @cached_property
    def _unmarked(self) -> tuple[str, list[tuple[Extent, Extent]]]:
        edges = [0, *(edge for tag in _MARKUP.finditer(self.text) for edge in tag.span()), len(self.text)]
        speech, runs, last = "", [], 0
        for start, end in zip(edges[::2], edges[1::2], strict=True):
            if found := re.compile(r"\S(?:.*\S)?", re.DOTALL).search(self.text, start, end):
                between = self.text[last : found.start()]
                touching = not re.search(r"\s", between) and not (speech[-1:] + found[0][0]).isalnum()
                speech += "" if not speech or touching or found[0][0] in ",.?!" else " "
                runs.append((found.span(), (len(speech), len(speech) + len(found[0]))))
                speech, last = speech + re.sub(r"\s", " ", found[0]), found.end()
        return speech, runs


@dataclass(eq=False)
class Tier:
    """A named row of cells, which may depend on a `parent`."""

    name: str
    cells: list[Cell] = field(default_factory=list)
    speaker: str | None = None
    parent: "Tier | None" = None
    is_points: bool = False

    @cached_property
    def spoken(self) -> list[Cell]:
        """The cells that hold speech."""
        return [cell for cell in self.cells if cell.speech]

    @cached_property
    def is_words(self) -> bool:
        """Whether nearly every cell is one word."""
        longest = get_language(language_of("".join(cell.speech for cell in self.spoken))).longest_word
        single = sum(" " not in cell.speech and len(cell.speech) <= longest for cell in self.spoken)
        return single >= 0.9 * len(self.spoken)

    @cached_property
    def _starts(self) -> list[float]:
        return [cell.start for cell in self.spoken]

    @cached_property
    def _members(self) -> set[Cell]:
        return set(self.spoken)

    def holder(self, cell: Cell) -> Cell | None:
        """This tier's cell that another tier's cell descends from, or lies within."""
        ancestor: Cell | None = cell
        while ancestor := ancestor and ancestor.parent:
            if ancestor in self._members:
                return ancestor
        middle = (cell.start + cell.end) / 2
        index = bisect_right(self._starts, middle) - 1
        return self.spoken[index] if index >= 0 and middle <= self.spoken[index].end else None


Placed = list[tuple[Cell, Extent]]


@dataclass
class Passage:
    """An utterance: the cells of `tier` that make it up, and those of other tiers that repeat its words."""

    tier: Tier
    cells: Placed
    copies: dict[Tier, Placed] = field(default_factory=dict)
    # The one of these that goes word by word.
    words: tuple[Tier, Placed] | None = None


class Speech:
    """The utterances in the chosen tiers, or else in those that look like speech."""

    def __init__(self, tiers: Sequence[Tier], chosen: Sequence[Tier] = ()) -> None:
        others = [
            tier for tier in tiers if tier.spoken and not tier.is_points and not OUR_TIER.search(tier.name)
        ]
        self.tiers = list(chosen) or _speech_tiers(others)
        cells = [(tier, cell) for tier in self.tiers for cell in tier.spoken]
        pieces = [piece for number, tier in enumerate(self.tiers) for piece in _pieces(tier, number)]
        turns = Turns(pieces)
        copies = {
            tier: {
                other: found
                for other in others
                if other not in self.tiers and (found := repeats(other, tier))
            }
            for tier in self.tiers
        }
        self.passages, self.utterances = [], []
        for number, (members, extents) in enumerate(zip(turns.members, turns.extents, strict=True)):
            tier = cells[members[0]][0]
            passage = Passage(
                tier, [(cells[index][1], at) for index, at in zip(members, extents, strict=True)]
            )
            for other, found in copies[tier].items():
                passage.copies[other] = [
                    (copy, (at + start, at + end))
                    for cell, (at, _) in passage.cells
                    for copy, (start, end) in found.get(cell, ())
                ]
            layers = {tier: passage.cells} | passage.copies
            passage.words = next((layer for layer in layers.items() if layer[0].is_words), None)
            self.passages.append(passage)
            timed = timed_words(passage.words[1]) if passage.words else ()
            self.utterances.append(replace(turns.utterances[number], tokens=timed))

    def cleaned(self, results: Sequence[Result]) -> dict[Cell, str]:
        """The new text of each cell that changes, in every tier that holds the words."""
        changed: dict[Cell, str] = {}
        for passage, result in zip(self.passages, results, strict=True):
            if result.text == result.verbatim:
                continue
            changed |= _cleaned(result, passage.cells)
            for placed in passage.copies.values():
                changed |= _cleaned_copy(result, placed)
        return {cell: text for cell, text in changed.items() if text != cell.text}


def find_speech(tiers: Sequence[Tier], options: ReadOptions, path: FilePath) -> Speech:
    """The speech in the tiers that the options name, or else in the likely ones."""
    names = dict.fromkeys(options.tiers or ([options.column] if options.column else []))
    usable = [tier for tier in tiers if not tier.is_points]
    remedy = f"Give --tier one of: {', '.join(repr(tier.name) for tier in usable)}."
    if missing := names.keys() - {tier.name for tier in usable}:
        raise DisflError(f"there is no tier of text named {min(missing)!r}", remedy, path)
    speech = Speech(tiers, [tier for tier in usable if tier.name in names])
    if not speech.tiers and any(tier.spoken for tier in usable):
        raise DisflError("no tier looks like speech", remedy, path)
    return speech


def repeats(copy: Tier, tier: Tier) -> dict[Cell, Placed]:
    """If `copy` repeats the words of `tier`, where its cells lie in the speech of that tier's cells."""
    found: dict[Cell, Placed] = defaultdict(list)
    for cell in copy.spoken:
        if holder := tier.holder(cell):
            position = found[holder][-1][1][1] if found[holder] else 0
            if place := _located(cell.speech, holder.speech, position):
                found[holder].append((cell, place))
    places = [place for placed in found.values() for _, place in placed]
    covered = sum(end - start + 1 for start, end in places) / max(sum(len(c.speech) for c in tier.spoken), 1)
    related = copy.parent is tier
    return found if len(places) >= _FOUND * len(copy.spoken) and (related or covered >= _COVERED) else {}


def _located(words: str, text: str, position: int) -> Extent | None:
    letters = re.findall(r"[a-zA-Z\d]+|\w", words)
    if not letters:
        return None
    before, after = (not letter.isascii() for letter in (letters[0], letters[-1]))
    for pattern in (re.escape(words), r"\W*".join(letters)):
        bounded = f"{'' if before else '(?<![a-z0-9])'}{pattern}{'' if after else '(?![a-z0-9])'}"
        if found := re.compile(bounded, re.IGNORECASE).search(text, position):
            return found.span()
    return None


def _speech_tiers(tiers: Sequence[Tier]) -> list[Tier]:
    named = [tier for tier in tiers if _may_be_speech(tier.name)]
    picked: list[Tier] = []
    # The coarsest copy of the words comes first: it has the punctuation.
    for tier in sorted(named, key=lambda tier: len(tier.spoken)):
        if not any(up in named for up in _ancestors(tier)) and not any(
            repeats(tier, first) for first in picked
        ):
            picked.append(tier)
    return [tier for tier in tiers if tier in picked]


def _may_be_speech(name: str) -> bool:
    if (unspoken := get_language(language_of(name)).unspoken_tier) and unspoken.search(name):
        return False
    parts = [name, *re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", name)]
    return not _NOT_SPEECH_CODES.search(name) and not any(_NOT_SPEECH.fullmatch(p.lower()) for p in parts)


def _ancestors(tier: Tier) -> Iterator[Tier]:
    seen = {tier}
    while tier.parent and tier.parent not in seen:
        seen.add(tier := tier.parent)
        yield tier


def speaker_of(tier: Tier) -> str | None:
    """The tier's participant, or else its name less a word such as "words"."""
    return tier.speaker or _NO_SPEAKER.sub("", tier.name).strip() or None


def _pieces(tier: Tier, number: int) -> Iterator[Piece]:
    speaker, before = speaker_of(tier), ""
    for cell in tier.spoken:
        piece = Piece(cell.speech, cell.start, cell.end, speaker, channel=str(number), is_word=tier.is_words)
        yield replace(piece, opens=True) if ends_sentence(before) else piece
        before = cell.speech


def timed_words(placed: Placed) -> tuple[Token, ...]:
    """A token for each cell that has times of its own."""
    return tuple(
        Token(cell.speech, *place, start=cell.start, end=cell.end)
        for cell, place in placed
        if not cell.parent
    )


def _cleaned(result: Result, placed: Placed) -> dict[Cell, str]:
    runs = [(at + start, at + end) for cell, (at, _) in placed for _, (start, end) in cell.runs]
    texts = iter(zip(runs, mend_pieces(result, runs), strict=True))
    changed = {}
    for cell, _ in placed:
        changes = []
        for (start, end), _ in cell.runs:
            place, text = next(texts)
            if text != result.verbatim[slice(*place)]:
                changes.append((start, end, text))
        if changes:
            changed[cell] = spliced(cell.text, changes).strip()
    return changed


def _cleaned_copy(result: Result, placed: Placed) -> dict[Cell, str]:
    """A copy may spell its words with other capitals and punctuation, so it changes only where words go."""
    places = [place for _, place in placed]
    changed = {}
    for (cell, place), own, text in zip(
        placed, placed_labels.tokens_at(result, places), mend_pieces(result, places), strict=True
    ):
        same = cell.text == result.verbatim[slice(*place)]
        if any(result.tokens[index].deleted for index in own) or (same and text.lower() == cell.text.lower()):
            changed[cell] = text
    return changed
