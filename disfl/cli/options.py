"""Options that several commands share: each one's name and help, once."""

from collections.abc import Callable, Iterator
from inspect import Parameter, Signature, isfunction, signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, get_args

import typer

from disfl import transcript
from disfl.errors import DisflError

if TYPE_CHECKING:
    from disfl.formats import ReadOptions
    from disfl.pipeline.work import Settings


def add_commands(app: typer.Typer, *commands: Callable[..., bool | None]) -> None:
    """Add commands, each of which may return False for exit status 2.

    A parameter of the type `Annotated[T, function]` is a group of options: the function's parameters become
    options of the command, which is given the T that the function makes of them.
    """
    for command in commands:
        app.command(command.__name__, help=command.__doc__)(_for_typer(command))


def _for_typer(command: Callable[..., bool | None]) -> Callable[..., None]:
    def run(**given: Any) -> None:
        if _call(command, given) is False:
            raise typer.Exit(2)

    vars(run)["__signature__"] = Signature(list(_options(command)))
    return run


def _group(parameter: Parameter) -> Callable[..., Any] | None:
    return next(filter(isfunction, get_args(parameter.annotation)), None)


def _options(function: Callable[..., Any]) -> Iterator[Parameter]:
    for each in signature(function).parameters.values():
        yield from _options(group) if (group := _group(each)) else [each.replace(kind=each.KEYWORD_ONLY)]


def _call(function: Callable[..., Any], given: dict[str, Any]) -> Any:
    groups = {name: _group(each) for name, each in signature(function).parameters.items()}
    return function(**{name: _call(group, given) if group else given[name] for name, group in groups.items()})


def option(flag: str, metavar: str | None, help: str) -> Any:
    """An option of one name whose help, if anything, says its default."""
    return typer.Option(flag, metavar=metavar, help=help, show_default=False)


Model = Annotated[
    str | None,
    typer.Option(
        "--model", "-m", metavar="MODEL", help="en, zh, fr or a model file. Default: by the language."
    ),
]
Level = Annotated[
    transcript.Level,
    typer.Option(
        "--level",
        case_sensitive=False,
        help="fillers deletes only filled pauses and marked fragments; cautious, only the clear cases; "
        "aggressive also drops markers like 'you know'.",
    ),
]
Language = Annotated[
    str | None,
    option(
        "--language",
        "CODE",
        "en, zh or fr; with --level fillers also de, es, it, ja, ko, nl, pt or ru. Default: guessed.",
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
    list[str] | None, option("--protect", "PHRASE", "A word or phrase never to delete. Repeatable.")
]
Fillers = Annotated[list[str] | None, option("--filler", "WORD", "A further filler to delete. Repeatable.")]
Encoding = Annotated[
    str | None, option("--encoding", "NAME", "The input's encoding, such as big5. Default: detected.")
]
From = Annotated[
    str | None, option("--from", "FORMAT", "The input's format. Default: recognised from the content.")
]
Acceptor = Annotated[
    bool, typer.Option("--acceptor", help="The input is an OpenFst acceptor: a fourth column is a weight.")
]
Column = Annotated[
    str | None, option("--column", "NAME", "The column or field of CSV, TSV or JSONL with the text.")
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
    list[str] | None, option("--tier", "NAME", "A TextGrid or ELAN tier with speech. Repeatable.")
]
Jobs = Annotated[
    int, typer.Option("--jobs", "-j", metavar="N", min=0, help="Files to do at once; 0 is one for each core.")
]
IgnoreMarks = Annotated[
    bool,
    typer.Option("--ignore-marks", help="Ask the model afresh, even where an input has marks of its own."),
]
Redo = Annotated[
    bool, typer.Option("--redo", help="Also do the files that a run finished; changed ones are set aside.")
]


def _cleaning(
    model: Model = None,
    level: Level = "default",
    threshold: Threshold = None,
    protect: Protect = None,
    fillers: Fillers = None,
) -> "Settings":
    from disfl.pipeline.work import Settings

    phrases, words = tuple(protect or ()), tuple(fillers or ())
    return Settings(model=model, level=level, threshold=threshold, protect=phrases, fillers=words)


def named_format(source_format: str | None, acceptor: bool) -> str | None:
    """The format that --from and --acceptor name together."""
    if acceptor and (source_format or "openfst").lower() not in ("openfst", "acceptor"):
        raise DisflError(
            f"--acceptor is for OpenFst text, and not for {source_format}", "Leave one of them out."
        )
    return "acceptor" if acceptor else source_format


def _reading(
    source_format: From = None,
    encoding: Encoding = None,
    column: Column = None,
    tiers: Tiers = None,
) -> "ReadOptions":
    from disfl.formats import ReadOptions

    return ReadOptions(source_format, encoding, column, tuple(tiers or ()))


Cleaning = Annotated["Settings", _cleaning]
Reading = Annotated["ReadOptions", _reading]
