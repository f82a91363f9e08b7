"""Read a transcript in any format, recognised from its content, and write it back cleaned."""

import re
from dataclasses import replace
from pathlib import PurePath

from disfl.errors import DisflError
from disfl.formats.document import Document
from disfl.formats.interface import HEAD_CHARS, Opening, ReadOptions, suffix_of
from disfl.formats.table import ByName, format_name, rows
from disfl.formats.text import plain
from disfl.formats.text.structure import structure_of
from disfl.system import files
from disfl.system.files import FilePath

__all__ = ["Document", "ReadOptions", "parse", "read"]

# First lines that may open a file or plain text: the lines after them tell.
_UNDECIDED = re.compile(
    r"""\s*(?:\#|;;|//|```                             # a comment or a code fence
    |(?=\S*[\d_])[A-Za-z\d_.-]+\s*$                    # a cue's number or a lattice's key
    |\(\s*[()]|\d+\s+\d+\s|name\ \S+$|[A-Za-z]+=\S     # PLF, OpenFst, a mesh, SLF
    |(?:\S+\t)?-?\d[\d.e-]*\t                          # a scored hypothesis
    |---$|%|<!--|<[\w:]+(?:\s+[\w:]+=.*)?$    # YAML, LaTeX, XML
    |\[(?:Events|Aegisub.*)\]$|[\w.-]+\ ?=\ ?\S+$         # SubStation, settings
    |\w+(?:\t\w+){2,}$                                 # a table's header
    |(?i:(?=[\w"]+[,;\t])(?:[\w"]+[,;\t])*"?(?:text|transcript)"?(?:[,;\t][\w"]+)*$)
    )""",
    re.VERBOSE,
)
_MOST_PROSE = 4000
# Every other format shows one of these near its start.
_NOT_PROSE = re.compile(
    r"""\A(?:\W|WEBVTT)
    |[\t\#()<=>@\[\]{|}]
    |[,;][^\ \n]                       # a table's cells
    |[,;](?:.*[^.?!\s])?[^\S\n]*$       # or its header, which ends no sentence
    |\A\D*+\d[\d.:]*+\D*+\d            # times, scores or states
    """,
    re.VERBOSE | re.MULTILINE,
)
#: The formats that speech is read from.
FORMATS = ByName(lambda: {row.name: row for row in rows() if row.parse})


def read(path: FilePath, options: ReadOptions | None = None) -> Document:
    """Read a transcript file; "-" is standard input."""
    options = options or ReadOptions()
    return parse(files.read_content(path, options.encoding), files.display_name(path), options)


def parse(text: str | bytes, path: FilePath = "input", options: ReadOptions | None = None) -> Document:
    """Read a transcript from its text, or a Word document from its bytes.

    `path` serves messages, and its extension settles doubtful cases.
    """
    document = parse_leniently(text, path, options or ReadOptions())
    if document.faults:
        raise document.faults[0]
    return document


def parse_leniently(text: str | bytes, path: FilePath, options: ReadOptions) -> Document:
    """As `parse`, but rows that cannot be read are left to the caller, in the document's `faults`."""
    if isinstance(text, bytes):
        if files.is_zip(text):
            from disfl.formats.text import docx_file

            return Document(**vars(replace(docx_file.unpack(text, path), path=path)))
        text = files.decode(text, path, options.encoding)
    text = text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    name = recognise(text, path, options)
    if name not in FORMATS or not (parse_format := FORMATS[name].parse):
        remedy = "Give it to `disfl clean`, or pass --from text if it is plain speech."
        raise DisflError(f"this is a lattice or n-best list ({name}), not a transcript", remedy, path)
    contents = parse_format(text, path, replace(options, format=name))
    return Document(**vars(replace(contents, path=path)))


def recognise(text: str | bytes, path: FilePath = "input", options: ReadOptions | None = None) -> str:
    """The name of the text's format: a key of `FORMATS`, or else a lattice format."""
    options = options or ReadOptions()
    if isinstance(text, bytes):
        return "docx"
    if options.format is not None:
        return _readable(options.format, path)
    name = _sniffed(text, path, options)
    if name == "text" and (found := structure_of(_head(text))):
        raise DisflError(
            f"this is {found.name}", f"{found.remedy}, or pass --from text if it is speech.", path
        )
    return name


def _head(text: str) -> str:
    head = text.lstrip("\ufeff \t\n")[:HEAD_CHARS]
    return head if len(head) < HEAD_CHARS else head[: head.rfind("\n") + 1] or head


def _is_prose(head: str, path: FilePath) -> bool:
    """Whether a few lines are so plainly speech that the other formats need not even be loaded."""
    if len(head) > _MOST_PROSE or not set(PurePath(str(path)).suffixes) <= set(plain.FORMAT.extensions):
        return False
    return not (_NOT_PROSE.search(head) or _UNDECIDED.match(head.partition("\n")[0]))


def _sniffed(text: str, path: FilePath, options: ReadOptions) -> str:
    head = text.lstrip("\ufeff \t\n")[:HEAD_CHARS]
    if options.column is None and _is_prose(head, path):
        return "text"
    for row in FORMATS.values():
        if row.name == "csv" and options.column is None:
            from disfl.formats import lattices

            if lattice := lattices.sniff(text):
                return lattice
        if row.recognises and row.recognises(Opening(head, path, options.column)):
            return row.name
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
    if _sniffed(head, path, options) != "text" or structure_of(_head(head)):
        return False
    lines = [line for line in head.split("\n", 200)[:200] if line.strip()]
    return None if len(lines) < 100 and all(_UNDECIDED.match(line) for line in lines) else True


def format_of_path(path: FilePath) -> str | None:
    """The format that a file's extension suggests."""
    if not (suffix := suffix_of(path)):
        return None
    if suffix in plain.FORMAT.extensions:
        return plain.FORMAT.name
    return next((row.name for row in FORMATS.values() if suffix in row.extensions), None)


def extension(name: str) -> str:
    """The usual extension for output in this format."""
    name = format_name(name)
    return next(iter(FORMATS[name].extensions if name in FORMATS else ()), ".txt")


def _readable(name: str, path: FilePath) -> str:
    from disfl.formats import lattices

    name, names = format_name(name), [*FORMATS, *lattices.FORMATS]
    if name not in names:
        raise DisflError(
            f"there is no format named {name!r}", f"Give --from one of: {', '.join(names)}.", path
        )
    return name
