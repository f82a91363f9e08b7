"""The python-crfsuite taggers that our speed is measured against.

Their speed depends mostly on how the features are written, so there are two: the usual way and the fastest.
"""

from collections.abc import Callable, Sequence
from pathlib import Path

import pycrfsuite

from disfl.training.corpora import read_corpus
from disfl.training.corpora.protocol import as_scored

REACH = 8

Features = Callable[[Sequence[str]], Sequence[object]]


def ordinary_features(words: Sequence[str]) -> list[dict[str, str | bool]]:
    """A dict a word, as in python-crfsuite's tutorial: n-grams, affixes, and a match at each distance."""

    def word(at: int) -> str:
        return words[at].lower() if 0 <= at < len(words) else "<edge>"

    rows = []
    for at in range(len(words)):
        here = word(at)
        row: dict[str, str | bool] = {"bias": True, "prefix": here[:3], "suffix": here[-3:]}
        row |= {f"word{offset}": word(at + offset) for offset in range(-2, 3)}
        row |= {f"pair{offset}": f"{word(at + offset)}|{word(at + offset + 1)}" for offset in range(-2, 2)}
        for distance in range(1, REACH + 1):
            row[f"copy{distance}"] = copy = here == word(at + distance)
            row[f"copied{distance}"] = here == word(at - distance)
            if copy:
                row[f"copy{distance}word"] = here
                row[f"copy{distance}pair"] = word(at + 1) == word(at + 1 + distance)
        rows.append(row)
    return rows


def lean_features(words: Sequence[str]) -> list[list[str]]:
    """Fewer features, as ready-made strings, and only those that hold."""
    padded = ["<s>", "<s>", *words, "</s>", "</s>"]
    rows = []
    for at, word in enumerate(words):
        row = [f"w{offset}={padded[at + 2 + offset]}" for offset in range(-2, 3)]
        row += [f"left={padded[at + 1]}|{word}", f"right={word}|{padded[at + 3]}"]
        for distance in range(1, REACH + 1):
            if at + distance < len(words) and words[at + distance] == word:
                row += [f"copy={distance}", f"copy={distance}|{word}"]
                if padded[at + 3] == padded[at + 3 + distance]:
                    row.append(f"pair={distance}")
            if at >= distance and words[at - distance] == word:
                row.append(f"copied={distance}")
        rows.append(row)
    return rows


def peer(features: Features, data: Path, cache: Path) -> Callable[[list[list[str]]], list[list[str]]]:
    """A function like `Cleaner.tag`, trained briefly unless `cache` has its model."""
    path = cache / f"{features.__name__}.crfsuite"
    if not path.exists():
        trainer = pycrfsuite.Trainer(params={"c1": 0.1, "c2": 0.1, "max_iterations": 30}, verbose=False)
        for result in map(as_scored, read_corpus("switchboard", data, "dev")):
            trainer.append(features([t.text for t in result.tokens]), [t.label for t in result.tokens])
        cache.mkdir(parents=True, exist_ok=True)
        trainer.train(str(path))
    tagger = pycrfsuite.Tagger()
    tagger.open(str(path))
    return lambda utterances: [tagger.tag(features(words)) for words in utterances]
