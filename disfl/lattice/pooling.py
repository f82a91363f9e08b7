"""Pools the labellings of several hypotheses by their cleaned text, and chooses among the pools."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from math import exp

from disfl.editing.alignment import word_errors
from disfl.lattice.rescoring import Scorer
from disfl.lattice.search import log_add
from disfl.lattice.settings import JointSettings
from disfl.transcript import Result, Utterance

Words = tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Reading:
    """One labelling of one hypothesis. The `preferred` one is what `clean` gives for those words."""

    hypothesis: int
    result: Result
    preferred: bool
    kept: Words
    log_probability: float
    lm_gain: float

    @property
    def deleted(self) -> int:
        """How many of its tokens go."""
        return len(self.result.tokens) - len(self.kept)


@dataclass(frozen=True, slots=True)
class Pool:
    """The readings that give one cleaned text: the best, preferred ones first, and their joint posterior."""

    best: Reading
    probability: float


def describe(
    utterances: Sequence[Utterance],
    labellings: Sequence[Sequence[tuple[Result, float]]],
    scorer: Scorer | None,
) -> list[Reading]:
    """`lm_gain` is how much likelier the cleaned words are than the recognized ones; 0 without a `scorer`."""
    readings = []
    for index, (utterance, results) in enumerate(zip(utterances, labellings, strict=True)):
        for rank, (result, log_probability) in enumerate(results):
            kept = tuple(token.text.casefold() for token in result.tokens if not token.deleted)
            gain = 0.0
            if scorer and len(kept) < len(result.tokens):
                said = [token.text for token in utterance.tokens or result.tokens]
                gain = scorer.sentence(_kept_words(utterance, result)) - scorer.sentence(said)
            readings.append(Reading(index, result, rank == 0, kept, log_probability, gain))
    return readings


def _kept_words(utterance: Utterance, result: Result) -> list[str]:
    """The recognizer's own words, which are the language model's, less what was deleted from them."""
    words = utterance.tokens or result.tokens
    starts = [word.char_start for word in words]
    parts: dict[int, list[str]] = {}
    cut = set()
    for token in result.tokens:
        index = max(bisect_right(starts, token.char_start) - 1, 0)
        if token.deleted:
            cut.add(index)
        else:
            parts.setdefault(index, []).append(token.text)
    return ["".join(texts) if index in cut else words[index].text for index, texts in parts.items()]


def pool(
    readings: Sequence[Reading], log_posteriors: Sequence[float], settings: JointSettings, lm_weight: float
) -> list[Pool]:
    """The distinct cleaned texts, likeliest first. `lm_weight` is the language score's weight."""
    groups: dict[Words, list[tuple[float, Reading]]] = {}
    for reading in readings:
        score = (
            log_posteriors[reading.hypothesis]
            + settings.cleanup_scale * max(reading.log_probability, -1e6)
            + (settings.cleaned_lm or 0.0) * lm_weight * reading.lm_gain
            + settings.deletion_penalty * reading.deleted
        )
        groups.setdefault(reading.kept, []).append((score, reading))
    masses = [reduce(log_add, (score for score, _ in group)) for group in groups.values()]
    total = reduce(log_add, masses)
    pools = [
        Pool(max(group, key=lambda pair: (pair[1].preferred, pair[0]))[1], exp(mass - total))
        for group, mass in zip(groups.values(), masses, strict=True)
    ]
    return sorted(pools, key=lambda pool: -pool.probability)


def decide(
    readings: Sequence[Reading], log_posteriors: Sequence[float], settings: JointSettings, lm_weight: float
) -> list[Pool]:
    """The pools, with the rule's choice first. Hypothesis 0 is the best path."""
    pools = pool(readings, log_posteriors, settings, lm_weight)
    # Only a text that the cleaner prefers for some hypothesis can win, so its level and threshold hold.
    allowed = [pool for pool in pools if pool.best.preferred]

    def risk(chosen: Pool) -> float:
        return sum(other.probability * word_errors(chosen.best.kept, other.best.kept) for other in pools)

    if settings.rule == "best-path":
        first = readings[0]
        chosen = Pool(first, next(pool.probability for pool in pools if pool.best.kept == first.kept))
    else:
        chosen = min(allowed, key=risk) if settings.rule == "min-risk" else allowed[0]
    return [chosen, *(pool for pool in pools if pool.best.kept != chosen.best.kept)]
