"""Runs a model on gold's own tokens, so that the two can be compared token by token."""

from collections.abc import Iterable
from typing import Protocol

from disfl.transcript import Result, Token, Utterance


class Labeller(Protocol):
    def clean_many(self, utterances: Iterable[Utterance], /) -> Iterable[Result]: ...


def predict(cleaner: Labeller, gold: Iterable[Result], times: bool = False) -> list[Result]:
    """Label gold's tokens afresh. The model sees word times only with `times`."""
    return list(cleaner.clean_many(unlabelled(result, times) for result in gold))


def unlabelled(result: Result, times: bool = False) -> Utterance:
    tokens = tuple(
        Token(token.text, token.char_start, token.char_end, start=token.start, end=token.end)
        if times
        else Token(token.text, token.char_start, token.char_end)
        for token in result.tokens
    )
    start, end = (result.start, result.end) if times else (None, None)
    return Utterance(result.verbatim, tokens, result.id, result.speaker, start, end, pretokenized=True)
