"""CoNLL-U. Labels go in the MISC column, so a treebank's trees stay as they are."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace

from disfl.editing.marked_words import to_result
from disfl.errors import DisflError
from disfl.formats.annotated import placed_labels, ud_pruning
from disfl.formats.annotated.ud_trees import (
    MISC,
    Sentence,
    sentences,
    with_misc,
    words_by_tree,
)
from disfl.formats.interface import Contents, Extent, Format, Marks, Origin, ReadOptions, opens_with
from disfl.language.detect import likely_code
from disfl.system.files import FilePath
from disfl.transcript import Result, Token, Utterance

_LABEL = "Disfl"
_PROBABILITY = "DisflProb"
_OPENING = r"(?:#.*\n\s*)*+1(?:-\d+)?(?:\t[^\t\n]+){9}(?:\n|$)"


def _parse(text: str, path: FilePath, options: ReadOptions) -> Contents:
    found = list(sentences(text, path))
    utterances = [_utterance(sentence) for sentence in found]
    return Contents("conllu", utterances, lambda results: _cleaned(text, found, results))


def _read_marks(text: str, path: FilePath) -> list[Result]:
    """Labels come from MISC where a sentence has any there, and otherwise from its `reparandum` arcs."""
    found = list(sentences(text, path))
    if found and not any(_is_labelled(s) or any(row.deprel != "_" for row in s.rows) for s in found):
        remedy = "Run `disfl annotate` on it first, and correct the labels that it adds."
        raise DisflError(f"this file has neither {_LABEL}= labels nor dependency trees", remedy, path)
    return [_gold(sentence, path) for sentence in found]


def _add_marks(text: str, path: FilePath, options: ReadOptions, results: Sequence[Result]) -> str:
    found = list(sentences(text, path))
    if labelled := next(filter(_is_labelled, found), None):
        remedy = "They may have been corrected, so they are not replaced. Annotate the original file."
        raise DisflError(f"this file already has {_LABEL}= labels", remedy, path, labelled.line)
    return _rewritten(text, found, list(map(_marked, found, results)))


def _write_marks(results: Sequence[Result], recording: str, origins: Sequence[Origin]) -> str:
    """A new file: a row for each token and punctuation mark, without trees."""
    blocks = []
    for number, result in enumerate(results, 1):
        places = list(_places(result))
        if not places:
            continue
        comments = {"sent_id": result.id or str(number), "speaker": result.speaker, "text": result.verbatim}
        lines = [f"# {key} = {' '.join(value.split())}" for key, value in comments.items() if value]
        marks = _marks(result, places)
        for index, ((start, end), own) in enumerate(
            zip(places, placed_labels.tokens_at(result, places), strict=True)
        ):
            misc = marks[index]
            if own and (token := result.tokens[own[0]]).start is not None and token.end is not None:
                misc |= {"AlignBegin": f"{token.start * 1000:.0f}", "AlignEnd": f"{token.end * 1000:.0f}"}
            if result.verbatim[end : end + 1].strip():
                misc["SpaceAfter"] = "No"
            form = " ".join(result.verbatim[start:end].split())
            lines.append("\t".join([str(index + 1), form, *"_______", _format_misc(misc)]))
        blocks.append("\n".join(lines) + "\n\n")
    return unicodedata.normalize("NFC", "".join(blocks))


def _places(result: Result) -> Iterator[Extent]:
    position = 0
    end = len(result.verbatim)
    for start, stop in [*((token.char_start, token.char_end) for token in result.tokens), (end, end)]:
        yield from (mark.span() for mark in re.compile(r"\S+").finditer(result.verbatim, position, start))
        if result.verbatim[start:stop].strip():
            yield start, stop
        position = stop


def _misc(column: str) -> dict[str, str]:
    return {key.strip(): value for key, _, value in (pair.partition("=") for pair in column.split("|"))}


def _format_misc(misc: dict[str, str]) -> str:
    return "|".join(f"{key}={value}" for key, value in misc.items()) or "_"


def _word_lines(sentence: Sentence) -> list[int]:
    """Where each of the sentence's rows is in its lines."""
    return [index for index, line in enumerate(sentence.lines) if line.partition("\t")[0].isdigit()]


def _miscs(sentence: Sentence) -> list[dict[str, str]]:
    return [_misc(sentence.lines[index].split("\t")[MISC]) for index in _word_lines(sentence)]


def _is_labelled(sentence: Sentence) -> bool:
    return any(_LABEL in misc for misc in _miscs(sentence))


def _utterance(sentence: Sentence) -> Utterance:
    timed = {}
    for (start, end), misc in zip(sentence.offsets, _miscs(sentence), strict=True):
        times = [misc.get(key, "").strip() for key in ("AlignBegin", "AlignEnd")]
        if all(re.fullmatch(r"[0-9]{1,12}(\.[0-9]*)?", time) for time in times):
            begin, finish = (float(time) / 1000 for time in times)
            timed[start] = Token(sentence.text[start:end], start, end, start=begin, end=finish)
    tokens = tuple(timed.values())
    extent = (tokens[0].start, tokens[-1].end) if tokens else (None, None)
    return Utterance(sentence.text, tokens, sentence.id, sentence.speaker, *extent)


def _gold(sentence: Sentence, path: FilePath) -> Result:
    words, spans = placed_labels.split_words(sentence.text)
    if _is_labelled(sentence):
        inside = placed_labels.overlapping(spans, sentence.offsets)
        for index, misc, own in zip(_word_lines(sentence), _miscs(sentence), inside, strict=True):
            try:
                placed_labels.read_labels(misc.get(_LABEL, ""), words[own.start : own.stop])
            except DisflError as error:
                raise DisflError(error.cause, error.remedy, path, sentence.line + index) from None
    else:
        words = words_by_tree(sentence, likely_code(sentence.text), spans=spans)
    placed_labels.lend_times(_utterance(sentence).tokens, words, spans)
    result = to_result(words, sentence.id, sentence.speaker)
    return result if words else replace(result, verbatim=sentence.text, text=sentence.text)


def _rewritten(text: str, found: Sequence[Sentence], new: Sequence[Sequence[str]]) -> str:
    lines, written, position = text.split("\n"), [], 0
    for sentence, changed in zip(found, new, strict=True):
        written += [*lines[position : sentence.line - 1], *changed]
        # A sentence that empties takes its blank line with it.
        position = sentence.line - 1 + len(sentence.lines) + (not changed)
    return "\n".join(written + lines[position:])


def _marks(result: Result, places: Sequence[Extent]) -> list[dict[str, str]]:
    return [
        {_LABEL: labels, _PROBABILITY: f"{max(result.tokens[index].probability for index in own):.2f}"}
        if labels and own
        else {}
        for labels, own in zip(
            placed_labels.write_labels(result, places), placed_labels.tokens_at(result, places), strict=True
        )
    ]


def _marked(sentence: Sentence, result: Result) -> list[str]:
    lines = list(sentence.lines)
    for index, marks in zip(_word_lines(sentence), _marks(result, sentence.offsets), strict=True):
        columns, _, misc = lines[index].rpartition("\t")
        lines[index] = f"{columns}\t{with_misc(misc, _format_misc(marks))}"
    return lines


def _cleaned(text: str, found: Sequence[Sentence], results: Sequence[Result]) -> str:
    return _rewritten(text, found, ud_pruning.pruned(found, results))


_MARKS = Marks(_read_marks, _write_marks, _add_marks)
FORMAT = Format("conllu", (".conllu",), opens_with(_OPENING), _parse, marks=_MARKS)
