"""Cleans a recognizer's hypotheses together: the best text under P(labels | words) P(words | audio)."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import islice
from typing import TYPE_CHECKING

from disfl.errors import DisflError
from disfl.language import get_language
from disfl.lattice import confidence, pooling, stretches
from disfl.lattice.graph import HESITATION, Arc, Scales, WordGraph
from disfl.lattice.pooling import Pool, Reading
from disfl.lattice.rescoring import LanguageModel, Scorer, choose_model, load_scorer, prepare
from disfl.lattice.search import Hypothesis, best_words, log_add, nbest
from disfl.lattice.settings import JointSettings
from disfl.transcript import Result, Token, Utterance

if TYPE_CHECKING:
    from disfl.cleanup import Cleaner

_LISTS_A_CALL = 50
# The words of all the hypotheses of a long lattice, so that its cost stays in proportion to its arcs.
_WORDS_ALLOWED, _ARCS_FOR_A_WORD = 1500, 10


@dataclass(frozen=True, slots=True)
class Alternative:
    """A cleaned text, the likeliest recognized words that give it, and its share of those weighed."""

    text: str
    verbatim: str
    probability: float


@dataclass(frozen=True, slots=True)
class JointResult:
    """`result.verbatim` is the recognized text. `alternatives` begin with the chosen text."""

    result: Result
    alternatives: tuple[Alternative, ...] = ()


def clean_graph(
    cleaner: Cleaner, graph: WordGraph, settings: JointSettings | None = None, lm: LanguageModel | None = None
) -> JointResult:
    """Clean a lattice. `lm` is a language model in memory, in place of the file `settings.lm`."""
    scorer, settings = choose_model(graph, settings or JointSettings(), cleaner.language, lm)
    allowance = _WORDS_ALLOWED + len(graph.arcs) // _ARCS_FOR_A_WORD
    graph = prepare(graph, scorer, settings, thin=lm is None)
    lm_weight = graph.scales.weights[1]
    parts = stretches.split(graph)
    whole, most = len(parts) == 1, settings.nbest
    if not whole:
        most = min(most, max(1, allowance // len(best_words(graph))))
    drawn = [nbest(part, most, settings.beam) for part in parts]
    # A stretch with one hypothesis has nothing to decide.
    contests = [hypotheses for hypotheses in drawn if whole or len(hypotheses) > 1]
    contested = read(cleaner, contests, graph.id, scorer if settings.cleaned_lm else None)

    arcs: list[Arc] = []
    confidences: list[float] = []
    decisions = []
    for part, hypotheses in zip(parts, drawn, strict=True):
        chosen = hypotheses[0]
        if whole or len(hypotheses) > 1:
            readings = next(contested)
            pools = pooling.decide(readings, [each.log_posterior for each in hypotheses], settings, lm_weight)
            chosen = hypotheses[pools[0].best.hypothesis]
            decisions.append((len(confidences), len(chosen.words), pools))
        arcs += chosen.arcs
        # Each is a lower bound: the first misses shifted words, the second the hypotheses not drawn.
        weighed = [(each.words, math.exp(each.log_posterior)) for each in hypotheses]
        confidences += map(
            max, confidence.from_arcs(part, chosen.arcs), confidence.from_hypotheses(chosen.words, weighed)
        )

    said = utterance(arcs, cleaner.language, graph.id)
    if whole:
        result, alternatives = pools[0].best.result, _alternatives(pools)
    else:
        result = cleaner.clean(said)
        alternatives = _swapped(result, said, decisions, cleaner.language, settings.alternatives)
    return JointResult(
        confidence.attach(result, said.tokens, confidences), alternatives[: settings.alternatives]
    )


def clean_hypotheses(
    cleaner: Cleaner,
    hypotheses: Iterable[tuple[Utterance | str, float]],
    settings: JointSettings | None = None,
) -> JointResult:
    """Clean an n-best list of (utterance, log score). The scores need not be normalised."""
    settings = settings or JointSettings()
    scorer = load_scorer(settings.lm) if settings.lm is not None else None
    corrector = Scorer(settings.corrections) if settings.corrections else None
    acoustic, whole_weight, penalty = settings.scales(Scales()).weights
    lm_weight = whole_weight * (1.0 if settings.lm_share is None else settings.lm_share)
    tokenize = get_language(cleaner.language).tokenize

    scored = []
    for given, score in hypotheses:
        said = Utterance(given) if isinstance(given, str) else given
        if not score < math.inf:
            raise DisflError(f"the hypothesis {said.text!r} has the score {score}", "Give finite log scores.")
        words = [word.text for word in said.tokens] or [said.text[a:b] for a, b in tokenize(said.text)]
        language = lm_weight * scorer.sentence(words) if scorer else 0.0
        language += whole_weight * corrector.sentence(words) if corrector else 0.0
        scored.append((acoustic * max(score, -1e15) + language + penalty * len(words), said))
    if not scored:
        raise DisflError("there are no hypotheses to clean", "Give at least one.")
    scored = heapq.nlargest(settings.nbest, scored, key=lambda pair: pair[0])
    scores, utterances = [score for score, _ in scored], [said for _, said in scored]

    readings = pooling.describe(utterances, cleaner.readings(utterances), scorer)
    pools = pooling.decide(readings, scores, settings, lm_weight)
    result, total = pools[0].best.result, reduce(log_add, scores)
    weighed = [
        (_spelled(reading.result), math.exp(scores[reading.hypothesis] - total))
        for reading in readings
        if reading.preferred
    ]
    result = confidence.attach(result, result.tokens, confidence.from_hypotheses(_spelled(result), weighed))
    return JointResult(result, _alternatives(pools)[: settings.alternatives])


def read(
    cleaner: Cleaner, lists: Sequence[Sequence[Hypothesis]], id: str | None, scorer: Scorer | None
) -> Iterator[list[Reading]]:
    """The readings of each list of hypotheses. Short lists share a call, which has a fixed cost."""
    for first in range(0, len(lists), _LISTS_A_CALL):
        batch = [
            [utterance(each.arcs, cleaner.language, id) for each in hypotheses]
            for hypotheses in lists[first : first + _LISTS_A_CALL]
        ]
        labellings = iter(cleaner.readings([said for utterances in batch for said in utterances]))
        for utterances in batch:
            yield pooling.describe(utterances, list(islice(labellings, len(utterances))), scorer)


def utterance(path: Iterable[Arc], language: str, id: str | None = None) -> Utterance:
    """A path's words and times as the cleaner takes them."""
    spoken = [arc for arc in path if arc.word]
    filler = get_language(language).typical_filler
    words = [filler if arc.word == HESITATION else arc.word or "" for arc in spoken]
    text = get_language(language).join(words)
    tokens, at = [], 0
    for word, arc in zip(words, spoken, strict=True):
        at = text.index(word, at) + len(word)
        tokens.append(Token(word, at - len(word), at, start=arc.start, end=arc.end))
    start, end = (spoken[0].start, spoken[-1].end) if spoken else (None, None)
    return Utterance(text, tuple(tokens), id=id, start=start, end=end)


