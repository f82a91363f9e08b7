"""Readers for the public corpora that models are trained and measured on."""

from collections.abc import Callable
from functools import partial
from lzma import LZMAError
from pathlib import Path
from tarfile import TarError
from typing import TypeVar

from disfl.editing.marked_words import spelt_words, to_result
from disfl.errors import DisflError
from disfl.training.corpora import (
    aishell4,
    ami,
    cs2w,
    disfl_qa,
    duel,
    fluent_text,
    fredsum,
    jle,
    primock,
    rev,
    switchboard,
    switchboard_timed,
    universal_dependencies,
)
from disfl.training.corpora.catalogue import CORPORA, Corpus
from disfl.transcript import Result

__all__ = ["CORPORA", "Corpus", "read_corpus", "read_paragraphs"]

Content = TypeVar("Content")

_READERS: dict[str, Callable[[Path, str], list[Result]]] = {
    "switchboard": switchboard.read,
    "switchboard-timed": switchboard_timed.read,
    "disfl-qa": disfl_qa.read,
    "earnings21": rev.read_earnings21,
    "rev-pairs": rev.read_pairs,
    "rev-clean": rev.read_cleaned,
    "ami": ami.read,
    "ami-unlabelled": ami.read_unlabelled,
    "jle": jle.read_natives,
    "jle-learners": jle.read_learners,
    "jle-beginners": jle.read_beginners,
    "primock57": primock.read,
    "cs2w": cs2w.read,
    "duel": duel.read,
    "duel-fr": duel.read_french,
    "aishell4": aishell4.read,
    **{name: partial(universal_dependencies.read, name) for name in CORPORA if CORPORA[name].trees},
}

_PARAGRAPH_READERS: dict[str, Callable[[Path, str], list[str]]] = {
    "fredsum": fredsum.read_paragraphs,
    **{name: partial(fluent_text.read_paragraphs, name) for name in fluent_text.FILES},
}


def read_corpus(name: str, data_folder: str | Path, part: str) -> list[Result]:
    """One part ("train", "dev" or "test") in spoken order. Ids are `conversation:speaker:number`."""
    if (paragraphs := read_paragraphs(name, data_folder, part)) is None:
        return _checked(name, data_folder, part, _READERS.get(name))
    language = CORPORA[name].language
    return [
        to_result(spelt_words(text, language), f"{name}-{part}::{number}")
        for number, text in enumerate(paragraphs, 1)
    ]


def read_paragraphs(name: str, data_folder: str | Path, part: str) -> list[str] | None:
    """The text of a corpus that is nothing more, at a fraction of the cost of its results. Else None."""
    if name not in _PARAGRAPH_READERS:
        return None
    return _checked(name, data_folder, part, _PARAGRAPH_READERS[name])


def _checked(
    name: str, data_folder: str | Path, part: str, read: Callable[[Path, str], Content] | None
) -> Content:
    if read is None:
        raise DisflError(f"there is no corpus named {name}", f"Use one of: {', '.join(CORPORA)}.")
    if part not in CORPORA[name].parts:
        raise DisflError(f"{name} has no part named {part}", f"Use one of: {', '.join(CORPORA[name].parts)}.")
    remedy = "Compare the folder with the data card in corpora/."
    try:
        return read(Path(data_folder), part)
    except OSError as error:
        raise DisflError(f"cannot read {name}: {error.strerror or error}", remedy, error.filename) from error
    except (ValueError, LookupError, TypeError, SyntaxError, EOFError, TarError, LZMAError) as error:
        raise DisflError(f"a file of {name} is damaged ({error!r})", remedy, data_folder) from error
