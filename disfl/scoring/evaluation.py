"""Scores a system's whole output against gold, whatever its words and its utterance boundaries."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from disfl.editing.alignment import word_errors
from disfl.language import get_language
from disfl.language.scripts import language_of_tokens
from disfl.scoring.detection import Scores, is_scored, score
from disfl.scoring.pairing import pair
from disfl.scoring.projection import infer_labels, project
from disfl.scoring.text_errors import TextErrors, all_words, kept_words, text_errors
from disfl.transcript import Result, Token, Utterance


@dataclass(frozen=True, slots=True)
class Recognition:
    """One utterance's words before any cleanup: their errors against gold's verbatim and fluent words."""

    verbatim_errors: int
    fluent_errors: int


@dataclass(frozen=True, slots=True)
class Evaluation:
    """Every list has one item for each gold utterance. `gold` and `system` are on the same tokens.

    `lost_edit_words` is how many fewer edit words gold has after projection. `recognition` is empty when
    the system gave cleaned text alone.
    """

    gold: list[Result]
    system: list[Result]
    scores: Scores
    text: list[TextErrors]
    recognition: list[Recognition]
    lost_edit_words: int = 0


def evaluate_labels(gold: Sequence[Result], system: Sequence[Result], resegment: bool = False) -> Evaluation:
    """Score labelled words: gold's own, or a recognizer's."""
    paired = pair(gold, system, resegment)
    projected = list(map(project, gold, paired))
    scores = score(projected, paired)
    return Evaluation(
        gold=projected,
        system=paired,
        scores=scores,
        text=list(map(text_errors, gold, map(kept_words, paired))),
        recognition=[
            Recognition(word_errors(all_words(truth), words), word_errors(kept_words(truth), words))
            for truth, words in zip(gold, map(all_words, paired), strict=True)
        ],
        lost_edit_words=lost_edit_words(gold, scores),
    )


def lost_edit_words(gold: Sequence[Result], scores: Scores) -> int:
    """How many more edit words gold has than were scored."""
    edit_words = sum(token.label == "edit" and is_scored(token) for one in gold for token in one.tokens)
    return max(edit_words - scores.words.reference, 0)


def evaluate_text(
    gold: Sequence[Result], utterances: Iterable[Utterance], resegment: bool = False
) -> Evaluation:
    """Score a system that gives only its cleaned text."""
    tokenize = get_language(language_of(gold)).tokenize
    cleaned = []
    for one in utterances:
        tokens = tuple(Token(one.text[start:end], start, end) for start, end in tokenize(one.text))
        cleaned.append(Result(one.text, one.text, tokens, id=one.id, speaker=one.speaker))
    paired = pair(gold, cleaned, resegment)
    inferred = list(map(infer_labels, gold, paired))
    text = list(map(text_errors, gold, map(all_words, paired)))
    return Evaluation(list(gold), inferred, score(gold, inferred), text, recognition=[])


def language_of(gold: Sequence[Result]) -> str:
    """Whose tokens gold has: Mandarin's characters, or words as English and most others write them."""
    return language_of_tokens([token.text for result in gold for token in result.tokens])
