"""`disfl inspect`: what a model holds, as text or JSON."""

import json
from collections.abc import Iterator
from typing import Any

from disfl.model.inspection import summary
from disfl.model.model_file import read_model


def inspect(model: str, top: int, as_json: bool) -> None:
    """Print a model's card, and the `top` of each of its lists."""
    found = summary(read_model(model), top)
    print(json.dumps(found, ensure_ascii=False, indent=2) if as_json else "\n".join(_lines(found)))


def _lines(found: dict[str, Any]) -> Iterator[str]:
    card = found["card"]
    for key in ("name", "description", "language", "base", "terms", "trained_with"):
        if card.get(key):
            yield f"{key.replace('_', ' ').capitalize()}: {card[key]}"
    yield f"Threshold: {found['threshold']}"
    yield "Size: " + ", ".join(f"{count:,} {name}" for name, count in found["sizes"].items())
    sections = {
        "Data": [
            "; ".join(entry[key] for key in ("name", "title", "licence", "credit") if key in entry)
            for entry in card.get("data", ())
        ],
        "Edit-word F1 on dev data": [
            f"{name}: {f1}" for name, f1 in card.get("dev_edit_word_f1", {}).items()
        ],
        "Chunks": found["chunks"],
        "Frames": found["frames"],
        "Rules": found["rules"],
        "Strongest weights": [f"{w['weight']:+.2f}  {w['role']}: {w['feature']}" for w in found["weights"]],
    }
    for heading, lines in sections.items():
        if lines:
            yield f"\n{heading}"
            yield from (f"  {line}" for line in lines)
