"""Builds the word lattice: every run of syllables along a path that spells a word becomes an arc."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from disfl.language.pinyin import FILLERS, PARTICLES, Syllable, not_mandarin, syllables
from disfl.lattice.graph import HESITATION, Arc, Scales, WordGraph
from disfl.lm.mandarin import UNSCORED, MandarinModel

# Log10 probabilities of a filler, and of a word's being said twice or broken off and begun again.
FILLER, REPEAT = -2.2, -2.5
_BEFORE_A_PARTICLE = -2.5
_REPEATED_HOMOPHONES = 4
_RUNS_A_NODE = 200
_LN_10 = math.log(10)


class _Run(NamedTuple):
    """Syllables along a path, with the recognizer's log10 score for them."""

    source: int
    target: int
    sounds: str
    tones: str
    score: float
    start: float | None
    end: float | None


def word_graph(graph: WordGraph, model: MandarinModel, lm_share: float | None = None) -> WordGraph:
    """The arcs' acoustic scores hold all but the language model's part, as log posteriors.

    The recognizer's own language scores are replaced, but for the part that `lm_share` leaves them.
    """
    acoustic, language, _ = graph.scales.weights
    kept = 0.0 if lm_share is None else language * (1 - lm_share)
    fresh = count(graph.final + 1)
    arcs: list[Arc] = []
    heard: dict[int, list[_Run]] = defaultdict(list)
    silences: dict[int, list[tuple[int, float]]] = defaultdict(list)

    def add(run: _Run, word: str | None, logp: float = 0.0) -> None:
        arcs.append(Arc(run.source, run.target, word, (run.score + logp) * _LN_10, 0.0, run.start, run.end))

    for arc in graph.arcs:
        score = (acoustic * arc.acoustic + kept * arc.language) / _LN_10
        run, label = _Run(arc.source, arc.target, "", "", score, arc.start, arc.end), arc.word
        if not label:
            silences[arc.source].append((arc.target, score))
            add(run, None)
        elif label[0] == UNSCORED:
            add(run, label)
        elif (label[0] in "<[" and label != HESITATION) or (label[-1] == "-" and not syllables(label[:-1])):
            add(run, UNSCORED + label, -6.0)
        elif not (found := (Syllable("e"),) if label == HESITATION else syllables(label.rstrip("-"))):
            raise not_mandarin(label)
        else:
            for index, (sound, tone) in enumerate(found, 1):
                target = arc.target if index == len(found) else next(fresh)
                heard[run.source].append(run._replace(target=target, sounds=sound, tones=tone))
                run = run._replace(source=target, score=0.0)

    onward = _across_silences(heard, silences)
    runs = {node: list(_runs(first, onward, model)) for node, first in heard.items()}
    fillers: dict[int, list[tuple[_Run, str, float]]] = defaultdict(list)
    words: dict[int, list[tuple[_Run, str, float]]] = defaultdict(list)
    for node, spelt in runs.items():
        for run in spelt:
            if run.sounds in FILLERS:
                following = {each.sounds for each in onward.get(run.target, ())}
                logp = FILLER + (_BEFORE_A_PARTICLE if following and following <= PARTICLES else 0.0)
                fillers[node].append((run, UNSCORED + FILLERS[run.sounds], logp))
            words[node] += [(run, word, logp) for word, logp in model.candidates(run.sounds, run.tones)]
        for found_word in (*fillers[node], *words[node]):
            add(*found_word)

    for node, spelt in runs.items():
        for run, word, logp in _class_words(node, words, model):
            add(run, word, logp)
        # A first attempt leads, by a node of its own, only into the word that it began.
        for attempt in spelt:
            for pause in (None, *fillers.get(attempt.target, ())):
                for run in runs.get(pause[0].target if pause else attempt.target, ()):
                    if f"{run.sounds} ".startswith(f"{attempt.sounds} "):
                        for word, logp in model.candidates(run.sounds, run.tones)[:_REPEATED_HOMOPHONES]:
                            at = next(fresh)
                            cost = REPEAT + _tone_change(attempt.tones, run.tones)
                            add(attempt._replace(target=at), UNSCORED + word[: len(attempt.tones)], cost)
                            if pause:
                                add(pause[0]._replace(source=at, target=(at := next(fresh))), *pause[1:])
                            add(run._replace(source=at), word, logp)

    scales = Scales(1.0, language * (1.0 if lm_share is None else lm_share), graph.scales.weights[2], 1.0)
    return WordGraph(arcs, start=0, finals=[graph.final], id=graph.id, scales=scales, trim=True)


def _tone_change(first: str, second: str) -> float:
    return -2.0 * sum(a != b and "0" not in (a, b) for a, b in zip(first, second, strict=False))


def _across_silences(
    heard: dict[int, list[_Run]], silences: dict[int, list[tuple[int, float]]]
) -> dict[int, list[_Run]]:
    """The syllables that can come next at each node, the best path to each."""
    onward = dict(heard)
    for node in sorted(silences, reverse=True):
        later = [
            run._replace(score=run.score + score)
            for target, score in silences[node]
            for run in onward.get(target, ())
        ]
        onward[node] = _best([*heard.get(node, ()), *later])
    return onward


def _runs(runs: list[_Run], onward: dict[int, list[_Run]], model: MandarinModel) -> Iterator[_Run]:
    """These syllables, and their continuations for as long as some word begins so."""
    while runs:
        yield from runs
        runs = _best(
            [
                _Run(
                    run.source,
                    new.target,
                    sounds,
                    run.tones + new.tones,
                    run.score + new.score,
                    run.start,
                    new.end,
                )
                for run in runs
                for new in onward.get(run.target, ())
                if model.lexicon.begins_a_word(sounds := f"{run.sounds} {new.sounds}")
            ]
        )


def _best(runs: list[_Run]) -> list[_Run]:
    distinct = {(run.target, run.sounds, run.tones): run for run in sorted(runs, key=lambda run: run.score)}
    return heapq.nlargest(_RUNS_A_NODE, distinct.values(), key=lambda run: run.score)


def _class_words(
    node: int, words: dict[int, list[tuple[_Run, str, float]]], model: MandarinModel
) -> Iterator[tuple[_Run, str, float]]:
    ends: dict[int, float | None] = {}

    def pieces(at: int) -> Iterator[tuple[int, str, float]]:
        for run, word, logp in words.get(at, ()):
            ends[run.target] = run.end
            yield run.target, word, run.score + logp

    for word_class in model.classes.values():
        for end, word, _, score in word_class.compose(node, pieces):
            if word not in model.unigrams:
                yield _Run(node, end, "", "", score, words[node][0][0].start, ends[end]), word, 0.0
