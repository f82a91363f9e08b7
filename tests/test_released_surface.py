"""A program written against a release keeps working: every fact in fixtures/released-surface.txt still holds.

After a release, add its new facts with: python tests/test_released_surface.py
"""

import dataclasses
import inspect
import re
import tomllib
from importlib import import_module
from pathlib import Path
from typing import get_args, get_origin

import typer
from typer.testing import CliRunner

from disfl.cli import app
from disfl.training.recipe import Recipe

ROOT = Path(__file__).parents[1]
PINNED = ROOT / "tests" / "fixtures" / "released-surface.txt"
MODULES = (
    "disfl",
    "disfl.cleanup",
    "disfl.formats",
    "disfl.formats.annotations",
    "disfl.formats.lattices",
    "disfl.lattice",
    "disfl.lattice.syllables",
    "disfl.scoring",
)
WITHOUT_ALL = {"disfl.formats.annotations": ["read_annotated"]}


def parameters(name, function):
    required = 0
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind != parameter.KEYWORD_ONLY:
            yield f"{name} takes {parameter.name} at {place}"
        if parameter.kind != parameter.POSITIONAL_ONLY:
            yield f"{name} takes {parameter.name}="
        if parameter.default is parameter.empty:
            required += 1
        else:
            yield f"{name} can do without {parameter.name}"
    # A new required parameter would break callers too.
    yield f"{name} requires {required}"


def members(name, kind):
    # A cleaner comes from `load` and a document from `read`: their constructors are not public.
    if kind.__name__ not in ("Cleaner", "Document"):
        yield from parameters(name, kind)
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    for member in {*vars(kind), *fields}:
        if not member.startswith("_"):
            yield f"{name} has {member}"
            if inspect.isfunction(method := getattr(kind, member, None)):
                yield from parameters(f"{name}.{member}", method)


def library():
    for path in MODULES:
        module = import_module(path)
        for name in getattr(module, "__all__", None) or WITHOUT_ALL[path]:
            yield f"{path} has {name}"
            value = getattr(module, name)
            yield from (members if inspect.isclass(value) else parameters)(f"{path}.{name}", value)


def commands(path, command):
    name = " ".join(["disfl", *path])
    yield f"{name} runs"
    page = CliRunner().invoke(app, [*path, "--help"]).output
    for flags, value in re.findall(r"^  (-[\w-]+(?:(?:, | / )-[\w-]+)*)(?: (\S+))?", page, re.MULTILINE):
        for flag in re.split(", | / ", flags):
            yield f"{name} {flag} {'VALUE' if value else 'alone'}"
            if "|" in value:
                yield from (f"{name} {flag} {choice}" for choice in value.strip("<>[]").split("|"))
    for child, subcommand in getattr(command, "commands", {}).items():
        yield from commands([*path, child], subcommand)


def recipe_keys(name, kind):
    if dataclasses.is_dataclass(kind):
        for field in dataclasses.fields(kind):
            yield f"{name}.{field.name} is a key"
            yield from recipe_keys(f"{name}.{field.name}", field.type)
    elif isinstance(kind, str):
        yield f"{name} can be {kind}"
    elif get_origin(kind):
        for part in get_args(kind):
            yield from recipe_keys(name, part)


def packaging():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    yield from (f"extra {name}" for name in project["optional-dependencies"])
    yield from (f"spaCy factory {name}" for name in project["entry-points"]["spacy_factories"])


def surface():
    command = typer.main.get_command(app)
    return {*library(), *commands([], command), *recipe_keys("recipe", Recipe), *packaging()}


def pinned():
    return set(PINNED.read_text("utf-8").splitlines())


def test_all_that_was_released_is_still_there():
    assert len(pinned()) > 500
    assert sorted(pinned() - surface()) == []


if __name__ == "__main__":
    PINNED.write_text("".join(f"{fact}\n" for fact in sorted(pinned() | surface())), "utf-8")
