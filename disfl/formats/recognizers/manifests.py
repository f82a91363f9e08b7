"""Any other JSON records with the speech in one field, such as a manifest's lines or NeMo's results."""

from collections.abc import Iterator, Sequence
from typing import Any

from disfl.errors import DisflError
from disfl.formats.recognizers.field_names import named, names_in
from disfl.formats.recognizers.fields import Fields, Object, get, label, objects, string
from disfl.formats.recognizers.json_reading import Reading
from disfl.formats.recognizers.local import whisper
from disfl.formats.recognizers.shapes import Shape
from disfl.formats.shared import column_names
from disfl.system.files import FilePath

_RECORDING = (*column_names.RECORDING, "recordingid")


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


class Records:
    """Reads a file's records. One that empties stays, since other files may pair with it by position."""

    def __init__(self, records: Sequence[Any], field: str) -> None:
        names = names_in(records)
        # Beside a prediction, `text` is NeMo's reference, which the lists do not repeat.
        predicted = field.startswith("pred_text") or not any(name.startswith("pred_text") for name in names)
        shape = Shape(
            matches=bool,
            texts=(field,),
            segments=_nemo("segment") * predicted,
            words=("words", *_nemo("word"), "tokens", "chars", *_nemo("char")) * predicted,
            relative="offset" in names and any(get(record, *_nemo("word")) for record in records),
            follow=whisper.forget_tokens,
        )
        self._shape, self._field = shape.fitted(records), field
        self._id, self._recording = named(names, column_names.ID), named(names, _RECORDING)

    def read(self, record: Any, reading: Reading) -> None:
        """Note one record's speech."""
        if not string(record, self._field).strip():
            return
        said = (self._shape.whole or Fields()).read(record)
        segments = self._shape.read_transcript(record, reading)
        segments[0].id = label(record, *self._id)
        # Only times show that two records are one stretch of speech.
        if said.start is None or said.end is None:
            segments[0].opens = True
            reading.part()
        for segment in segments:
            if segment.end is not None or any(word.end is not None for word in segment.words):
                segment.recording = label(record, *self._recording)
            else:
                segment.channel = None


def _nemo(unit: str) -> tuple[str, ...]:
    """Where NeMo lists words, segments or characters: in a hypothesis, and in manifests new and old."""
    return f"timestamp.{unit}", f"timestep.{unit}", unit, f"timestamps_{unit}"
