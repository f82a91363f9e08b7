"""Gives each gold utterance the part of a system's output that answers to it."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence

from disfl.editing.alignment import align
from disfl.editing.marked_words import Word
from disfl.formats.annotated.rttm import source_of
from disfl.scoring.projection import loose_words, result_like
from disfl.scoring.text_errors import all_words
from disfl.transcript import Result


def _recording(result: Result) -> str | None:
    source = source_of(result)
    return source[0] if source else None


# Ways to tell one stream of speech from another, the finest first.
_STREAM_KEYS: tuple[Callable[[Result], Hashable], ...] = (
    lambda result: (_recording(result), result.speaker),
    source_of,
    _recording,
    lambda result: result.speaker,
    lambda result: None,
)


def pair(gold: Sequence[Result], system: Sequence[Result], resegment: bool = False) -> list[Result]:
    """One system result for each gold one.

    Equally many utterances are paired by id where both sides have the same ids, and else in order. With
    unequal numbers, or `resegment`, the system's words are aligned to gold's and cut where gold is.
    """
    if len(gold) != len(system) or resegment:
        return _resegmented(gold, [result for result in system if result.tokens]) if gold else []
    by_id = {result.id: result for result in system}
    if len(by_id) == len(gold) and by_id.keys() == {result.id for result in gold}:
        return [by_id[result.id] for result in gold]
    return list(system)


def _resegmented(gold: Sequence[Result], system: Sequence[Result]) -> list[Result]:
    """Align each recording, channel or speaker apart, as far as both sides name the same ones."""
    key = next(key for key in _STREAM_KEYS if not system or set(map(key, gold)) == set(map(key, system)))
    gold_streams, system_streams = defaultdict(list), defaultdict(list)
    for result in gold:
        gold_streams[key(result)].append(result)
    for result in system:
        system_streams[key(result)].append(result)
    pieces = {name: iter(_cut_like(stream, system_streams[name])) for name, stream in gold_streams.items()}
    return [next(pieces[key(result)]) for result in gold]


def _cut_like(gold: Sequence[Result], system: Sequence[Result]) -> list[Result]:
    heard = [word for result in system for word in loose_words(result)]
    owners = [number for number, result in enumerate(gold) for _ in result.tokens]
    steps = align(
        [word for result in gold for word in all_words(result)],
        [word for result in system for word in all_words(result)],
        [token.deleted for result in gold for token in result.tokens],
    )
    pieces: list[list[Word]] = [[] for _ in gold]
    owner = 0
    for left, right in steps:
        if left is not None:
            owner = owners[left]
        if right is not None:
            pieces[owner].append(heard[right])
    return list(map(result_like, pieces, gold))
