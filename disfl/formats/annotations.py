"""Read labelled speech in any annotation format: what `train` and `evaluate` take."""

from disfl import formats
from disfl.errors import DisflError
from disfl.formats.annotated import jsonl
from disfl.formats.table import ByName, rows
from disfl.system import files
from disfl.system.files import FilePath
from disfl.transcript import Result

#: How each format that has a place for marks reads and writes them.
FORMATS = ByName(lambda: {row.name: row.marks for row in rows() if row.marks})


def read_annotated(path: FilePath, format: str | None = None, encoding: str | None = None) -> list[Result]:
    """The file's utterances with their labels. The format is recognised from the content unless given."""
    return parse_annotated(files.read_text(path, encoding), files.display_name(path), format)


def parse_annotated(text: str, path: FilePath, format: str | None = None) -> list[Result]:
    """`read_annotated` for a file's text."""
    name = recognise(text, path) if format is None else formats.format_name(format)
    if name not in FORMATS:
        raise DisflError(
            f"{format!r} is not an annotation format", f"Use one of: {', '.join(FORMATS)}.", path
        )
    return FORMATS[name].read(text, path)


def recognise(text: str, path: FilePath) -> str:
    """The key of `FORMATS` for a file's text. Plain text is taken for bracket text."""
    if jsonl.sniff(text):
        return "jsonl"
    name = formats.recognise(text, path, formats.ReadOptions()) if text.strip() else "text"
    if name in FORMATS:
        return name
    # A damaged record is better explained by its own reader than read as plain words.
    if text.lstrip().startswith('{"'):
        return "jsonl"
    if name in ("text", "csv", "tsv"):
        return "brackets"
    remedy = f"Run `disfl annotate` on it first, or give a file in one of: {', '.join(FORMATS)}."
    raise DisflError(f"this is a {name} file, which holds no disfluency marks", remedy, path)
