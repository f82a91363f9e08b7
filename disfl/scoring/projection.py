"""Carries labels across an alignment, so that two versions of an utterance share their tokens."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from disfl.editing.alignment import align
from disfl.editing.edits import build_edits
from disfl.scoring.marks import Mark, marks_of, result_of, words_of
from disfl.transcript import Label, Result


def project(gold: Result, recognized: Result) -> Result:
    """Gold's labels on a recognizer's words.

    A word takes the label of the gold word that it is aligned with. An inserted word is `keep`, unless it
    falls inside a reparandum. A point follows the last word that is left of its reparandum, if any is.
    """
    gold_words, recognized_words = words_of(gold), words_of(recognized)
    if gold_words == recognized_words:
        return gold
    steps = align(gold_words, recognized_words, [token.deleted for token in gold.tokens])
    targets = {left: right for left, right in steps if left is not None and right is not None}
    sources = marks_of(gold)
    marks = [Mark(_relabelled(mark, "keep").token, mark.gap) for mark in marks_of(recognized)]

    def copy(source: Mark, target: int) -> None:
        relabelled = _relabelled(marks[target], source.token.label, source.token.deleted)
        marks[target] = replace(relabelled, kind=source.kind)

    for left, right in targets.items():
        copy(sources[left], right)
    for point in gold.interruption_points:
        heard = [index for index in _abandoned(sources, point.after) if index in targets]
        for before, after in pairwise(heard):
            if sources[before].token.label == "edit":
                for inserted in range(targets[before] + 1, targets[after]):
                    copy(sources[before], inserted)
        if heard:
            marks[targets[heard[-1]]] = replace(marks[targets[heard[-1]]], point=1.0)
    return result_of(marks, gold)


def infer_labels(gold: Result, cleaned: Result) -> Result:
    """Labels on gold's words that explain a system's cleaned text.

    A word that the text lacks is a predicted edit, unless gold has it as a filler, an editing term, a
    fragment or a marker. Points go where a run of predicted edits ends or starts over.
    """
    steps = align(words_of(gold), words_of(cleaned), [token.deleted for token in gold.tokens])
    missing = {left for left, right in steps if right is None}
    marks = []
    for index, mark in enumerate(marks_of(gold)):
        label = "edit" if mark.token.label == "keep" else mark.token.label
        relabelled = _relabelled(mark, label, True) if index in missing else _relabelled(mark, "keep")
        marks.append(Mark(relabelled.token, mark.gap))
    inferred = result_of(marks, gold)
    return replace(inferred, interruption_points=build_edits(inferred.verbatim, inferred.tokens)[1])


def _relabelled(mark: Mark, label: Label, deleted: bool = False) -> Mark:
    token = replace(mark.token, label=label, deleted=deleted, probability=float(label != "keep"))
    return replace(mark, token=token)


def _abandoned(marks: Sequence[Mark], last: int) -> range:
    """The words that the point after `last` breaks off."""
    first = last
    while first and marks[first - 1].point is None and marks[first - 1].token.label in ("edit", "fragment"):
        first -= 1
    return range(first, last + 1)
