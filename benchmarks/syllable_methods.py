"""With and without word classes, discovered words and adaptation: perplexity and character error."""

import math
import random
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from benchmarks import build_syllable_model as building
from benchmarks.publishing import argument_parser, publish, table
from benchmarks.syllables import character_error, spoken
from disfl.language.chinese import to_simplified
from disfl.language.scripts import HAN_RUN
from disfl.lattice import JointSettings, confidence
from disfl.lattice.search import best_path
from disfl.lattice.syllables import character_graph
from disfl.lm.adaptation import Collection, passages
from disfl.lm.discovery import by_merging, by_substrings
from disfl.lm.lexicon import Listed
from disfl.lm.mandarin import MandarinModel, default_model
from disfl.lm.segmenter import Segmenter
from disfl.lm.splitter import Splitter
from disfl.training.corpora import read_corpus
from disfl.training.corpora.protocol import conversation_of

_METHODS = {"substrings": by_substrings, "merging": by_merging}
_HEADER = ["Perplexity by character", "Character error, %"]


def measure(trials: Sequence[tuple[MandarinModel, Sequence[str]]]) -> list[str]:
    """Perplexity and error over several texts, each with its own model."""
    logp = characters = errors = length = 0.0
    for model, texts in trials:
        # A user's words get their probability on top of the model's, so it is scaled back to one.
        excess = math.log10(1 + sum(10**each for each in model.listed.values()))
        for text in texts:
            state = model.begin()
            for word in building.words_of(model, text):
                score, state = model.score(state, word)
                logp, characters = logp + score - excess, characters + len(word)
            logp, characters = logp + model.end(state), characters + 1
        size = sum(map(len, HAN_RUN.findall("".join(texts))))
        errors, length = errors + character_error(model, texts) * size, length + size
    return [f"{10 ** (-logp / characters):.1f}", f"{errors / length:.2f}"]


def classes(data: Path, part: str) -> str:
    full = default_model()
    plain = replace(full, classes={})
    held_out = {
        "GSD, 200 held-out sentences": building.gsd_texts(data, "test")[:200],
        f"CS2W {part}, 300 sentences": [each.verbatim for each in read_corpus("cs2w", data, part)][:300],
    }
    rows = [
        [name, used, *measure([(model, [*map(to_simplified, texts)])])]
        for name, texts in held_out.items()
        for used, model in (("no", plain), ("yes", full))
    ]
    return table(["Text", "Classes", *_HEADER], rows)


def recovery(texts: Sequence[str]) -> str:
    runs, lexicon = [run for text in texts for run in HAN_RUN.findall(text)], default_model().unigrams
    segment = Segmenter(lexicon)
    counts = Counter(word for run in runs for word in segment(run))
    frequent = sorted(word for word, times in counts.items() if times >= 3 and len(word) > 1)
    removed = set(random.Random(0).sample(frequent, len(frequent) // 5))
    smaller = {word: logp for word, logp in lexicon.items() if word not in removed}
    rows = []
    for name, find in _METHODS.items():
        found = find(runs, smaller).keys()
        shares = (f"{100 * len(found & removed) / len(whole):.1f}" for whole in (removed, found))
        rows.append([name, len(removed), len(found), *shares])
    return table(
        ["Method", "Words removed", "Proposed", "Removed words found, %", "Of those proposed, %"], rows
    )


def first_pass(model: MandarinModel, texts: Sequence[str]) -> tuple[list[str], list[str]]:
    """The transcript, and its runs of characters with a posterior of at least 0.8."""
    lines, runs = [], []
    for text in texts:
        graph = character_graph(" ".join(spoken(text)), model, JointSettings(beam=8.0))
        path = best_path(graph)
        heard = list(
            zip([arc.word for arc in path if arc.word], confidence.from_arcs(graph, path), strict=True)
        )
        lines.append("".join(word for word, _ in heard))
        runs += [
            "".join(word for word, _ in run) for sure, run in groupby(heard, lambda x: x[1] >= 0.8) if sure
        ]
    return lines, runs


def domain(texts: list[str], recordings: list[list[str]]) -> str:
    base = default_model()
    rows = [["The default model", *measure([(base, each) for each in recordings])]]
    runs = [run for text in texts for run in HAN_RUN.findall(text)]
    for name, find in _METHODS.items():
        found = find(runs, base.unigrams)
        model = base.with_words({word: Listed(times) for word, times in found.items()})
        rows.append(
            [f"With {len(found)} words found by {name}", *measure([(model, each) for each in recordings])]
        )

    alone = replace(base, refinement=None)
    rows.append(["The default word trigram alone", *measure([(alone, each) for each in recordings])])
    splitter = Splitter(base.ngrams.unigrams())
    collection = Collection(passages(splitter.split(texts)))
    passes = [[list(splitter.split(lines)) for lines in first_pass(base, each)] for each in recordings]
    choices = {
        "Adapted to 2 of 16 clusters": collection.by_clusters,
        "Adapted to an eighth of the passages": collection.by_passages,
        "Adapted to every eighth passage": lambda _: range(0, len(collection.passages), 8),
        "Adapted to the whole collection": lambda _: range(len(collection.passages)),
    }
    for name, choose in choices.items():
        adapted = (collection.adapt(base.ngrams, choose(sure), whole).model for whole, sure in passes)
        rows.append([name, *measure([*zip(map(base.with_ngrams, adapted), recordings, strict=True)])])
    return table(["Model", *_HEADER], rows)


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--part", choices=("dev", "test"), default="test")
    arguments = parser.parse_args()
    meetings = [
        [each.verbatim for each in group]
        for _, group in groupby(read_corpus("aishell4", arguments.data, "train"), conversation_of)
    ]
    held_out = meetings[4 if arguments.part == "test" else 2 :: 5]
    recordings = [[text for text in meeting[100:] if len(text) > 8][:40] for meeting in held_out]
    texts = [text for index, meeting in enumerate(meetings) if index % 5 not in (2, 4) for text in meeting]
    publish("word-classes", classes(arguments.data, arguments.part), arguments.write)
    publish("word-recovery", recovery(texts), arguments.write)
    publish("domain-fitting", domain(texts, recordings), arguments.write)


if __name__ == "__main__":
    main()
