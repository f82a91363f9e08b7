"""`disfl train` and `disfl inspect`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from disfl.cli import options


def train(
    inputs: Annotated[
        list[Path], typer.Argument(metavar="INPUT...", help="A recipe (.toml), or annotated files.")
    ],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="MODEL", help="The model file to write.")],
    data: Annotated[
        Path | None,
        typer.Option("--data", metavar="FOLDER", help="The folder that holds a recipe's corpora."),
    ] = None,
    dev: Annotated[
        list[Path] | None,
        typer.Option("--dev", metavar="FILE", help="An annotated dev file. Default: a tenth is held out."),
    ] = None,
    base: Annotated[
        str | None, typer.Option("--base", metavar="MODEL", help="Continue from en, zh, fr or a model file.")
    ] = None,
    optimiser: Annotated[
        Literal["lbfgs", "iis"] | None,
        typer.Option("--optimiser", help="For the sparse weights. Default: lbfgs."),
    ] = None,
    iterations: Annotated[
        int | None, typer.Option("--iterations", min=1, help="The optimiser's most iterations.")
    ] = None,
    seed: Annotated[int | None, typer.Option("--seed", min=0, help="Seeds every random choice.")] = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Train a model from a recipe, or from your own annotated files.

    A run that is stopped resumes from MODEL.checkpoint when you give the same command again.
    """
    from disfl.pipeline.model_training import train_model

    train_model(inputs, output, data, dev or [], base, optimiser, iterations, seed, overwrite)


def inspect(
    model: Annotated[str, typer.Argument(metavar="MODEL", help="en, zh, fr or a model file.")] = "en",
    top: Annotated[int, typer.Option("--top", min=0, help="How many of each list to show.")] = 15,
    as_json: Annotated[bool, typer.Option("--json", help="Write JSON, with the whole recipe.")] = False,
) -> None:
    """Show a model's card, its mined chunks, frames and rules, and its strongest weights."""
    from disfl.pipeline.inspecting import inspect

    inspect(model, top, as_json)
