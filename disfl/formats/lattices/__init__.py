"""Read lattices, confusion networks and n-best lists, recognised from their content."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import NamedTuple

from disfl.errors import DisflError
from disfl.formats.interface import HEAD_CHARS
from disfl.formats.lattices import confusion, fst, nbest, plf, slf, sphinx
from disfl.formats.lattices.source import FRAME_SHIFT, MissingSymbols, Parser, Source, read_symbols
from disfl.lattice.graph import WordGraph
from disfl.system import files

__all__ = ["read_lattices"]


Symbols = files.FilePath | Mapping[int, str] | None


class LatticeFormat(NamedTuple):
    """How a format is recognised from a file's first lines, and how the file is cut into lattices."""

    recognises: Callable[[list[str]], bool]
    lattices: Callable[[Source], Iterator[Parser]]


#: In the order in which they are tried.
FORMATS = {
    "sphinx": LatticeFormat(sphinx.sniff, sphinx.lattices),
    "slf": LatticeFormat(slf.sniff, slf.lattices),
    "plf": LatticeFormat(plf.sniff, plf.lattices),
    "mesh": LatticeFormat(confusion.sniff_mesh, confusion.meshes),
    "sausages": LatticeFormat(confusion.sniff_sausages, confusion.sausages),
    "nbest": LatticeFormat(nbest.sniff, nbest.lattices),
    "kaldi": LatticeFormat(lambda lines: fst.sniff(lines) == "kaldi", partial(fst.lattices, dialect="kaldi")),
    "openfst": LatticeFormat(
        lambda lines: fst.sniff(lines) == "openfst", partial(fst.lattices, dialect="openfst")
    ),
    "acceptor": LatticeFormat(lambda lines: False, partial(fst.lattices, dialect="acceptor")),
}


def sniff(text: str) -> str | None:
    """The lattice format that the text opens in, if any."""
    head = text[:HEAD_CHARS].lstrip("\ufeff \t\r\n")
    lines = [line.strip() for line in head.split("\n")]
    if len(lines) > 2 and len(text) >= HEAD_CHARS:
        lines.pop()
    return next((name for name, row in FORMATS.items() if row.recognises(lines)), None)


def read(
    text: str,
    path: files.FilePath = "input",
    format: str | None = None,
    symbols: Symbols = None,
    frame_shift: float | None = None,
) -> Iterator[WordGraph | DisflError]:
    """Each lattice in the text or, in its place, what is wrong with it."""
    format = format or sniff(text)
    if format not in FORMATS:
        unknown = f"there is no lattice format named {format!r}"
        cause = unknown if format else "this is not a lattice of a known format"
        raise DisflError(cause, f"Give --from one of: {', '.join(FORMATS)}.", path)
    if frame_shift is not None and not 0 < frame_shift < 10:
        raise DisflError(f"the frame shift cannot be {frame_shift}", "Give seconds, such as 0.03.")
    table = None
    if symbols is not None:
        numbered = symbols if isinstance(symbols, Mapping) else read_symbols(symbols)
        table = {str(number): word for number, word in numbered.items()}
    source = Source(text.removeprefix("\ufeff"), path, table, frame_shift or FRAME_SHIFT)
    for parse in FORMATS[format].lattices(source):
        try:
            yield parse()
        except DisflError as error:
            yield error
            if isinstance(error, MissingSymbols):
                return


def read_lattices(
    path: files.FilePath,
    *,
    format: str | None = None,
    symbols: Symbols = None,
    frame_shift: float | None = None,
    encoding: str | None = None,
    on_error: Callable[[DisflError], object] | None = None,
) -> Iterator[WordGraph]:
    """The lattices of a file. A broken one raises, or goes to `on_error` and is skipped."""
    text = files.read_text(path, encoding)
    for graph in read(text, files.display_name(path), format, symbols, frame_shift):
        if isinstance(graph, WordGraph):
            yield graph
        elif on_error is None:
            raise graph
        else:
            on_error(graph)
