"""The rule that a regular expression would apply: of two adjacent copies, delete the first."""

from collections.abc import Sequence

from disfl.transcript import Label

FILLERS = frozenset(["uh", "um", "euh", "呃", "嗯"])
_LONGEST = 6


def delete_repeats(words: Sequence[str]) -> list[Label]:
    """One label a word. Case is ignored, and fillers may stand anywhere."""
    labels: list[Label] = ["filler" if word.lower() in FILLERS else "keep" for word in words]
    places = [index for index, label in enumerate(labels) if label == "keep"]
    said = [words[index].lower() for index in places]
    start = 0
    while start < len(said):
        lengths = range(_LONGEST, 0, -1)
        length = next((n for n in lengths if said[start : start + n] == said[start + n : start + 2 * n]), 0)
        for index in places[start : start + length]:
            labels[index] = "edit"
        start += length or 1
    return labels
