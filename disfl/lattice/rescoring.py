"""Puts a language model's scores on a word graph."""

import heapq
import math
from collections.abc import Hashable, Iterable
from dataclasses import replace
from functools import lru_cache
from itertools import groupby
from pathlib import Path
from typing import Any, Protocol

from disfl.language import CODES, get_language
from disfl.lattice.graph import HESITATION, Arc, WordGraph
from disfl.lattice.search import best_words, prune
from disfl.lattice.settings import JointSettings
from disfl.lm.archive import conversational, read_model
from disfl.system import files

# The built-in model's share beside language scores recovered from posteriors.
_BUILT_IN_SHARE = 0.5
# How far it scores the cleaned words; chosen on the dev lattices of benchmarks/lattices.py.
_BUILT_IN_CLEANED = 0.3
# Before rescoring, a lattice is thinned to this many arcs for each word of its best path.
_ARCS_A_WORD = 30
# And to this many before a second pass, when a language model may have split its nodes already.
_SPLIT_ARCS_A_WORD = 100
_LN_10 = math.log(10)


class LanguageModel(Protocol):
    """Scores in log10, as `disfl.lm.ngram.NgramModel` does."""

    def begin(self) -> Any:
        """The state at the start of a sentence."""

    def score(self, state: Any, word: str) -> tuple[float, Any]:
        """The word's score, and the next state."""

    def end(self, state: Any) -> float:
        """The score of ending the sentence here."""


class Scorer:
    """A model's scores as natural logarithms, for words in whatever case the recognizer wrote them."""

    def __init__(self, model: LanguageModel) -> None:
        self.model = model
        self.step = lru_cache(maxsize=1 << 17)(self._step)
        self._known_form = lru_cache(maxsize=1 << 16)(self._form)

    def _form(self, word: str) -> str:
        if not hasattr(self.model, "__contains__"):
            return word
        spellings = [get_language(code).typical_filler for code in CODES] if word == HESITATION else [word]
        forms = (word, *(form for each in spellings for form in (each.lower(), each.upper())))
        return next(filter(self.model.__contains__, forms), word)

    def _step(self, state: Hashable, word: str) -> tuple[float, Hashable]:
        score, state = self.model.score(state, self._known_form(word))
        return score * _LN_10, state

    def end(self, state: Hashable) -> float:
        """The score of ending the sentence here."""
        return self.model.end(state) * _LN_10

    def sentence(self, words: Iterable[str]) -> float:
        """The score of a whole sentence, with its end."""
        total, state = 0.0, self.model.begin()
        for word in words:
            score, state = self.step(state, word)
            total += score
        return total + self.end(state)


@lru_cache(maxsize=4)
def _load(path: Path, modified: int | None) -> Scorer:
    return Scorer(read_model(path))


def load_scorer(path: str | Path) -> Scorer:
    """The scorer for a model's file, read once for as long as the file stays the same."""
    return _load(Path(path), files.modified(path))


def choose_model(
    graph: WordGraph, settings: JointSettings, language: str, lm: LanguageModel | None = None
) -> tuple[Scorer | None, JointSettings]:
    """The model that scores this graph, if any, and the settings with its default shares filled in."""
    share = cleaned = 0.0
    if lm is not None or settings.lm is not None:
        scorer, share = Scorer(lm) if lm is not None else load_scorer(settings.lm or ""), 1.0
    elif (graph.needs_lm or settings.lm_share or settings.cleaned_lm) and conversational(language).is_file():
        scorer = load_scorer(conversational(language))
        if graph.needs_lm and settings.lm_share != 0:
            share = _BUILT_IN_SHARE if any(arc.language for arc in graph.arcs) else 1.0
            cleaned = _BUILT_IN_CLEANED
    else:
        return None, settings
    return scorer, replace(
        settings,
        lm_share=share if settings.lm_share is None else settings.lm_share,
        cleaned_lm=cleaned if settings.cleaned_lm is None else settings.cleaned_lm,
    )


