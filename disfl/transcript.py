"""What goes into a cleaner and what comes out. Gold annotations use the same types."""

from dataclasses import dataclass
from typing import Final, Literal, get_args

Label = Literal["keep", "edit", "filler", "editing_term", "fragment", "marker"]
Kind = Literal["repetition", "repair", "restart"]
Level = Literal["fillers", "cautious", "default", "aggressive"]

LABELS: Final[tuple[Label, ...]] = get_args(Label)
KINDS: Final[tuple[Kind, ...]] = get_args(Kind)
LEVELS: Final[tuple[Level, ...]] = get_args(Level)


@dataclass(frozen=True, slots=True)
class Token:
    """An English word or a Mandarin character. Punctuation lies between tokens.

    `char_start:char_end` slices the verbatim text; `start` and `end` are seconds. `probability` is the
    model's belief that the token is disfluent, `confidence` the recognizer's that it was said. `deleted`
    says whether the cleaned text drops it, which for a marker depends on the level.
    """

    text: str
    char_start: int = 0
    char_end: int = 0
    label: Label = "keep"
    probability: float = 0.0
    deleted: bool = False
    start: float | None = None
    end: float | None = None
    confidence: float | None = None


@dataclass(frozen=True, slots=True)
class Utterance:
    """A stretch of one speaker's speech, of any length.

    `tokens` are the source's own words, located in `text` by their character offsets. They lend their times
    and confidences to the cleaner's tokens or, when `pretokenized`, are labelled as they stand.
    """

    text: str
    tokens: tuple[Token, ...] = ()
    id: str | None = None
    speaker: str | None = None
    start: float | None = None
    end: float | None = None
    pretokenized: bool = False


@dataclass(frozen=True, slots=True)
class Span:
    """The tokens `token_start:token_end` of a result, and their text. It may be empty."""

    token_start: int
    token_end: int
    text: str = ""

    def __len__(self) -> int:
        return self.token_end - self.token_start

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True, slots=True)
class Edit:
    """What was abandoned, what was said while hesitating, and what replaced it: three adjacent spans.

    A restart's repair is empty. A repair may itself be the next edit's reparandum, as in "I I I want".
    """

    kind: Kind
    reparandum: Span
    interregnum: Span
    repair: Span
    probability: float = 1.0


@dataclass(frozen=True, slots=True)
class InterruptionPoint:
    """Where the speaker broke off: at the end of the token with index `after`."""

    after: int
    char_offset: int
    probability: float = 1.0
    time: float | None = None


@dataclass(frozen=True, slots=True)
class Result:
    """An utterance as it was said (`verbatim`) and as it was meant (`text`), with the evidence."""

    verbatim: str
    text: str
    tokens: tuple[Token, ...] = ()
    edits: tuple[Edit, ...] = ()
    interruption_points: tuple[InterruptionPoint, ...] = ()
    id: str | None = None
    speaker: str | None = None
    start: float | None = None
    end: float | None = None
