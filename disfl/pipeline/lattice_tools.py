"""`disfl lattice`: converts lattices, and fits the weights of their scores."""

import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Any

from disfl.errors import DisflError
from disfl.formats.lattices import fst, read, slf
from disfl.formats.lattices.nbest import format_hypotheses
from disfl.formats.lattices.pronunciations import read_pronunciations
from disfl.formats.lattices.source import FRAME_SHIFT, BadLattice, read_symbols
from disfl.formats.shared.splicing import as_field
from disfl.language import all_fillers
from disfl.language.detect import choose_model
from disfl.language.scripts import LATIN_LANGUAGE
from disfl.lattice import fitting, rescoring
from disfl.lattice.discriminative import Objective
from disfl.lattice.graph import WordGraph
from disfl.lattice.oracle import oracle
from disfl.lattice.search import best_words, nbest, prune
from disfl.lattice.settings import JointSettings, format_weights, with_flags
from disfl.pipeline.cleaners import load
from disfl.pipeline.work import Settings
from disfl.system import files
from disfl.system.process import tell


@dataclass(frozen=True, slots=True)
class Named:
    """`keys` are the lattice's own id, if it has one, then its file's name, numbered in an archive."""

    graph: WordGraph
    keys: tuple[str, ...]
    #: An empty graph stands in for one that could not be read.
    is_bad: bool = False

    def reference(self, references: dict[str, str]) -> str:
        """The transcript under the first of its keys that has one."""
        for key in self.keys:
            if key in references:
                return references[key]
        raise DisflError(
            f"lattice {self.keys[0]} has no reference",
            f"Add a line to the references: {self.keys[-1]} its words",
        )


@dataclass(slots=True)
class Lattices:
    """Lattice files, and how to read them. A bad lattice is reported as it is met, and the others go on."""

    paths: list[Path]
    format: str | None
    symbols: Path | None
    frame_shift: float | None
    encoding: str | None
    all_good: bool = True

    def __iter__(self) -> Iterator[Named]:
        return (named for named in self.good_and_bad() if not named.is_bad)

    def good_and_bad(self) -> Iterator[Named]:
        """Every lattice in its place."""
        for path in self.paths:
            try:
                text, name = files.read_text(path, self.encoding), files.display_name(path)
                graphs = list(read(text, name, self.format, self.symbols, self.frame_shift))
            except DisflError as error:
                self.report(error)
                continue
            stem = "lattice" if files.is_standard(path) else PurePath(str(path).removesuffix(".gz")).stem
            for number, graph in enumerate(graphs, 1):
                if isinstance(graph, DisflError):
                    self.report(graph)
                if isinstance(graph, WordGraph | BadLattice):
                    names = (graph.id, stem if len(graphs) == 1 else f"{stem}-{number}")
                    keys = tuple(as_field(name) for name in names if name)
                    yield (
                        Named(graph, keys)
                        if isinstance(graph, WordGraph)
                        else Named(WordGraph(()), keys, True)
                    )

    def report(self, error: DisflError) -> None:
        """Tell the user of a bad lattice."""
        tell(error)
        self.all_good = False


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


class _Abandoned(Exception):
    """Leaves an existing output, which may be the input, as it was."""


def convert(
    lattices: Lattices,
    references: Path | None,
    flags: dict[str, Any],
    to: str,
    output: Path | None,
    overwrite: bool,
) -> bool:
    """Write each lattice, or its paths, under the settings in `flags`. Returns whether all were good."""
    if (to == "oracle") != (references is not None):
        raise DisflError("--to oracle and --references go together", "Give both, or neither.")
    inputs = [*lattices.paths, lattices.symbols, references, flags["weights"], flags["lm"]]
    files.check_not_input(output, inputs, overwrite)
    settings, pruning = with_flags(**flags), flags["beam"] is not None
    known = read_references(references, lattices.encoding) if references else {}
    symbols = read_symbols(lattices.symbols) if lattices.symbols else None
    numbers = None if symbols is None else {word: number for number, word in symbols.items()}
    if settings.lm is not None:
        rescoring.load_scorer(settings.lm)  # A broken model fails once, and not for each lattice.
    oracle_counts: list[tuple[int, int]] = []

    def converted(named: Named) -> str:
        graph, key = _scored(named.graph, settings, to), named.keys[0]
        if pruning:
            graph = prune(graph, settings.beam)
        if to == "slf":
            return slf.format_graph(graph, graph.id or key)
        if to == "kaldi":
            return fst.format_graph(graph, key, numbers, lattices.frame_shift or FRAME_SHIFT)
        if to == "nbest":
            return format_hypotheses(nbest(graph, settings.nbest), key)
        if to == "text":
            return " ".join([key, *best_words(graph)]) + "\n"
        reference = named.reference(known).split()
        errors, words = oracle(graph, reference, all_fillers())
        oracle_counts.append((errors, len(reference)))
        return f"{key}\t{errors}\t{len(reference)}\t{' '.join(words)}\n"

    written = 0
    try:
        with files.open_output(output) as stream:
            for named in lattices.good_and_bad() if to == "text" else lattices:
                try:
                    stream.write(converted(named))
                    written += not named.is_bad
                except DisflError as error:
                    lattices.report(error)
            if not lattices.all_good and (overwrite or not written):
                raise _Abandoned
    except _Abandoned:
        return False
    if words := sum(words for _, words in oracle_counts):
        errors = sum(errors for errors, _ in oracle_counts)
        print(f"Oracle error: {100 * errors / words:.1f}% ({errors} in {words} words)", file=sys.stderr)
    return lattices.all_good


def _scored(graph: WordGraph, settings: JointSettings, to: str) -> WordGraph:
    # Unasked, the built-in English model helps to pick paths, but is not written into a lattice.
    wanted = to in ("text", "nbest") or settings.lm_share
    language = LATIN_LANGUAGE if wanted and all(map(str.isascii, best_words(graph))) else ""
    return rescoring.prepare(graph, *rescoring.choose_model(graph, settings, language))


def fit(
    lattices: Lattices,
    references: Path,
    flags: dict[str, Any],
    cleaning: Settings,
    objective: Objective | None,
    dictionary: Path | None,
    output: Path | None,
    overwrite: bool,
) -> bool:
    """Write the fitted weights, starting from those in `flags`. Returns whether all lattices were good."""
    if dictionary and not objective:
        raise DisflError("--dictionary has no use with --corrections none", "Leave out one of them.")
    inputs = [*lattices.paths, lattices.symbols, references, dictionary, flags["weights"], flags["lm"]]
    files.check_not_input(output, inputs, overwrite)
    settings, known = with_flags(**flags), read_references(references, lattices.encoding)
    pronunciations = read_pronunciations(dictionary, lattices.encoding) if dictionary else None
    held_out = [(named.graph, named.reference(known)) for named in lattices]
    cleaner = load(cleaning.model or choose_model(" ".join(known.values())), cleaning)
    fitted = fitting.fit(cleaner, held_out, settings, objective=objective, pronunciations=pronunciations)
    with files.open_output(output) as stream:
        stream.write(format_weights(fitted.settings))
    before, after = (100 * n / max(fitted.words, 1) for n in (fitted.errors_before, fitted.errors_after))
    change = f"{before:.1f}% before, {after:.1f}% after"
    print(f"Cleaned-text error on {len(held_out)} lattices: {change}", file=sys.stderr)
    if (learnt := fitted.settings.corrections) and learnt != settings.corrections:
        note = (
            f"{len(learnt):,} corrections were learnt from these same lattices: expect less gain on others."
        )
        print(note, file=sys.stderr)
    return lattices.all_good
