"""N-best lists: `[id TAB] score TAB words` lines, and the layouts of Sphinx-3, SRILM and Moses."""

import math
import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby, pairwise
from statistics import median

from rapidfuzz.distance import Indel

from disfl.formats.lattices.source import NUMBER, Draft, Line, Parser, Source, blocks
from disfl.formats.lattices.sphinx import FRAMES_A_SECOND, log_base
from disfl.formats.shared.splicing import as_field
from disfl.lattice.graph import Arc, Scales, WordGraph
from disfl.lattice.search import Hypothesis

_SPHINX = re.compile(rf"T {NUMBER} A {NUMBER} L {NUMBER} ")
_MOSES = re.compile(rf"(?P<id>\d+) \|\|\|(?P<words>[^|]*)\|\|\|[^|]*\|\|\| (?P<score>{NUMBER})(?: \|\|\|.*)?")
_KEYED = re.compile(rf"(?P<id>\S+)\t(?P<score>{NUMBER})(?:\t(?P<words>[^\t]*))?")
_SCORED = re.compile(rf"(?P<id>)(?P<score>{NUMBER})(?:\s++(?P<words>[^\t]*))?")
_SRILM = re.compile(rf"({NUMBER})\s++({NUMBER})\s++(\d{{1,6}})(?:\s++(.*))?")
_DECIPHER = ("NBestList1.0", "NBestList2.0")
_BYTELOG = 1024 / 10000.5
_SRILM_SCALES = Scales(language=8.0)
# PocketSphinx's Python module gives a likelihood's 1024th root; its language weight is about 10.
_POCKETSPHINX_SCALES = Scales(posterior=100.0)


def sniff(lines: list[str]) -> bool:
    """Whether the lines are scored hypotheses, in any of the layouts."""
    rows = [line for line in lines[:200] if line]
    if not rows:
        return False
    if rows[0] in _DECIPHER or _MOSES.fullmatch(rows[0]) or _is_sphinx(rows) or _is_srilm(rows):
        return True
    # Times, ratings and row numbers also stand before text. Scores fall, and their texts are alike.
    pattern = _layout(rows[0])
    matches = [pattern.fullmatch(row) for row in rows]
    if not all(matches):
        return False
    first = [found for found in next(groupby(matches, lambda found: found and found["id"]))[1] if found]
    if len(first) < 2:
        return False
    scores = [float(found["score"].replace("BadNumber", "nan")) for found in first]
    scores = [score for score in scores if not math.isnan(score)]
    texts = [found["words"] or "" for found in first]
    if "\t" in rows[0]:
        plausible = all(score <= 0 for score in scores) or all(0 <= score < 1 for score in scores)
    else:
        plausible = len(scores) > 2 and all(score < 0 for score in scores) and "." in first[0]["score"]
    falling = all(earlier >= later for earlier, later in pairwise(scores))
    similarity = median(Indel.normalized_similarity(texts[0], text) for text in texts[1:])
    alike = similarity > (0.55 if falling else 0.8) and any(map(str.isalpha, texts[0]))
    return plausible and any(scores) and (alike or _is_pocketsphinx(scores, texts))


def _is_pocketsphinx(scores: Sequence[float], texts: Sequence[str]) -> bool:
    """Its lists repeat hypotheses, and their scores are small, nearly equal and no probabilities."""
    repeats = len(set(texts)) < len(texts) and len(scores) >= 10
    return repeats and 0 < max(scores) < min(1.5 * min(scores), 0.4) and abs(sum(scores) - 1) > 0.001


def _is_sphinx(rows: Sequence[str]) -> bool:
    return bool(_SPHINX.match(next((row for row in rows if not row.startswith("#")), "")))


def _is_srilm(rows: Sequence[str]) -> bool:
    matches = [_SRILM.fullmatch(row) for row in rows[:2]]
    return all(
        found and found[1][0] == "-" and found[4] and 0 <= len(found[4].split()) - int(found[3]) <= 2
        for found in matches
    )


def _layout(row: str) -> re.Pattern[str]:
    return next((pattern for pattern in (_MOSES, _KEYED) if pattern.fullmatch(row)), _SCORED)


def lattices(source: Source) -> Iterator[Parser]:
    """A parser for each utterance's list."""
    lines = [(number, line) for number, line in source.lines() if line]
    rows = [line for _, line in lines[:200]]
    if not rows:
        return
    if _is_sphinx(rows):
        for block in blocks(lines, lambda _, block: block[-1][1].startswith("End")):
            yield partial(_sphinx, Draft(source, block[-1][0]), block)
    elif rows[0] in _DECIPHER:
        for block in blocks(lines, lambda line, _: line in _DECIPHER):
            yield partial(_decipher, Draft(source, block[0][0]), block)
    elif _is_srilm(rows):
        yield partial(_srilm, Draft(source, lines[0][0]), lines)
    else:
        pattern = _layout(rows[0])

        def begins(line: str, block: Sequence[Line]) -> bool:
            return (
                not line if pattern is _SCORED else bool(line) and line.split()[0] != block[0][1].split()[0]
            )

        for block in blocks(source.lines(), begins):
            yield partial(_scored, Draft(source, block[0][0]), block, pattern)


