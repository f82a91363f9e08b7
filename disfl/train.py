"""Trains a model from a recipe: front end, encoder, sparse weights, then calibration."""

import hashlib
from dataclasses import replace
from pathlib import Path
from random import Random

from disfl.errors import DisflError, require
from disfl.features.evidence import FrontEnd
from disfl.features.sparse import TemplateSet
from disfl.language import get_language
from disfl.model import Model, model_file
from disfl.training.calibration import calibrated_mix
from disfl.training.card import make_card
from disfl.training.corpora.protocol import as_scored
from disfl.training.front import build_front, some_text
from disfl.training.mixture import Mixer
from disfl.training.monitor import Monitor
from disfl.training.recipe import Recipe
from disfl.training.samples import Sample, sample_of
from disfl.training.sources import Library, Sentences, origin, title
from disfl.training.sparse_training import build_objective, train_sparse
from disfl.transcript import Result


def train(
    recipe: Recipe,
    folder: Path = Path(),
    data: Path | None = None,
    base: Model | None = None,
    checkpoint: Path | None = None,
    quiet: bool = False,
) -> Model:
    """The recipe's files are found from `folder`, and its corpora in `data`."""
    language = get_language(recipe.language)
    if base and base.language is not language:
        raise DisflError(
            f"the base model is for {base.language.code}, not {language.code}", "Give another base."
        )
    if recipe.encoder:
        require("torch", "neural")
    library = Library(language, folder, data, holds_out=not recipe.dev)
    if recipe.teacher:
        require("transformers", "teacher")
        if not (encoder := library.locate(recipe.teacher.folder)).is_dir():
            remedy = "Put the pretrained encoder's folder beside the recipe or among the corpora."
            raise DisflError("the teacher's folder is missing", remedy, encoder)
    monitor = Monitor(checkpoint, _fingerprint(recipe, library, base), quiet)
    monitor.dev = _dev_sets(recipe, library)

    text = [] if base or monitor.resume("encoder") else some_text(recipe, library)
    model = base or Model(_front(recipe, library, text, monitor))
    mixer = Mixer(recipe, library, model.front.observer, monitor)
    if base:
        mixer.teach(base)
    if recipe.encoder:
        from disfl.training.encoder_training import EncoderTrainer

        trainer = EncoderTrainer(recipe.encoder, model.front, monitor, recipe.seed, model.encoder)
        trainer.prime(text)
        text.clear()
        model = replace(model, encoder=trainer.train(mixer))
        mixer.teach(Model(model.front, encoder=model.encoder))
    if recipe.sparse:
        monitor.say("Extracting features")
        templates = model.sparse.index.templates if model.sparse else TemplateSet.of(recipe.features)
        mixer.mine(recipe.sparse.sources, "the sparse weights")
        samples = mixer.epoch(recipe.sparse.sources, Random(recipe.seed))[1]
        prepared = build_objective(
            samples, model.front, templates, recipe.sparse.prior_variance, model.sparse
        )
        model = replace(model, sparse=train_sparse(*prepared, model.front, recipe.sparse, monitor))

    dev_samples = [sample_of(result, language) for results in monitor.dev.values() for result in results]
    share = recipe.encoder.share if recipe.encoder and model.sparse else None
    mix = calibrated_mix(
        model, dev_samples, share, (recipe.caution, recipe.caution_growth), fits_caution=base is not None
    )
    model = replace(model, mix=mix, threshold=recipe.threshold)
    return replace(model, card=make_card(recipe, monitor.dev_scores(model), base.card if base else None))


def _dev_sets(recipe: Recipe, library: Library) -> dict[str, list[Result]]:
    """A public corpus is scored bare, as its published figures are, and a user's own text as it is given."""
    sets = {
        title(source): [as_scored(one) if source.corpus else one for one in library.results(source, "dev")]
        for source in recipe.dev
    }
    return {name: results for name, results in (sets or {"held out": library.held_out}).items() if results}


def _front(recipe: Recipe, library: Library, text: list[Sample], monitor: Monitor) -> FrontEnd:
    if saved := monitor.resume("front"):
        return model_file.assemble(*saved).front
    monitor.say("Mining chunks, frames and rules")
    front = build_front(recipe, library, text)
    monitor.save("front", *model_file.describe(Model(front)))
    return front


def _fingerprint(recipe: Recipe, library: Library, base: Model | None) -> str:
    """Reads every source, so that a bad one is found before any training."""
    digest = hashlib.sha256(repr((recipe, base and base.card)).encode())
    for source in dict.fromkeys(map(origin, recipe.sources)):
        samples = library.samples(source)
        spelt = ("".join([word.text + word.label for word in sample]) for sample in samples)
        for text in samples.texts if isinstance(samples, Sentences) else spelt:
            digest.update(text.encode("utf-8", "replace"))
    return digest.hexdigest()
