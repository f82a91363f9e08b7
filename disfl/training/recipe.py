"""A training recipe: every option with its default, and the reading of its TOML file."""

import tomllib
from dataclasses import MISSING, dataclass, field, fields, is_dataclass
from pathlib import Path
from types import UnionType
from typing import Any, Literal, get_args, get_origin

from disfl.errors import DisflError
from disfl.language import CODES
from disfl.layers.candidates import LONGEST_SPAN
from disfl.system.files import read_text


def _within(default: Any, least: float, most: float = float("inf")) -> Any:
    return field(default=default, metadata={"range": (least, most)})


@dataclass(frozen=True)
class Source:
    """A corpus by name, annotated `files`, plain `text` files, or verbatim `text` with `cleaned` twins."""

    corpus: str | None = None
    part: str | None = None
    files: tuple[str, ...] = ()
    text: tuple[str, ...] = ()
    cleaned: tuple[str, ...] = ()
    use: Literal["labels", "fluent", "synthetic", "negatives", "self"] = "labels"
    #: How many times an epoch goes through it.
    passes: float = _within(1.0, 0, 1000)
    #: In place of the recipe's `bare`.
    bare: float | None = _within(None, 0, 1)
    #: Use only its hard negatives, after looking for more in this share of it.
    mine: float | None = _within(None, 0, 1)
    #: Move its labels half way to the teacher's probabilities.
    reviewed: bool = False
    #: The share of it that is given commas where speech breaks off, for a source that has none there.
    commas: float = _within(0.0, 0, 1)
    #: Give its sentences fillers, lest a filler be taken to prove a slip. Mining then looks at them so.
    hesitant: bool = False


@dataclass(frozen=True)
class Stage:
    """Some epochs of the encoder over one mixture, with a learning rate that rises and then falls."""

    name: str
    sources: tuple[Source, ...]
    epochs: int = _within(10, 1)
    learning_rate: float = _within(0.003, 0, 1)
    dropout: float = _within(0.25, 0, 0.9)
    #: Whether the recipe's teacher has a say in its labels. A pupil can outgrow its teacher.
    teacher: bool = True


@dataclass(frozen=True)
class EncoderOptions:
    """The encoder's stages and sizes. A base model keeps its own sizes."""

    stages: tuple[Stage, ...]
    inputs: tuple[str, ...] = ("suffix", "prefix", "number", "case", "gap", "hesitation", "tag", "cue")
    width: int = _within(96, 1, 1024)
    hidden: int = _within(96, 1, 1024)
    depth: int = _within(2, 1, 8)
    span_width: int = _within(48, 1, 1024)
    word_dropout: float = _within(0.05, 0, 0.9)
    #: The weight of guessing hidden punctuation, beside the CRF's likelihood.
    punctuation_weight: float = _within(0.2, 0, 10)
    #: Its share of the scores, beside the sparse families. With none, that is fitted on dev data.
    share: float | None = _within(None, 0, 1)
    #: The last stage stops after this many epochs with no better dev score.
    patience: int = _within(10, 1)


@dataclass(frozen=True)
class SparseOptions:
    """What the sparse families learn from, and how."""

    sources: tuple[Source, ...]
    optimiser: Literal["lbfgs", "iis"] = "lbfgs"
    iterations: int = _within(150, 1)
    prior_variance: float = _within(0.3, 1e-6)
    #: Training stops after this many iterations with no better dev score.
    patience: int = _within(40, 1)


@dataclass(frozen=True)
class TeacherOptions:
    """A pretrained encoder in the Hugging Face layout, and what it is fine-tuned on."""

    folder: str
    sources: tuple[Source, ...]
    #: For the card.
    licence: str = "Supplied with the recipe"
    credit: str = ""
    epochs: int = _within(1, 1)
    learning_rate: float = _within(0.0002, 0, 1)


