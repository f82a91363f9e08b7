"""What a format is: how it is recognised, read and written, and what reading it gives."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import NamedTuple

from disfl.errors import DisflError
from disfl.system.files import FilePath
from disfl.transcript import Result, Utterance

#: How much of a file may be looked at to recognise it.
HEAD_CHARS = 1 << 16

Extent = tuple[int, int]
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
class Contents:
    """The speech in a file, and the way back into it.

    `alternatives` maps an utterance's index to the recognizer's hypotheses with their natural-log scores;
    the first is the utterance itself. `rewrite` turns one result for each utterance into the file's text.
    A format that cannot be written back has none, and gives plain text. `warnings` are about the text that
    `rewrite` last made. A file of records has `lines`: the cleaned text of each, however they were joined;
    `line_names` has the speaker and id of each. A file that is not text has `repack`, which gives its bytes.
    `faults` are the rows that could not be read, whose lines are empty. A block of annotation records has
    their results as its `marks`.
    """

    format: str
    utterances: list[Utterance]
    rewrite: Callable[[Sequence[Result]], str] | None = None
    language: str | None = None
    alternatives: dict[int, list[Hypothesis]] = field(default_factory=dict)
    path: FilePath | None = None
    origins: list[Origin] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    lines: Callable[[Sequence[Result]], list[str]] | None = None
    line_names: list[tuple[str | None, str | None]] = field(default_factory=list)
    repack: Callable[[Sequence[Result]], bytes] | None = None
    faults: list[DisflError] = field(default_factory=list)
    marks: list[Result] = field(default_factory=list)


class Blocks(NamedTuple):
    """A large file that has been looked through once. `each` reads it again, a block of rows at a time.

    `speech` is a sample from all over it, `language` the one that it declares, and `fault` its first bad row.
    """

    each: Iterator[Contents]
    speech: list[str]
    language: str | None = None
    fault: DisflError | None = None


#: Reads a file's text from its start, each time that it is called.
Rereader = Callable[[], Iterator[str]]


class Opening(NamedTuple):
    """What a format is recognised by: the text from its first word on, the file's name and any --column."""

    head: str
    path: FilePath
    column: str | None


#: Makes a new file from results, the name of their recording, and where each came from.
Writer = Callable[[Sequence[Result], str, Sequence[Origin]], str]


class Marks(NamedTuple):
    """How a format holds disfluency marks. `add` puts them into a file's own text, and keeps all else."""

    read: Callable[[str, FilePath], list[Result]]
    write: Writer
    add: Callable[[str, FilePath, ReadOptions, Sequence[Result]], str] | None = None


class Format(NamedTuple):
    """A row of the table. `write` gives cleaned speech from any source; what a format cannot do is None."""

    name: str
    extensions: tuple[str, ...] = ()
    recognises: Callable[[Opening], object] | None = None
    parse: Callable[[str, FilePath, ReadOptions], Contents] | None = None
    write: Writer | None = None
    marks: Marks | None = None
    aliases: tuple[str, ...] = ()
    needs_times: bool = False
    #: Gives None for a file that is not made of rows after all.
    parse_in_blocks: Callable[[Rereader, FilePath, ReadOptions], Blocks | None] | None = None


def opens_with(pattern: str) -> Callable[[Opening], object]:
    """Recognises a format by a regular expression."""
    return lambda opening: re.match(pattern, opening.head)


def suffix_of(path: FilePath) -> str:
    """A file's extension, in lower case and under any compression."""
    return PurePath(str(path).lower().removesuffix(".gz")).suffix


def as_said(results: Iterable[Result]) -> list[Utterance]:
    """The utterances that labelled results were made from."""
    return [Utterance(r.verbatim, r.tokens, r.id, r.speaker, r.start, r.end) for r in results]
