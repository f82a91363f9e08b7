"""The `disfl` command. Each command imports its pipeline only when it runs, to keep --help quick."""

import io
import os
import sys
from typing import Annotated

import typer

from disfl import __version__
from disfl.cli import annotate, clean, cut, evaluate, lattice, lm, models, options, serve
from disfl.errors import DisflError
from disfl.system import process

# Plain help and errors: rich would read users' brackets as markup, and is slow to import.
app = typer.Typer(
    name="disfl",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"disfl {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Remove repetitions, repairs, restarts and fillers from English and Mandarin speech.

    Try: echo "Um, I I think we should leave." | disfl clean
    """


options.add_commands(app, clean.clean, annotate.annotate, evaluate.evaluate, models.train, models.inspect)
options.add_commands(app, serve.serve, cut.cut)
app.add_typer(lattice.app, name="lattice")
app.add_typer(lm.app, name="lm")
app.add_typer(lm.lexicon_app, name="lexicon")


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
        app(arguments, prog_name="disfl")
    except DisflError as error:
        process.tell(error)
        _settle_output()
        sys.exit(2)
    except MemoryError:
        process.tell("out of memory. Split the input into smaller files or lines.")
        sys.exit(2)


def _settle_output() -> None:
    """Drop what a full disk refused, or Python would complain of it again while exiting."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
