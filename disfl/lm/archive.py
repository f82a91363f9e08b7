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
    """Save a model, and any JSON values beside it."""
    header = json.dumps({"order": model.order, "words": model.words, "extras": extras}, ensure_ascii=False)
    arrays: dict[str, Any] = {"header": np.frombuffer(header.encode(), np.uint8)}
    for order, level in enumerate(model.levels, 1):
        arrays[f"steps{order}"] = np.diff(level.keys, prepend=0)
        arrays[f"scores{order}"] = np.array([level.logp, level.backoff], np.float16)
    packed = io.BytesIO()
    np.savez_compressed(packed, **arrays)
    files.write_atomic(path, packed.getvalue())


def load_model(path: files.FilePath) -> tuple[NgramModel, dict[str, Any]]:
    """The model and the extras that `save_model` wrote."""
    with np.load(path, allow_pickle=False) as arrays:
        header = json.loads(arrays["header"].tobytes())
        levels = [
            Level(arrays[f"steps{order}"].cumsum(), *arrays[f"scores{order}"].astype(float))
            for order in range(1, header["order"] + 1)
        ]
    return NgramModel(header["words"], levels), header["extras"]
