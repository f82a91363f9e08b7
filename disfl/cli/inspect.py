"""`disfl inspect`."""

from typing import Annotated

import typer


def inspect(
    model: Annotated[str, typer.Argument(metavar="MODEL", help="en, zh or a model file.")] = "en",
    top: Annotated[int, typer.Option("--top", min=0, help="How many of each list to show.")] = 15,
    as_json: Annotated[bool, typer.Option("--json", help="Write JSON, with the whole recipe.")] = False,
) -> None:
    """Show a model's card, its mined chunks, frames and rules, and its strongest weights."""
    from disfl.pipeline.inspecting import inspect

    inspect(model, top, as_json)
