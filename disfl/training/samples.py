"""Labelled utterances as lists of words, the guises in which recognizers give them, and their gold arrays."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from random import Random
from typing import NamedTuple

import numpy as np

from disfl.crf.states import gold_states
from disfl.editing.labelling import set_off
from disfl.editing.marked_words import Word, is_partial
from disfl.features.evidence import Evidence, FrontEnd
from disfl.language import Language
from disfl.observation import columns
from disfl.observation.observer import Speech
from disfl.observation.spelling import Memo, gap_class
from disfl.transcript import Label, Result

Sample = list[Word]

_LONGEST_SAMPLE = 70
_MARKED_BREAKS = 0.85
_HESITANT_MARKS = 0.7
_RETRACE = 4

_MARKS = Memo(lambda gap: gap_class(gap) if gap else columns.UNPUNCTUATED)
_CUE_CODES = {"editing_term": 1, "marker": 2}


class Gold(NamedTuple):
    """A batch, with what training wants of each slot."""

    evidence: Evidence
    deleted: np.ndarray  # [size]
    beliefs: np.ndarray  # [size] a teacher's probability of `deleted`, or else 0 or 1
    points: np.ndarray  # [size] the slot ends a reparandum, if it is deleted
    states: np.ndarray  # [states]
    cues: np.ndarray  # [size, 2] an editing term; a marker
    marks: np.ndarray  # [size] the class of punctuation that belongs after it, shown or not; 0 if unknown


def sample_of(result: Result, language: Language) -> Sample:
    """A gold result in the model's own tokens."""
    points = {point.after for point in result.interruption_points}
    starts = [token.char_start for token in result.tokens[1:]] + [len(result.verbatim)]
    sample = []
    for index, (token, following) in enumerate(zip(result.tokens, starts, strict=False)):
        *pieces, last = language.split(token.text)
        sample += [Word(piece, token.label) for piece in pieces]
        times = (None, None) if pieces else (token.start, token.end)
        gap = sys.intern(result.verbatim[token.char_end : following])
        sample.append(Word(sys.intern(last), token.label, "", gap, *times, index in points))
    return sample


def speech_of(sample: Sample) -> Speech:
    """What the model sees of it."""
    times = [None if word.start is None or word.end is None else (word.start, word.end) for word in sample]
    return Speech(
        [word.text for word in sample], [word.after for word in sample], times if any(times) else None
    )


def fluent(sample: Sample) -> Sample:
    """What is left of it after cleaning."""
    return without(sample, ("edit", "filler", "fragment", "editing_term"))


def without(sample: Sample, labels: Sequence[Label]) -> Sample:
    """A dropped word leaves its interruption point, and any mark but a comma, to the word before."""
    kept: Sample = []
    for word in sample:
        if word.label not in labels:
            kept.append(word)
        elif kept and (word.point or word.unseen or word.after.strip(" ,，")):
            last = kept[-1]
            gap = word.after if word.after.strip(" ,，-") and word.label != "edit" else last.after
            kept[-1] = replace(
                last, after=gap, point=last.point or word.point, unseen=word.unseen or last.unseen
            )
    return kept


def run_together(units: Iterable[Sample]) -> Sample:
    """One sample, which remembers where each unit with no mark of its own ended."""
    return [
        word
        for unit in filter(None, units)
        for word in (*unit[:-1], unit[-1] if unit[-1].after.strip() else replace(unit[-1], unseen="."))
    ]


def with_commas(sample: Sample, comma: str, random: Random) -> Sample:
    """As a recognizer punctuates it: with a comma at most interruption points, and around most fillers."""
    pauses = [word.label == "filler" for word in sample]
    return [
        replace(word, after=comma)
        if (word.point or pauses[index] or pauses[index + 1])
        and word.label != "fragment"
        and not word.after.strip()
        and random.random() < _MARKED_BREAKS
        else word
        for index, word in enumerate(sample[:-1])
    ] + sample[-1:]


