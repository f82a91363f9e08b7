import pytest

from disfl.editing.marked_words import annotated

_LABELS = {"e": "edit", "f": "filler", "t": "editing_term", "p": "fragment", "m": "marker", "": "keep"}


@pytest.fixture(scope="session")
def said():
    """Builds a result from "to/e Boston/e + uh/f to Denver": a label after a slash, a point as +."""

    def build(text, **fields):
        words, labels, points = [], [], []
        for item in text.split():
            if item == "+":
                points.append(len(words) - 1)
            else:
                word, _, label = item.partition("/")
                words.append(word)
                labels.append(_LABELS[label])
        return annotated(words, labels, points=points, **fields)

    return build
