"""Labels on a file's own words, which need not be the cleaner's tokens."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from typing import cast

from disfl.editing.marked_words import Word, words_at
from disfl.errors import DisflError
from disfl.formats.interface import Extent
from disfl.language import get_language
from disfl.language.scripts import language_of
from disfl.transcript import LABELS, Label, Result, Token


def split_words(text: str) -> tuple[list[Word], list[Extent]]:
    """The text's unlabelled words, and where each lies."""
    spans = get_language(language_of(text)).tokenize(text)
    return words_at(text, spans), spans


def overlapping(spans: Sequence[Extent], places: Iterable[Extent]) -> list[range]:
    """For each place, the indices of the sorted spans that overlap it."""
    starts, ends = [start for start, _ in spans], [end for _, end in spans]
    return [range(bisect_right(ends, a), bisect_left(starts, b)) if a < b else range(0) for a, b in places]


def tokens_at(result: Result, places: Iterable[Extent]) -> list[range]:
    """For each place, the indices of the result's tokens that overlap it."""
    return overlapping([(token.char_start, token.char_end) for token in result.tokens], places)


def lend_times(timed: Sequence[Token], words: Sequence[Word], spans: Sequence[Extent]) -> None:
    """Give words the times of the file's own words. Those within one of these share its time evenly."""
    inside = overlapping(spans, [(token.char_start, token.char_end) for token in timed])
    for token, own in zip(timed, inside, strict=True):
        if token.start is not None and token.end is not None:
            for place, word in enumerate(words[own.start : own.stop], 1):
                step = (token.end - token.start) / len(own)
                if word.start is None:
                    word.start = token.start + (place - 1) * step
                word.end = token.end - (len(own) - place) * step


def write_labels(result: Result, places: Sequence[Extent]) -> list[str]:
    """Each place's label, such as "edit+", where "+" is an interruption point.

    A place whose tokens differ lists them all: "edit+,keep". One without tokens gets "".
    """
    spans = get_language(language_of(result.verbatim)).tokenize(result.verbatim)
    points = {point.after for point in result.interruption_points}
    # These are the tokens that `read_labels` will find, whichever model made the result.
    labels = [
        f"{result.tokens[own[0]].label}{'+' * (own[-1] in points)}" if own else "keep"
        for own in tokens_at(result, spans)
    ]
    written = []
    for inside in overlapping(spans, places):
        own = [labels[index] for index in inside]
        alike = bool(own) and all(label == own[-1].rstrip("+") for label in own[:-1])
        written.append(own[-1] if alike else ",".join(own))
    return written


def read_labels(written: str, words: Sequence[Word]) -> None:
    """Put on `words` what `write_labels`, or a person, wrote for their place."""
    tidy = re.sub(r"editing[ -]term", "editing_term", re.sub(r"\s*\+", "+ ", written.lower()))
    labels = re.findall(r"[^\s,，]+", tidy)
    if unknown := [label for label in labels if label.removesuffix("+") not in LABELS]:
        raise DisflError(f"{unknown[0][:40]!r} is not a label", f"Use one of: {', '.join(LABELS)}.")
    if not labels or not words:
        return
    if len(labels) == 1:
        labels = [labels[0].rstrip("+")] * (len(words) - 1) + labels
    if len(labels) != len(words):
        raise DisflError(
            f"there are {len(labels)} labels for the {len(words)} tokens {[word.text for word in words[:8]]}",
            "Give one label for all of them, or one for each.",
        )
    for word, label in zip(words, labels, strict=True):
        if not label.startswith("keep"):
            word.label = cast(Label, label.rstrip("+"))
            word.point = label in ("edit+", "fragment+")


def remains(result: Result, places: Sequence[Extent]) -> list[tuple[str, bool]]:
    """What the cleaned text keeps of each word or punctuation mark, and whether a space follows it there."""
    left, position = [], 0
    for (start, end), own in zip(places, tokens_at(result, places), strict=True):
        gone = [result.tokens[index] for index in own if result.tokens[index].deleted]
        text = "".join(
            result.verbatim[at]
            for at in range(start, end)
            if not any(token.char_start <= at < token.char_end for token in gone)
        )
        if gone:
            text = text.strip(" -") if len(gone) < len(own) else ""
        # Mending may put a mark of its own before a word; a mark that survives is found at once.
        pattern = (r"\W*?" if own else r"\s*") + f"({re.escape(text)})"
        found = re.compile(pattern, re.IGNORECASE).match(result.text, position) if text else None
        if found:
            text, position = found[1], found.end()
        elif not own:
            text = ""
        left.append((text, not result.text[position : position + 1].strip()))
    return left


def reattached(heads: Sequence[int], kept: Sequence[bool]) -> dict[int, tuple[int, int]]:
    """Prune a dependency tree: each kept word's number, from 1, gives its new number and its new head.

    An orphan goes to its nearest kept ancestor. If the root went, its first orphan takes its place.
    """
    numbers = {old: new for new, old in enumerate((i for i, stays in enumerate(kept, 1) if stays), 1)}
    tree, root = {}, next((new for old, new in numbers.items() if heads[old - 1] == 0), 0)
    for old, new in numbers.items():
        head = heads[old - 1]
        for _ in heads:  # Bounded, should a tree have a cycle.
            if head in numbers or not 0 < head <= len(heads):
                break
            head = heads[head - 1]
        if head in numbers or heads[old - 1] == 0:
            tree[old] = new, numbers.get(head, 0)
        else:
            tree[old] = new, root
            root = root or new
    return tree
