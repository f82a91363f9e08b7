"""Which files make up each Universal Dependencies treebank's parts."""

from pathlib import Path

from disfl.editing.marked_words import to_result
from disfl.errors import DisflError
from disfl.formats.annotated.ud_trees import Sentence, sentences, words_by_tree
from disfl.system.files import read_text
from disfl.training.corpora.catalogue import CORPORA
from disfl.training.corpora.reader_steps import files_in
from disfl.transcript import Result

_FLUENT_WRITING = ("ewt", "gsd")
_GUM_GENRES = {
    "train": ("academic", "court", "news", "interview"),
    "dev": ("vlog", "speech"),
    "test": ("conversation",),
}


def read_treebank(name: str, data_folder: str | Path, part: str) -> list[Sentence]:
    """The part's sentences, with their trees."""
    paths = _paths(name, Path(data_folder), part)
    return [sentence for path in paths for sentence in sentences(read_text(path), path)]


def read(name: str, folder: Path, part: str) -> list[Result]:
    """The part's sentences, labelled from their trees."""
    results = []
    for number, sentence in enumerate(read_treebank(name, folder, part), 1):
        if words := words_by_tree(sentence, CORPORA[name].language, spoken=name not in _FLUENT_WRITING):
            results.append(
                to_result(words, f"{sentence.document}:{sentence.speaker or ''}:{number}", sentence.speaker)
            )
    return results


def _paths(name: str, folder: Path, part: str) -> list[Path]:
    match name, part:
        case "ewt", "train":
            listed = read_text(folder / "ewt" / "file-lists" / "files.train").split()
            return [folder / "ewt" / "sources" / source for source in listed]
        case "ewt", "dev" | "test":
            return [folder / "ewt" / f"en_ewt-ud-{part}.conllu"]
        case "gum", "train" | "dev" | "test":
            return [
                path for genre in _GUM_GENRES[part] for path in files_in(folder / "gum", f"GUM_{genre}_*")
            ]
        case "childes", "train":
            return files_in(folder / "childes", "*.conllu")
        case "gsd", "train":
            return files_in(folder / "ud-chinese", "GSD*/*.conllu")
        case "hk", "test":
            return files_in(folder / "ud-chinese" / "HK", "*.conllu")
    raise DisflError(
        f"there is no treebank {name} with a part {part}", "Use one of: ewt, gum, childes, gsd, hk."
    )
