"""Labelled utterances in a light form, the guises in which recognizers give them, and their gold arrays."""

import sys
from collections.abc import Iterator, Sequence
from random import Random
from typing import NamedTuple

import numpy as np

from disfl.cleanup.labelling import set_off
from disfl.crf.states import gold_states
from disfl.features.evidence import Evidence, FrontEnd
from disfl.language import Language
from disfl.observation import columns
from disfl.observation.observer import Speech, Time
from disfl.transcript import Label, Result


class Item(NamedTuple):
    word: str
    gap: str
    label: Label = "keep"
    point: bool = False  # an interruption point follows
    time: Time | None = None


Sample = list[Item]


class Gold(NamedTuple):
    evidence: Evidence
    deleted: np.ndarray  # [size]
    points: np.ndarray  # [size] the slot ends a reparandum
    states: np.ndarray  # [states]
    cues: np.ndarray  # [size, 2] an editing term; a marker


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
    words, gaps, _, _, times = zip(*sample, strict=True) if sample else ((),) * 5
    return Speech(words, gaps, times if any(times) else None)


def fluent(sample: Sample) -> Sample:
    """What is left of it after cleaning."""
    return without(sample, ("edit", "filler", "fragment", "editing_term"))


def without(sample: Sample, labels: Sequence[Label]) -> Sample:
    kept: Sample = []
    for item in sample:
        if item.label not in labels:
            kept.append(item)
        elif kept and (item.point or item.gap.strip(" ,，")):
            last = kept[-1]
            gap = item.gap if item.gap.strip(" ,，") and item.label != "edit" else last.gap
            kept[-1] = Item(last.word, gap, last.label, last.point or item.point, last.time)
    return kept


def disguised(sample: Sample, bare: float, random: Random) -> Sample:
    """As one recognizer or another would give it: perhaps with no marks, capitals, hesitations or times."""
    dropped: list[Label] = ["fragment"] if random.random() < 0.7 else []
    if random.random() < 0.2:
        dropped.append("filler")
    sample = without(sample, dropped) if dropped else sample
    timed = random.random() < 0.5
    if random.random() < bare:
        return [
            Item(word.lower(), " ", label, point, time if timed else None)
            for word, _, label, point, time in sample
        ]
    lower, commas = random.random() < 0.1, random.choice((1.0, 1.0, 0.6, 0.2))
    return [
        Item(
            word.lower() if lower else word,
            " " if gap.strip() in (",", "，") and random.random() > commas else gap,
            label,
            point,
            time if timed else None,
        )
        for word, gap, label, point, time in sample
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
    return Gold(evidence, deleted, points & deleted, states, cues)