@dataclass(frozen=True)
class Recipe:
    """All that decides a model. docs/training.md lists the keys."""

    name: str
    language: str
    description: str = ""
    seed: int = _within(1, 0)
    layers: tuple[Literal["word", "chunk", "sentence"], ...] = ("word", "chunk", "sentence")
    longest: int = _within(10, 1, LONGEST_SPAN)
    features: tuple[Literal["context", "rules", "pattern", "prosody", "fragments"], ...] = (
        "context",
        "rules",
        "pattern",
        "prosody",
    )
    #: The UD treebank for the tagger and the frames. With none, those of the built-in model are used.
    treebank: str | None = None
    #: Others that they learn from too.
    more_treebanks: tuple[str, ...] = ()
    vocabulary: int = _within(10_000, 1, 60_000)
    #: The share of training utterances that are shown with no punctuation or capitals.
    bare: float = _within(0.5, 0, 1)
    #: The share that are joined to the next ones, as in text with no sentence breaks.
    joined: float = _within(0.25, 0, 1)
    threshold: float = _within(0.5, 0, 1)
    #: The further log odds that an edit needs in text with punctuation and no hesitation.
    caution: float = _within(0.0, 0, 10)
    #: What is added to that as such text gets long.
    caution_growth: float = _within(0.0, 0, 10)
    dev: tuple[Source, ...] = ()
    sparse: SparseOptions | None = None
    encoder: EncoderOptions | None = None
    teacher: TeacherOptions | None = None

    @property
    def treebanks(self) -> tuple[str, ...]:
        """Every treebank for the tagger and the frames."""
        return (self.treebank, *self.more_treebanks) if self.treebank else self.more_treebanks

    @property
    def sources(self) -> list[Source]:
        """Every source that anything trains on."""
        stages = self.encoder.stages if self.encoder else ()
        return [source for part in (self.sparse, *stages, self.teacher) if part for source in part.sources]


def read_recipe(path: str | Path) -> Recipe:
    """Read and check a TOML recipe."""
    try:
        recipe = _build(Recipe, tomllib.loads(read_text(path)), "")
    except (ValueError, RecursionError) as error:
        raise DisflError(
            f"bad recipe: {error}", "The options are listed in docs/training.md.", path
        ) from error
    if recipe.language not in CODES:
        raise DisflError(f"bad recipe: language must be one of {', '.join(CODES)}", "Correct it.", path)
    if (not recipe.sparse and not recipe.encoder) or not recipe.sources:
        raise DisflError(
            "the recipe has nothing to train on", "Add [sparse] or [encoder] with sources.", path
        )
    for source in (*recipe.sources, *recipe.dev):
        if [bool(source.corpus), bool(source.files), bool(source.text)].count(True) != 1:
            raise DisflError(
                "a source needs exactly one of corpus, files and text", "Give one of them.", path
            )
        if source.cleaned and len(source.cleaned) != len(source.text):
            raise DisflError(
                "cleaned and text differ in length", "Give one cleaned twin for each text.", path
            )
        if source.text and not source.cleaned and source.use == "labels":
            remedy = "Add its cleaned twins, or set use to fluent, synthetic, negatives or self."
            raise DisflError(f"{source.text[0]} is plain text and has no labels", remedy, path)
        if source.mine is not None and source.use not in ("fluent", "synthetic"):
            raise DisflError(
                "only fluent text can be mined", "Set use to fluent or synthetic beside mine.", path
            )
    if recipe.teacher and any(s.use == "self" or s.reviewed or s.mine for s in recipe.teacher.sources):
        remedy = (
            "Give it labelled, fluent or synthetic sources; mine = 0 gives it the stages' hard negatives."
        )
        raise DisflError("the teacher cannot learn from its own labels, or mine", remedy, path)
    return recipe


def _build(kind: Any, value: Any, where: str) -> Any:
    if get_origin(kind) is UnionType:
        return _build(get_args(kind)[0], value, where)
    if get_origin(kind) is Literal:
        _expect(value in get_args(kind), where, f"one of {', '.join(get_args(kind))}")
    elif get_origin(kind) is tuple:
        _expect(isinstance(value, list), where, "a list")
        return tuple(_build(get_args(kind)[0], item, f"{where}[{n}]") for n, item in enumerate(value, 1))
    elif is_dataclass(kind):
        _expect(isinstance(value, dict), where, "a table")
        return _build_table(kind, value, f"{where}." if where else "")
    else:
        fits = type(value) is kind or (kind is float and type(value) is int)
        _expect(
            fits,
            where,
            {str: "a string", int: "a whole number", float: "a number", bool: "true or false"}[kind],
        )
    return value


def _build_table(kind: Any, table: dict[str, Any], prefix: str) -> Any:
    options = {option.name: option for option in fields(kind)}
    if unknown := sorted(table.keys() - options.keys()):
        raise ValueError(f"there is no option {prefix}{unknown[0]}; choose from {', '.join(options)}")
    values = {}
    for name, option in options.items():
        if name not in table:
            _expect(option.default is not MISSING, prefix + name, "given")
            continue
        values[name] = _build(option.type, table[name], prefix + name)
        if bounds := option.metadata.get("range"):
            _expect(bounds[0] <= values[name] <= bounds[1], prefix + name, f"from {bounds[0]} to {bounds[1]}")
    return kind(**values)


def _expect(holds: bool, where: str, wanted: str) -> None:
    if not holds:
        raise ValueError(f"{where} must be {wanted}")
