"""What goes into a cleaner and what comes out. Gold annotations use the same types."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, make_dataclass
from typing import TYPE_CHECKING, Any, Final, Literal, Protocol, TypeVar, cast, get_args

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


class Evidence(Protocol):
    """Makes the parts of a result that most callers never read."""

    #: The seams of its text, which `editing.mending` uses again.
    seams: Sequence[Any]

    def tokens(self) -> tuple[Token, ...]:
        """Its tokens."""

    def edits(self, result: "Result") -> tuple[tuple[Edit, ...], tuple[InterruptionPoint, ...]]:
        """Its edits and its interruption points."""


class _Deferring:
    __slots__ = ("_evidence",)


@dataclass(frozen=True, slots=True)
class Result(_Deferring):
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

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            """Is reached only while a field is unset. Threads that meet here set equal values."""
            wanted = name in ("tokens", "edits", "interruption_points")
            if wanted and (evidence := getattr(self, "_evidence", None)):
                if name == "tokens":
                    object.__setattr__(self, name, evidence.tokens())
                else:
                    edits, points = evidence.edits(self)
                    object.__setattr__(self, "edits", edits)
                    object.__setattr__(self, "interruption_points", points)
            return object.__getattribute__(self, name)


# A frozen dataclass sets each field through a call, which for a word takes longer than all else but tagging.
# So these fill in an unfrozen twin with the same slots, and then give it its real class.


class _Draft(_Deferring):
    __slots__ = Result.__slots__


def deferred(utterance: Utterance, text: str, evidence: Evidence) -> Result:
    """The result for an utterance, whose tokens, edits and interruption points are made when first read."""
    made: Any = _Draft()
    made.verbatim, made.text, made._evidence = utterance.text, text, evidence
    made.id, made.speaker = utterance.id, utterance.speaker
    made.start, made.end = utterance.start, utterance.end
    made.__class__ = Result
    return made


def seams_of(result: Result) -> Sequence[Any] | None:
    """The seams that a cleaner made in the text; None for a result that was made in any other way."""
    return evidence.seams if (evidence := getattr(result, "_evidence", None)) else None


_Frozen = TypeVar("_Frozen", bound=Callable[..., Any])


def _quick(kind: _Frozen) -> _Frozen:
    def freeze(made: Any) -> None:
        made.__class__ = kind

    columns = [(each.name, each.type, each.default) for each in fields(cast(Any, kind))]
    options: dict[str, Any] = {"slots": True, "repr": False, "eq": False}
    return cast(_Frozen, make_dataclass("Draft", columns, namespace={"__post_init__": freeze}, **options))


#: These take the arguments of `Token` and of `Utterance`, and make one several times faster.
quick_token, quick_utterance = _quick(Token), _quick(Utterance)
