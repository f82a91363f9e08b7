"""`disfl lm` and `disfl lexicon`, which make the language models and word lists that lattices use."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from disfl.cli.options import Encoding, From, Output, Overwrite, option
from disfl.lm import DEFAULT_SMOOTHING, MAX_ORDER, SMOOTHINGS

app = typer.Typer(help="Train, measure, mix and adapt language models for lattices.", no_args_is_help=True)
lexicon_app = typer.Typer(
    help="Find new Mandarin words in raw text, and segment with them.", no_args_is_help=True
)

_MODEL_HELP = "An ARPA file, or en or zh for a built-in model."
Texts = Annotated[
    list[Path], typer.Argument(metavar="TEXT...", help="Files with one sentence a line; - is standard input.")
]
AsIs = Annotated[
    bool, typer.Option("--as-is", help="Split at spaces only: keep case and punctuation, and do not segment.")
]
Words = Annotated[Path | None, option("--words", "FILE", "More Mandarin words to keep whole, one a line.")]
Lexicon = Annotated[
    Path | None, option("--lexicon", "FILE", "Words to add to the default lexicon, one a line.")
]


@app.command()
def train(
    texts: Texts,
    output: Output = None,
    order: Annotated[int, typer.Option(min=1, max=MAX_ORDER, metavar="N", help="3 is a trigram.")] = 3,
    smoothing: Annotated[str, typer.Option(metavar="NAME", help=", ".join(SMOOTHINGS))] = DEFAULT_SMOOTHING,
    lexicon: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A closed vocabulary, one word a line. Others are <unk>."),
    ] = None,
    words: Words = None,
    min_count: Annotated[
        int, typer.Option(min=1, metavar="N", help="Leave out rarer n-grams, but no word.")
    ] = 1,
    as_is: AsIs = False,
    encoding: Encoding = None,
    overwrite: Overwrite = False,
) -> None:
    """Train a model and write it as ARPA."""
    from disfl.pipeline.language_modelling import train

    train(texts, output, order, smoothing, lexicon, words, min_count, as_is, encoding, overwrite)


@app.command()
def perplexity(
    model: Annotated[str, typer.Argument(metavar="MODEL", help=_MODEL_HELP)],
    texts: Texts,
    as_is: AsIs = False,
    encoding: Encoding = None,
) -> None:
    """Measure a model on held-out text, by word and by character."""
    from disfl.pipeline.language_modelling import perplexity

    perplexity(model, texts, as_is, encoding)


@app.command()
def interpolate(
    models: Annotated[list[str], typer.Argument(metavar="MODEL...", help=_MODEL_HELP)],
    output: Output = None,
    held_out: Annotated[
        Path | None, typer.Option(metavar="TEXT", help="Fit the weights on this text.")
    ] = None,
    weight: Annotated[
        list[float] | None, typer.Option(metavar="W", help="Or give them: once for each model, in order.")
    ] = None,
    as_is: AsIs = False,
    encoding: Encoding = None,
    overwrite: Overwrite = False,
) -> None:
    """Mix models into one."""
    from disfl.pipeline.language_modelling import interpolate

    interpolate(models, output, held_out, weight or [], as_is, encoding, overwrite)


@app.command()
def adapt(
    collection: Annotated[
        list[Path], typer.Argument(metavar="COLLECTION...", help="Text files, or folders of .txt files.")
    ],
    transcript: Annotated[
        Path, typer.Option(metavar="FILE", help="The first pass, in any format that `disfl clean` reads.")
    ],
    output: Output = None,
    background: Annotated[
        str | None, typer.Option(metavar="MODEL", help=f"{_MODEL_HELP} Default: built-in, by script.")
    ] = None,
    select: Annotated[
        Literal["clusters", "passages"], typer.Option(help="What to choose from the collection.")
    ] = "clusters",
    clusters: Annotated[
        int, typer.Option(min=1, metavar="N", help="Parts to divide the collection into.")
    ] = 16,
    top: Annotated[
        int, typer.Option(min=1, metavar="N", help="Parts to keep, or their worth of passages.")
    ] = 2,
    confidence: Annotated[
        float, typer.Option(min=0, max=1, metavar="P", help="Ignore less confident words of the transcript.")
    ] = 0.8,
    weight: Annotated[
        float | None,
        typer.Option(min=0, max=1, metavar="W", help="The chosen text's weight. Default: fitted."),
    ] = None,
    words: Words = None,
    source_format: From = None,
    encoding: Encoding = None,
    overwrite: Overwrite = False,
) -> None:
    """Mix a model with the part of a collection that resembles a first-pass transcript."""
    from disfl.formats import ReadOptions
    from disfl.pipeline.language_modelling import adapt

    adapt(
        collection,
        transcript,
        ReadOptions(source_format, encoding),
        output,
        background=background,
        select=select,
        clusters=clusters,
        top=top,
        confidence=confidence,
        weight=weight,
        words=words,
        overwrite=overwrite,
    )


@lexicon_app.command()
def discover(
    texts: Texts,
    output: Output = None,
    method: Annotated[
        Literal["merging", "substrings"], typer.Option(help="Join neighbouring words, or count substrings.")
    ] = "merging",
    min_count: Annotated[
        int, typer.Option(min=2, metavar="N", help="The fewest times a word must occur.")
    ] = 3,
    cohesion: Annotated[
        float | None, typer.Option(min=0, max=1, metavar="C", help="Higher finds fewer and surer words.")
    ] = None,
    lexicon: Lexicon = None,
    encoding: Encoding = None,
    overwrite: Overwrite = False,
) -> None:
    """List the words that the lexicon lacks, in simplified script, each with its count."""
    from disfl.pipeline.word_finding import discover

    discover(texts, output, method, min_count, cohesion, lexicon, encoding, overwrite)


@lexicon_app.command()
def segment(
    texts: Texts,
    output: Output = None,
    lexicon: Lexicon = None,
    encoding: Encoding = None,
    overwrite: Overwrite = False,
) -> None:
    """Put spaces between the words of Mandarin text."""
    from disfl.pipeline.word_finding import segment

    segment(texts, output, lexicon, encoding, overwrite)
