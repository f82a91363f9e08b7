"""Labelled utterances in a light form, the guises in which recognizers give them, and their gold arrays."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from random import Random
from typing import NamedTuple

import numpy as np

from disfl.crf.states import gold_states
from disfl.editing.labelling import set_off
from disfl.features.evidence import Evidence, FrontEnd
from disfl.language import Language
from disfl.observation import columns
from disfl.observation.observer import Speech, Time
from disfl.observation.spelling import Memo, gap_class
from disfl.transcript import Label, Result

_MARKS = Memo(gap_class)


class Item(NamedTuple):
    word: str
    gap: str
    label: Label = "keep"
    point: bool = False  # an interruption point follows
    time: Time | None = None
    mark: int = 0  # the class of punctuation that belongs after it, shown or not; 0 if unknown


Sample = list[Item]


class Gold(NamedTuple):
    evidence: Evidence
    deleted: np.ndarray  # [size]
    points: np.ndarray  # [size] the slot ends a reparandum
    states: np.ndarray  # [states]
    cues: np.ndarray  # [size, 2] an editing term; a marker
    marks: np.ndarray  # [size]


def sample_of(result: Result, language: Language) -> Sample:
    points = {point.after for point in result.interruption_points}
    starts = [token.char_start for token in result.tokens[1:]] + [len(result.verbatim)]
    sample = []
    for index, (token, following) in enumerate(zip(result.tokens, starts, strict=False)):
        time = None if token.start is None or token.end is None else (token.start, token.end)
        *pieces, last = language.split(token.text)
        sample += [Item(piece, "", token.label) for piece in pieces]
        gap = sys.intern(result.verbatim[token.char_end : following])
        sample.append(Item(sys.intern(last), gap, token.label, index in points, None if pieces else time))
    return sample


def speech_of(sample: Sample) -> Speech:
    words, gaps, _, _, times, _ = zip(*sample, strict=True) if sample else ((),) * len(Item._fields)
    return Speech(words, gaps, times if any(times) else None)


def fluent(sample: Sample) -> Sample:
    """What is left of it after cleaning."""
    return without(sample, ("edit", "filler", "fragment", "editing_term"))


def without(sample: Sample, labels: Sequence[Label]) -> Sample:
    kept: Sample = []
    for item in sample:
        if item.label not in labels:
            kept.append(item)
        elif kept and (item.point or item.mark >= columns.FULL_STOP or item.gap.strip(" ,，")):
            last = kept[-1]
            gap = item.gap if item.gap.strip(" ,，") and item.label != "edit" else last.gap
            kept[-1] = Item(
                last.word, gap, last.label, last.point or item.point, last.time, max(last.mark, item.mark)
            )
    return kept


def disguised(units: Iterable[Sample], bare: float, random: Random) -> Sample:
    """The units run together, as some recognizer gives them: perhaps no marks, capitals, fillers or times."""
    sample = [
        item for unit in units if unit for item in (*unit[:-1], unit[-1]._replace(mark=columns.FULL_STOP))
    ]
    dropped: list[Label] = ["fragment"] if random.random() < 0.7 else []
    if random.random() < 0.2:
        dropped.append("filler")
    sample = without(sample, dropped) if dropped else sample
    timed, is_bare = random.random() < 0.5, random.random() < bare
    lower, commas = is_bare or random.random() < 0.1, random.choice((1.0, 1.0, 0.6, 0.2))
    return [
        Item(
            word.lower() if lower else word,
            " " if is_bare or (_MARKS[gap] == columns.COMMA and random.random() > commas) else gap,
            label,
            point,
            time if timed else None,
            max(mark, _MARKS[gap]),
        )
        for word, gap, label, point, time, mark in sample
    ]


def pieces_of(sample: Sample, longest: int) -> Iterator[Sample]:
    """Cut a long sample where no edit is near, if there is such a place."""
    start = 0
    while len(sample) - start > longest:
        calm = (
            stop
            for stop in range(start + longest, start + longest // 2, -1)
            if all(item.label == "keep" for item in sample[stop - 6 : stop + 1])
        )
        stop = next(calm, start + longest)
        yield sample[start:stop]
        start = stop
    if sample:
        yield sample[start:]


def gold_of(batch: Sequence[Sample], front: FrontEnd) -> Gold:
    evidence = front.gather([speech_of(sample) for sample in batch])
    observed, table = evidence.observations, evidence.observations.table
    codes = {"edit": 1, "fragment": 1, "editing_term": 2, "marker": 3}
    labels = np.array([codes.get(item.label, 0) for sample in batch for item in sample] + [0])[
        observed.sources
    ]
    points = np.zeros(len(table), bool)
    points[observed.slots[np.array([item.point for sample in batch for item in sample], bool)]] = True
    deleted = labels == 1
    follows_edit = np.roll(deleted, 1)
    terms = labels == 2
    for _ in range(3):
        terms |= (
            (follows_edit | np.roll(terms, 1))
            & (labels == 3)
            & (table[:, columns.CUE] == columns.SURE_EDITING_CUE)
        )
    cues = np.stack([terms, (labels >= 2) | set_off(table)], axis=1)
    states = gold_states(evidence.states, deleted, points, front.layers.longest)
    marks = np.zeros(len(table), np.int64)
    np.maximum.at(marks, observed.slots, np.array([item.mark for sample in batch for item in sample], int))
    return Gold(evidence, deleted, points & deleted, states, cues, marks * (observed.sources >= 0))
