"""`disfl lattice`: converts lattices, and fits the weights of their scores."""

import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from disfl.errors import DisflError
from disfl.formats.lattices.conversion import Converter
from disfl.formats.lattices.references import Named, read_named, read_references
from disfl.language.detect import choose_model
from disfl.lattice import fitting
from disfl.lattice.settings import format_weights, with_flags
from disfl.pipeline.cleaners import load
from disfl.pipeline.work import Settings
from disfl.system import files
from disfl.system.process import tell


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
        options: dict[str, Any] = {"symbols": self.symbols, "frame_shift": self.frame_shift}
        return read_named(self.paths, self.report, self.encoding, format=self.format, **options)

    def report(self, error: DisflError) -> None:
        """Tell the user of a bad lattice."""
        tell(error)
        self.all_good = False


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
    converter = Converter(to, settings, pruning, lattices.symbols, lattices.frame_shift, known)
    try:
        with files.open_output(output) as stream:
            for named in lattices:
                try:
                    stream.write(converter.convert(named))
                except DisflError as error:
                    lattices.report(error)
            if not lattices.all_good and (overwrite or not converter.count):
                raise _Abandoned
    except _Abandoned:
        return False
    if converter.words:
        rate = 100 * converter.errors / converter.words
        print(f"Oracle error: {rate:.1f}% ({converter.errors} in {converter.words} words)", file=sys.stderr)
    return lattices.all_good


def fit(
    lattices: Lattices,
    references: Path,
    flags: dict[str, Any],
    cleaning: Settings,
    output: Path | None,
    overwrite: bool,
) -> bool:
    """Write the fitted weights, starting from those in `flags`. Returns whether all lattices were good."""
    inputs = [*lattices.paths, lattices.symbols, references, flags["weights"], flags["lm"]]
    files.check_not_input(output, inputs, overwrite)
    settings, known = with_flags(**flags), read_references(references, lattices.encoding)
    held_out = [(named.graph, named.reference(known)) for named in lattices]
    cleaner = load(cleaning.model or choose_model(" ".join(known.values())), cleaning)
    fitted = fitting.fit(cleaner, held_out, settings)
    with files.open_output(output) as stream:
        stream.write(format_weights(fitted.settings))
    before, after = (100 * n / max(fitted.words, 1) for n in (fitted.errors_before, fitted.errors_after))
    change = f"{before:.1f}% before, {after:.1f}% after"
    print(f"Cleaned-text error on {len(held_out)} lattices: {change}", file=sys.stderr)
    return lattices.all_good
