"""`disfl lattice`, and the lattice options that `disfl clean` shares with it."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from disfl.cli.options import (
    Acceptor,
    Encoding,
    Level,
    Model,
    Output,
    Overwrite,
    add_commands,
    named_format,
    option,
)

if TYPE_CHECKING:
    from disfl.lattice import JointSettings
    from disfl.pipeline.lattice_tools import Lattices


Symbols = Annotated[
    Path | None, option("--symbols", "FILE", "The symbol table (words.txt) of a Kaldi or OpenFst lattice.")
]
FrameShift = Annotated[
    float | None,
    option("--frame-shift", "SECONDS", "Of Kaldi alignments. Default: 0.01; chain models use 0.03."),
]
PosteriorScale = Annotated[
    float | None, option("--posterior-scale", "X", "Sharpens the posteriors. Default: 1 / LM scale.")
]
Rule = Annotated[
    Literal["best-path", "joint", "min-risk"] | None,
    option("--rule", None, "How the cleaned text is chosen. Default: joint."),
]
Weights = Annotated[
    Path | None, option("--weights", "FILE", "Weights from `disfl lattice fit`. Flags override them.")
]
NBest = Annotated[int | None, option("--nbest", "N", "How many distinct hypotheses to weigh. Default: 30.")]


def _lattices(
    inputs: Annotated[
        list[Path], typer.Argument(metavar="LATTICE...", help="Lattice files; - is standard input.")
    ],
    from_: Annotated[
        str | None,
        option(
            "--from",
            "FORMAT",
            "slf, sphinx, kaldi, openfst, acceptor, plf, mesh, sausages or nbest. Default: recognised.",
        ),
    ] = None,
    acceptor: Acceptor = False,
    symbols: Symbols = None,
    frame_shift: FrameShift = None,
    encoding: Encoding = None,
) -> "Lattices":
    from disfl.pipeline.lattice_tools import Lattices

    return Lattices(inputs, named_format(from_, acceptor), symbols, frame_shift, encoding)


def _scores(
    acoustic_scale: Annotated[
        float | None, option("--acoustic-scale", "X", "Default: the header's; 0.1 for Kaldi, otherwise 1.")
    ] = None,
    lm_scale: Annotated[float | None, option("--lm-scale", "X", "Default: the header's, or 1.")] = None,
    word_penalty: Annotated[
        float | None,
        option("--word-penalty", "X", "Added to the log score for each word. Default: the header's."),
    ] = None,
    lm: Annotated[Path | None, option("--lm", "FILE", "Rescore with this ARPA language model.")] = None,
    lm_share: Annotated[
        float | None,
        option(
            "--lm-share", "X", "That model's share of the language score, 0 to 1; the rest is the lattice's."
        ),
    ] = None,
) -> dict[str, Any]:
    return dict(locals())


_Lattices = Annotated["Lattices", _lattices]
_Scores = Annotated[dict[str, Any], _scores]


def _joint(
    scores: _Scores,
    weights: Weights = None,
    posterior_scale: PosteriorScale = None,
    cleaned_lm: Annotated[
        float | None,
        option("--cleaned-lm", "X", "How far, 0 to 1, the language model scores the cleaned words instead."),
    ] = None,
    rule: Rule = None,
    nbest: NBest = None,
    beam: Annotated[
        float | None, option("--beam", "X", "Drop paths this far below the best log posterior. Default: 12.")
    ] = None,
    lexicon: Annotated[
        Path | None, option("--lexicon", "FILE", "More Mandarin words for pinyin and syllables, one a line.")
    ] = None,
    script: Annotated[
        Literal["simplified", "traditional"] | None,
        option("--script", None, "The characters that pinyin and syllables become. Default: simplified."),
    ] = None,
) -> "JointSettings | None":
    """None without lattice flags, which spares plain text the import of the lattice code."""
    flags: dict[str, Any] = dict(scores, weights=weights, posterior_scale=posterior_scale)
    flags.update(cleaned_lm=cleaned_lm, rule=rule, nbest=nbest, beam=beam, lexicon=lexicon, script=script)
    if all(flag is None for flag in flags.values()):
        return None
    from disfl.lattice.settings import with_flags

    return with_flags(**flags)


Joint = Annotated["JointSettings | None", _joint]


def convert(
    *,
    lattices: _Lattices,
    output: Output = None,
    to: Annotated[
        Literal["slf", "kaldi", "nbest", "text", "oracle"],
        typer.Option(help="text is the best path, oracle the path closest to --references."),
    ] = "slf",
    references: Annotated[
        Path | None, option("--references", "FILE", "Lines of an id and what was said.")
    ] = None,
    weights: Weights = None,
    scores: _Scores,
    posterior_scale: PosteriorScale = None,
    nbest: Annotated[int | None, option("--nbest", "N", "The length of an n-best list. Default: 30.")] = None,
    beam: Annotated[
        float | None, option("--beam", "X", "Prune paths this far below the best log posterior.")
    ] = None,
    overwrite: Overwrite = False,
) -> bool:
    """Rescore, prune and rewrite lattices, or list their best or oracle paths. Nothing is cleaned."""
    from disfl.pipeline.lattice_tools import convert

    flags = dict(scores, weights=weights, posterior_scale=posterior_scale, nbest=nbest, beam=beam)
    return convert(lattices, references, flags, to, output, overwrite)


def fit(
    *,
    references: Annotated[
        Path, option("--references", "FILE", "Lines of an id and the cleaned text it should give.")
    ],
    lattices: _Lattices,
    output: Output = None,
    model: Model = None,
    level: Level = "default",
    rule: Rule = None,
    weights: Annotated[Path | None, option("--weights", "FILE", "Start from these weights.")] = None,
    scores: _Scores,
    nbest: NBest = None,
    corrections: Annotated[
        Literal["accuracy", "likelihood", "none"],
        typer.Option(help="What corrections for words and pairs maximise; accuracy is minimum phone error."),
    ] = "accuracy",
    dictionary: Annotated[
        Path | None, option("--dictionary", "FILE", "Pronunciations, so that accuracy counts phones.")
    ] = None,
    overwrite: Overwrite = False,
) -> bool:
    """Fit the scores' weights and corrections on held-out lattices, for `disfl clean --weights`."""
    from disfl.pipeline.lattice_tools import fit
    from disfl.pipeline.work import Settings

    flags = dict(scores, weights=weights, rule=rule, nbest=nbest)
    cleaning, objective = Settings(model=model, level=level), None if corrections == "none" else corrections
    return fit(lattices, references, flags, cleaning, objective, dictionary, output, overwrite)


app = typer.Typer(help="Convert word lattices, and fit the weights of their scores.", no_args_is_help=True)
add_commands(app, convert, fit)
