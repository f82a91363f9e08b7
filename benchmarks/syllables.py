"""Simulated syllable recognition on CS2W test: character accuracy, cleaned-text error and edit-word error."""

import random
import re
from collections.abc import Sequence
from dataclasses import replace

import disfl
from benchmarks.publishing import argument_parser, publish, table
from disfl.editing.alignment import word_errors
from disfl.language.chinese import to_traditional
from disfl.language.pinyin import SYLLABLES
from disfl.language.scripts import HAN_RUN
from disfl.lattice import Arc, JointSettings, WordGraph, clean_graph
from disfl.lattice.search import best_path
from disfl.lattice.settings import Script
from disfl.lattice.syllables import character_graph
from disfl.lm.lexicon import read_aloud
from disfl.lm.mandarin import MandarinModel, default_model
from disfl.lm.word_corrections import Corrections
from disfl.scoring.detection import score
from disfl.scoring.projection import project
from disfl.scoring.text_errors import kept_words
from disfl.training.corpora import read_corpus
from disfl.training.corpora.protocol import as_scored
from disfl.transcript import Result

_CONFUSIONS = [
    ("^([zcs])h", r"\1"),
    ("^([zcs])(?!h)", r"\1h"),
    ("^n", "l"),
    ("^l", "n"),
    ("^f", "h"),
    ("^h", "f"),
    ("ng$", "n"),
    ("n$", "ng"),
]


def spoken(text: str, tones: bool = False) -> list[str]:
    """Pypinyin's syllables for a text's characters. Punctuation and Latin words are lost."""
    found = [each for run in HAN_RUN.findall(text) for each in read_aloud(run)]
    return [each.sound + each.tone * tones for each in found]


def confused(sounds: Sequence[str], rng: random.Random) -> WordGraph:
    """Each syllable's confusable ones compete with it, at a log score drawn from N(-1.5, 1.5²)."""
    arcs = []
    for index, sound in enumerate(sounds):
        others = {re.sub(old, new, sound) for old, new in _CONFUSIONS} & SYLLABLES - {sound}
        arcs.append(Arc(index, index + 1, sound))
        arcs += [Arc(index, index + 1, other, rng.gauss(-1.5, 1.5)) for other in sorted(others)]
    return WordGraph(arcs)


def best_words(graph: WordGraph) -> list[str]:
    return [arc.word for arc in best_path(graph) if arc.word]


def error_rate(references: Sequence[Sequence[str]], hypotheses: Sequence[Sequence[str]]) -> float:
    return 100 * sum(map(word_errors, references, hypotheses)) / sum(map(len, references))


def character_error(model: MandarinModel, texts: Sequence[str], script: Script | None = None) -> float:
    """The best path's error on toneless syllables, before any cleaning."""
    settings = JointSettings(beam=8.0, script=script)
    found = [best_words(character_graph(" ".join(spoken(text)), model, settings)) for text in texts]
    written = map(to_traditional, texts) if script == "traditional" else texts
    return error_rate([list("".join(HAN_RUN.findall(text))) for text in written], found)


def _cleaning_errors(gold: Sequence[Result], system: Sequence[Result]) -> list[str]:
    text = error_rate([*map(kept_words, gold)], [*map(kept_words, system)])
    return [f"{text:.1f}", f"{100 * score([*map(project, gold, system)], system).words.error:.1f}"]


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--part", choices=("dev", "test"), default="test")
    parser.add_argument("--limit", type=int, help="only the first so many sentences, for a quick look")
    arguments = parser.parse_args()
    written = read_corpus("cs2w", arguments.data, arguments.part)[: arguments.limit]
    gold = [as_scored(each) for each in written]
    cleaner, model, settings, rng = disfl.load("zh"), default_model(), JointSettings(), random.Random(0)
    sounds = [spoken(each.verbatim) for each in written]
    lattices = [confused(each, rng) for each in sounds]
    firsts = [best_words(lattice) for lattice in lattices]
    inputs = {
        "Syllables with tones": [" ".join(spoken(each.verbatim, tones=True)) for each in written],
        "Toneless syllables": [" ".join(each) for each in sounds],
        "Toneless, confusable syllables as competing arcs": lattices,
        f"Only that lattice's best syllables ({error_rate(sounds, firsts):.1f}% wrong)": map(
            " ".join, firsts
        ),
    }
    references = [[token.text for token in each.tokens] for each in gold]
    cleaned = list(cleaner.clean_many(each.verbatim for each in gold))
    rows = [["The true characters", "100", *_cleaning_errors(gold, cleaned)]]
    for name, sources in inputs.items():
        graphs = [character_graph(source, model, settings) for source in sources]
        accuracy = 100 - error_rate(references, [*map(best_words, graphs)])
        errors = ["", ""]
        if name.startswith("Toneless"):  # Cleaning is the slow part, and the other rows are for comparison.
            errors = _cleaning_errors(
                gold, [clean_graph(cleaner, graph, settings).result for graph in graphs]
            )
        rows.append([name, f"{accuracy:.1f}", *errors])
    assert model.refinement
    uncorrected = replace(model, refinement=replace(model.refinement, corrections=Corrections({})))
    texts = [each.verbatim for each in written]
    variations = {
        "The same, in traditional script": character_error(model, texts, "traditional"),
        "The same, without the corrections": character_error(uncorrected, texts),
        "The same, by the word trigram alone": character_error(replace(model, refinement=None), texts),
    }
    rows[3:3] = [[name, f"{100 - error:.1f}", "", ""] for name, error in variations.items()]
    header = [
        "Input",
        "Character accuracy of the best path, %",
        "Cleaned-text error, %",
        "Edit-word error, %",
    ]
    publish("syllables", table(header, rows), arguments.write)


if __name__ == "__main__":
    main()
