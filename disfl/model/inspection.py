"""What a model has learnt, in words: its card, chunks, frames, rules and strongest weights."""

from typing import Any

import numpy as np

from disfl.crf.states import ROLE_NAMES, TYPE_NAMES
from disfl.model import Model
from disfl.observation.columns import VALUE_NAMES
from disfl.observation.templates import Templates


def summary(model: Model, top: int) -> dict[str, Any]:
    """At most `top` of each list."""
    front = model.front
    # Word ids run from the commonest, so this puts familiar chunks first.
    chunks = front.layers.chunks[np.argsort(front.layers.chunks.max(axis=1), kind="stable")]
    sizes = {
        "words": len(front.observer.vocabulary.words),
        "chunks": len(chunks),
        "frames": len(front.layers.frames),
        "rules": len(front.rules.rows),
        "sparse features": len(model.sparse.index.words) + len(model.sparse.index.spans)
        if model.sparse
        else 0,
        "encoder parameters": sum(a.size for a in model.encoder.arrays.values()) if model.encoder else 0,
    }
    return {
        "card": dict(model.card),
        "threshold": model.threshold,
        "mix": model.mix._asdict(),
        "sizes": sizes,
        "chunks": [_words(model, chunk) for chunk in chunks[:top]],
        "frames": [_tags(model, frame) for frame in front.layers.frames[:top]],
        "rules": [_rule(model, rule) for rule in front.rules.rows[:top]],
        "weights": _strongest(model, top),
    }


def _words(model: Model, ids: np.ndarray) -> str:
    return model.language.join(
        [model.front.observer.vocabulary.name(index) for index in ids.tolist() if index]
    )


def _tags(model: Model, ids: np.ndarray) -> str:
    return " ".join(model.front.observer.tags[index - 1] for index in ids.tolist() if index)


def _rule(model: Model, rule: np.ndarray) -> str:
    return f"{_words(model, rule[:2])} => {_words(model, rule[2:])}"


def _strongest(model: Model, top: int) -> list[dict[str, Any]]:
    if model.sparse is None:
        return []
    index, weights = model.sparse.index, model.sparse.weights
    found: list[dict[str, Any]] = []
    for templates, keys, values, roles in (
        (index.templates.words, index.words.keys, weights.tokens[1:], ROLE_NAMES),
        (index.templates.spans, index.spans.keys, weights.spans[1:, None], ("span",)),
    ):
        for place in np.argsort(-np.abs(values), axis=None)[:top].tolist():
            row, role = divmod(place, len(roles))
            feature = _feature(model, templates, int(keys[row]))
            found.append(
                {"weight": round(float(values[row, role]), 3), "role": roles[role], "feature": feature}
            )
    return sorted(found, key=lambda entry: -abs(entry["weight"]))[:top]


def _feature(model: Model, templates: Templates, key: int) -> str:
    def named(column: str, value: int) -> str:
        if column == "word":
            return model.front.observer.vocabulary.name(value)
        if column == "tag":
            return _tags(model, np.array([value])) or "<edge>"
        if column == "rule":
            return f"({_rule(model, model.front.rules.rows[value - 1])})"
        names = TYPE_NAMES if column == "type" else VALUE_NAMES.get(column)
        return names[value] if names else str(value)

    return ", ".join(
        f"{part}={named(part.partition('@')[0], value)}" for part, value in templates.unpack(key)
    )
