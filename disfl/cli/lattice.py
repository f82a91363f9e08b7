"""`disfl lattice`, and the lattice options that `disfl clean` shares with it."""

from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from disfl.lattice import JointSettings


class RuleName(StrEnum):
    best_path = "best-path"
    joint = "joint"
    min_risk = "min-risk"


def _option(flag: str, metavar: str | None, help: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=help, rich_help_panel="Lattices", show_default=False)


Symbols = Annotated[
    Path | None, _option("--symbols", "FILE", "The symbol table (words.txt) of a Kaldi or OpenFst lattice.")
]
AcousticScale = Annotated[
    float | None, _option("--acoustic-scale", "X", "Default: the header's; 0.1 for Kaldi, otherwise 1.")
]
LmScale = Annotated[float | None, _option("--lm-scale", "X", "Default: the header's, or 1.")]
WordPenalty = Annotated[
    float | None,
    _option("--word-penalty", "X", "Added to the log score for each word. Default: the header's."),
]
PosteriorScale = Annotated[
    float | None, _option("--posterior-scale", "X", "Sharpens the posteriors. Default: 1 / LM scale.")
]
Lm = Annotated[Path | None, _option("--lm", "FILE", "Rescore with this ARPA language model.")]
LmShare = Annotated[
    float | None,
    _option(
        "--lm-share", "X", "That model's share of the language score, 0 to 1; the rest is the lattice's."
    ),
]
CleanedLm = Annotated[
    float | None,
    _option("--cleaned-lm", "X", "How far, 0 to 1, the language model scores the cleaned words instead."),
]
Rule = Annotated[RuleName | None, _option("--rule", None, "How the cleaned text is chosen. Default: joint.")]
Weights = Annotated[
    Path | None, _option("--weights", "FILE", "Weights from `disfl lattice fit`. Flags override them.")
]
NBest = Annotated[int | None, _option("--nbest", "N", "How many distinct hypotheses to weigh. Default: 30.")]
Beam = Annotated[
    float | None, _option("--beam", "X", "Drop paths this far below the best log posterior. Default: 12.")
]


def joint_settings(weights: Path | None = None, **flags: Any) -> "JointSettings":
    """The settings of a weights file, or the defaults, overridden by the flags that are not None."""
    from disfl.lattice.settings import JointSettings, read_weights

    given = {
        name: value.value if isinstance(value, StrEnum) else value
        for name, value in flags.items()
        if value is not None
    }
    return replace(read_weights(weights) if weights else JointSettings(), **given)


app = typer.Typer(help="Convert word lattices, and fit the weights of their scores.", no_args_is_help=True)
