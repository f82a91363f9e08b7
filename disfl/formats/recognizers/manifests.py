"""Any other JSON records with the speech in one field, such as the lines of a manifest."""

from collections.abc import Iterator, Sequence
from typing import Any

from disfl.errors import DisflError
from disfl.formats.recognizers.fields import Object, get, label, objects, string
from disfl.formats.recognizers.json_reading import Reading
from disfl.formats.recognizers.local import whisper
from disfl.formats.shared import column_names
from disfl.formats.shared.times import seconds
from disfl.system.files import FilePath


def text_field(records: Sequence[Any], column: str | None, path: FilePath) -> str:
    """The path of the one field that holds the records' speech."""
    if column is not None and any(isinstance(get(record, column), str) for record in records):
        return column
    names = list(dict.fromkeys(name for record in objects(list(records)) for name in _string_fields(record)))
    if not names:
        remedy = (
            "Give a recognizer's own output, or records with a text field; --from text reads plain lines."
        )
        raise DisflError("this JSON holds no transcript", remedy, path)
    name = names[column_names.text_column(names, column, path, "field")]
    if "." in name and not any(isinstance(get(record, name), str) for record in records):
        raise DisflError(f"the field {name!r} has a full stop in its name", "Rename it.", path)
    return name


def _string_fields(record: Object) -> Iterator[str]:
    for name, value in record.items():
        if isinstance(value, str):
            yield name
        elif isinstance(value, dict):
            yield from (f"{name}.{inner}" for inner, text in value.items() if isinstance(text, str))


def inner_records(data: Any, column: str | None) -> list[Any] | None:
    """The records of an object that only wraps them, as in {"utterances": [...]}."""
    if not isinstance(data, dict) or _has_text(data, column):
        return None
    lists = [value for value in data.values() if objects(value)]
    return next((each for each in lists if _has_text(objects(each)[0], column)), lists[0] if lists else None)


def _has_text(record: Object, column: str | None) -> bool:
    return bool(column_names.named(list(_string_fields(record)), column))


def read(record: Any, field: str, reading: Reading) -> None:
    """A record that empties stays, since other files may pair with it by position."""
    if not string(record, field).strip():
        return
    segment = whisper.read_segment(record, None, reading, field)
    names = list(record)

    def value(meanings: Sequence[str]) -> Any:
        at = column_names.find(names, meanings)
        return None if at is None else record[names[at]]

    segment.start, segment.end = seconds(value(column_names.START)), seconds(value(column_names.END))
    segment.speaker, segment.id = (
        label([value(each)], "0") for each in (column_names.SPEAKER, column_names.ID)
    )
    # Only times show that two records are one stretch of speech.
    segment.alone = segment.start is None or segment.end is None
    segment.recording = None if segment.alone else label([value(column_names.RECORDING)], "0")
