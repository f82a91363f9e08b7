"""Reads the Universal Dependencies treebanks, whose files the catalogue lists."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from pathlib import Path

from disfl.editing.marked_words import Word, to_result
from disfl.errors import DisflError
from disfl.formats.annotated.ud_trees import ID, MISC, Sentence, sentences, words_by_tree
from disfl.language import Language, get_language
from disfl.system.files import read_text
from disfl.training.corpora.catalogue import CORPORA
from disfl.training.corpora.reader_steps import files_in
from disfl.transcript import Result

_WRITING = ("ewt", "gsd", "gsd-fr")
_CUT_OFF = re.compile(r"(?<=\w)~")
_SENTENCE_NUMBER = re.compile(r"[-_]\d+[a-z]*\Z")
_TIMES = re.compile(r"AlignBegin=(\d+)\|AlignEnd=(\d+)")


def read_treebank(name: str, data_folder: str | Path, part: str) -> list[Sentence]:
    """The part's sentences, with their trees."""
    trees: list[Sentence] = []
    for path in _paths(name, Path(data_folder), part):
        text = read_text(path)
        trees += sentences(_CUT_OFF.sub("-", text) if CORPORA[name].transcribed else text, path)
    patterns = CORPORA[name].trees
    if part in ("train", "dev") and patterns.get("train") == patterns.get("dev"):
        return trees[: len(trees) // 2] if part == "train" else trees[len(trees) // 2 :]
    return trees


def read(name: str, folder: Path, part: str) -> list[Result]:
    """The part's sentences, labelled from their trees."""
    corpus, results = CORPORA[name], []
    for number, sentence in enumerate(read_treebank(name, folder, part), 1):
        if not (words := words_by_tree(sentence, corpus.language, spoken=name not in _WRITING)):
            continue
        document = sentence.document
        if corpus.transcribed:
            document = _SENTENCE_NUMBER.sub("", sentence.id or document)
            words[0].text = words[0].text[0].upper() + words[0].text[1:]
            _mark_editing_terms(words, get_language(corpus.language))
            _add_times(words, sentence)
        results.append(to_result(words, f"{document}:{sentence.speaker or ''}:{number}", sentence.speaker))
    return results


def rows_of(words: Sequence[Word], sentence: Sentence) -> list[int]:
    """The row in which each of the sentence's words begins."""
    ends, offset, rows = [end for _, end in sentence.offsets], 0, []
    for word in words:
        offset += len(word.before)
        rows.append(bisect_right(ends, offset))
        offset += len(word.text) + len(word.after)
    return rows


def _add_times(words: Sequence[Word], sentence: Sentence) -> None:
    columns = (line.split("\t") for line in sentence.lines)
    times = [_TIMES.search(fields[MISC]) for fields in columns if fields[ID].isdigit()]
    for word, row in zip(words, rows_of(words, sentence), strict=True):
        if (found := times[row]) and int(found[1]) < int(found[2]):
            word.start, word.end = int(found[1]) / 1000, int(found[2]) / 1000


def _mark_editing_terms(words: Sequence[Word], language: Language) -> None:
    """A tree calls "enfin" a marker even where it stands between a reparandum and its repair."""
    follows_edit = False
    for word in words:
        if follows_edit and word.label == "marker" and language.phrase(word.text) in language.editing_terms:
            word.label = "editing_term"
        follows_edit = word.label == "edit" or (follows_edit and word.label != "keep")


def _paths(name: str, folder: Path, part: str) -> list[Path]:
    if name not in CORPORA or part not in CORPORA[name].trees:
        known = ", ".join(name for name, corpus in CORPORA.items() if part in corpus.trees)
        raise DisflError(f"there is no treebank {name} with a part {part}", f"Use one of: {known}.")
    patterns = (pattern.split("/", 1) for pattern in CORPORA[name].trees[part])
    paths = [path for subfolder, pattern in patterns for path in files_in(folder / subfolder, pattern)]
    if (name, part) == ("ewt", "train"):
        return [folder / "ewt" / "sources" / source for source in read_text(paths[0]).split()]
    return paths