def prepare(graph: WordGraph, scorer: Scorer | None, settings: JointSettings, thin: bool = True) -> WordGraph:
    """The graph under the scales, the model that `choose_model` gave, and the corrections."""
    graph = graph.with_scales(settings.scales(graph.scales))
    if scorer is not None and settings.lm_share:
        spread = None
        if thin and any(arc.language for arc in graph.arcs):
            graph, spread = _thinned(graph), settings.beam / 2
        graph = rescore(graph, scorer, settings.lm_share, settings.beam, settings.histories, spread)
    return add_scores(graph, Scorer(settings.corrections), settings) if settings.corrections else graph


def _thinned(graph: WordGraph, beam: float = math.inf, arcs_a_word: int = _ARCS_A_WORD) -> WordGraph:
    return prune(graph, beam, arcs_a_word * (len(best_words(graph)) + 5))


def add_scores(graph: WordGraph, scorer: Scorer, settings: JointSettings, own: float = 1.0) -> WordGraph:
    """The graph's likely paths, with a model's scores on top of the share `own` of their language scores."""
    graph = _thinned(graph, settings.beam, _SPLIT_ARCS_A_WORD)
    return rescore(graph, scorer, 1.0, settings.beam, settings.histories, own=own)


def rescore(
    graph: WordGraph,
    scorer: Scorer,
    share: float = 1.0,
    beam: float = math.inf,
    histories: int = 10_000,
    spread: float | None = None,
    own: float | None = None,
) -> WordGraph:
    """Split each node by the model's state, and give the model `share` of each arc's language score.

    A node keeps its `histories` best states within `spread` of its best, and the result keeps the paths
    within `beam` of the best. The arcs keep the share `own` of their scores, by default the rest.
    """
    spread = beam if spread is None else spread
    own = 1 - share if own is None else own
    weight, lost = graph.scales.weights[1] * share, graph.scales.weights[1] * (1 - own)
    # For each node and state, the best score from the start and the steps that arrive there.
    arriving: list[dict[Hashable, list[Any]]] = [{} for _ in range(graph.final + 1)]
    arriving[0][scorer.model.begin()] = [0.0]
    before: list[float] = []
    steps: list[tuple[int, int, Arc, float, float]] = []

    def settle(node: int) -> list[tuple[Hashable, int, float]]:
        states = heapq.nlargest(histories, arriving[node].items(), key=lambda item: item[1][0])
        arriving[node] = {}
        kept = []
        for state, (best, *entering) in states:
            if best >= states[0][1][0] - spread:
                steps.extend((source, len(before), arc, new, score) for source, arc, new, score in entering)
                kept.append((state, len(before), best))
                before.append(best)
        return kept

    for node, group in groupby(zip(graph.arcs, graph.scores(), strict=True), key=lambda pair: pair[0].source):
        states = settle(node)
        for arc, score in group:
            word, waiting, rest = arc.word, arriving[arc.target], score - lost * arc.language
            for state, source, best in states:
                new, following = scorer.step(state, word) if word else (0.0, state)
                total = rest + weight * new
                entry = waiting.get(following)
                if entry is None:
                    waiting[following] = [best + total, (source, arc, new, total)]
                elif best + total >= entry[0] - spread:
                    entry[0] = max(entry[0], best + total)
                    entry.append((source, arc, new, total))

    last = settle(graph.final)
    final = len(before)
    for state, source, _ in last:
        new = scorer.end(state)
        steps.append((source, final, Arc(source, final, None), new, weight * new))

    after = [-math.inf] * final + [0.0]
    for source, target, _, _, score in reversed(steps):
        after[source] = max(after[source], score + after[target])
    floor = after[0] - beam - 1e-9 * (1 + abs(after[0]))
    arcs = [
        arc._replace(source=source, target=target, language=own * arc.language + share * new)
        for source, target, arc, new, score in steps
        if before[source] + score + after[target] >= floor
    ]
    return WordGraph(arcs, start=0, finals=[final], id=graph.id, scales=graph.scales, trim=True)
