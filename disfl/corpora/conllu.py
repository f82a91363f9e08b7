"""Universal Dependencies treebanks: their trees, and the edits under their `reparandum` arcs."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from disfl.corpora.reading import files_in, plain_label
from disfl.errors import DisflError
from disfl.files import read_text
from disfl.formats.marked_words import Word, to_result, words_at
from disfl.formats.nesting import mark_reparandum
from disfl.language import get_language
from disfl.transcript import Result

_LANGUAGES = {"ewt": "en", "gum": "en", "childes": "en", "gsd": "zh", "hk": "zh"}
_FLUENT_WRITING = ("ewt", "gsd")
_GUM_GENRES = {
    "train": ("academic", "court", "news", "interview"),
    "dev": ("vlog", "speech"),
    "test": ("conversation",),
}


class Row(NamedTuple):
    """A syntactic word. `head` counts from 1, and is 0 for the root."""

    form: str
    upos: str
    xpos: str
    head: int
    deprel: str


@dataclass(frozen=True, slots=True)
class Sentence:
    """`text[slice(*offsets[i])]` is row i as written. Each of `ranges` slices the rows of a multi-word token."""

    rows: tuple[Row, ...]
    ranges: tuple[tuple[int, int], ...]
    text: str
    offsets: tuple[tuple[int, int], ...]
    document: str
    speaker: str | None


def read_treebank(name: str, data_folder: str | Path, part: str) -> list[Sentence]:
    return [sentence for path in _paths(name, Path(data_folder), part) for sentence in _sentences(path)]


def read(name: str, folder: Path, part: str) -> list[Result]:
    results = []
    for number, sentence in enumerate(read_treebank(name, folder, part), 1):
        if words := _words(sentence, _LANGUAGES[name], spoken=name not in _FLUENT_WRITING):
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
        f"there is no treebank {name} with a part {part}", f"Use one of: {', '.join(_LANGUAGES)}."
    )


def _sentences(path: Path) -> Iterator[Sentence]:
    document = path.name.removesuffix(".conllu")
    for block in read_text(path).split("\n\n"):
        lines = block.split("\n")
        comments = dict(line[2:].split(" = ", 1) for line in lines if line[:2] == "# " and " = " in line)
        document = comments.get("newdoc id", document)
        if table := [line.split("\t") for line in lines if line[:1].isdigit()]:
            yield _sentence(table, document, comments.get("speaker") or comments.get("speaker_role"))


def _sentence(table: list[list[str]], document: str, speaker: str | None) -> Sentence:
    rows: list[Row] = []
    ranges: list[tuple[int, int]] = []
    offsets = []
    text = ""
    written = (0, 0)
    for index, form, _, upos, xpos, _, head, deprel, _, misc in table:
        if "." in index:
            continue
        if not ranges or len(rows) >= ranges[-1][1]:
            written = (len(text), len(text) + len(form))
            text += form if "SpaceAfter=No" in misc else form + " "
        if "-" in index:
            ranges.append((len(rows), int(index.partition("-")[2])))
        else:
            rows.append(Row(form, upos, xpos, int(head) if head.isdigit() else 0, deprel))
            offsets.append(written)
    return Sentence(tuple(rows), tuple(ranges), text.rstrip(), tuple(offsets), document, speaker)


def _words(sentence: Sentence, code: str, spoken: bool) -> list[Word]:
    language = get_language(code)
    row_at = {}
    for index in reversed(range(len(sentence.rows))):
        row_at.update(dict.fromkeys(range(*sentence.offsets[index]), index))
    spans = language.tokenize(sentence.text)
    words = words_at(sentence.text, spans)
    abandoned: dict[int, list[int]] = {}
    for position, (word, (start, stop)) in enumerate(zip(words, spans, strict=True)):
        row = sentence.rows[row_at[start]]
        label = plain_label(word.text, code)
        if (label == "filler" and row.upos == "INTJ") or (label == "fragment" and spoken):
            word.label = label
        elif row.deprel == "discourse" and (row.form.lower(),) in language.markers:
            word.label = "marker"
        for head in _reparanda_over(sentence.rows, row_at[start]) or _reparanda_over(
            sentence.rows, row_at[stop - 1]
        ):
            mark_reparandum(words, position, position + 1)
            word.point = False
            abandoned.setdefault(head, []).append(position)
    for positions in abandoned.values():
        for position in [p for p in positions if words[p].label != "filler"][-1:]:
            words[position].point = True
    return words


def _reparanda_over(rows: tuple[Row, ...], index: int) -> list[int]:
    heads = []
    for _ in rows:  # Bounded, should a tree have a cycle.
        if rows[index].deprel == "reparandum":
            heads.append(index)
        index = rows[index].head - 1
        if not 0 <= index < len(rows):
            break
    return heads
