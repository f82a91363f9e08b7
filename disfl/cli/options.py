"""Options that several commands share: each one's name and help, once."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class LevelName(StrEnum):
    cautious = "cautious"
    default = "default"
    aggressive = "aggressive"


Model = Annotated[
    str | None,
    typer.Option("--model", "-m", metavar="MODEL", help="en, zh or a model file. Default: chosen by script."),
]
Level = Annotated[
    LevelName,
    typer.Option(
        "--level",
        case_sensitive=False,
        help="cautious deletes only the clear cases; aggressive also drops markers like 'you know'.",
    ),
]
Threshold = Annotated[
    float | None,
    typer.Option(
        "--threshold",
        metavar="P",
        min=0.0,
        max=1.0,
        help="Delete words at least this likely to be disfluent. Default: set by --level.",
    ),
]
Protect = Annotated[
    list[str] | None,
    typer.Option("--protect", metavar="PHRASE", help="A word or phrase never to delete. Repeatable."),
]
Fillers = Annotated[
    list[str] | None,
    typer.Option("--filler", metavar="WORD", help="A further filler to delete. Repeatable."),
]
Encoding = Annotated[
    str | None,
    typer.Option("--encoding", metavar="NAME", help="The input's encoding, such as big5. Default: detected."),
]
From = Annotated[
    str | None,
    typer.Option(
        "--from", metavar="FORMAT", help="The input's format. Default: recognised from the content."
    ),
]
Column = Annotated[
    str | None,
    typer.Option("--column", metavar="NAME", help="The column or field of CSV, TSV or JSONL with the text."),
]
Output = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="PATH", help="Where to write. Default: standard output."),
]
Inputs = Annotated[
    list[str] | None,
    typer.Argument(metavar="[INPUT]...", help="Files, folders or globs. None, or -, is standard input."),
]
# A string, because a Path would lose the final slash that asks for a folder.
OutputFileOrFolder = Annotated[
    str | None,
    typer.Option(
        "--output",
        "-o",
        metavar="PATH",
        help="A file, or a folder for many inputs. Default: standard output.",
    ),
]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Allow the output to replace an input.")]
Tiers = Annotated[
    list[str] | None,
    typer.Option("--tier", metavar="NAME", help="A TextGrid or ELAN tier with speech. Repeatable."),
]
