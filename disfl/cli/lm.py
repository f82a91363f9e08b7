"""`disfl lm`: train, measure, mix and adapt n-gram language models."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from disfl.cli.options import Encoding, From, Output, Overwrite
from disfl.errors import DisflError
from disfl.lm import DEFAULT_SMOOTHING, MAX_ORDER, SMOOTHINGS

if TYPE_CHECKING:
    from disfl.lm.ngram import NgramModel

app = typer.Typer(help="Train, measure, mix and adapt language models for lattices.", no_args_is_help=True)

_MODEL_HELP = "An ARPA file, or en or zh for a built-in model."
Texts = Annotated[
    list[Path], typer.Argument(metavar="TEXT...", help="Files with one sentence a line; - is standard input.")
]
AsIs = Annotated[
    bool, typer.Option("--as-is", help="Split at spaces only: keep case and punctuation, and do not segment.")
]
Words = Annotated[
    Path | None,
    typer.Option("--words", metavar="FILE", help="More Mandarin words to keep whole, one a line."),
]


class Selection(StrEnum):
    clusters = "clusters"
    passages = "passages"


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
    from disfl.lm.estimate import estimate
    from disfl.lm.text import Splitter
    from disfl.system import files

    files.check_not_input(output, filter(None, [*texts, lexicon, words]), overwrite)
    kept = _listed(words)
    closed = dict.fromkeys([*_listed(lexicon), *kept], -4.0) if lexicon else None
    _write(
        estimate(
            Splitter(closed, kept, as_is).read(texts, encoding), order, smoothing, closed, min_count=min_count
        ),
        output,
    )


@app.command()
def perplexity(
    model: Annotated[str, typer.Argument(metavar="MODEL", help=_MODEL_HELP)],
    texts: Texts,
    as_is: AsIs = False,
    encoding: Encoding = None,
) -> None:
    """Measure a model on held-out text, by word and by character."""
    from disfl.lm import mixing
    from disfl.lm.text import Splitter

    ngrams = _load(model)
    found = mixing.perplexity(ngrams, Splitter(ngrams.unigrams(), as_is=as_is).read(texts, encoding))
    print(f"perplexity by word: {found.by_word:.2f}\nperplexity by character: {found.by_character:.2f}")
    print(f"words and sentence ends scored: {found.words}\nunknown words left out: {found.unknown}")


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
    from disfl.lm import mixing
    from disfl.lm.text import Splitter
    from disfl.system import files

    if bool(held_out) == bool(weight):
        raise DisflError(
            "the weights need one source", "Give either --held-out TEXT or a --weight for each model."
        )
    files.check_not_input(output, [*models, *filter(None, [held_out])], overwrite)
    loaded = [_load(model) for model in models]
    weights = weight or []
    if held_out:
        vocabulary = {word: logp for each in reversed(loaded) for word, logp in each.unigrams().items()}
        weights = mixing.fit_weights(loaded, Splitter(vocabulary, as_is=as_is).read([held_out], encoding))
    mixture = mixing.interpolate(loaded, weights)
    for model, share in zip(models, weights, strict=True):
        print(f"weight {share / sum(weights):.3f}: {model}", file=sys.stderr)
    _write(mixture, output)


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
        Selection, typer.Option(help="What to choose from the collection.")
    ] = Selection.clusters,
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
    from disfl import formats
    from disfl.language.detect import choose_model
    from disfl.lm.adaptation import Collection, confident_runs, passages
    from disfl.lm.text import Splitter
    from disfl.system import files

    paths = [
        path for each in collection for path in (sorted(each.rglob("*.txt")) if each.is_dir() else [each])
    ]
    files.check_not_input(output, filter(None, [*paths, transcript, background, words]), overwrite)
    utterances = formats.read(
        transcript, formats.ReadOptions(format=source_format, encoding=encoding)
    ).utterances
    model = _load(background or choose_model(" ".join(each.text for each in utterances), path=transcript))
    splitter = Splitter(model.unigrams(), _listed(words))
    texts = Collection(passages(splitter.read(paths, encoding)), clusters)
    runs = list(splitter.split(run for each in utterances for run in confident_runs(each, confidence)))
    chosen = texts.by_clusters(runs, top) if select == "clusters" else texts.by_passages(runs, top / clusters)
    adapted = texts.adapt(model, chosen, list(splitter.split(each.text for each in utterances)), weight)
    print(
        f"{len(chosen)} of {len(texts.passages)} passages, with weight {adapted.weight:.3f}", file=sys.stderr
    )
    _write(adapted.model, output)


def _listed(path: Path | None) -> list[str]:
    from disfl.lm.lexicon import read_words

    return list(read_words(path)) if path else []


def _load(name: str) -> "NgramModel":
    from disfl.lattice.rescoring import CONVERSATIONAL_MODEL
    from disfl.lm.archive import load_model
    from disfl.lm.arpa import read_arpa
    from disfl.lm.mandarin import DEFAULT_MODEL

    built_in = {"en": CONVERSATIONAL_MODEL, "zh": DEFAULT_MODEL}
    return load_model(built_in[name])[0] if name in built_in else read_arpa(name)


def _write(model: "NgramModel", output: Path | None) -> None:
    from disfl.lm.arpa import write_arpa

    write_arpa(model, output)
    sizes = (f"{len(level.keys):,} {order}-grams" for order, level in enumerate(model.levels, 1))
    print(f"wrote {', '.join(sizes)}", file=sys.stderr)
