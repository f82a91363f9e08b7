"""What a request may choose. It picks from tables here, so no name in it is ever taken for a path."""

from dataclasses import replace
from typing import Annotated, Any, Literal

from pydantic import AliasChoices, BaseModel, BeforeValidator, ConfigDict, Field

from disfl.errors import DisflError
from disfl.formats import ReadOptions
from disfl.language import CODES, FILLER_CODES
from disfl.language.detect import declared_code
from disfl.pipeline.cleaners import for_language
from disfl.pipeline.work import Settings
from disfl.transcript import LEVELS, Level

#: Each name of /v1/models, and what it changes in the server's settings.
MODELS: dict[str, dict[str, Any]] = {
    "disfl": {},
    **{f"disfl-{level}": {"level": level} for level in LEVELS},
    **{f"disfl-{code}": {"model": code} for code in CODES},
    **{f"disfl-{code}-{level}": {"model": code, "level": level} for code in CODES for level in LEVELS},
    **{f"disfl-{code}-fillers": {"model": code, "level": "fillers"} for code in FILLER_CODES},
}

_Many = Annotated[list[str], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)]


def _changes(name: str) -> dict[str, Any] | None:
    name = name.strip().lower()
    return MODELS.get(name, MODELS.get(f"disfl-{name}"))


def _changed(settings: Settings, changes: dict[str, Any]) -> Settings:
    # The server's threshold would outrank the level that was asked for.
    threshold = None if "level" in changes else settings.threshold
    return replace(replace(settings, threshold=threshold), **changes)


def for_model(name: str | None, settings: Settings) -> Settings:
    """The settings for a name in `MODELS`. Apps send names of their own, which mean the defaults."""
    return _changed(settings, _changes(name or "") or {})


class LatticeOptions(BaseModel):
    """The flags of `disfl clean` that weigh a lattice's scores or read pinyin."""

    acoustic_scale: float | None = None
    lm_scale: float | None = None
    word_penalty: float | None = None
    lm_share: float | None = None
    posterior_scale: float | None = None
    cleaned_lm: float | None = None
    rule: Literal["best-path", "joint", "min-risk"] | None = None
    nbest: int | None = None
    beam: float | None = None
    script: Literal["simplified", "traditional"] | None = None

    def lattice_flags(self) -> dict[str, Any]:
        """Those that are given."""
        return self.model_dump(include=set(LatticeOptions.model_fields), exclude_none=True)


class Options(LatticeOptions):
    """The options of `disfl clean`. What is left out is as the server was started."""

    model_config = ConfigDict(extra="forbid")

    text: str | None = Field(None, description="The text to clean, unless a file is sent.")
    name: str | None = Field(None, description="The file's name, whose extension settles doubtful formats.")
    model: str | None = Field(None, description="A built-in model, or a name from /v1/models.")
    level: Level | None = None
    language: str | None = None
    threshold: float | None = Field(None, ge=0, le=1)
    protect: _Many = Field([], description="Words or phrases never to delete.")
    filler: _Many = Field([], validation_alias=AliasChoices("filler", "fillers"))
    source_format: str | None = Field(None, validation_alias=AliasChoices("from", "format"))
    to: str | None = None
    encoding: str | None = None
    column: str | None = None
    tier: _Many = Field([], validation_alias=AliasChoices("tier", "tiers"))
    ignore_marks: bool = False
    frame_shift: float | None = Field(None, gt=0, allow_inf_nan=False)

    def over(self, settings: Settings) -> Settings:
        """The server's settings with these options. Word lists add to the server's."""
        changes = _changes(self.model or "disfl")
        if changes is None:
            remedy = f"Give {', '.join(CODES)} or a name from /v1/models. A model file is given at the start."
            raise DisflError(f"there is no model named {(self.model or '')[:60]!r}", remedy)
        changes = changes | self.model_dump(include={"level", "threshold"}, exclude_none=True)
        if self.language and settings.model in (*CODES, *FILLER_CODES):
            changes.setdefault("model", None)
        settings = _changed(settings, changes)
        if self.language and declared_code(self.language) not in CODES and settings.level != "fillers":
            raise DisflError(f"there is no model for {self.language!r}", "Give level=fillers.")
        return replace(
            for_language(settings, self.language),
            protect=(*settings.protect, *self.protect),
            fillers=(*settings.fillers, *self.filler),
            read=ReadOptions(self.source_format, self.encoding, self.column, tuple(self.tier)),
            to=self.to,
            own_marks=False if self.ignore_marks else None,
            frame_shift=self.frame_shift,
        )