def _spelled(result: Result) -> list[str]:
    return [token.text.casefold() for token in result.tokens]


def _alternatives(pools: Sequence[Pool]) -> tuple[Alternative, ...]:
    return tuple(
        Alternative(pool.best.result.text, pool.best.result.verbatim, pool.probability) for pool in pools
    )


def _swapped(
    result: Result,
    said: Utterance,
    decisions: Sequence[tuple[int, int, list[Pool]]],
    language: str,
    most: int,
) -> tuple[Alternative, ...]:
    """A long lattice's alternatives: the chosen text, then those that differ from it in one stretch."""
    join = get_language(language).join
    whole = math.prod(pools[0].probability for _, _, pools in decisions)
    swaps = [
        (other.probability / max(pools[0].probability, 1e-300), first, length, other.best.result)
        for first, length, pools in decisions
        for other in pools[1:]
    ]
    alternatives = [Alternative(result.text, result.verbatim, whole)]
    for ratio, first, length, other in heapq.nlargest(most, swaps, key=lambda swap: swap[0]):
        start = said.tokens[first - 1].char_end if first else 0
        end = said.tokens[first + length - 1].char_end if length else start
        kept = [token for token in result.tokens if not token.deleted]
        text = [
            *(token.text for token in kept if token.char_start < start),
            other.text,
            *(token.text for token in kept if token.char_start >= end),
        ]
        verbatim = [said.text[:start], other.verbatim, said.text[end:].lstrip()]
        alternatives.append(
            Alternative(join([*filter(None, text)]), join([*filter(None, verbatim)]), whole * ratio)
        )
    return tuple(alternatives)
