"""Writes cleaned results: back into the file that they were read from, or as a new one in any format."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import PurePath

from disfl.errors import DisflError
from disfl.formats.interface import Contents, Format, Origin
from disfl.formats.shared.timeline import has_times
from disfl.formats.table import ByName, format_name, rows
from disfl.system.files import FilePath
from disfl.transcript import Result


def _writers() -> dict[str, Format]:
    plainest_first = sorted([*reversed(rows())], key=lambda row: row.needs_times)
    return {row.name: row for row in plainest_first if row.write}


WRITERS = ByName(_writers)


def export(
    results: Sequence[Result], to: str, path: FilePath | None = None, origins: Sequence[Origin] | None = None
) -> str:
    """A new file in the format `to`. Without `origins`, as for lattices, each id names its recording."""
    if not (row := WRITERS.get(to)) or not row.write:
        remedy = f"Give --to one of: {', '.join(WRITERS)}."
        raise DisflError(f"results cannot be written as {to}", remedy, path)
    if row.needs_times and any(result.tokens for result in results) and not any(map(has_times, results)):
        raise DisflError(f"{to} needs times, and this input has none", "Use --to text or --to jsonl.", path)
    return row.write(results, PurePath(path or "input").stem, origins or [Origin(r.id) for r in results])


class Document(Contents):
    """A file's `utterances`, with its `format`, its declared `language` and any `alternatives`."""

    def render(self, results: Iterable[Result], to: str | None = None) -> str:
        """The file with its cleaned text, in its own format or in the format `to`.

        A result's `verbatim` is the text of its utterance, or of one of that utterance's alternatives.
        """
        results = list(results)
        self._check(results)
        to = None if to is None else format_name(to)
        # Asking for JSONL always means annotation records, even from a file of other JSON lines.
        if to is None or to == self.format != "jsonl":
            return self.rewrite(results) if self.rewrite else export(results, "text", self.path)
        if to == "text" and self.lines:
            return "".join(" ".join(line.splitlines()) + "\n" for line in self.lines(results))
        if to == "trn" and self.lines and self.line_names:
            named = zip(self.lines(results), self.line_names, strict=True)
            return export(
                [Result(line, line, speaker=who, id=key) for line, (who, key) in named], to, self.path
            )
        if to not in WRITERS:
            choices = ", ".join(dict.fromkeys([self.format, *WRITERS]))
            raise DisflError(
                f"a {self.format} file cannot be written as {to}", f"Give --to one of: {choices}.", self.path
            )
        origins = [
            origin if result.verbatim == utterance.text else replace(origin, cues=())
            for origin, utterance, result in zip(
                self.origins or [Origin()] * len(results), self.utterances, results, strict=True
            )
        ]
        return export(results, to, self.path, origins)

    def render_bytes(self, results: Iterable[Result], to: str | None = None) -> bytes:
        """The file that `render` gives, in UTF-8; or a Word document, of which `render` gives the text."""
        results = list(results)
        if not self.repack or format_name(to or self.format) != self.format:
            return self.render(results, to).encode("utf-8", "backslashreplace")
        self._check(results)
        return self.repack(results)

    def _check(self, results: Sequence[Result]) -> None:
        remedy = "Pass one result for each of the document's utterances, in order."
        if len(results) != len(self.utterances):
            cause = f"there are {len(results)} results for {len(self.utterances)} utterances"
            raise DisflError(cause, remedy, self.path)
        for index, (utterance, result) in enumerate(zip(self.utterances, results, strict=True)):
            rivals = (rival.text for rival, _ in self.alternatives.get(index, ()))
            if result.verbatim != utterance.text and result.verbatim not in rivals:
                raise DisflError(f"result {index} was made from other text", remedy, self.path)
