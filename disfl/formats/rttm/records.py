"""One line of RTTM, and the subtypes that stand for our labels and kinds."""

from dataclasses import dataclass

from disfl.errors import DisflError
from disfl.formats import times
from disfl.formats.document import FilePath
from disfl.transcript import Kind, Label

MISSING = "<NA>"
TYPES = (
    *("SPKR-INFO", "SEGMENT", "SPEAKER", "SU", "EDIT", "IP", "FILLER", "LEXEME"),
    *("NON-LEX", "NON-SPEECH", "NOSCORE", "NO_RT_METADATA", "CB", "A/P"),
)
EDIT_SUBTYPES: dict[Kind, str] = {"repetition": "repetition", "repair": "revision", "restart": "restart"}
FILLER_SUBTYPES: dict[Label, str] = {
    "filler": "filled_pause",
    "editing_term": "explicit_editing_term",
    "marker": "discourse_marker",
}
LEXEME_SUBTYPES: dict[Label, str] = {"filler": "fp", "fragment": "frag"}

_FIELDS = "type, file, channel, start, duration, word, subtype, speaker and confidence"


@dataclass(frozen=True, slots=True)
class Record:
    type: str
    recording: str
    channel: str
    start: float | None = None
    duration: float | None = None
    word: str | None = None
    subtype: str | None = None
    speaker: str | None = None
    confidence: float | None = None

    def __str__(self) -> str:
        start, duration, confidence = (
            None if value is None else f"{value:.3f}"
            for value in (self.start, self.duration, self.confidence)
        )
        fields = self.recording, self.channel, start, duration, self.word, self.subtype, self.speaker
        return " ".join([self.type, *map(_field, fields), _field(confidence)])


def _field(value: str | None) -> str:
    return "_".join((value or "").split()) or MISSING


def is_comment(line: str) -> bool:
    return not line.strip() or line.lstrip().startswith((";", "#"))


def parse_record(line: str, path: FilePath, number: int) -> Record:
    fields = line.split()
    fields = fields[: next((n for n in range(9, len(fields)) if fields[n].startswith(";;")), len(fields))]
    name = fields[0].upper()
    if name not in TYPES:
        remedy = f"Begin each line with one of {', '.join(TYPES)}, or a comment with ;;."
        raise DisflError(f"{fields[0][:40]!r} is not an RTTM type", remedy, path, number)
    if len(fields) not in (9, 10):
        remedy = f"Give the {_FIELDS}, with {MISSING} for those that do not apply."
        raise DisflError(f"the line has {len(fields)} fields, and RTTM has 9 or 10", remedy, path, number)
    start, duration, word, subtype, speaker, confidence = (
        None if field.upper() == MISSING else field for field in fields[3:9]
    )

    def seconds(field: str | None) -> float | None:
        # A star marks a time that was made up to keep the order.
        value = None if field is None else times.seconds(field.removesuffix("*"))
        if field is not None and value is None:
            raise DisflError(f"{field[:40]!r} is not a time", "Give seconds, 0 or more.", path, number)
        return value

    if start is None and name != "SPKR-INFO":
        raise DisflError(f"this {name} line has no start time", "Give one in field 4.", path, number)
    belief = times.number(confidence)
    return Record(
        name,
        fields[1],
        fields[2],
        seconds(start),
        seconds(duration),
        word,
        subtype and subtype.lower(),
        speaker,
        belief if belief is not None and 0 <= belief <= 1 else None,
    )
