"""Read labelled speech in any annotation format: what `train` and `evaluate` take."""

from importlib import import_module

from disfl import formats
from disfl.errors import DisflError
from disfl.formats.annotated import jsonl
from disfl.formats.document import FilePath
from disfl.system import files
from disfl.transcript import Result

# Each is a module beside this one with `parse(text, path)`.
FORMATS = ("brackets", "jsonl", "conllu", "textgrid", "elan", "chat", "rttm")
_CHOICES = ", ".join(FORMATS)


def read_annotated(path: FilePath, format: str | None = None, encoding: str | None = None) -> list[Result]:
    """The file's utterances with their labels. The format is recognised from the content unless given."""
    return parse_annotated(files.read_text(path, encoding), files.display_name(path), format)


def parse_annotated(text: str, path: FilePath, format: str | None = None) -> list[Result]:
    name = recognise(text, path) if format is None else formats.format_name(format)
    if name not in FORMATS:
        raise DisflError(f"{format!r} is not an annotation format", f"Use one of: {_CHOICES}.", path)
    return list(
        import_module(f"disfl.formats.annotated.{name.replace('conllu', 'conll_u')}").parse(text, path)
    )


def recognise(text: str, path: FilePath) -> str:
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
    remedy = f"Run `disfl annotate` on it first, or give a file in one of: {_CHOICES}."
    raise DisflError(f"this is a {name} file, which holds no disfluency marks", remedy, path)
