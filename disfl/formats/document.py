"""A transcript file that has been read, and the options for reading one."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

from disfl.errors import DisflError
from disfl.transcript import Result, Utterance

FilePath = str | os.PathLike[str]
Hypothesis = tuple[Utterance, float]


@dataclass(frozen=True, slots=True)
class ReadOptions:
    """What the content may leave open. `column` names the text in a table or in JSON records."""

    format: str | None = None
    encoding: str | None = None
    column: str | None = None
    tiers: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Cue:
    """A timed stretch of an utterance's text, such as a subtitle or a recognizer's segment."""

    char_start: int
    char_end: int
    start: float
    end: float


@dataclass(frozen=True, slots=True)
class Origin:
    """Where an utterance came from: what another timed format needs beyond its result."""

    recording: str | None = None
    channel: str | None = None
    cues: tuple[Cue, ...] = ()


@dataclass
class Document:
    """The speech in a file, and the way back into it.

    `alternatives` maps an utterance's index to the recognizer's hypotheses with their natural-log scores;
    the first is the utterance itself. `rewrite` turns one result for each utterance into the file's text.
    A format that cannot be written back has none, and gives plain text.
    """

    format: str
    utterances: list[Utterance]
    rewrite: Callable[[Sequence[Result]], str] | None = None
    language: str | None = None
    alternatives: dict[int, list[Hypothesis]] = field(default_factory=dict)
    path: FilePath | None = None
    origins: list[Origin] = field(default_factory=list)

    def render(self, results: Iterable[Result], to: str | None = None) -> str:
        """The file with its cleaned text, in its own format or in the format `to`.

        A result's `verbatim` is the text of its utterance, or of one of that utterance's alternatives.
        """
        from disfl.formats import export, format_name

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
