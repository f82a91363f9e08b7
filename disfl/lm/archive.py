"""The compact form of the language models in the wheel: arrays and JSON, loaded in milliseconds."""

import io
import json
from pathlib import Path
from typing import Any

import numpy as np

from disfl.language import CODES
from disfl.lm.arpa import read_arpa
from disfl.lm.ngram import Level, NgramModel
from disfl.system import files

DATA = Path(__file__).parent.parent / "model" / "data"


def conversational(language: str) -> Path:
    """Where a language's built-in model of conversation lies, if it has one."""
    return DATA / f"{language}-conversation.npz"


def read_model(name: str | Path) -> NgramModel:
    """An ARPA file, or a built-in model by its file or its language's code."""
    path = min(DATA.glob(f"{name}-*.npz"), default=name) if name in CODES else name
    return load_model(path)[0] if Path(path).parent == DATA else read_arpa(path)


def save_model(model: NgramModel, path: files.FilePath, **extras: Any) -> None:
    """Save a model, and any JSON values or further models beside it."""
    others = {name: each for name, each in extras.items() if isinstance(each, NgramModel)}
    arrays: dict[str, Any] = {}

    def pack(model: NgramModel, prefix: str) -> dict[str, Any]:
        for order, level in enumerate(model.levels, 1):
            arrays[f"{prefix}steps{order}"] = _planes(np.diff(level.keys, prepend=0), "<i8")
            arrays[f"{prefix}scores{order}"] = _planes(np.append(level.logp, level.backoff), "<f2")
        return {"order": model.order, "words": model.words}

    header = pack(model, "") | {
        "extras": {name: each for name, each in extras.items() if name not in others},
        "models": {name: pack(each, name) for name, each in others.items()},
    }
    text = json.dumps(header, ensure_ascii=False, separators=(",", ":"))
    arrays["header"] = np.frombuffer(text.encode(), np.uint8)
    packed = io.BytesIO()
    np.savez_compressed(packed, **arrays)
    files.write_atomic(path, packed.getvalue())


def load_model(path: files.FilePath) -> tuple[NgramModel, dict[str, Any]]:
    """The model and the extras that `save_model` wrote."""
    with np.load(path, allow_pickle=False) as arrays:

        def unpack(prefix: str, header: dict[str, Any]) -> NgramModel:
            levels = [
                Level(
                    _numbers(arrays[f"{prefix}steps{n}"], "<i8").cumsum(),
                    *_numbers(arrays[f"{prefix}scores{n}"], "<f2").astype(float).reshape(2, -1),
                )
                for n in range(1, header["order"] + 1)
            ]
            return NgramModel(header["words"], levels)

        header = json.loads(arrays["header"].tobytes())
        others = {name: unpack(name, each) for name, each in header.get("models", {}).items()}
        return unpack("", header), header["extras"] | others


def _planes(numbers: np.ndarray, dtype: str) -> np.ndarray:
    """All the first bytes, then all the second, and so on, which compresses far better."""
    return np.ascontiguousarray(numbers.astype(dtype)[:, None].view(np.uint8).T)


def _numbers(planes: np.ndarray, dtype: str) -> np.ndarray:
    """The reverse. Files of the first layout hold the numbers themselves."""
    return (np.stack([*planes], axis=1).view(dtype) if planes.dtype == np.uint8 else planes).ravel()
