"""`disfl lm`: trains, measures, mixes and adapts n-gram language models."""

import sys
from pathlib import Path

from disfl import formats
from disfl.errors import DisflError
from disfl.language.detect import choose_model
from disfl.lm import mixing
from disfl.lm.adaptation import Collection, confident_runs, passages
from disfl.lm.archive import read_model
from disfl.lm.arpa import write_arpa
from disfl.lm.estimate import estimate
from disfl.lm.lexicon import read_words
from disfl.lm.ngram import NgramModel
from disfl.lm.splitter import Splitter
from disfl.system import files


def train(
    texts: list[Path],
    output: Path | None,
    order: int,
    smoothing: str,
    lexicon: Path | None,
    words: Path | None,
    min_count: int,
    as_is: bool,
    encoding: str | None,
    overwrite: bool,
) -> None:
    """Estimate a model, closed to the words of `lexicon` if there is one, and write it as ARPA."""
    files.check_not_input(output, [*texts, lexicon, words], overwrite)
    kept = _listed(words)
    closed = dict.fromkeys([*_listed(lexicon), *kept], -4.0) if lexicon else None
    sentences = Splitter(closed, kept, as_is).read(texts, encoding)
    _write(estimate(sentences, order, smoothing, closed, min_count=min_count), output)


def perplexity(model: str, texts: list[Path], as_is: bool, encoding: str | None) -> None:
    """Print a model's perplexity on the texts."""
    ngrams = read_model(model)
    found = mixing.perplexity(ngrams, Splitter(ngrams.unigrams(), as_is=as_is).read(texts, encoding))
    print(f"perplexity by word: {found.by_word:.2f}\nperplexity by character: {found.by_character:.2f}")
    print(f"words and sentence ends scored: {found.words}\nunknown words left out: {found.unknown}")


def interpolate(
    models: list[str],
    output: Path | None,
    held_out: Path | None,
    weights: list[float],
    as_is: bool,
    encoding: str | None,
    overwrite: bool,
) -> None:
    """Write the mixture of the models, with the given weights or those that suit `held_out`."""
    if bool(held_out) == bool(weights):
        raise DisflError(
            "the weights need one source", "Give either --held-out TEXT or a --weight for each model."
        )
    files.check_not_input(output, [*models, held_out], overwrite)
    loaded = [read_model(model) for model in models]
    if held_out:
        vocabulary = {word: logp for each in reversed(loaded) for word, logp in each.unigrams().items()}
        weights = mixing.fit_weights(loaded, Splitter(vocabulary, as_is=as_is).read([held_out], encoding))
    mixture = mixing.interpolate(loaded, weights)
    for model, share in zip(models, weights, strict=True):
        print(f"weight {share / sum(weights):.3f}: {model}", file=sys.stderr)
    _write(mixture, output)


def adapt(
    collection: list[Path],
    transcript: Path,
    read: formats.ReadOptions,
    output: Path | None,
    *,
    background: str | None,
    select: str,
    clusters: int,
    top: int,
    confidence: float,
    weight: float | None,
    words: Path | None,
    overwrite: bool,
) -> None:
    """Write the mixture of `background` with the part of the collection that resembles the transcript."""
    paths = [
        path for each in collection for path in (sorted(each.rglob("*.txt")) if each.is_dir() else [each])
    ]
    files.check_not_input(output, [*paths, transcript, background, words], overwrite)
    utterances = formats.read(transcript, read).utterances
    model = read_model(
        background or choose_model(" ".join(each.text for each in utterances), path=transcript)
    )
    splitter = Splitter(model.unigrams(), _listed(words))
    texts = Collection(passages(splitter.read(paths, read.encoding)), clusters)
    runs = list(splitter.split(run for each in utterances for run in confident_runs(each, confidence)))
    chosen = texts.by_clusters(runs, top) if select == "clusters" else texts.by_passages(runs, top / clusters)
    adapted = texts.adapt(model, chosen, list(splitter.split(each.text for each in utterances)), weight)
    print(
        f"{len(chosen)} of {len(texts.passages)} passages, with weight {adapted.weight:.3f}", file=sys.stderr
    )
    _write(adapted.model, output)


def _listed(path: Path | None) -> list[str]:
    return list(read_words(path)) if path else []


def _write(model: NgramModel, output: Path | None) -> None:
    write_arpa(model, output)
    sizes = (f"{len(level.keys):,} {order}-grams" for order, level in enumerate(model.levels, 1))
    print(f"wrote {', '.join(sizes)}", file=sys.stderr)
