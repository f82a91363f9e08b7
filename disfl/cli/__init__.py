"""The `disfl` command."""

import io
import os
import sys
from typing import Any

from disfl.errors import DisflError
from disfl.system import process


def __getattr__(name: str) -> Any:
    if name == "app":
        from disfl.cli.commands import app

        return app
    raise AttributeError(f"module 'disfl.cli' has no attribute {name!r}")


def main(arguments: list[str] | None = None) -> None:
    """Run the command and exit: 0 when all went well, 2 for bad input, 130 when interrupted."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    if arguments is None:
        process.take_over()
        if sys.platform == "win32" and sys.argv[1:2] in (["clean"], ["annotate"]):
            # Given no arguments, Typer would expand the globs, and lose the folder that each starts from.
            arguments = [os.path.expanduser(argument) for argument in sys.argv[1:]]
    try:
        _run(arguments)
    except DisflError as error:
        process.tell(error)
        _settle_output()
        sys.exit(2)
    except MemoryError:
        process.tell("out of memory. Split the input into smaller files or lines.")
        sys.exit(2)


def _run(arguments: list[str] | None) -> None:
    given = sys.argv[1:] if arguments is None else arguments
    if given[:1] == ["clean"] and not any(each.startswith("-") and each != "-" for each in given):
        sys.exit(_clean_without_options(given[1:]))
    from disfl.cli.commands import app

    app(arguments, prog_name="disfl")


def _clean_without_options(inputs: list[str]) -> int:
    """With nothing to parse, it is spared Typer, which is slower to load than numpy. Ends as Typer would."""
    try:
        from disfl.pipeline.cleaning import clean
        from disfl.pipeline.work import Settings

        return 0 if clean(inputs or ["-"], None, Settings(), overwrite=False, jobs=1, redo=False) else 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        _settle_output()
        return 1


def _settle_output() -> None:
    """Drop what a full disk or a closed pipe refused, or Python would complain again while exiting."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
