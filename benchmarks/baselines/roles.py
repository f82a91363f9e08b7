"""A word's place in a reparandum, for the baselines that label one word at a time."""

from collections.abc import Sequence

from benchmarks.baselines.data import Sentence

KEPT, FIRST, INSIDE, LAST, ONLY = ROLES = range(5)


def roles_of(sentence: Sentence) -> list[int]:
    roles = [KEPT] * len(sentence.words)
    for span in sentence.reparanda():
        roles[span.start : span.stop] = (
            [FIRST, *[INSIDE] * (len(span) - 2), LAST] if len(span) > 1 else [ONLY]
        )
    return roles


def reparanda_of(roles: Sequence[int]) -> list[range]:
    spans, start = [], 0
    for stop, (role, following) in enumerate(zip(roles, [*roles[1:], KEPT], strict=False), 1):
        if role == KEPT:
            start = stop
        elif role in (LAST, ONLY) or following == KEPT:
            spans.append(range(start, stop))
            start = stop
    return spans


def roles_above(probabilities: Sequence[Sequence[float]], threshold: float) -> list[int]:
    """The likeliest deleting role, for each word that is deleted with at least this probability."""
    return [
        max(ROLES[1:], key=row.__getitem__) if 1 - row[KEPT] >= threshold else KEPT for row in probabilities
    ]
