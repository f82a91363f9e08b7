"""Mends, ahead of time, the cuts that a person is likely to make in the page, which cannot mend for itself.

A cut depends only on its own run of deleted words, so the page puts a line together run by run.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from disfl.editing.mending import apply_cuts, cuts
from disfl.language import get_language
from disfl.language.scripts import HAN_RUN, LATIN_LANGUAGE, is_wide
from disfl.transcript import Label, Result

#: A letter for each label, which is also its key in the page.
LETTERS: dict[Label, str] = {
    "keep": "k",
    "edit": "e",
    "filler": "f",
    "editing_term": "t",
    "fragment": "r",
    "marker": "m",
}
_LABELS = {letter: label for label, letter in LETTERS.items()}
_DELETED = re.compile("[eftr]+")
# New labels for neighbouring words, the likeliest first.
_CORRECTIONS = (
    "k e ee f kk eee t tt r eeee ff kkk eeeee et eet ett eett eeet eeett eeeeee eeeeeee eeeeeeee"
).split()
# Corrections times words: this bounds the time and the page's size, so a long file gets fewer corrections.
_MOST_TRIES = 40_000
_LONGEST_RUN = 24


def likely_corrections(results: Sequence[Result]) -> Sequence[str]:
    """As many kinds of correction as can be tried at every word."""
    return _CORRECTIONS[: _MOST_TRIES // (sum(len(result.tokens) for result in results) or 1)]


def plain_gaps(result: Result) -> str:
    """A digit for the gap before each token and after the last. A cut among 1s leaves just its first gap."""
    digits = (
        "01"[_is_plain(left.text, result.verbatim[left.char_end : right.char_start], right.text)]
        for left, right in pairwise(result.tokens)
    )
    return f"0{''.join(digits)}0"


def mended_runs(result: Result, corrections: Sequence[str]) -> dict[str, str]:
    """For a run such as "3eef" (its first token and its labels), what stands in its place.

    That reaches from the kept word before to the first letter of the next. Runs in plain gaps are left out.
    """
    plain, letters = plain_gaps(result), "".join(LETTERS[token.label] for token in result.tokens)
    return {
        f"{first}{run}": _mended(result, first, run)
        for first, run in dict.fromkeys(_runs(letters, corrections))
        if "0" in plain[first : first + len(run) + 1]
    }


def _is_plain(left: str, gap: str, right: str) -> bool:
    if HAN_RUN.fullmatch(left + right):
        return not gap
    if gap != " " or not (left[-1:] + right[:1]).isalnum() or is_wide(left[-1:]) or is_wide(right):
        return False
    own_capital = right.lower().partition("'")[0] in get_language(LATIN_LANGUAGE).capitalized_words
    return right == right.lower() or (own_capital and right == right.capitalize())


def _runs(letters: str, corrections: Sequence[str]) -> Iterator[tuple[int, str]]:
    """The runs of deleted words that there are, and those that one correction would make."""
    # How far the deleted words reach on either side of each gap.
    lefts, rights = list(range(len(letters) + 1)), list(range(len(letters) + 1))
    for run in _DELETED.finditer(letters):
        yield run.start(), run[0]
        for gap in range(run.start(), run.end() + 1):
            lefts[gap], rights[gap] = run.span()
    for new in corrections:
        for start in range(len(letters) - len(new) + 1):
            end = start + len(new)
            left, right = lefts[start], rights[end]
            if right - left <= _LONGEST_RUN:
                for run in _DELETED.finditer(letters[left:start] + new + letters[end:right]):
                    yield left + run.start(), run[0]


def _mended(result: Result, first: int, run: str) -> str:
    verbatim, tokens, last = result.verbatim, result.tokens, first + len(run)
    before, after = (
        [replace(token, deleted=False) if token.deleted else token for token in side]
        for side in (tokens[max(first - 1, 0) : first], tokens[last : last + 1])
    )
    gone = [
        replace(token, label=_LABELS[letter], deleted=True)
        for token, letter in zip(tokens[first:last], run, strict=True)
    ]
    start = before[0].char_end if before else 0
    end = after[0].char_start + 1 if after else len(verbatim)
    return apply_cuts(verbatim, cuts(verbatim, [*before, *gone, *after]), start, end)
