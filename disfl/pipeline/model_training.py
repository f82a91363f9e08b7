"""What `disfl train` does: finds or makes the recipe, trains, and writes the model."""

import sys
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Literal

from threadpoolctl import threadpool_limits

from disfl.errors import DisflError
from disfl.language.detect import choose_model
from disfl.model import Model, model_file
from disfl.pipeline.gold_files import read_gold
from disfl.system import files
from disfl.train import train
from disfl.training.recipe import EncoderOptions, Recipe, Source, SparseOptions, Stage, read_recipe


def train_model(
    inputs: list[Path],
    output: Path,
    data: Path | None,
    dev: list[Path],
    base: str | None,
    optimiser: Literal["lbfgs", "iis"] | None,
    iterations: int | None,
    seed: int | None,
    overwrite: bool,
) -> None:
    """`optimiser`, `iterations` and `seed` take the place of the recipe's, where given."""
    files.check_not_input(output, [*inputs, *dev, *([model_file.locate(base)] if base else ())], overwrite)
    if output.is_dir() or not output.parent.is_dir():
        raise DisflError("the model cannot be written here", "Name a file in a folder that exists.", output)
    base_model = model_file.read_model(base) if base else None
    if any(path.suffix.lower() == ".toml" for path in inputs):
        if len(inputs) > 1:
            raise DisflError("a recipe is given with other inputs", "List the files in the recipe's sources.")
        recipe, folder = read_recipe(inputs[0]), inputs[0].parent
    else:
        recipe, folder = _recipe_for(inputs, output.stem, base_model), Path()
    if dev:
        recipe = replace(recipe, dev=(Source(files=tuple(str(path.resolve()) for path in dev)),))
    if seed is not None:
        recipe = replace(recipe, seed=seed)
    if recipe.sparse and optimiser:
        recipe = replace(recipe, sparse=replace(recipe.sparse, optimiser=optimiser))
    if recipe.sparse and iterations:
        recipe = replace(recipe, sparse=replace(recipe.sparse, iterations=iterations))
    checkpoint = output.with_name(f"{output.name}.checkpoint")
    with threadpool_limits(1, "blas"):
        model = train(recipe, folder, data, base_model, checkpoint)
    files.write_atomic(output, model_file.to_bytes(model))
    checkpoint.unlink(missing_ok=True)
    scores = "".join(f"; dev F1 on {name}: {score}" for name, score in model.card["dev_edit_word_f1"].items())
    print(f"Wrote {output}{scores}", file=sys.stderr)


def _recipe_for(paths: list[Path], name: str, base: Model | None) -> Recipe:
    """Sparse weights, and the base's encoder too where PyTorch is installed."""
    results = [result for path in paths for result in read_gold(path)]
    if not any(result.edits for result in results):
        remedy = "Mark some, as in: I want [ to Boston, + to Denver ]."
        raise DisflError("no edit is marked in the training files", remedy, paths[0])
    language = base.language.code if base else choose_model("\n".join(r.verbatim for r in results[:200]))
    names = tuple(map(str, paths))
    # Small files go round several times, to be seen in every guise.
    passes = min(max(20_000 / sum(len(result.tokens) for result in results), 1), 4)
    sources = (Source(files=names, passes=round(passes)),)
    encoder = None
    if base and base.encoder and find_spec("torch"):
        encoder = EncoderOptions((Stage("fine-tuning", sources, epochs=5, learning_rate=0.0005),))
    elif base and base.encoder:
        note = 'Only the sparse weights will change. For the encoder too: pip install ".[neural]"'
        print(note, file=sys.stderr)
    # The files show how the text will come, so few draws are stripped.
    recipe = Recipe(name, language, bare=0.25, sparse=SparseOptions(sources), encoder=encoder)
    return (
        replace(
            recipe, threshold=base.threshold, caution=base.mix.caution, caution_growth=base.mix.caution_growth
        )
        if base
        else recipe
    )