def with_fillers(sample: Sample, language: Language, random: Random, retrace: int = _RETRACE) -> Sample:
    """With fillers at most marks within a sentence, or else at one place.

    None comes between two copies, or before a content word that is among the last `retrace`: that is how a
    repair sounds ("buy milk, uh, buy eggs").
    """
    habits, said = language.habits, [language.normalize(word.text) for word in sample]

    def is_retraced(index: int) -> bool:
        reach = 1 if any(said[index] in words for words in language.word_classes) else retrace
        return said[index] in said[max(index - reach, 0) : index]

    gaps = [index for index in range(len(sample) - 1) if not is_retraced(index + 1)]
    marks = [index for index in gaps if columns.SPACE < _MARKS[sample[index].after] < columns.FULL_STOP]
    places = {index for index in marks if random.random() < _HESITANT_MARKS}
    places = places or set(random.sample(gaps, min(len(gaps), 1)))
    spoken: Sample = []
    for index, word in enumerate(sample):
        if index not in places:
            spoken.append(word)
            continue
        filler = random.choices(list(habits.fillers), list(habits.fillers.values()))[0]
        spoken.append(word if word.after.strip() else replace(word, after=habits.comma))
        spoken.append(Word(filler, "filler", "", habits.comma))
    return spoken


def disguised(sample: Sample, bare: float, random: Random) -> Sample:
    """As some recognizer gives it: perhaps with no marks, capitals, fillers, fragments, hyphens or times."""
    fragments = random.choices(("dropped", "plain", "marked"), (55, 20, 25))[0]
    dropped: list[Label] = ["fragment"] if fragments == "dropped" else []
    if random.random() < 0.2:
        dropped.append("filler")
    sample = without(sample, dropped) if dropped else sample
    if fragments == "plain":
        sample = [_without_hyphen(word) if word.label == "fragment" else word for word in sample]
    timed, is_bare = random.random() < 0.5, random.random() < bare
    lower, commas = (
        is_bare or random.random() < 0.1,
        random.choice((1.0, 1.0, 1.0, 0.6, 0.2)) if bare else 1.0,
    )
    return [
        Word(
            word.text.lower() if lower else word.text,
            word.label,
            "",
            " "
            if is_bare or (_MARKS[word.after] == columns.COMMA and random.random() > commas)
            else word.after,
            word.start if timed else None,
            word.end,
            word.point,
            probability=word.probability,
            unseen=word.unseen or word.after or " ",
        )
        for word in sample
    ]


def _without_hyphen(word: Word) -> Word:
    return (
        replace(word, text=word.text[:-1], label="edit", probability=None) if is_partial(word.text) else word
    )


def cut_up(samples: Iterable[Sample]) -> Iterator[Sample]:
    """Cut each long sample where no edit is near, if there is such a place."""
    for sample in filter(None, samples):
        start = 0
        while len(sample) - start > _LONGEST_SAMPLE:
            calm = (
                stop
                for stop in range(start + _LONGEST_SAMPLE, start + _LONGEST_SAMPLE // 2, -1)
                if all(word.label == "keep" for word in sample[stop - 6 : stop + 1])
            )
            stop = next(calm, start + _LONGEST_SAMPLE)
            yield sample[start:stop]
            start = stop
        yield sample[start:]


def gold_of(batch: Sequence[Sample], front: FrontEnd) -> Gold:
    """The evidence and the targets of a batch."""
    evidence = front.gather([speech_of(sample) for sample in batch])
    observed, table = evidence.observations, evidence.observations.table
    words = [word for sample in batch for word in sample]

    def by_slot(values: list) -> np.ndarray:
        return np.array([*values, 0], float)[observed.sources]

    deleted = by_slot([word.label in ("edit", "fragment") for word in words]) > 0
    taught = by_slot([word.probability for word in words])
    labels = by_slot([_CUE_CODES.get(word.label, 0) for word in words])
    points = np.zeros(len(table), bool)
    points[observed.slots[np.array([word.point for word in words], bool)]] = True
    follows_edit = np.roll(deleted, 1)
    terms = labels == _CUE_CODES["editing_term"]
    is_sure = (labels == _CUE_CODES["marker"]) & (table[:, columns.CUE] == columns.SURE_EDITING_CUE)
    for _ in range(3):
        terms |= (follows_edit | np.roll(terms, 1)) & is_sure
    cues = np.stack([terms, (labels > 0) | set_off(table)], axis=1)
    states = gold_states(evidence.states, deleted, points, front.layers.longest)
    marks = np.zeros(len(table), np.int64)
    np.maximum.at(marks, observed.slots, np.array([_MARKS[word.unseen] for word in words], int))
    beliefs = np.where(np.isnan(taught), deleted, taught)
    return Gold(evidence, deleted, beliefs, points, states, cues, marks * (observed.sources >= 0))
