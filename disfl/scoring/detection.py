"""Edit-word and interruption-point scores, for gold and a system that have the same tokens.

An edit word is a token labelled `edit`, and nothing else is. "uh" and "um" are not scored.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Protocol

from disfl.editing.edits import edits_by_token
from disfl.errors import DisflError
from disfl.transcript import KINDS, Kind, Result, Token, Utterance

UNSCORED_WORDS = frozenset({"uh", "um", "euh"})


@dataclass(frozen=True, slots=True)
class Counts:
    """A detector's outcomes. Rates are fractions; precision, recall and F1 are 0 where undefined."""

    hits: int = 0
    misses: int = 0
    false_alarms: int = 0

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(
            self.hits + other.hits, self.misses + other.misses, self.false_alarms + other.false_alarms
        )

    @property
    def reference(self) -> int:
        """How many items gold has."""
        return self.hits + self.misses

    @property
    def precision(self) -> float:
        """The share of the system's items that gold has."""
        return self.hits / max(self.hits + self.false_alarms, 1)

    @property
    def recall(self) -> float:
        """The share of gold's items that the system has."""
        return self.hits / max(self.reference, 1)

    @property
    def f1(self) -> float:
        """The harmonic mean of precision and recall."""
        return 2 * self.hits / max(2 * self.hits + self.misses + self.false_alarms, 1)

    @property
    def error(self) -> float:
        """NIST's measure, which can pass 1. With no reference items it is the number of false alarms."""
        return (self.misses + self.false_alarms) / max(self.reference, 1)


@dataclass(frozen=True, slots=True)
class UtteranceScores:
    """`by_kind` files a hit or a miss under gold's kind of edit, and a false alarm under the system's."""

    tokens: int
    gold_edits: int
    words: Counts
    points: Counts
    by_kind: dict[Kind, Counts]


@dataclass(frozen=True, slots=True)
class Scores:
    """Totals over a corpus. `several_edits` is `words` for the utterances with two or more gold edits."""

    words: Counts
    points: Counts
    by_kind: dict[Kind, Counts]
    several_edits: Counts
    utterances: tuple[UtteranceScores, ...]

    @property
    def tokens(self) -> int:
        """How many tokens were scored."""
        return sum(utterance.tokens for utterance in self.utterances)


def score(gold: Sequence[Result], system: Sequence[Result]) -> Scores:
    """Score a system's results against gold's, in order. Each pair must have the same tokens."""
    if len(gold) != len(system):
        raise DisflError(
            f"gold has {len(gold)} utterances and the system has {len(system)}",
            "Give one system utterance for each gold one, in the same order.",
        )
    each = tuple(map(score_utterance, gold, system))
    return Scores(
        words=sum((one.words for one in each), Counts()),
        points=sum((one.points for one in each), Counts()),
        by_kind={
            kind: sum((one.by_kind[kind] for one in each if kind in one.by_kind), Counts()) for kind in KINDS
        },
        several_edits=sum((one.words for one in each if one.gold_edits > 1), Counts()),
        utterances=each,
    )


def score_utterance(gold: Result, system: Result) -> UtteranceScores:
    """Score one result against gold's."""
    if len(gold.tokens) != len(system.tokens):
        raise DisflError(
            f"gold has {len(gold.tokens)} tokens and the system has {len(system.tokens)} "
            f"in utterance {gold.id or repr(gold.verbatim[:40])}",
            "Label gold's own tokens, or score through an alignment.",
        )
    scored = [is_scored(token) for token in gold.tokens]
    gold_words, system_words = _edit_words(gold, scored), _edit_words(system, scored)
    hits = Counter(kind for index, kind in gold_words.items() if index in system_words)
    misses = Counter(kind for index, kind in gold_words.items() if index not in system_words)
    false_alarms = Counter(kind for index, kind in system_words.items() if index not in gold_words)
    gold_points, system_points = _points(gold, scored), _points(system, scored)
    return UtteranceScores(
        tokens=sum(scored),
        gold_edits=len(gold.edits),
        words=Counts(hits.total(), misses.total(), false_alarms.total()),
        points=Counts(
            len(gold_points & system_points),
            len(gold_points - system_points),
            len(system_points - gold_points),
        ),
        by_kind={
            kind: Counts(hits[kind], misses[kind], false_alarms[kind])
            for kind in {*gold_words.values(), *system_words.values()}
            if kind is not None
        },
    )


def is_scored(token: Token) -> bool:
    """Whether a token counts, as all but "uh", "um" and "euh" do."""
    return token.text.lower() not in UNSCORED_WORDS


def _edit_words(result: Result, scored: Sequence[bool]) -> dict[int, Kind | None]:
    edits = edits_by_token(result)
    return {
        index: edits[index].kind if index in edits else None
        for index, token in enumerate(result.tokens)
        if token.label == "edit" and scored[index]
    }


def _points(result: Result, scored: Sequence[bool]) -> set[int]:
    """Each point as the number of scored tokens before it, so both sides of an "uh" are one place."""
    scored_so_far = list(accumulate(scored, initial=0))
    return {scored_so_far[point.after + 1] for point in result.interruption_points}


class _Cleaner(Protocol):
    def clean_many(self, utterances: Iterable[Utterance], /) -> Iterable[Result]: ...


def predict(cleaner: _Cleaner, gold: Iterable[Result], times: bool = False) -> list[Result]:
    """Label gold's tokens afresh. The model sees word times only with `times`."""
    return list(cleaner.clean_many(unlabelled(result, times) for result in gold))


def unlabelled(result: Result, times: bool = False) -> Utterance:
    """A result's own tokens, to be labelled again."""
    tokens = tuple(
        Token(token.text, token.char_start, token.char_end, start=token.start, end=token.end)
        if times
        else Token(token.text, token.char_start, token.char_end)
        for token in result.tokens
    )
    start, end = (result.start, result.end) if times else (None, None)
    return Utterance(result.verbatim, tokens, result.id, result.speaker, start, end, pretokenized=True)
