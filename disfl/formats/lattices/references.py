"""Names the lattices of several files, and finds each one's reference transcript."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from disfl.errors import DisflError
from disfl.formats import lattices
from disfl.formats.shared.splicing import as_field
from disfl.lattice.graph import WordGraph
from disfl.system import files


@dataclass(frozen=True, slots=True)
class Named:
    """`keys` are the lattice's own id, if it has one, then its file's name, numbered in an archive."""

    graph: WordGraph
    keys: tuple[str, ...]

    def reference(self, references: dict[str, str]) -> str:
        """The transcript under the first of its keys that has one."""
        for key in self.keys:
            if key in references:
                return references[key]
        raise DisflError(
            f"lattice {self.keys[0]} has no reference",
            f"Add a line to the references: {self.keys[-1]} its words",
        )


def read_named(
    paths: Iterable[files.FilePath],
    report: Callable[[DisflError], object],
    encoding: str | None,
    **options: Any,
) -> Iterator[Named]:
    """Every lattice that can be read. What is wrong with a file or a lattice goes to `report`."""
    for path in paths:
        try:
            graphs = list(lattices.read(files.read_text(path, encoding), files.display_name(path), **options))
        except DisflError as error:
            report(error)
            continue
        stem = "lattice" if files.is_standard(path) else PurePath(str(path).removesuffix(".gz")).stem
        for number, graph in enumerate(graphs, 1):
            if isinstance(graph, DisflError):
                report(graph)
            else:
                keys = (graph.id, stem if len(graphs) == 1 else f"{stem}-{number}")
                yield Named(graph, tuple(as_field(key) for key in keys if key))


def read_references(path: files.FilePath, encoding: str | None = None) -> dict[str, str]:
    """Lines of an id and its words, like Kaldi's `text`."""
    references: dict[str, str] = {}
    for number, line in enumerate(files.read_lines(path, encoding), 1):
        if line.strip():
            key, *words = line.split()
            if key in references:
                raise DisflError(
                    f"the id {key} comes twice", "Begin each line with the id of its lattice.", path, number
                )
            references[key] = " ".join(words)
    return references
