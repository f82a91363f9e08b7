"""The list of commands. Each imports its pipeline only when it runs, to keep --help quick."""

from typing import Annotated

import typer

from disfl import __version__
from disfl.cli import annotate, clean, cut, evaluate, lattice, lm, models, options, serve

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
    """Remove repetitions, repairs, restarts and fillers from English, Mandarin and French speech.

    Try: echo "Um, I I think we should leave." | disfl clean
    """


options.add_commands(app, clean.clean, annotate.annotate, evaluate.evaluate, models.train, models.inspect)
options.add_commands(app, serve.serve, cut.cut)
app.add_typer(lattice.app, name="lattice")
app.add_typer(lm.app, name="lm")
app.add_typer(lm.lexicon_app, name="lexicon")
