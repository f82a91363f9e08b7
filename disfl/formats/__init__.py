"""Read a transcript in any format, recognised from its content, and write it back cleaned."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import PurePath

from disfl.errors import DisflError
from disfl.formats.document import Document, FilePath, ReadOptions
from disfl.formats.recognizers import jsontext
from disfl.system import files
from disfl.transcript import Utterance

__all__ = ["Document", "ReadOptions", "parse", "read"]

_HEAD_CHARS = 1 << 16


@dataclass(frozen=True, slots=True)
class Format:
    """A row of the table. `module` has `parse_document(text, path, options)`, and loads on first use."""

    name: str
    module: str
    extensions: tuple[str, ...]
    # Whether text that opens so is in this format. Tables and plain text need more than that to tell.
    opens: Callable[[str], object] | None = None


def _sniffer(module: str) -> Callable[[str], object]:
    return lambda head: import_module(f"disfl.formats.{module}").sniff(head)


_TEXTGRID = re.compile(r'(?:File type *= *)?"(?:ooTextFile|Praat chronological)')
_XML = re.compile(r"<\?xml\s|<!DOCTYPE\s|<ANNOTATION_DOCUMENT\b")
_CHAT = re.compile(r"@(?:UTF8|Begin)[ \t]*(?:\n|$)|@(?:Languages|Participants|PID|Font):\t")
_CONLLU = re.compile(r"(?:#.*\n\s*)*+1(?:-\d+)?(?:\t[^\t\n]+){9}(?:\n|$)")
_RTTM = re.compile(
    r"(?:;;.*\n\s*)*+(?:SPEAKER|SPKR-INFO|LEXEME|NON-LEX|NON-SPEECH|SEGMENT|NOSCORE|NO_RT_METADATA|FILLER|EDIT"
    r"|IP|SU|CB|A/P)[ \t]+\S+[ \t]+\S+(?:[ \t]+(?:[\d.]+\*?|<NA>)){2}[ \t]"
)
# First lines that may open a file or plain text: the lines after them tell.
_UNDECIDED = re.compile(
    r"""\s*(?:\#|;;|//|```                             # a comment or a code fence
    |(?=\S*[\d_])[A-Za-z\d_.-]+\s*$                    # a cue's number or a lattice's key
    |\(\s*[()]|\d+\s+\d+\s|name\ \S+$|[A-Za-z]+=\S     # PLF, OpenFst, a mesh, SLF
    |(?:\S+\t)?-?\d[\d.e-]*\t                          # a scored hypothesis
    |\w+(?:\t\w+){2,}$                                 # a table's header
    |(?i:(?=[\w"]+[,;\t])(?:[\w"]+[,;\t])*"?(?:text|transcript)"?(?:[,;\t][\w"]+)*$)
    )""",
    re.VERBOSE,
)
_NLP = re.compile(r"token\|(?:\w+\|)*(?:speaker|ts|punctuation)\b")

# In the order in which they are tried.
FORMATS = {
    row.name: row
    for row in (
        Format("vtt", "subtitles.srt_vtt", (".vtt",), re.compile(r"WEBVTT(?:\s|$)").match),
        Format("textgrid", "annotated.textgrid", (".textgrid",), _TEXTGRID.match),
        Format("elan", "annotated.elan", (".eaf",), _XML.match),
        Format("chat", "annotated.chat", (".cha",), _CHAT.match),
        Format("jsonl", "recognizers", (".jsonl", ".ndjson"), jsontext.opens_as_lines),
        Format("json", "recognizers", (".json",), jsontext.opens_as_json),
        Format("srt", "subtitles.srt_vtt", (".srt",), _sniffer("subtitles.srt_vtt")),
        Format("conllu", "annotated.conll_u", (".conllu",), _CONLLU.match),
        Format("rttm", "annotated.rttm", (".rttm",), _RTTM.match),
        Format("nlp", "text.rev_nlp", (".nlp",), _NLP.match),
        Format("stm", "text.stm", (".stm",), _sniffer("text.stm")),
        Format("ctm", "text.ctm", (".ctm",), _sniffer("text.ctm")),
        Format("csv", "text.delimited", (".csv",)),
        Format("tsv", "text.delimited", (".tsv", ".tab")),
        Format("text", "text.plain", (".txt",)),
    )
}
_ALIASES = {"txt": "text", "plain": "text", "webvtt": "vtt", "eaf": "elan", "cha": "chat", "audacity": "cuts"}
_ALIASES |= dict.fromkeys(
    ["whisper", "vosk", "funasr", "aws", "google", "azure", "deepgram", "assemblyai"], "json"
)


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
    from disfl.formats import lattices
    from disfl.formats.text import delimited

    options = options or ReadOptions()
    if options.format is not None:
        return _readable(options.format, path)
    head = text.lstrip("\ufeff \t\n")[:_HEAD_CHARS]
    for row in FORMATS.values():
        if row.opens is not None and row.opens(head):
            # One JSON line is JSON lines if its name says so.
            return "jsonl" if (row.name, format_of_path(path)) == ("json", "jsonl") else row.name
    if options.column is None and (lattice := lattices.sniff(text)):
        return lattice
    if table := delimited.sniff(head, path, options.column):
        return table
    if options.column is not None and head:
        cause = f"--column was given, but no header here has a column named {options.column!r}"
        raise DisflError(cause, "Leave --column out, or pass --from csv or --from tsv.", path)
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
    from disfl.formats import lattices

    name, names = format_name(name), [*FORMATS, *lattices.NAMES]
    if name not in names:
        raise DisflError(
            f"there is no format named {name!r}", f"Give --from one of: {', '.join(names)}.", path
        )
    return name
