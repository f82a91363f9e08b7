"""Read labelled speech in any annotation format: what `train` and `evaluate` take."""

from importlib import import_module
from os import PathLike
from pathlib import Path

from disfl.errors import DisflError
from disfl.files import read_text
from disfl.transcript import Result

# Each is a module beside this one with `parse(text, path)`. Brackets are any text, so they come last.
FORMATS = ("jsonl", "textgrid", "elan", "chat", "conllu", "rttm", "brackets")
_SUFFIXES = {
    ".jsonl": "jsonl",
    ".textgrid": "textgrid",
    ".eaf": "elan",
    ".cha": "chat",
    ".conllu": "conllu",
    ".rttm": "rttm",
}


def read_annotated(
    path: str | PathLike[str], format: str | None = None, encoding: str | None = None
) -> list[Result]:
    """The file's utterances with their labels. The format is recognised from the content unless given."""
    return parse_annotated(read_text(path, encoding), path, format)


def parse_annotated(text: str, path: str | PathLike[str], format: str | None = None) -> list[Result]:
    name = recognise(text, path) if format is None else format.lower()
    if name not in FORMATS:
        raise DisflError(
            f"{format!r} is not an annotation format", f"Use one of: {', '.join(FORMATS)}.", path
        )
    return list(import_module(f"disfl.formats.{name}").parse(text, path))


def recognise(text: str, path: str | PathLike[str]) -> str:
    for name in FORMATS[:-1]:
        try:
            module = import_module(f"disfl.formats.{name}")
        except ModuleNotFoundError:
            continue
        if hasattr(module, "sniff") and module.sniff(text):
            return name
    # A damaged file is better explained by its own reader than read as plain words.
    return _SUFFIXES.get(Path(path).suffix.lower(), "brackets")
