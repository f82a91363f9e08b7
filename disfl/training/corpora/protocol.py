"""The views of a gold annotation that scores are measured on."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

from disfl.editing.marked_words import Word, to_result, words_of
from disfl.language.scripts import space_between
from disfl.transcript import Result


def as_scored(result: Result) -> Result:
    """Lower case, no punctuation and no partial words; times are kept. No token may be left."""
    words = words_of(result)
    kept_before = [0, *accumulate(word.label != "fragment" for word in words)]
    scored: list[Word] = []
    for index, word in enumerate(words):
        repair = word.repair
        if repair is not None:
            stop = min(index + 1 + repair[1], len(words))
            repair = (repair[0], kept_before[stop] - kept_before[index + 1])
        if word.label != "fragment":
            scored.append(
                Word(word.text.lower(), word.label, "", "", word.start, word.end, word.point, repair)
            )
        elif word.point and scored and scored[-1].label == "edit" and not scored[-1].point:
            scored[-1].point, scored[-1].repair = True, repair
    for word, following in pairwise(scored):
        word.after = space_between(word.text, following.text)
    return replace(to_result(scored, result.id, result.speaker), start=result.start, end=result.end)


def conversation_of(result: Result) -> str:
    """Ids are `conversation:speaker:number`."""
    return (result.id or "").partition(":")[0]


def joined(results: Iterable[Result], n: int) -> list[Result]:
    """Each speaker's units, `n` at a time, as one unit with the id of its first."""
    sides: dict[tuple[str, str | None], list[Result]] = {}
    for result in results:
        if result.tokens:
            sides.setdefault((conversation_of(result), result.speaker), []).append(result)
    return [_join(side[start : start + n]) for side in sides.values() for start in range(0, len(side), n)]


def _join(results: Sequence[Result]) -> Result:
    words: list[Word] = []
    for result in results:
        following = words_of(result)
        if words:
            words[-1].after += space_between(words[-1].text, following[0].text)
        words += following
    whole = to_result(words, results[0].id, results[0].speaker)
    return replace(whole, start=results[0].start, end=results[-1].end)
