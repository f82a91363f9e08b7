"""All that decides what an input becomes, and the form in which it comes back."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from disfl.errors import DisflError
from disfl.formats import ReadOptions
from disfl.transcript import Level, Result

if TYPE_CHECKING:
    from disfl.lattice.settings import JointSettings


@dataclass(frozen=True, slots=True, kw_only=True)
class Settings:
    """None leaves a choice to the input: `model` to its script, `to` to its format, `joint` to its header."""

    model: str | None = None
    level: Level = "default"
    threshold: float | None = None
    protect: tuple[str, ...] = ()
    fillers: tuple[str, ...] = ()
    read: ReadOptions = field(default_factory=ReadOptions)
    pinyin: bool = False
    to: str | None = None
    symbols: str | None = None
    frame_shift: float | None = None
    joint: JointSettings | None = None


@dataclass(frozen=True, slots=True)
class Piece:
    """The next stretch of output, the results behind it, and any parts of the input that were bad."""

    text: str
    results: Sequence[Result] = ()
    errors: Sequence[DisflError] = ()
