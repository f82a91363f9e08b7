"""Error rates of cleaned text against a verbatim reference whose disfluent words are marked."""

from collections.abc import Sequence
from dataclasses import dataclass

from disfl.editing.alignment import align, comparable, word_errors
from disfl.transcript import Result


@dataclass(frozen=True, slots=True)
class TextErrors:
    """One utterance's counts. Gold's disfluent words are those that it deletes.

    `fluent_errors`: substitutions, deletions and insertions in fluent regions.
    `disfluent_errors`: copies, substitutions and insertions in disfluent regions.
    `word_errors`: the edit distance from the fluent words alone.
    """

    fluent_words: int
    disfluent_words: int
    fluent_errors: int
    disfluent_errors: int
    word_errors: int


def all_words(result: Result) -> list[str]:
    """The verbatim words, made `comparable`."""
    return [comparable(token.text) for token in result.tokens]


def kept_words(result: Result) -> list[str]:
    """The words of the cleaned text, made `comparable`."""
    return [comparable(token.text) for token in result.tokens if not token.deleted]


def text_errors(gold: Result, words: Sequence[str]) -> TextErrors:
    """Score `words`, which have been made `comparable`. An insertion counts with the gold word before it."""
    reference, disfluent = all_words(gold), [token.deleted for token in gold.tokens]
    fluent_errors = disfluent_errors = 0
    in_disfluency = False
    for left, right in align(reference, words, disfluent):
        if left is not None:
            in_disfluency = disfluent[left]
        if in_disfluency:
            disfluent_errors += right is not None
        else:
            fluent_errors += left is None or right is None or reference[left] != words[right]
    return TextErrors(
        fluent_words=disfluent.count(False),
        disfluent_words=disfluent.count(True),
        fluent_errors=fluent_errors,
        disfluent_errors=disfluent_errors,
        word_errors=word_errors(kept_words(gold), words),
    )
