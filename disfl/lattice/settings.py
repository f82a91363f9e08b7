"""How a lattice's scores are weighed and its cleaned text is chosen."""

import json
import math
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, Literal, get_args

from disfl.errors import DisflError
from disfl.lattice.graph import Scales
from disfl.lm.word_corrections import Corrections
from disfl.system import files

Rule = Literal["best-path", "joint", "min-risk"]
Script = Literal["simplified", "traditional"]
RULES: tuple[Rule, ...] = get_args(Rule)

WEIGHTS = (
    "acoustic_scale",
    "lm_scale",
    "word_penalty",
    "posterior_scale",
    "lm_share",
    "cleaned_lm",
    "cleanup_scale",
    "deletion_penalty",
    "rule",
)
# The second adds corrections. A file without any is written as the first, which every release reads.
_WEIGHTS_VERSIONS = (1, 2)

_LARGEST = 1e6
_RANGES = {
    "acoustic_scale": (0, _LARGEST),
    "lm_scale": (0, _LARGEST),
    "word_penalty": (-_LARGEST, _LARGEST),
    "posterior_scale": (1 / _LARGEST, _LARGEST),
    "lm_share": (0, 1),
    "cleaned_lm": (0, 1),
    "cleanup_scale": (0, _LARGEST),
    "deletion_penalty": (-_LARGEST, _LARGEST),
    "nbest": (1, 10_000),
    "histories": (1, 10_000),
    "beam": (0, math.inf),
    "alternatives": (0, 10_000),
}


@dataclass(frozen=True, slots=True, kw_only=True)
class JointSettings:
    """What is left at None comes from the lattice's header, or is the default for its format.

    `lm` is an ARPA file, whose scores take the share `lm_share` of the language score from the lattice's
    own. With `cleaned_lm` at 1, that model scores the cleaned words in place of the recognized ones.
    `cleanup_scale` weighs log P(labels | words), and `deletion_penalty` is added for each deleted word.
    `nbest` word sequences within `beam` of the best are cleaned, and rescoring keeps `histories` model
    states a node. `lexicon` and `script` are for Mandarin syllables. `corrections`, for words and word
    pairs, come from a weights file.
    """

    acoustic_scale: float | None = None
    lm_scale: float | None = None
    word_penalty: float | None = None
    posterior_scale: float | None = None
    lm: str | Path | None = None
    lm_share: float | None = None
    cleaned_lm: float | None = None
    cleanup_scale: float = 1.0
    deletion_penalty: float = 0.0
    rule: Rule = "joint"
    nbest: int = 30
    beam: float = 12.0
    histories: int = 10
    alternatives: int = 10
    lexicon: str | Path | None = None
    script: Script | None = None
    corrections: Corrections | None = None

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if field.name in _RANGES and value is not None:
                low, high = _RANGES[field.name]
                if not (isinstance(value, int | float) and low <= value <= high):
                    raise DisflError(
                        f"{field.name.replace('_', '-')} is {value!r}",
                        f"Give a number from {low:g} to {high:g}.",
                    )
        if self.rule not in RULES:
            raise DisflError(f"there is no rule {self.rule!r}", f"Choose from: {', '.join(RULES)}.")
        if self.script not in (None, *get_args(Script)):
            raise DisflError(f"there is no script {self.script!r}", "Choose simplified or traditional.")

    def scales(self, header: Scales) -> Scales:
        """A lattice's own scales, overridden by those that are set here."""
        given = {
            "acoustic": self.acoustic_scale,
            "language": self.lm_scale,
            "word_penalty": self.word_penalty,
            "posterior": self.posterior_scale,
        }
        return replace(header, **{name: value for name, value in given.items() if value is not None})


def format_weights(settings: JointSettings) -> str:
    """The text of a weights file."""
    weights = {name: value for name in WEIGHTS if (value := getattr(settings, name)) is not None}
    if settings.corrections:
        weights["corrections"] = settings.corrections.weights
    version = 2 if settings.corrections else 1
    return json.dumps({"version": version, **weights}, indent=2, ensure_ascii=False) + "\n"


def read_weights(path: str | Path) -> JointSettings:
    """The settings in a file that `disfl lattice fit` wrote."""
    remedy = "Give a file that `disfl lattice fit` wrote."
    try:
        weights = json.loads(files.read_text(path))
    except (ValueError, RecursionError) as error:
        raise DisflError("the weights are not JSON", remedy, path, getattr(error, "lineno", None)) from None
    if not isinstance(weights, dict):
        raise DisflError("the weights are not a JSON object", remedy, path)
    if weights.pop("version", 1) not in _WEIGHTS_VERSIONS:
        raise DisflError("the weights are from a newer disfl", "Upgrade disfl, or fit them again.", path)
    corrections = weights.pop("corrections", {})
    if not isinstance(corrections, dict):
        raise DisflError("the corrections are not a JSON object", remedy, path)
    for name in weights.keys() - set(WEIGHTS):
        raise DisflError(f"there is no weight {name!r}", f"Choose from: {', '.join(WEIGHTS)}.", path)
    try:
        given = {name: value for name, value in weights.items() if value is not None}
        return JointSettings(**given, corrections=Corrections(corrections) or None)
    except DisflError as error:
        raise DisflError(error.cause, error.remedy, path) from None


def with_flags(weights: Path | None, **flags: Any) -> JointSettings:
    """The settings of a weights file, or the defaults, overridden by the flags that are not None."""
    given = {name: value for name, value in flags.items() if value is not None}
    return replace(read_weights(weights) if weights else JointSettings(), **given)
