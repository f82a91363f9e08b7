"""ARPA files. We read the dialects of SRILM, IRSTLM, Kaldi and Sphinx, and write what KenLM accepts."""

import gzip
import math
import os
import re
from array import array
from collections.abc import Iterable, Iterator

import numpy as np

from disfl.errors import DisflError
from disfl.lm.ngram import BEGIN, END, NEVER, UNKNOWN, NgramModel, from_tables, log10
from disfl.system import files

_COUNT = re.compile(r"ngram\s+([0-9]{1,2})\s*=\s*([0-9]{1,12})")
_SECTION = re.compile(r"\\([0-9]{1,2})-grams:")
_QUANTIZED = re.compile(r"\s*(?:qi?|iq)ARPA\s+\d")
_REMEDY = "Export the model as ARPA text again, or make one with `disfl lm train`."
_ROWS_AT_ONCE = 50_000


def read_arpa(path: files.FilePath) -> NgramModel:
    """Read an ARPA file, which may be gzipped."""
    return parse_arpa(files.read_lines(path), path)


def parse_arpa(lines: Iterable[str], path: files.FilePath | None = None) -> NgramModel:
    """The model in the lines of an ARPA file."""
    numbered = enumerate(lines, 1)
    interpolated = _skip_preamble(numbered, path)
    promised: list[int] = []
    sections: list[tuple[array, array, array]] = []
    ids: dict[str, int] = {}
    number = None
    try:
        for number, raw in numbered:  # noqa: B007
            if not (line := raw.strip(" \t")):
                continue
            if line[0] == "\\":
                if sections and (found := len(sections[-1][1])) != (due := promised[len(sections) - 1]):
                    raise ValueError(
                        f"the header promises {due} {len(sections)}-grams, but there are {found}"
                    )
                if line == "\\end\\" and ids and not any(promised[len(sections) :]):
                    return _model(list(ids), sections, interpolated)
                heading = _SECTION.fullmatch(line)
                if not heading or not len(sections) + 1 == int(heading[1]) <= len(promised):
                    raise ValueError(f"{line[:40]} does not fit the header's list of n-grams")
                sections.append((array("q"), array("d"), array("d")))
            elif sections:
                _add_entry(line, len(sections), ids, *sections[-1])
            elif (count := _COUNT.fullmatch(line)) and int(count[1]) == len(promised) + 1:
                promised.append(int(count[2]))
            else:
                raise ValueError(f"expected 'ngram {len(promised) + 1}=COUNT' but found {line[:40]!r}")
    except ValueError as error:
        raise DisflError(str(error), _REMEDY, path, number) from None
    raise DisflError("the language model is cut off before its \\end\\ line", _REMEDY, path, number)


def _skip_preamble(numbered: Iterator[tuple[int, str]], path: files.FilePath | None) -> bool:
    """Read up to the data, and tell whether they are in IRSTLM's intermediate form, iARPA."""
    interpolated = False
    for number, line in numbered:
        if line.strip() == "\\data\\":
            return interpolated
        if _QUANTIZED.match(line):
            remedy = "Use the model from before quantize-lm."
            raise DisflError("IRSTLM's quantized models (qARPA) are not read", remedy, path, number)
        interpolated = interpolated or line.strip() == "iARPA"
    raise DisflError("this is not an ARPA language model: it has no \\data\\ line", _REMEDY, path)


def _add_entry(
    line: str, order: int, ids: dict[str, int], ngrams: array, logps: array, backoffs: array
) -> None:
    # Not str.split(): a word may hold a no-break or an ideographic space.
    fields = [field for field in line.replace("\t", " ").split(" ") if field]
    try:
        logp = float(fields[0])
        backoff = float(fields[-1]) if len(fields) == order + 2 else 0.0
    except ValueError:
        logp = backoff = math.nan
    if not (0 < len(fields) - order <= 2 and logp < 1e-3 and backoff < 1e3):
        raise ValueError(f"{line[:40]!r} is not a log probability, a {order}-gram and an optional back-off")
    if order == 1:
        ids.setdefault(fields[1], len(ids))
    try:
        ngrams.extend([ids[word] for word in fields[1 : order + 1]])
    except KeyError as error:
        raise ValueError(f"the word {error.args[0][:40]!r} is not among the 1-grams") from None
    logps.append(logp)
    backoffs.append(backoff)


def _model(words: list[str], sections: list[tuple[array, array, array]], interpolated: bool) -> NgramModel:
    for special in (BEGIN, END, UNKNOWN):
        if special not in words and special.upper() in words:
            words[words.index(special.upper())] = special
    tables = [
        (np.array(ngrams, np.int64).reshape(-1, order), np.clip(logps, NEVER, 0), np.maximum(backoffs, NEVER))
        for order, (ngrams, logps, backoffs) in enumerate(sections, 1)
    ]
    if interpolated:
        # An entry holds only its own order's share, to which the orders below add theirs.
        for order, (ngrams, logps, backoffs) in enumerate(tables[1:], 1):
            below = from_tables(words, tables[:order])
            weights = np.append(below.levels[-1].backoff, 0.0)[below.find(ngrams[:, :-1])]
            lower = weights + below.score_ngrams(ngrams[:, 1:])
            tables[order] = ngrams, np.minimum(log10(10**logps + 10**lower), 0), backoffs
    return from_tables(words, tables)


def write_arpa(model: NgramModel, path: files.FilePath | None) -> None:
    """Write a model whole or not at all; gzipped if the name ends in .gz, to standard output for None."""
    if path is not None and os.fspath(path).endswith(".gz"):
        files.write_atomic(path, gzip.compress("".join(_chunks(model)).encode(), compresslevel=6, mtime=0))
        return
    with files.open_output(path) as stream:
        stream.writelines(_chunks(model))


def _chunks(model: NgramModel) -> Iterator[str]:
    sizes = [len(level.keys) for level in model.levels]
    if model.order == 1:
        sizes.append(0)  # KenLM refuses a model without a bigram section.
    yield "\\data\\\n" + "".join(f"ngram {order}={size}\n" for order, size in enumerate(sizes, 1))
    words = np.array(model.words, object)
    for order, size in enumerate(sizes, 1):
        yield f"\n\\{order}-grams:\n"
        if not size:
            continue
        level, ngrams = model.levels[order - 1], model.ngrams(order)
        for start in range(0, size, _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            texts = map(" ".join, zip(*words[ngrams[rows].T].tolist(), strict=True))
            entries = zip(level.logp[rows].tolist(), texts, level.backoff[rows].tolist(), strict=True)
            yield "".join(
                f"{logp:.6f}\t{text}\t{backoff:.6f}\n" if backoff else f"{logp:.6f}\t{text}\n"
                for logp, text, backoff in entries
            )
    yield "\n\\end\\\n"
