"""Prints edits drawn at random from transcripts, to be read. A score hides what a reader sees.

python -m benchmarks.sample_edits --data CORPORA earnings21|aishell4|duel-fr [--model FILE] [--seed N]
"""

from pathlib import Path
from random import Random

import disfl
from benchmarks.publishing import argument_parser
from disfl import formats
from disfl.training.corpora import read_corpus

COUNT = 100
CONTEXT = {"en": 50, "zh": 18, "fr": 50}


def earnings21(data: Path) -> list[disfl.Utterance]:
    """Three recognizers' output for the eight test calls."""
    paths = sorted((data / "rev" / "earnings21" / "output").glob("*/*.nlp"))
    return [utterance for path in paths for utterance in formats.read(path).utterances]


def aishell4(data: Path) -> list[disfl.Utterance]:
    """Verbatim Mandarin meetings."""
    return [disfl.Utterance(result.verbatim) for result in read_corpus("aishell4", data, "train")]


def duel_french(data: Path) -> list[disfl.Utterance]:
    """Verbatim French dialogue, as plain text."""
    return [disfl.Utterance(result.verbatim) for result in read_corpus("duel-fr", data, "test")]


SOURCES = {"earnings21": (earnings21, "en"), "aishell4": (aishell4, "zh"), "duel-fr": (duel_french, "fr")}


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("source", choices=SOURCES)
    parser.add_argument("--model", help="a model to try in place of the built-in one")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    read, language = SOURCES[arguments.source]
    results = disfl.load(arguments.model or language).clean_many(read(arguments.data))
    edits = [(result, edit) for result in results for edit in result.edits]
    print(f"{COUNT} of {len(edits):,} edits")
    for number, (result, edit) in enumerate(Random(arguments.seed).sample(edits, COUNT), 1):
        start = result.tokens[edit.reparandum.token_start].char_start
        stop, text, width = start + len(edit.reparandum.text), result.verbatim, CONTEXT[language]
        shown = f"{text[max(start - width, 0) : start]}[[{text[start:stop]}]]{text[stop : stop + width]}"
        print(f"{number}\t{edit.probability:.2f}\t{' '.join(shown.split())}")


if __name__ == "__main__":
    main()
