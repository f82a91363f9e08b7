"""Turn a label for each token into edits and interruption points."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache

from disfl.editing.alignment import best_prefix
from disfl.language import get_language
from disfl.language.scripts import SENTENCE_MARK, language_of
from disfl.transcript import Edit, InterruptionPoint, Kind, Result, Span, Token

_HESITATIONS = frozenset({"filler", "editing_term", "marker"})
# Longer reparanda are aligned by their last words, which keeps the time linear.
_LONGEST_ALIGNED = 24
# A repair may put this many words more than it takes back.
_SLACK = 3


def build_edits(
    verbatim: str,
    tokens: Sequence[Token],
    points: Mapping[int, float] | None = None,
    normalize: Callable[[str], str] = str.lower,
) -> tuple[tuple[Edit, ...], tuple[InterruptionPoint, ...]]:
    """The edits and interruption points of labelled tokens.

    `points` maps the index of a token after which the speaker broke off to the probability of that. A run
    of `edit` tokens always ends in a point. One that `points` says nothing about is also split where it
    starts over, as in "I I I want". A fragment that ends a reparandum takes over its point.
    """
    given = points or {}
    found = {index: probability for index, probability in given.items() if 0 <= index < len(tokens)}
    edits = []
    for start, end in _reparanda(tokens, given, normalize):
        inside = [found.pop(index) for index in range(start, end) if index in found]
        beliefs = [token.probability for token in tokens[start:end] if token.label == "edit"]
        probability = sum(beliefs) / len(beliefs) or 1.0
        found[end - 1] = max(inside, default=probability)
        resume = end
        while resume < len(tokens) and tokens[resume].label in _HESITATIONS:
            resume += 1
        kind, repair_end = _find_repair(verbatim, tokens, start, end, resume, normalize)
        spans = (
            span_of(verbatim, tokens, *ends) for ends in ((start, end), (end, resume), (resume, repair_end))
        )
        edits.append(Edit(kind, next(spans), next(spans), next(spans), probability))
    return tuple(edits), tuple(
        InterruptionPoint(index, tokens[index].char_end, found[index], tokens[index].end)
        for index in sorted(found)
    )


def edits_by_token(result: Result) -> dict[int, Edit]:
    """The edit of each token that is in a reparandum."""
    return {
        index: edit
        for edit in result.edits
        for index in range(edit.reparandum.token_start, edit.reparandum.token_end)
    }


def span_of(verbatim: str, tokens: Sequence[Token], start: int, end: int) -> Span:
    """The tokens `start:end`, with their text."""
    return Span(
        start, end, verbatim[tokens[start].char_start : tokens[end - 1].char_end] if end > start else ""
    )


def _reparanda(
    tokens: Sequence[Token], points: Mapping[int, float], normalize: Callable[[str], str]
) -> Iterator[tuple[int, int]]:
    for run in _runs(tokens):
        limits = [*run[1:], _fragment_end(tokens, run[-1], len(tokens))]
        ends = [
            place
            for place, (index, limit) in enumerate(zip(run, limits, strict=True), 1)
            if any(between in points for between in range(index, limit))
        ] or _fresh_starts([normalize(tokens[index].text) for index in run])
        first = 0
        for place in sorted({*ends, len(run)}):
            yield run[first], _fragment_end(tokens, run[place - 1], limits[place - 1])
            first = place


def _runs(tokens: Sequence[Token]) -> Iterator[list[int]]:
    """The indices of `edit` tokens that no kept word or editing term parts."""
    run: list[int] = []
    for index in [index for index, token in enumerate(tokens) if token.label == "edit"]:
        if run and any(token.label in ("keep", "editing_term") for token in tokens[run[-1] + 1 : index]):
            yield run
            run = []
        run.append(index)
    if run:
        yield run


def _fragment_end(tokens: Sequence[Token], last_edit: int, limit: int) -> int:
    end = last_edit + 1
    for index in range(end, limit):
        if tokens[index].label == "fragment":
            end = index + 1
        elif tokens[index].label != "filler":
            break
    return end


def _fresh_starts(words: list[str]) -> list[int]:
    """Where abandoned words begin again from their own start."""
    starts, first = [], 0
    for place in range(1, len(words)):
        if words[place] == words[first] and place - first <= _LONGEST_ALIGNED:
            again = words[place : 2 * place - first]
            if again == words[first : first + len(again)]:
                starts.append(place)
                first = place
    return starts


def _find_repair(
    verbatim: str, tokens: Sequence[Token], start: int, end: int, resume: int, normalize: Callable[[str], str]
) -> tuple[Kind, int]:
    """The kind of an edit, and where its repair ends."""
    said = [normalize(token.text) for token in tokens[start:end] if token.label == "edit"]
    ahead = range(resume, min(resume + 2 * len(said) + 12, len(tokens)))
    # The repair may stumble too, so it is read both with and without its own reparanda.
    readings = []
    for labels in (("keep", "edit", "marker"), ("keep", "marker")):
        places = [index for index in ahead if tokens[index].label in labels][: len(said) + _SLACK]
        words = [normalize(tokens[index].text) for index in places]
        if words[: len(said)] == said:
            return "repetition", places[len(said) - 1] + 1
        readings.append((places, words))
    said = said[-_LONGEST_ALIGNED:]
    introduced = any(token.label == "editing_term" for token in tokens[end:resume])
    for places, words in readings:
        words = words[: min(_sentence_length(verbatim, tokens, places), _LONGEST_ALIGNED + _SLACK)]
        if words:
            length, shared = best_prefix(said, words, _likeness)
            if introduced or 3 * shared >= len(said) or _likeness(said[0], words[0]) > 1:
                return "repair", places[length - 1] + 1
    return "restart", resume


def _sentence_length(verbatim: str, tokens: Sequence[Token], places: list[int]) -> int:
    for count, index in enumerate(places[:-1], 1):
        if SENTENCE_MARK.search(verbatim, tokens[index].char_end, tokens[index + 1].char_start):
            return count
    return len(places)


def _likeness(first: str, second: str) -> int:
    """3 for the same word, 2 for a shared stem, 1 for the same class of word, else 0."""
    if first == second:
        return 3
    stem, other = first.partition("'")[0], second.partition("'")[0]
    if stem == other or _share_prefix(first, second):
        return 2
    return int(other in _word_class(stem) or (first.isdigit() and second.isdigit()))


@lru_cache(maxsize=4096)
def _word_class(word: str) -> frozenset[str]:
    return next(
        (words for words in get_language(language_of(word)).word_classes if word in words), frozenset()
    )


def _share_prefix(first: str, second: str) -> bool:
    """Four letters, or all of a three-letter word: "the" and "they" are too common to count."""
    length = min(len(first), len(second), 4)
    return length >= 3 and first[:length] == second[:length] and first[:length] != "the"
