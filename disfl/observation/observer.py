"""Builds the observation table for a batch of utterances."""

from collections.abc import Sequence
from itertools import chain
from operator import add
from typing import NamedTuple

import numpy as np

from disfl.observation import columns
from disfl.observation.columns import Observations
from disfl.observation.cues import Cues
from disfl.observation.spelling import (
    MAY_HESITATE,
    NO_WORD,
    RECORD_FIELDS,
    Memo,
    Vocabulary,
    digest,
    gap_class,
)
from disfl.observation.tagger import Tagger

Time = tuple[float, float]

_KINDS = {"keep": columns.SPOKEN, "filler": columns.FILLER, "fragment": columns.FRAGMENT}
_FARTHEST = (1 << columns.BITS["ahead"]) - 1


class Speech(NamedTuple):
    """One utterance's tokens, with the text after each and, where known, its start and end."""

    words: Sequence[str]
    gaps: Sequence[str]
    times: Sequence[Time | None] | None = None
    #: Tokens that the caller says are fillers.
    fillers: Sequence[int] = ()


class Observer:
    """Reads words with one model's vocabulary and tagger."""

    def __init__(self, vocabulary: Vocabulary, tagger: Tagger | None) -> None:
        self.vocabulary = vocabulary
        self.language = vocabulary.language
        self.tagger = tagger
        self._cues = Cues(self.language)
        self._records = Memo(vocabulary.record)
        self._gap_classes = Memo(gap_class)
        self._normalized = Memo(self.language.normalize)
        self._units = Memo(lambda word: digest(word, "unit"))
        self._frequencies = Memo(self.language.frequency_class)
        self._pairs = Memo(lambda pair: self.language.is_word(pair) and self.language.frequency_class(pair))

    @property
    def tags(self) -> tuple[str, ...]:
        """The names of the values in the column `tag`, from 1."""
        return self.tagger.tags if self.tagger else self.language.tagset

    def normalized(self, token: str) -> str:
        """As the language normalizes it, but remembered."""
        return self._normalized[token]

    def observe(self, batch: Sequence[Speech]) -> Observations:
        """A row for each spoken word. Fillers, fragments and punctuation only mark the row before them."""
        words = list(chain.from_iterable(speech.words for speech in batch))
        records = np.frombuffer(b"".join(map(self._records.__getitem__, words)), np.int32)
        records = records.reshape(-1, RECORD_FIELDS)
        gaps = bytes(map(self._gap_classes.__getitem__, chain.from_iterable(speech.gaps for speech in batch)))
        lengths = [len(speech.words) for speech in batch]
        token_offsets = np.cumsum([0, *lengths])
        owners = np.repeat(np.arange(len(batch)), lengths)
        kinds = self._kinds(batch, records[:, -1], owners, token_offsets)

        spoken = kinds == columns.SPOKEN
        spoken_before = np.concatenate(([0], np.cumsum(spoken)))
        slots = spoken_before[1:] + owners
        edges = spoken_before[token_offsets] + np.arange(len(batch) + 1)
        bounds = np.stack([edges[:-1] + 1, edges[1:]], axis=1)
        rows = slots[spoken]
        sources = np.full(edges[-1] + 1, -1)
        sources[rows] = np.flatnonzero(spoken)

        table = np.zeros((len(sources), len(columns.NAMES)), np.int32)
        table[rows, : columns.GAP + 1] = records[spoken, :-2]
        table[rows, columns.LETTERS] = records[spoken, -2]
        # A fragment's own hyphen is no punctuation.
        own_marks = np.where(kinds == columns.FRAGMENT, columns.SPACE, records[:, columns.GAP])
        np.maximum.at(table[:, columns.GAP], slots, np.maximum(np.frombuffer(gaps, np.uint8), own_marks))
        for kind in (columns.FILLER, columns.FRAGMENT):
            table[slots[kinds == kind], columns.HESITATION] |= kind
        table[edges] = 0
        _describe_utterances(table, rows, owners[spoken], bounds)
        self._cues.fill(table)
        if self.tagger:
            self.tagger.fill(table, bounds)
        elif self.language.tagset and len(rows):
            self._segment(table, rows, [words[index] for index in sources[rows].tolist()])
        return Observations(table, bounds, token_offsets, kinds, slots, sources)

    def _kinds(
        self, batch: Sequence[Speech], flags: np.ndarray, owners: np.ndarray, token_offsets: np.ndarray
    ) -> np.ndarray:
        kinds = np.where(flags == NO_WORD, columns.PUNCTUATION, columns.SPOKEN)
        doubtful = np.flatnonzero(flags == MAY_HESITATE)
        indices = doubtful - token_offsets[owners[doubtful]]
        kinds[doubtful] = [
            self._hesitation(batch[owner], index)
            for owner, index in zip(owners[doubtful].tolist(), indices.tolist(), strict=True)
        ]
        for owner, speech in enumerate(batch):
            if speech.fillers:
                kinds[token_offsets[owner] + np.asarray(speech.fillers)] = columns.FILLER
        return kinds

    def _hesitation(self, speech: Speech, index: int) -> int:
        return _KINDS[self.vocabulary.hesitation(speech.words, speech.gaps, index)]

    def _segment(self, table: np.ndarray, rows: np.ndarray, words: list[str]) -> None:
        here = table[rows]
        breaks = (here[:, columns.GAP] > columns.SPACE) | (here[:, columns.HESITATION] > 0)
        breaks |= here[:, columns.AHEAD] == 0
        words = list(map(self._normalized.__getitem__, words))
        table[rows[:-1], columns.PAIR] = list(map(self._pairs.__getitem__, map(add, words, words[1:])))
        table[rows[breaks], columns.PAIR] = 0
        tagged = self.language.tag(words, breaks.tolist())
        units, tags, lengths = zip(*tagged, strict=True)
        table[rows, columns.TAG] = np.repeat(tags, lengths) + 1
        table[rows, columns.UNIT] = np.repeat(list(map(self._units.__getitem__, units)), lengths)
        table[rows, columns.FREQUENCY] = np.repeat(list(map(self._frequencies.__getitem__, units)), lengths)
        stops = np.cumsum(lengths)
        places = np.full(len(rows), columns.CONTINUES)
        places[stops - 1] = columns.ENDS
        places[stops - lengths] = np.where(np.equal(lengths, 1), columns.WHOLE, columns.BEGINS)
        table[rows, columns.PLACE] = places


def _describe_utterances(table: np.ndarray, rows: np.ndarray, owners: np.ndarray, bounds: np.ndarray) -> None:
    """Fill in each word's position, and note where the lack of a mark or a capital tells nothing."""

    def utterance_has(found: np.ndarray) -> np.ndarray:
        return np.bincount(owners[found], minlength=len(bounds))[owners] > 0

    table[rows, columns.BEHIND] = np.minimum(rows - bounds[owners, 0], _FARTHEST)
    table[rows, columns.AHEAD] = np.minimum(bounds[owners, 1] - rows - 1, _FARTHEST)
    gaps, cases = table[rows, columns.GAP], table[rows, columns.CASE]
    table[rows, columns.GAP] = gaps * utterance_has(gaps > columns.SPACE)
    is_cased = utterance_has(cases == columns.LOWER) & utterance_has(cases > columns.LOWER)
    table[rows, columns.CASE] = cases * is_cased
