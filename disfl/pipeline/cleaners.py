"""Chooses the model for each utterance, and loads each model once a process."""

from __future__ import annotations

import re
import threading
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import disfl
from disfl.errors import DisflError
from disfl.formats import Document
from disfl.language import CODES
from disfl.language.detect import choose_model, declared_code, is_foreign
from disfl.language.scripts import HAN_LANGUAGE, language_of
from disfl.pipeline.work import Settings
from disfl.system import files
from disfl.transcript import Result, Utterance

if TYPE_CHECKING:
    from disfl.cleanup import Cleaner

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


@lru_cache(maxsize=4)
def _load(model: str, changed: int | None, **options: Any) -> Cleaner:
    from disfl.system.compiled import announce_compiling

    announce_compiling()
    return disfl.load(model, **options)


def model_for(text: str, settings: Settings) -> str:
    """The model for one utterance of an input whose language has passed as a whole."""
    if settings.model:
        return settings.model
    by_script = language_of(text)
    if by_script == HAN_LANGUAGE and _LATIN.search(text):
        with suppress(DisflError):
            return choose_model(text)
    return by_script


def clean_document(document: Document, settings: Settings) -> list[Result]:
    """One result an utterance. Where the recognizer gave alternatives, they are cleaned jointly."""
    check_language((each.text for each in document.utterances), document.language, document.path, settings)
    return clean_checked(document, settings)


def check_language(
    speech: Iterable[str], declared: str | None, path: files.FilePath | None, settings: Settings
) -> None:
    """Refuse an input in a language that has no model, unless the user has chosen one."""
    if not settings.model:
        choose_model("\n".join(speech), declared, path)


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


def clean_utterances(utterances: Sequence[Utterance], settings: Settings) -> list[Result]:
    """Clean each utterance with the model for its script, in one batch a model."""
    models = [model_for(utterance.text, settings) for utterance in utterances]
    results = {
        model: iter(
            load(model, settings).clean_many(
                [utterance for utterance, its in zip(utterances, models, strict=True) if its == model]
            )
        )
        for model in set(models)
    }
    cleaned = [next(results[model]) for model in models]
    return cleaned if settings.model else [_unless_foreign(result) for result in cleaned]


def _unless_foreign(result: Result) -> Result:
    """Give back every word of a stray line in another language, where "um" or "er" is meant."""
    if result.text == result.verbatim or not is_foreign(result.verbatim):
        return result
    tokens = tuple(replace(each, label="keep", deleted=False) for each in result.tokens)
    return replace(result, text=result.verbatim, tokens=tokens, edits=(), interruption_points=())
