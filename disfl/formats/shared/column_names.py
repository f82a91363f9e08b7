"""What the columns of a table, or the fields of JSON records, mean."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from disfl.errors import DisflError
from disfl.language import CODES, get_language
from disfl.system.files import FilePath


def _names(meaning: str, others: str) -> list[str]:
    """The names that tools write, then those of each language."""
    return " ".join(
        [meaning, others, *(get_language(c).column_names.get(meaning, "") for c in CODES)]
    ).split()


_TEXT = """transcript transcription utterance sentence content speech dialogue hypothesis hyp
predtext asr asrtext caption subtitle body verbatim"""
TEXT = _names("text", _TEXT)
SPEAKER = _names("speaker", "speakerid speakername speakerlabel spk participant")
START = _names("start", "starttime begin begintime onset startms")
END = _names("end", "endtime stop endms")
ID = _names("id", "uttid utteranceid key")
RECORDING = _names("file", "filename recording audio audiofilepath path wav conversationid")
DURATION = _names("duration", "dur")
TIME = _names("time", "timestamp timecode")
#: Where no column is named as the speaker, these may still say who speaks.
PARTY = [
    "name",
    "role",
    "who",
    "talker",
    "author",
    "character",
    "actor",
    "person",
    "user",
    "spkid",
    "channel",
]
KNOWN = frozenset(TEXT + SPEAKER + START + END + ID + RECORDING + DURATION + TIME + ["name", "channel"])


@lru_cache(maxsize=1024)
def plain_name(name: str) -> str:
    """One name for "Start Time (s)" and "start_time"."""
    return re.sub(r"\([^()]*\)|[\W_]", "", name.lower())


def find(names: Sequence[str], meanings: Iterable[str]) -> int | None:
    """The column with the earliest of these plain names."""
    plain = [plain_name(name) for name in names]
    return next((plain.index(meaning) for meaning in meanings if meaning in plain), None)


def named(names: Sequence[str], column: str | None) -> list[int]:
    """The columns that answer to `column`, or else those whose names suggest text."""
    if column is None:
        return [index for index, name in enumerate(names) if plain_name(name) in TEXT]
    exact = [index for index, name in enumerate(names) if name.strip() == column]
    return exact or [
        i for i, name in enumerate(names) if name.strip().casefold() == column.strip().casefold()
    ]


def text_column(names: Sequence[str], column: str | None, path: FilePath, noun: str = "column") -> int:
    """The one column that holds the speech, or an error that lists the choices."""
    found = named(names, column)
    if len(found) == 1:
        return found[0]
    listed = ", ".join(repr(names[index].strip()[:40]) for index in (found or range(len(names)))[:20])
    if found:
        cause = f"more than one {noun} may hold the speech"
    else:
        cause = f"there is no {noun} named {column!r}" if column else f"no {noun} is named as the text"
    raise DisflError(cause, f"Pass --column with one of: {listed}." if listed else "Check the file.", path)
