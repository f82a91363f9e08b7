"""Count how English words are written, for the wheel: python models/build_en_usage.py --data CORPORA"""

import argparse
import json
import lzma
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from disfl.language import english_usage
from disfl.system.files import write_atomic
from disfl.training.corpora import read_corpus

_PLAIN_TEXTS = ("edited-talk/en-train.txt.xz", "dialogue/en-sgd.txt.xz")
_CORPORA = ("ewt", "rev-clean", "childes")
_PIECE = re.compile(r"\w+(?:['-]\w+)*|[^\w\s]")
_FEWEST = 8
_MOST_CAPITALS = 0.02
# A word closes a clause if it ends one this often, and this many times as often as a name follows it.
_ENDS_CLAUSE, _ENDS_TO_A_NAME = 0.05, 12


def _lines(folder: Path) -> Iterator[str]:
    for name in _PLAIN_TEXTS:
        with lzma.open(folder / name, "rt", encoding="utf-8") as lines:
            yield from lines
    for name in _CORPORA:
        yield from (result.verbatim for result in read_corpus(name, folder, "train"))


def _is_name(word: str) -> bool:
    return word[:1].isupper() and word.partition("'")[0] != "I"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder that holds the corpora")
    folder = parser.parse_args().data
    lower, capital, ends, before_name = (Counter[str]() for _ in range(4))
    for line in _lines(folder):
        pieces = _PIECE.findall(line.replace("’", "'"))
        for before, word, after in zip([".", *pieces], pieces, [*pieces[1:], ""], strict=False):
            if word.isalpha() and word.islower():
                lower[word] += 1
                ends[word] += after in (".", "?", "!")
                before_name[word] += _is_name(after)
            elif word.istitle() and before.islower() and not _is_name(after):
                # Only a capital that stands alone shows that the word is a name by itself.
                capital[word.lower()] += 1
    known = sorted(word for word, count in lower.items() if count >= _FEWEST and word.isascii())
    usage = {
        "common": [word for word in known if capital[word] <= _MOST_CAPITALS * lower[word]],
        "closing": [
            word
            for word in known
            if ends[word] >= max(_ENDS_CLAUSE * lower[word], _ENDS_TO_A_NAME * (before_name[word] + 0.25))
        ],
    }
    text = json.dumps({name: " ".join(words) for name, words in usage.items()}, indent=0)
    write_atomic(english_usage.PATH, text + "\n")


if __name__ == "__main__":
    main()
