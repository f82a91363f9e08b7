"""Chooses the model for each utterance, and loads each model once a process."""

from __future__ import annotations

import re
import threading
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from disfl.errors import DisflError
from disfl.formats import Document
from disfl.language import CODES, LATIN_CODES, shown_in
from disfl.language.detect import choose_model, declared_code, is_foreign, latin_model
from disfl.language.scripts import HAN_LANGUAGE, LATIN_LANGUAGE, language_of
from disfl.pipeline.work import Settings
from disfl.system import files
from disfl.transcript import LEVELS, Result, Utterance

if TYPE_CHECKING:
    from disfl.cleanup import Cleaner
    from disfl.model import Model

#: The built-in ones, and one of the user's own.
_KEPT_MODELS = len(CODES) + 1
_LATIN = re.compile("[A-Za-z]")
_loading = threading.Lock()


def for_language(settings: Settings, declared: str | None) -> Settings:
    """The settings with the model for the language that the user declares, so that nothing is guessed."""
    if declared is None:
        return settings
    code = declared_code(declared)
    model = settings.model or code
    its_language = model if model in CODES else load(model, settings).language
    if its_language != code:
        cause = f"--language is {code}, but --model {model} is for {its_language}"
        raise DisflError(cause, "Leave out one of them.")
    return replace(settings, model=model)


def cleaner_for(document: Document, settings: Settings) -> Cleaner:
    """One cleaner for a whole document."""
    text = "\n".join(utterance.text for utterance in document.utterances)
    return load(settings.model or choose_model(text, document.language, document.path), settings)


def load(model: str, settings: Settings) -> Cleaner:
    """The cleaner with this model and the settings' level, threshold and word lists."""
    # A cluster's workers outlive a job, and must notice a model that was trained again.
    changed = files.modified(model)
    options = {name: getattr(settings, name) for name in ("level", "threshold", "protect", "fillers")}
    with _loading:
        return _load(model, changed, **options)


@lru_cache(maxsize=_KEPT_MODELS * len(LEVELS))
def _load(model: str, changed: int | None, **options: Any) -> Cleaner:
    from disfl.cleanup import Cleaner, unmodelled_language
    from disfl.editing.policy import Policy
    from disfl.system.compiled import announce_compiling

    announce_compiling()
    loaded = unmodelled_language(model, options["level"]) or _read(model, changed)
    return Cleaner(loaded, Policy.of(loaded, **options))


@lru_cache(maxsize=_KEPT_MODELS)
def _read(model: str, changed: int | None) -> Model:
    """Cleaners share it, since a server's requests may each have their own level and word lists."""
    from disfl.model import model_file

    return model_file.read_model(model)


def model_for(text: str, settings: Settings) -> str:
    """The model for one utterance of an input whose language has passed as a whole."""
    if settings.model:
        return settings.model
    by_script = language_of(text)
    if by_script != HAN_LANGUAGE:
        return latin_model(text, settings.usual_model)
    if _LATIN.search(text):
        with suppress(DisflError):
            return choose_model(text)
    return by_script


def _models_for(texts: Sequence[str], settings: Settings) -> list[str]:
    """`model_for` each text. Most inputs are English throughout, which one look tells."""
    if not settings.model and settings.usual_model not in LATIN_CODES:
        whole = "\n".join(texts)
        if language_of(whole) == LATIN_LANGUAGE and not shown_in(whole):
            return [LATIN_LANGUAGE] * len(texts)
    return [model_for(text, settings) for text in texts]


def clean_document(document: Document, settings: Settings) -> list[Result]:
    """One result an utterance. Where the recognizer gave alternatives, they are cleaned jointly."""
    speech = (each.text for each in document.utterances)
    return clean_checked(document, check_language(speech, document.language, document.path, settings))


def check_language(
    speech: Iterable[str], declared: str | None, path: files.FilePath | None, settings: Settings
) -> Settings:
    """The settings with the input's usual model. It is refused if none fits and the user chose none."""
    if settings.model:
        return settings
    return replace(settings, usual_model=choose_model("\n".join(speech), declared, path))


def clean_checked(document: Document, settings: Settings) -> list[Result]:
    """`clean_document` for a part of an input whose language has passed as a whole."""
    utterances = document.utterances
    rivals = {index: each for index, each in document.alternatives.items() if len(each) > 1}
    alone = [each for index, each in enumerate(utterances) if index not in rivals]
    cleaned = iter(clean_utterances(alone, settings))

    def jointly(index: int) -> Result:
        from disfl.lattice.joint import clean_hypotheses

        cleaner = load(model_for(utterances[index].text, settings), settings)
        return clean_hypotheses(cleaner, rivals[index], settings.joint).result

    return [jointly(index) if index in rivals else next(cleaned) for index in range(len(utterances))]


def clean_unchecked(utterances: Sequence[Utterance], settings: Settings) -> list[Result]:
    """`clean_utterances` for a part of an input that is never refused for its language."""
    with suppress(DisflError):
        settings = check_language((each.text for each in utterances), None, None, settings)
    return clean_utterances(utterances, settings)


def clean_utterances(utterances: Sequence[Utterance], settings: Settings) -> list[Result]:
    """Clean each utterance with the model for its language, in one batch a model."""
    models = _models_for([utterance.text for utterance in utterances], settings)
    results = {
        model: iter(
            load(model, settings).clean_many(
                [utterance for utterance, its in zip(utterances, models, strict=True) if its == model]
            )
        )
        for model in set(models)
    }
    cleaned = [next(results[model]) for model in models]
    return cleaned if settings.model else list(map(_unless_foreign, cleaned, models))


def _unless_foreign(result: Result, model: str) -> Result:
    """Give back every word of a stray line in another language, where "um" or "er" is meant."""
    if result.text == result.verbatim or not is_foreign(result.verbatim, model):
        return result
    tokens = tuple(replace(each, label="keep", deleted=False) for each in result.tokens)
    return replace(result, text=result.verbatim, tokens=tokens, edits=(), interruption_points=())
