"""`disfl lattice`, and the lattice options that `disfl clean` shares with it."""

import sys
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from disfl.cli.options import Encoding, Level, LevelName, Model, Output, Overwrite
from disfl.errors import DisflError

if TYPE_CHECKING:
    from disfl.lattice import JointSettings


class RuleName(StrEnum):
    best_path = "best-path"
    joint = "joint"
    min_risk = "min-risk"


class Target(StrEnum):
    slf = "slf"
    kaldi = "kaldi"
    nbest = "nbest"
    text = "text"
    oracle = "oracle"


def _option(flag: str, metavar: str | None, help: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=help, show_default=False)


Symbols = Annotated[
    Path | None, _option("--symbols", "FILE", "The symbol table (words.txt) of a Kaldi or OpenFst lattice.")
]
FrameShift = Annotated[
    float | None,
    _option("--frame-shift", "SECONDS", "Of Kaldi alignments. Default: 0.01; chain models use 0.03."),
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

_Inputs = Annotated[
    list[Path], typer.Argument(metavar="LATTICE...", help="Lattice files; - is standard input.")
]
_From = Annotated[
    str | None,
    _option(
        "--from", "FORMAT", "slf, sphinx, kaldi, openfst, plf, mesh, sausages or nbest. Default: recognised."
    ),
]


def joint_settings(weights: Path | None = None, **flags: Any) -> "JointSettings":
    """The settings of a weights file, or the defaults, overridden by the flags that are not None."""
    from disfl.lattice.settings import JointSettings, read_weights

    given: dict[str, Any] = {
        name: value.value if isinstance(value, StrEnum) else value
        for name, value in flags.items()
        if value is not None
    }
    return replace(read_weights(weights) if weights else JointSettings(), **given)


app = typer.Typer(help="Convert word lattices, and fit the weights of their scores.", no_args_is_help=True)


class _Problems(list[DisflError]):
    """Bad lattices are reported as they are met, and the others go on."""

    def report(self, error: DisflError) -> None:
        print(f"disfl: {error}", file=sys.stderr)
        self.append(error)


@app.command()
def convert(
    inputs: _Inputs,
    output: Output = None,
    to: Annotated[
        Target, typer.Option(help="text is the best path, oracle the path closest to --references.")
    ] = Target.slf,
    from_: _From = None,
    references: Annotated[
        Path | None, _option("--references", "FILE", "Lines of an id and what was said.")
    ] = None,
    symbols: Symbols = None,
    frame_shift: FrameShift = None,
    weights: Weights = None,
    acoustic_scale: AcousticScale = None,
    lm_scale: LmScale = None,
    word_penalty: WordPenalty = None,
    posterior_scale: PosteriorScale = None,
    lm: Lm = None,
    lm_share: LmShare = None,
    nbest: Annotated[
        int | None, _option("--nbest", "N", "The length of an n-best list. Default: 30.")
    ] = None,
    beam: Annotated[
        float | None, _option("--beam", "X", "Prune paths this far below the best log posterior.")
    ] = None,
    encoding: Encoding = None,
    overwrite: Overwrite = False,
) -> None:
    """Rescore, prune and rewrite lattices, or list their best or oracle paths. Nothing is cleaned."""
    from disfl.formats.lattices.conversion import Converter
    from disfl.formats.lattices.references import read_named, read_references
    from disfl.system import files

    if (to is Target.oracle) != (references is not None):
        raise DisflError("--to oracle and --references go together", "Give both, or neither.")
    files.check_not_input(output, filter(None, [*inputs, references, symbols, weights, lm]), overwrite)
    settings = joint_settings(
        weights,
        acoustic_scale=acoustic_scale,
        lm_scale=lm_scale,
        word_penalty=word_penalty,
        posterior_scale=posterior_scale,
        lm=lm,
        lm_share=lm_share,
        nbest=nbest,
        beam=beam,
    )
    known = read_references(references, encoding) if references else {}
    converter = Converter(to.value, settings, beam is not None, symbols, frame_shift, known)
    problems = _Problems()
    with files.open_output(output) as stream:
        options: dict[str, Any] = {"format": from_, "symbols": symbols, "frame_shift": frame_shift}
        for named in read_named(inputs, problems.report, encoding, **options):
            try:
                stream.write(converter.convert(named))
            except DisflError as error:
                problems.report(error)
        if problems and (overwrite or not converter.count):
            # Leaves an existing output, which may be the input, as it was.
            raise typer.Exit(2)
    if converter.words:
        rate = 100 * converter.errors / converter.words
        print(f"Oracle error: {rate:.1f}% ({converter.errors} in {converter.words} words)", file=sys.stderr)
    if problems:
        raise typer.Exit(2)


@app.command()
def fit(
    inputs: _Inputs,
    references: Annotated[
        Path, _option("--references", "FILE", "Lines of an id and the cleaned text it should give.")
    ],
    output: Output = None,
    model: Model = None,
    level: Level = LevelName.default,
    rule: Rule = None,
    from_: _From = None,
    symbols: Symbols = None,
    frame_shift: FrameShift = None,
    weights: Annotated[Path | None, _option("--weights", "FILE", "Start from these weights.")] = None,
    acoustic_scale: AcousticScale = None,
    lm_scale: LmScale = None,
    word_penalty: WordPenalty = None,
    lm: Lm = None,
    lm_share: LmShare = None,
    nbest: NBest = None,
    encoding: Encoding = None,
    overwrite: Overwrite = False,
) -> None:
    """Fit the weights of the scores on held-out lattices, for `disfl clean --weights`."""
    import disfl
    from disfl.formats.lattices.references import read_named, read_references
    from disfl.language.detect import choose_model
    from disfl.lattice import fitting
    from disfl.lattice.settings import format_weights
    from disfl.system import files

    files.check_not_input(output, filter(None, [*inputs, references, symbols, weights, lm]), overwrite)
    settings = joint_settings(
        weights,
        acoustic_scale=acoustic_scale,
        lm_scale=lm_scale,
        word_penalty=word_penalty,
        lm=lm,
        lm_share=lm_share,
        rule=rule,
        nbest=nbest,
    )
    known, problems = read_references(references, encoding), _Problems()
    options: dict[str, Any] = {"format": from_, "symbols": symbols, "frame_shift": frame_shift}
    held_out = [
        (named.graph, named.reference(known))
        for named in read_named(inputs, problems.report, encoding, **options)
    ]
    cleaner = disfl.load(model or choose_model(" ".join(known.values())), level=level.value)
    fitted = fitting.fit(cleaner, held_out, settings)
    with files.open_output(output) as stream:
        stream.write(format_weights(fitted.settings))
    before, after = (
        100 * errors / max(fitted.words, 1) for errors in (fitted.errors_before, fitted.errors_after)
    )
    print(
        f"Cleaned-text error on {len(held_out)} lattices: {before:.1f}% before, {after:.1f}% after",
        file=sys.stderr,
    )
    if problems:
        raise typer.Exit(2)
