"""Saves a model into a container, and checks it on the way back in.

Compiled loops do not check bounds, so every size and index in a file is checked here.
"""

from dataclasses import asdict
from itertools import pairwise
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from disfl.crf.linear import Weights
from disfl.crf.states import ROLES, TYPES
from disfl.features.encoder import Encoder, Shape
from disfl.features.evidence import FrontEnd
from disfl.features.rules import Rules
from disfl.features.sparse import FeatureIndex, SparseScorer, TemplateSet
from disfl.language import CODES, get_language
from disfl.layers.candidates import CHUNK_WIDTH, FRAME_WIDTH, LONGEST_SPAN, Layers
from disfl.model import Mix, Model, container
from disfl.observation.columns import BITS
from disfl.observation.observer import Observer
from disfl.observation.spelling import Vocabulary
from disfl.observation.tagger import Tagger
from disfl.observation.templates import KeyTable, Templates

Header = dict[str, Any]
Arrays = dict[str, np.ndarray]


def locate(name: str | PathLike[str]) -> Path:
    """The file of a built-in model, or the path as given."""
    return Path(__file__).parent / "data" / f"{name}.disfl" if name in CODES else Path(name)


def read_model(name: str | PathLike[str]) -> Model:
    """A built-in model by its code, or the model in a file."""
    return from_bytes(container.read(locate(name)), name)


def to_bytes(model: Model) -> bytes:
    """The bytes of the model's file."""
    header, arrays = describe(model)
    # Half precision costs no accuracy that we can measure, and halves the file.
    halved = {name: a.astype(np.float16) if a.dtype.kind == "f" else a for name, a in arrays.items()}
    return container.pack(header, halved)


def from_bytes(data: bytes, path: str | PathLike[str]) -> Model:
    """The model in a file's bytes. `path` serves messages."""
    header, arrays = container.unpack(data, path)
    try:
        return assemble(header, arrays)
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError) as error:
        raise container.damaged(path, error) from error


def describe(model: Model) -> tuple[Header, Arrays]:
    """The model as JSON values and arrays."""
    front, tagger = model.front, model.front.observer.tagger
    header: Header = {
        "card": model.card,
        "language": model.language.code,
        "words": front.observer.vocabulary.words,
        "sounds": front.observer.vocabulary.sounds,
        "longest": front.layers.longest,
        "uses_times": front.uses_times,
        "mix": model.mix._asdict(),
        "threshold": model.threshold,
    }
    arrays = {"chunks": front.layers.chunks, "frames": front.layers.frames, "rules": front.rules.rows}
    if tagger:
        header["tagger"] = {"tags": tagger.tags, "templates": tagger.templates.texts}
        arrays["tagger.keys"] = _differences(tagger.keys)
        arrays |= {"tagger.weights": tagger.weights, "tagger.transitions": tagger.transitions}
    if model.sparse:
        index = model.sparse.index
        header["sparse"] = {"words": index.templates.words.texts, "spans": index.templates.spans.texts}
        arrays |= {
            "sparse.word_keys": _differences(index.words),
            "sparse.span_keys": _differences(index.spans),
        }
        arrays |= {f"sparse.{name}": array for name, array in model.sparse.weights._asdict().items()}
    if model.encoder:
        header["encoder"] = asdict(model.encoder.shape)
        arrays |= {f"encoder.{name}": array for name, array in model.encoder.arrays.items()}
    return header, arrays


def _differences(table: KeyTable) -> np.ndarray:
    """Keys are sorted, so their differences compress well."""
    return np.diff(table.keys, prepend=0)


def assemble(header: Header, arrays: Arrays) -> Model:
    """The inverse of `describe`, which checks every part."""

    def weights(name: str, *shape: int) -> np.ndarray:
        with np.errstate(over="ignore"):
            array = arrays[name].astype(np.float32)
        _check(array.shape == shape and bool(np.isfinite(array).all()), name)
        return array

    def keys(name: str) -> KeyTable:
        _check(arrays[name].ndim == 1 and bool((arrays[name] > 0).all()), name)
        return KeyTable(np.cumsum(arrays[name]))

    def rows(name: str, width: int, most: int, bits: int) -> np.ndarray:
        array = arrays[name].astype(np.int32)
        _check(array.shape[1:] == (width,) and len(array) < most, name)
        _check(bool(((array >= 0) & (array < 1 << bits)).all() and array[:, 0].all()), name)
        return array

    _check(header["language"] in CODES, f"this disfl has no language {header['language']!r}")
    vocabulary = Vocabulary(get_language(header["language"]), header["words"], header["sounds"])
    _check(len(vocabulary) <= 1 << BITS["word"] and len(vocabulary.sounds) == len(vocabulary.words), "words")
    _check(all(isinstance(text, str) for text in vocabulary.words + vocabulary.sounds), "words")
    tagger = sparse = encoder = None
    if "tagger" in header:
        tags, known = tuple(header["tagger"]["tags"]), keys("tagger.keys")
        _check(0 < len(tags) < 1 << BITS["tag"], "tags")
        emissions = weights("tagger.weights", len(known) + 1, len(tags))
        steps = weights("tagger.transitions", len(tags), len(tags))
        tagger = Tagger(tags, Templates(header["tagger"]["templates"]), known, emissions, steps)
    if "sparse" in header:
        templates = TemplateSet(header["sparse"]["words"], header["sparse"]["spans"])
        index = FeatureIndex(templates, keys("sparse.word_keys"), keys("sparse.span_keys"))
        tokens = weights("sparse.tokens", len(index.words) + 1, ROLES)
        spans = weights("sparse.spans", len(index.spans) + 1)
        sparse = SparseScorer(
            index, Weights(tokens, spans, weights("sparse.transitions", TYPES + 1, TYPES + 1))
        )
    if "encoder" in header:
        shape = Shape(**{**header["encoder"], "inputs": tuple(header["encoder"]["inputs"])})
        _check(shape.words == len(vocabulary) and shape.inputs[0] == "word", "encoder")
        _check(0 < shape.depth < 100 and shape.hidden > 0, "encoder")
        encoder = Encoder(
            shape, {name: weights(f"encoder.{name}", *size) for name, size in shape.arrays().items()}
        )
    chunks = rows("chunks", CHUNK_WIDTH, 1 << 15, BITS["word"])
    _check(
        all(one < next_ for one, next_ in pairwise(chunks.tolist())) and bool(chunks[:, 1].all()), "chunks"
    )
    _check(header["longest"] in range(LONGEST_SPAN + 1), "longest")
    layers = Layers(chunks, rows("frames", FRAME_WIDTH, 1 << 15, BITS["tag"]), int(header["longest"]))
    rules = Rules(rows("rules", 4, 1 << BITS["rule"], BITS["word"]))
    front = FrontEnd(Observer(vocabulary, tagger), layers, rules, bool(header["uses_times"]))
    mix = Mix(**{name: float(value) for name, value in header["mix"].items()})
    return Model(front, sparse, encoder, mix, float(header["threshold"]), dict(header["card"]))


def _check(holds: bool, what: str) -> None:
    if not holds:
        raise ValueError(f"bad part: {what}")
