"""CoNLL-U sentences, and the edits under their Universal Dependencies `reparandum` arcs."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import NamedTuple

from disfl.editing.marked_words import Word, is_partial, words_at
from disfl.errors import DisflError
from disfl.formats.annotated.nesting import mark_reparandum
from disfl.language import get_language
from disfl.system.files import FilePath

ID, FORM, LEMMA, UPOS, XPOS, FEATS, HEAD, DEPREL, DEPS, MISC = range(10)
_ID = re.compile(r"[0-9]{1,9}(?:[-.][0-9]{1,9})?")
_NUMBER = re.compile(r"[0-9]{1,9}")


class Row(NamedTuple):
    """A syntactic word. `head` counts from 1, and is 0 for the root."""

    form: str
    upos: str
    xpos: str
    head: int
    deprel: str


@dataclass(frozen=True, slots=True)
class Sentence:
    """`text[slice(*offsets[i])]` is row i as written; each of `ranges` slices a multi-word token's rows.

    `lines` are the file's own, the first of them at line number `line`.
    """

    rows: tuple[Row, ...]
    ranges: tuple[tuple[int, int], ...]
    text: str
    offsets: tuple[tuple[int, int], ...]
    document: str
    speaker: str | None
    id: str | None
    line: int
    lines: tuple[str, ...]


def sentences(text: str, path: FilePath) -> Iterator[Sentence]:
    """The sentences of a file. Blocks of nothing but comments are passed over."""
    document = PurePath(path).name.removesuffix(".conllu")
    block: list[str] = []
    comments: dict[str, str] = {}
    for number, line in enumerate([*text.split("\n"), ""], 1):
        if line.strip():
            block.append(line)
            if line.startswith("#"):
                key, _, value = line[1:].partition("=")
                comments[key.strip()] = value.strip()
            continue
        document = comments.get("newdoc id", document)
        if not all(line.startswith("#") for line in block):
            yield _sentence(block, comments, document, path, number - len(block))
        block, comments = [], {}


def _sentence(
    lines: list[str], comments: dict[str, str], document: str, path: FilePath, first: int
) -> Sentence:
    rows: list[Row] = []
    ranges: list[tuple[int, int]] = []
    offsets = []
    text = ""
    written = (0, 0)
    for number, line in enumerate(lines, first):
        if line.startswith("#"):
            continue
        fields = line.split("\t")
        if len(fields) != 10 or not _ID.fullmatch(fields[ID]):
            remedy = "A word's line has ten columns with tabs between them, and starts with its number."
            raise DisflError(f"this is not a CoNLL-U line: {line[:40]!r}", remedy, path, number)
        index, form, _, upos, xpos, _, head, deprel, _, misc = fields
        if "." in index:
            continue
        if not ranges or len(rows) >= ranges[-1][1]:
            written = (len(text), len(text) + len(form))
            text += form if "SpaceAfter=No" in misc else form + " "
        if "-" in index:
            ranges.append((len(rows), int(index.partition("-")[2])))
        else:
            rows.append(Row(form, upos, xpos, int(head) if _NUMBER.fullmatch(head) else 0, deprel))
            offsets.append(written)
    speaker = comments.get("speaker") or comments.get("speaker_id") or comments.get("speaker_role")
    words = tuple(rows), tuple(ranges), text.removesuffix(" "), tuple(offsets)
    return Sentence(*words, document, speaker, comments.get("sent_id"), first, tuple(lines))


def with_misc(column: str, added: str = "", without: str = "") -> str:
    """A MISC column with the pairs `added`, and with none that match the pattern `without`."""
    pairs = [pair for pair in column.strip().split("|") if not re.fullmatch(without, pair)]
    return "|".join(pair for pair in (*pairs, added) if pair not in ("", "_")) or "_"


def words_by_tree(
    sentence: Sentence, code: str, spoken: bool = True, spans: Sequence[tuple[int, int]] | None = None
) -> list[Word]:
    """The sentence's words, labelled from its tree: the whole subtree under a `reparandum` arc is the edit.

    In writing, which is not `spoken`, a word that ends in a hyphen is no fragment. The words are the model's
    tokens, unless their `spans` are given.
    """
    language = get_language(code)
    row_at = {}
    for index in reversed(range(len(sentence.rows))):
        row_at.update(dict.fromkeys(range(*sentence.offsets[index]), index))
    spans = language.model_spans(sentence.text) if spans is None else spans
    words = words_at(sentence.text, spans)
    has_edits = any(row.deprel.startswith("reparandum") for row in sentence.rows)
    abandoned: dict[int, list[int]] = {}
    for position, (word, (start, stop)) in enumerate(zip(words, spans, strict=True)):
        if start not in row_at:
            continue
        row = sentence.rows[row_at[start]]
        if is_partial(word.text) and spoken:
            word.label = "fragment"
        elif word.text.lower() in language.fillers and row.upos == "INTJ":
            word.label = "filler"
        elif row.deprel == "discourse" and (row.form.lower(),) in language.markers:
            word.label = "marker"
        if not has_edits:
            continue
        first, last = row_at[start], row_at.get(stop - 1, row_at[start])
        for head in _reparanda_over(sentence.rows, first) or _reparanda_over(sentence.rows, last):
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
        if rows[index].deprel.startswith("reparandum"):
            heads.append(index)
        index = rows[index].head - 1
        if not 0 <= index < len(rows):
            break
    return heads
