"""Readers for the public corpora that models are trained and measured on."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from tarfile import TarError

from disfl.errors import DisflError
from disfl.training.corpora import (
    aishell4,
    ami,
    cs2w,
    disfl_qa,
    duel,
    rev,
    switchboard,
    switchboard_timed,
    universal_dependencies,
)
from disfl.training.corpora.catalogue import CORPORA, Corpus
from disfl.transcript import Result

__all__ = ["CORPORA", "Corpus", "read_corpus"]

_READERS: dict[str, Callable[[Path, str], list[Result]]] = {
    "switchboard": switchboard.read,
    "switchboard-timed": switchboard_timed.read,
    "disfl-qa": disfl_qa.read,
    "earnings21": rev.read_earnings21,
    "rev-pairs": rev.read_pairs,
    "rev-clean": rev.read_cleaned,
    "ami": ami.read,
    "ami-unlabelled": ami.read_unlabelled,
    "cs2w": cs2w.read,
    "duel": duel.read,
    "aishell4": aishell4.read,
    **{name: partial(universal_dependencies.read, name) for name in ("childes", "ewt", "gum", "gsd", "hk")},
}


def read_corpus(name: str, data_folder: str | Path, part: str) -> list[Result]:
    """One part ("train", "dev" or "test") in spoken order. Ids are `conversation:speaker:number`."""
    if name not in CORPORA:
        raise DisflError(f"there is no corpus named {name}", f"Use one of: {', '.join(CORPORA)}.")
    if part not in CORPORA[name].parts:
        raise DisflError(f"{name} has no part named {part}", f"Use one of: {', '.join(CORPORA[name].parts)}.")
    remedy = "Compare the folder with the data card in corpora/."
    try:
        return _READERS[name](Path(data_folder), part)
    except OSError as error:
        raise DisflError(f"cannot read {name}: {error.strerror or error}", remedy, error.filename) from error
    except (ValueError, LookupError, TypeError, SyntaxError, EOFError, TarError) as error:
        raise DisflError(f"a file of {name} is damaged ({error!r})", remedy, data_folder) from error