def _add_path(draft: Draft, steps: Sequence[Arc]) -> None:
    """Chain arcs from node 0 to node -1 through nodes of their own."""
    for index, step in enumerate(steps):
        node = len(draft.arcs)
        draft.add(Arc(node if index else 0, node + 1 if index < len(steps) - 1 else -1, *step[2:]))


def _add_words(draft: Draft, words: str | None, acoustic: float, language: float = 0.0) -> None:
    _add_path(
        draft, [Arc(0, 0, None, acoustic, language), *(Arc(0, 0, word) for word in (words or "").split())]
    )


def _matched(draft: Draft, pattern: re.Pattern[str], line: str) -> re.Match[str]:
    if found := pattern.fullmatch(line):
        return found
    raise draft.error("the line is cut off, or is not a score and words like the first")


def _scored(draft: Draft, block: list[Line], pattern: re.Pattern[str]) -> WordGraph:
    rows = []
    for draft.line, line in block:
        found = _matched(draft, pattern, line)
        draft.id = found["id"] or None
        rows.append((draft.line, draft.number(found["score"]), found["words"]))
    scores = [score for _, score, _ in rows]
    linear = pattern is not _MOSES and any(scores) and all(0 <= score <= 1 for score in scores)
    for draft.line, score, words in rows:
        _add_words(draft, words, draft.log(score) if linear else score)
    flat = _is_pocketsphinx(scores, [words for _, _, words in rows])
    return draft.graph(start=0, finals=[-1], scales=_POCKETSPHINX_SCALES if flat else None)


def _srilm(draft: Draft, block: list[Line]) -> WordGraph:
    for draft.line, line in block:
        found = _matched(draft, _SRILM, line)
        _add_words(draft, found[4], *(draft.number(score) * math.log(10) for score in found.group(1, 2)))
    return draft.graph(start=0, finals=[-1], scales=_SRILM_SCALES)


def _decipher(draft: Draft, block: list[Line]) -> WordGraph:
    for draft.line, line in block[1:]:
        found = _matched(draft, re.compile(r"\((\S+)\)(.*)"), line)
        score = draft.number(found[1]) * _BYTELOG
        if block[0][1] == _DECIPHER[0]:
            _add_words(draft, found[2], score)
            continue
        steps, fields = [Arc(0, 0, None, score)], found[2].split()
        if len(fields) % 11:
            raise draft.error("the line is cut off: each word has 11 fields")
        for at in range(0, len(fields), 11):
            start, end = draft.number(fields[at + 3], "time"), draft.number(fields[at + 5], "time")
            if steps[-1].end is None or start >= steps[-1].end:  # A word's phones may follow it.
                steps.append(Arc(0, 0, fields[at], start=start, end=end))
        _add_path(draft, steps)
    return draft.graph(start=0, finals=[-1], scales=_SRILM_SCALES)


def _sphinx(draft: Draft, block: list[Line]) -> WordGraph:
    if not block[-1][1].startswith("End"):
        raise draft.error("the list is cut off: it does not close with End")
    factor, header = math.log(1.0001), {"langwt": 9.5, "inspen": 1.0}
    for draft.line, line in block[:-1]:
        fields = line.split()
        if fields[0] != "#":
            if len(fields) < 11 or len(fields) % 4 != 3:
                raise draft.error("the line is cut off: each word has a frame and two scores")
            times = [draft.integer(frame, "frame") / FRAMES_A_SECOND for frame in fields[6::4]]
            steps = zip(fields[9::4], fields[7::4], fields[8::4], pairwise(times), strict=True)
            arcs = [
                Arc(0, 0, word, draft.number(acoustic) * factor, draft.number(language) * factor, *span)
                for word, acoustic, language, span in steps
            ]
            _add_path(draft, arcs)
        elif len(fields) == 2:
            draft.id = draft.id or fields[1]
        elif len(fields) == 3 and fields[1] == "logbase":
            factor = log_base(draft, fields[2])
        elif len(fields) == 3 and fields[1] in header:
            header[fields[1]] = draft.number(fields[2], fields[1])
            if not 0 < header[fields[1]] < 1e6:
                raise draft.error(f"{fields[1]} cannot be {fields[2]}", "Correct the header.")
    scales = Scales(language=header["langwt"], word_penalty=math.log(header["inspen"]))
    return draft.graph(start=0, finals=[-1], scales=scales)


def format_hypotheses(hypotheses: Sequence[Hypothesis], key: str) -> str:
    """`id TAB log posterior TAB words` lines, likeliest first."""
    ranked = sorted(hypotheses, key=lambda each: -each.log_posterior)
    return "".join(f"{as_field(key)}\t{each.log_posterior:.6f}\t{' '.join(each.words)}\n" for each in ranked)
