"""Carries labels across an alignment, so that two versions of an utterance share their tokens."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from disfl.editing.alignment import align
from disfl.editing.edits import build_edits, edits_by_token
from disfl.editing.marked_words import Word, to_result, words_of
from disfl.scoring.text_errors import all_words
from disfl.transcript import Result

_KEPT = Word("")


def loose_words(result: Result) -> list[Word]:
    """Words that can be cut apart and joined freely: each knows its own kind of edit, and none a repair."""
    words, edits = words_of(result), edits_by_token(result)
    for index, word in enumerate(words):
        word.before, word.repair, word.kind = "", None, edits[index].kind if index in edits else None
    if words:
        words[-1].after += " "
    return words


def result_like(words: Sequence[Word], like: Result) -> Result:
    """The words as a result with the id, speaker and times of `like`."""
    result = to_result(words, like.id, like.speaker, lone_points=True)
    # A reparandum that a cut divides must not gain a point at the cut.
    points = tuple(point for point in result.interruption_points if words[point.after].point)
    return replace(result, interruption_points=points, start=like.start, end=like.end)


def project(gold: Result, recognized: Result) -> Result:
    """Gold's labels on a recognizer's words.

    A word takes the label of the gold word that it is aligned with. An inserted word is `keep`, unless it
    falls inside a reparandum. A point follows the last word that is left of its reparandum, if any is.
    """
    gold_words, recognized_words = all_words(gold), all_words(recognized)
    if gold_words == recognized_words:
        return gold
    steps = align(gold_words, recognized_words, [token.deleted for token in gold.tokens])
    targets = {left: right for left, right in steps if left is not None and right is not None}
    sources = loose_words(gold)
    words = [_relabelled(word, _KEPT) for word in loose_words(recognized)]
    for left, right in targets.items():
        words[right] = _relabelled(words[right], sources[left])
    for point in gold.interruption_points:
        heard = [index for index in _abandoned(sources, point.after) if index in targets]
        for before, after in pairwise(heard):
            if sources[before].label == "edit":
                for inserted in range(targets[before] + 1, targets[after]):
                    words[inserted] = _relabelled(words[inserted], sources[before])
        if heard:
            words[targets[heard[-1]]].point = True
    return result_like(words, gold)


def infer_labels(gold: Result, cleaned: Result) -> Result:
    """Labels on gold's words that explain a system's cleaned text.

    A word that the text lacks is a predicted edit, unless gold has it as a filler, an editing term, a
    fragment or a marker. Points go where a run of predicted edits ends or starts over.
    """
    steps = align(all_words(gold), all_words(cleaned), [token.deleted for token in gold.tokens])
    missing = {left for left, right in steps if right is None}
    words = []
    for index, word in enumerate(loose_words(gold)):
        dropped = Word("", "edit" if word.label == "keep" else word.label, deleted=True)
        words.append(_relabelled(word, dropped if index in missing else _KEPT))
    inferred = result_like(words, gold)
    return replace(inferred, interruption_points=build_edits(inferred.verbatim, inferred.tokens)[1])


def _relabelled(word: Word, like: Word) -> Word:
    """What was said, certain to have the label and the kind of edit of `like`, and with no point."""
    said = word.text, like.label, word.before, word.after, word.start, word.end
    return Word(*said, confidence=word.confidence, deleted=like.deleted, kind=like.kind)


def _abandoned(words: Sequence[Word], last: int) -> range:
    """The words that the point after `last` breaks off."""
    first = last
    while first and not words[first - 1].point and words[first - 1].label in ("edit", "fragment"):
        first -= 1
    return range(first, last + 1)
