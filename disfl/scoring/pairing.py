"""Gives each gold utterance the part of a system's output that answers to it."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from operator import itemgetter

from disfl.editing.alignment import align
from disfl.editing.marked_words import Word
from disfl.formats.annotated.rttm import source_of
from disfl.scoring.projection import loose_words, result_like
from disfl.scoring.text_errors import all_words
from disfl.transcript import Result, Token

# Seconds by which two sides may disagree on when the same word was said.
_DRIFT = 0.5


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
    Timed words of the same recordings and channels, as in RTTM, go by time however they are divided.
    """
    if not resegment and _share_a_clock(gold, system):
        return _by_time(gold, system)
    if len(gold) != len(system) or resegment:
        return _resegmented(gold, [result for result in system if result.tokens]) if gold else []
    by_id = {result.id: result for result in system}
    if len(by_id) == len(gold) and by_id.keys() == {result.id for result in gold}:
        return [by_id[result.id] for result in gold]
    return list(system)


def _share_a_clock(gold: Sequence[Result], system: Sequence[Result]) -> bool:
    both = [*gold, *system]
    return (
        all(source_of(result) and result.tokens for result in both)
        and all(token.start is not None for result in both for token in result.tokens)
        and _same_channels(gold, system)
    )


def _same_channels(gold: Sequence[Result], system: Sequence[Result]) -> bool:
    """Either side may lack recordings. Where both have one, gold has each of the system's channels."""
    recordings, sources = set(map(_recording, gold)), set(map(source_of, gold))
    shared = {source_of(result) for result in system if _recording(result) in recordings}
    return bool(shared) and shared <= sources


def _by_time(gold: Sequence[Result], system: Sequence[Result]) -> list[Result]:
    """As in md-eval, what the system lacks is missed, and a recording that gold lacks is left out."""
    gold_streams, system_streams = _streams(gold, source_of), _streams(system, source_of)
    pieces = {}
    for name, stream in gold_streams.items():
        heard = system_streams[name]
        if list(map(all_words, stream)) == list(map(all_words, heard)):
            pieces[name] = iter(heard)
        else:
            pieces[name] = iter(_cut_by_time(stream, heard))
    return [next(pieces[source_of(result)]) for result in gold]


def _middle(token: Token) -> float:
    return ((token.start or 0.0) + (token.end or token.start or 0.0)) / 2


def _cut_by_time(gold: Sequence[Result], system: Sequence[Result]) -> list[Result]:
    """Each word joins the utterance of the nearest gold word. The same word or speaker counts as nearer."""
    said = sorted(
        (_middle(token), number, token.text.lower())
        for number, one in enumerate(gold)
        for token in one.tokens
    )
    times = [time for time, _, _ in said]
    placed: list[list[tuple[float, Word]]] = [[] for _ in gold]
    for result in system:
        for token, word in zip(result.tokens, loose_words(result), strict=True):
            at = _middle(token)
            near = said[
                max(bisect_left(times, at - 2 * _DRIFT) - 1, 0) : bisect_right(times, at + 2 * _DRIFT) + 1
            ]
            _, owner = min(
                (
                    abs(time - at)
                    + _DRIFT * (text != token.text.lower())
                    + _DRIFT * (gold[number].speaker != result.speaker),
                    number,
                )
                for time, number, text in near
            )
            placed[owner].append((at, word))
    pieces = ([word for _, word in sorted(piece, key=itemgetter(0))] for piece in placed)
    return list(map(result_like, pieces, gold))


def _streams(results: Sequence[Result], key: Callable[[Result], Hashable]) -> dict[Hashable, list[Result]]:
    streams = defaultdict(list)
    for result in results:
        streams[key(result)].append(result)
    return streams


def _resegmented(gold: Sequence[Result], system: Sequence[Result]) -> list[Result]:
    """Align each recording, channel or speaker apart, as far as both sides name the same ones."""
    key = next(key for key in _STREAM_KEYS if not system or set(map(key, gold)) == set(map(key, system)))
    gold_streams, system_streams = _streams(gold, key), _streams(system, key)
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
