"""A result as a flat list of marked tokens, which can be cut, joined and relabelled freely."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from disfl.editing.alignment import comparable
from disfl.editing.edits import build_edits
from disfl.editing.mending import mend
from disfl.scoring.edits import kinds_of_tokens
from disfl.transcript import Kind, Result, Token


@dataclass(frozen=True, slots=True)
class Mark:
    """A token, the text up to the next one, its kind of edit, and the probability of a point after it."""

    token: Token
    gap: str = " "
    kind: Kind | None = None
    point: float | None = None


def words_of(result: Result) -> list[str]:
    return [comparable(token.text) for token in result.tokens]


def marks_of(result: Result) -> list[Mark]:
    kinds = kinds_of_tokens(result)
    points = {point.after: point.probability for point in result.interruption_points}
    padded = result.verbatim + " "
    ends = [token.char_start for token in result.tokens[1:]] + [len(padded)]
    return [
        Mark(token, padded[token.char_end : ends[index]], kinds.get(index), points.get(index))
        for index, token in enumerate(result.tokens)
    ]


def result_of(marks: Sequence[Mark], like: Result) -> Result:
    """The marks as a whole result, with the id, speaker and times of `like`."""
    tokens, offset = [], 0
    for mark in marks:
        tokens.append(replace(mark.token, char_start=offset, char_end=offset + len(mark.token.text)))
        offset += len(mark.token.text) + len(mark.gap)
    verbatim = "".join(mark.token.text + mark.gap for mark in marks).removesuffix(" ")
    marked_points = {index: mark.point for index, mark in enumerate(marks) if mark.point is not None}
    edits, points = build_edits(verbatim, tokens, marked_points)
    return replace(
        like,
        verbatim=verbatim,
        text=mend(verbatim, tokens),
        tokens=tuple(tokens),
        edits=tuple(
            replace(edit, kind=marks[edit.reparandum.token_start].kind or edit.kind) for edit in edits
        ),
        # A reparandum that a cut divides must not gain a point at the cut.
        interruption_points=tuple(point for point in points if point.after in marked_points),
    )
