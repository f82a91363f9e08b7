"""Read a transcript in any format, recognised from its content, and write it back cleaned."""

import re
from dataclasses import dataclass, replace
from importlib import import_module
from importlib.util import find_spec
from pathlib import PurePath

from disfl import files
from disfl.errors import DisflError
from disfl.formats.document import Document, FilePath, ReadOptions
from disfl.transcript import Utterance

__all__ = ["Document", "ReadOptions", "parse", "read"]

_HEAD_CHARS = 1 << 16


@dataclass(frozen=True, slots=True)
class Format:
    """A row of the table. `module` has `parse_document(text, path, options)`.

    A format is recognised by `opening`, a pattern for the start of the text, or else by its module's
    `sniff(text)`. Modules load on first use, so plain text waits for none of the others' libraries.
    """

    name: str
    module: str
    extensions: tuple[str, ...]
    opening: str | None = None

    def matches(self, head: str) -> bool:
        if self.opening is not None:
            return re.match(self.opening, head) is not None
        if find_spec(f"disfl.formats.{self.module}") is None:
            return False
        return bool(import_module(f"disfl.formats.{self.module}").sniff(head))


# In the order in which they are tried.
FORMATS = {
    row.name: row
    for row in (
        Format("vtt", "subtitles", (".vtt",), r"WEBVTT(?:\s|$)"),
        Format("textgrid", "textgrid", (".textgrid",), r'(?:File type *= *)?"ooTextFile'),
        Format("elan", "elan", (".eaf",), r"<\?xml\s|<!DOCTYPE\s|<ANNOTATION_DOCUMENT\b"),
        Format(
            "chat", "chat", (".cha",), r"@(?:UTF8|Begin)[ \t]*(?:\n|$)|@(?:Languages|Participants|PID):\t"
        ),
        Format("json", "recognizers", (".json",)),
        Format("jsonl", "recognizers", (".jsonl", ".ndjson")),
        Format("srt", "subtitles", (".srt",)),
        Format(
            "conllu",
            "conllu",
            (".conllu",),
            r"# *(?:sent_id *=|text *=|newdoc\b|global\.columns)|(?:#.*\n)*1(?:-\d+)?(?:\t[^\t\n]+){9}(?:\n|$)",
        ),
        Format(
            "rttm",
            "rttm",
            (".rttm",),
            r"(?:;;.*\n\s*)*(?:SPEAKER|SPKR-INFO|LEXEME|NON-LEX|NON-SPEECH|SEGMENT|NOSCORE|NO_RT_METADATA"
            r"|FILLER|EDIT|IP|SU|CB|A/P)[ \t]+\S+[ \t]+\S+[ \t]+(?:[\d.]+|<NA>)\*?[ \t]",
        ),
        Format("nlp", "rev_nlp", (".nlp",), r"token\|(?:\w+\|)*(?:speaker|ts|punctuation)\b"),
        Format("stm", "stm", (".stm",)),
        Format("ctm", "ctm", (".ctm",)),
        Format("csv", "tables", (".csv",), "(?!)"),
        Format("tsv", "tables", (".tsv", ".tab"), "(?!)"),
        Format("text", "plain", (".txt",), "(?!)"),
    )
}
_ALIASES = {"txt": "text", "plain": "text", "webvtt": "vtt", "eaf": "elan", "cha": "chat", "audacity": "cuts"}


def read(path: FilePath, options: ReadOptions | None = None) -> Document:
    """Read a transcript file; "-" is standard input."""
    options = options or ReadOptions()
    return parse(files.read_text(path, options.encoding), files.display_name(path), options)


def parse(text: str, path: FilePath = "input", options: ReadOptions | None = None) -> Document:
    """Read a transcript from its text. `path` serves messages, and its extension settles doubtful cases."""
    options = options or ReadOptions()
    text = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    name = recognise(text, path, options)
    if name not in FORMATS:
        raise DisflError(
            f"this is a lattice or n-best list ({name}), not a transcript",
            "Give it to `disfl clean`, or pass --from text if it is plain speech.",
            path,
        )
    module = import_module(f"disfl.formats.{FORMATS[name].module}")
    if hasattr(module, "parse_document"):
        document: Document = module.parse_document(text, path, replace(options, format=name))
    else:
        said = [
            Utterance(each.verbatim, each.tokens, each.id, each.speaker, each.start, each.end)
            for each in module.parse(text, path)
        ]
        document = Document(name, said)
    document.path = path
    return document


def recognise(text: str, path: FilePath = "input", options: ReadOptions | None = None) -> str:
    """The name of the text's format: a key of `FORMATS`, or else a lattice format."""
    options = options or ReadOptions()
    if options.format is not None:
        return _readable(options.format, path)
    head = text.lstrip("\ufeff \t\n")[:_HEAD_CHARS]
    for row in FORMATS.values():
        if row.matches(head):
            return row.name
    return "text"


def is_plain(head: str, path: FilePath = "input", options: ReadOptions | None = None) -> bool | None:
    """Whether input that opens with the whole lines `head` can be cleaned a line at a time.

    False means: read it all and call `recognise`, which may still say "text". None means that another line
    is needed to tell; at the end of the input, take that as False. A line of speech never gives None.
    """
    options = options or ReadOptions()
    if options.format is not None:
        return _readable(options.format, path) == "text"
    if options.column is not None or format_of_path(path) not in (None, "text"):
        return False
    if recognise(head, path) != "text":
        return False
    lines = [line for line in head.split("\n", 200)[:200] if line.strip()]
    return None if len(lines) < 100 and all(_UNDECIDED.match(line) for line in lines) else True


# A cue's number, a comment or a lattice's key: the next line tells.
_UNDECIDED = re.compile(r"\s*(?:#|;;|(?=\S*[\d_])[A-Za-z\d_.-]+\s*$)")


def format_name(name: str) -> str:
    """The table's spelling of a name given to --from or --to."""
    name = name.lower().lstrip(".")
    return _ALIASES.get(name, name)


def format_of_path(path: FilePath) -> str | None:
    """The format that a file's extension suggests."""
    suffix = PurePath(str(path).lower().removesuffix(".gz")).suffix
    return next((row.name for row in FORMATS.values() if suffix in row.extensions), None)


def extension(name: str) -> str:
    """The usual extension for output in this format."""
    name = format_name(name)
    return FORMATS[name].extensions[0] if name in FORMATS else ".txt"


def _readable(name: str, path: FilePath) -> str:
    name = format_name(name)
    if name not in FORMATS:
        raise DisflError(
            f"there is no format named {name!r}", f"Give --from one of: {', '.join(FORMATS)}.", path
        )
    return name
