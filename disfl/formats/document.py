"""A transcript file that has been read, which can be written in any format."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from disfl.errors import DisflError
from disfl.formats import export
from disfl.formats.interface import Contents, Origin
from disfl.formats.table import format_name
from disfl.transcript import Result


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
            return self.rewrite(results) if self.rewrite else export.write(results, "text", self.path)
        if to not in export.WRITERS:
            choices = ", ".join(dict.fromkeys([self.format, *export.WRITERS]))
            raise DisflError(
                f"a {self.format} file cannot be written as {to}", f"Give --to one of: {choices}.", self.path
            )
        origins = [
            origin if result.verbatim == utterance.text else replace(origin, cues=())
            for origin, utterance, result in zip(
                self.origins or [Origin()] * len(results), self.utterances, results, strict=True
            )
        ]
        return export.write(results, to, self.path, origins)

    def _check(self, results: Sequence[Result]) -> None:
        remedy = "Pass one result for each of the document's utterances, in order."
        if len(results) != len(self.utterances):
            cause = f"there are {len(results)} results for {len(self.utterances)} utterances"
            raise DisflError(cause, remedy, self.path)
        for index, (utterance, result) in enumerate(zip(self.utterances, results, strict=True)):
            rivals = (rival.text for rival, _ in self.alternatives.get(index, ()))
            if result.verbatim != utterance.text and result.verbatim not in rivals:
                raise DisflError(f"result {index} was made from other text", remedy, self.path)
