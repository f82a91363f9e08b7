"""A model's card: its data, their licences and credit, its recipe and its dev scores."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from disfl import __version__
from disfl.training.corpora import CORPORA
from disfl.training.recipe import Recipe, Source
from disfl.training.sources import title


def make_card(
    recipe: Recipe, dev_scores: Mapping[str, float], base: Mapping[str, Any] | None
) -> dict[str, Any]:
    """A base model's data and terms carry over."""
    data = {entry["name"]: entry for entry in (base or {}).get("data", ())}
    data |= {title(source): _describe(source) for source in [*recipe.sources, *map(Source, recipe.treebanks)]}
    if teacher := recipe.teacher:
        name = Path(teacher.folder).name
        described = {
            "title": "The pretrained encoder that the teacher started from",
            "licence": teacher.licence,
        }
        data[name] = {"name": name, **described, "credit": teacher.credit, "research_only": False}
    restricted = [entry["name"] for entry in data.values() if entry.get("research_only")]
    terms = "The licences of the data below apply."
    if restricted:
        terms = f"For research only, because it learnt from {', '.join(restricted)}. {terms}"
    if not recipe.treebanks and not base:
        terms += f" Its tags and frames are those of the built-in model {recipe.language} (CC BY-SA 4.0)."
    return {
        "name": recipe.name,
        "description": recipe.description,
        "language": recipe.language,
        "terms": terms,
        "base": base.get("name") if base else None,
        "data": list(data.values()),
        "dev_edit_word_f1": {name: round(score, 1) for name, score in dev_scores.items()},
        "recipe": _without_folders(asdict(replace(recipe, description=""))),
        "trained_with": f"disfl {__version__}",
    }


def _describe(source: Source) -> dict[str, Any]:
    if source.corpus is None:
        return {"name": title(source), "licence": "Supplied with the recipe"}
    corpus = CORPORA[source.corpus]
    return {
        "name": source.corpus,
        "title": corpus.title,
        "licence": corpus.licence,
        "credit": corpus.credit,
        "research_only": (source.part or "train") not in corpus.ship,
    }


def _without_folders(value: Any, key: str = "") -> Any:
    """A model gets passed around, and should not tell where its trainer keeps files."""
    if isinstance(value, dict):
        return {
            name: _without_folders(item, name) for name, item in value.items() if item not in (None, (), "")
        }
    if isinstance(value, tuple):
        return [_without_folders(item, key) for item in value]
    return Path(value).name if key in ("files", "text", "cleaned", "folder") else value
