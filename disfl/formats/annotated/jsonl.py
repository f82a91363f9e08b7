"""Results as JSON Lines: one object an utterance. docs/annotation.md gives the schema.

Files written here must open in every later release. A change of meaning needs a new VERSION, a migration
in `from_record` and a fixture in tests/formats/annotated/fixtures.
"""

import json
import math
import re
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from disfl.editing.marked_words import annotated, build_result
from disfl.errors import DisflError
from disfl.formats.interface import Marks
from disfl.system.files import FilePath
from disfl.transcript import KINDS, LABELS, Edit, InterruptionPoint, Result, Span, Token

VERSION = 1

_SCHEMA = "See the JSONL schema in docs/annotation.md."
_KEPT = ("keep", "marker")
_PARTS = ("reparandum", "interregnum", "repair")
# JSON allows these in a string, but str.splitlines and many editors break the line there.
_LINE_BREAKS = {code: f"\\u{code:04x}" for code in (0x85, 0x2028, 0x2029)}
_SURROGATE = re.compile("[\ud800-\udfff]")
_REQUIRED: Any = object()
_Read = TypeVar("_Read")


def format_result(result: Result, **extra: Any) -> str:
    """One line, without its newline. `extra` adds fields, which `parse` passes over."""
    record = to_record(result)
    record |= {name: value for name, value in extra.items() if name not in record}
    return json.dumps(record, ensure_ascii=False).translate(_LINE_BREAKS)


def format_results(results: Iterable[Result]) -> str:
    """A line for each result."""
    return "".join(format_result(result) + "\n" for result in results)


def format_reviewed(result: Result, checked: bool) -> str:
    """`format_result`, saying so if a person has checked the labels."""
    return format_result(result, checked=True) if checked else format_result(result)


def to_record(result: Result) -> dict[str, Any]:
    """The result as an object of the current version."""
    return {
        "id": result.id,
        "speaker": result.speaker,
        "start": _finite(result.start),
        "end": _finite(result.end),
        "verbatim": result.verbatim,
        "text": result.text,
        "tokens": [
            {
                "text": token.text,
                "label": token.label,
                "probability": float(token.probability),
                "deleted": bool(token.deleted),
                "char_start": int(token.char_start),
                "char_end": int(token.char_end),
                "start": _finite(token.start),
                "end": _finite(token.end),
                "confidence": _finite(token.confidence),
            }
            for token in result.tokens
        ],
        "edits": [
            {
                "kind": edit.kind,
                **{part: _span_record(getattr(edit, part)) for part in _PARTS},
                "probability": float(edit.probability),
            }
            for edit in result.edits
        ],
        "interruption_points": [
            {
                "after": int(point.after),
                "char_offset": int(point.char_offset),
                "probability": float(point.probability),
                "time": _finite(point.time),
            }
            for point in result.interruption_points
        ],
        "version": VERSION,
        "checksum": _checksum(result.verbatim, result.tokens),
    }


def sniff(text: str) -> bool:
    """Whether the text opens with one of our records, of any version."""
    try:
        record = json.loads(text.lstrip().partition("\n")[0])
    except (ValueError, RecursionError):
        return False
    if not isinstance(record, dict):
        return False
    if "verbatim" in record and ("version" in record or "tokens" in record):
        return True
    tokens = record.get("tokens")
    return isinstance(tokens, list) and any(isinstance(t, dict) and "label" in t for t in tokens)


def parse(text: str, path: FilePath | None = None) -> list[Result]:
    """Read records. Where a person has corrected labels, all that follows from them is derived again."""
    return list(_read_lines(text, path, from_record))


def parse_checked(text: str, path: FilePath | None = None) -> list[bool]:
    """For each record, whether a person has checked its labels."""
    # Another program may use this name for something else, so no value of it is an error.
    return list(
        _read_lines(text, path, lambda record: isinstance(record, dict) and record.get("checked") is True)
    )


def _read_lines(text: str, path: FilePath | None, read: Callable[[Any], _Read]) -> Iterator[_Read]:
    for number, line in enumerate(text.removeprefix("\ufeff").split("\n"), 1):
        if not line.strip():
            continue
        try:
            yield read(json.loads(line))
        except DisflError as error:
            raise DisflError(error.cause, error.remedy, path, number) from None
        except (ValueError, RecursionError) as error:
            detail = (
                f" ({error.msg}, column {error.colno})" if isinstance(error, json.JSONDecodeError) else ""
            )
            remedy = "Keep each utterance's whole object on one line."
            raise DisflError(f"this line is not valid JSON{detail}", remedy, path, number) from None


def from_record(record: Any) -> Result:
    """The result in an object of any version up to the current one."""
    version = _field(record, "version", int, VERSION)
    if version > VERSION:
        raise DisflError(
            f"this annotation has format version {version}, and this disfl reads up to version {VERSION}",
            "Upgrade disfl to read it.",
        )
    if version < 1:
        raise DisflError(f"there is no format version {version}", _SCHEMA)
    tokens = tuple(_token(item) for item in _field(record, "tokens", list))
    verbatim = _field(record, "verbatim", str, None)
    if verbatim is None:
        verbatim = annotated([token.text for token in tokens], ["keep"] * len(tokens)).verbatim
    identifier = record.get("id")
    result = Result(
        verbatim,
        _field(record, "text", str, ""),
        tokens,
        tuple(_edit(item) for item in _field(record, "edits", list, ())),
        tuple(_point(item) for item in _field(record, "interruption_points", list, ())),
        id=str(identifier) if type(identifier) is int else _field(record, "id", str, None),
        speaker=_field(record, "speaker", str, None),
        start=_number(record, "start"),
        end=_number(record, "end"),
    )
    complete = all(record.get(name) is not None for name in ("text", "edits", "interruption_points"))
    if complete and record.get("checksum") == _checksum(verbatim, tokens) and _in_bounds(result):
        return result
    return _derived_from_labels(result)


def _checksum(verbatim: str, tokens: Sequence[Token]) -> str:
    """Tells a record as we wrote it from one whose words or labels were corrected."""
    content = "\n".join([verbatim, *(f"{token.text}\t{token.label}" for token in tokens)])
    return f"{zlib.crc32(content.encode('utf-8', 'replace')):08x}"


def _in_bounds(result: Result) -> bool:
    count = len(result.tokens)
    spans = [getattr(edit, part) for edit in result.edits for part in _PARTS]
    return (
        all(0 <= token.char_start <= token.char_end <= len(result.verbatim) for token in result.tokens)
        and all(0 <= span.token_start <= span.token_end <= count for span in spans)
        and all(0 <= point.after < count for point in result.interruption_points)
    )


def _derived_from_labels(stale: Result) -> Result:
    tokens = tuple(
        replace(token, deleted=token.label not in _KEPT) for token in _located(stale.verbatim, stale.tokens)
    )
    reparanda = [edit.reparandum for edit in stale.edits]
    was_edit = {
        i for span in reparanda for i in range(max(span.token_start, 0), min(span.token_end, len(tokens)))
    }

    def still_holds(after: int) -> bool:
        if not 0 <= after < len(tokens) or tokens[after].label not in ("edit", "fragment"):
            return False
        # A reparandum that was extended past its old end has moved its interruption point.
        grew = after + 1 < len(tokens) and tokens[after + 1].label == "edit" and after + 1 not in was_edit
        return not (grew and reparanda)

    points = {
        point.after: point.probability for point in stale.interruption_points if still_holds(point.after)
    }
    place = stale.id, stale.speaker, stale.start, stale.end
    return build_result(stale.verbatim, tokens, points, place=place)


def _located(verbatim: str, tokens: Sequence[Token]) -> list[Token]:
    """The tokens, with offsets found again where they are missing or no longer fit."""
    ends = [0, *(token.char_start + len(token.text) for token in tokens)]
    fit = all(
        token.char_start >= end and verbatim.startswith(token.text, token.char_start)
        for token, end in zip(tokens, ends, strict=False)
    )
    located, position = [], 0
    for number, token in enumerate(tokens, 1):
        start = token.char_start if fit else verbatim.find(token.text, position)
        if start < 0:
            raise DisflError(
                f'token {number}, {token.text[:40]!r}, is not found in order in "verbatim"',
                'Make the same correction in "verbatim" and in "tokens".',
            )
        position = start + len(token.text)
        located.append(replace(token, char_start=start, char_end=position))
    return located


def _token(record: Any) -> Token:
    label = _choice(record, "label", LABELS)
    return Token(
        _field(record, "text", str),
        _field(record, "char_start", int, 0),
        _field(record, "char_end", int, 0),
        label,
        _probability(record, float(label not in _KEPT)),
        _field(record, "deleted", bool, label not in _KEPT),
        _number(record, "start"),
        _number(record, "end"),
        _number(record, "confidence"),
    )


def _edit(record: Any) -> Edit:
    reparandum, interregnum, repair = (
        Span(_field(span, "token_start", int), _field(span, "token_end", int), _field(span, "text", str, ""))
        for span in (_field(record, part, dict) for part in _PARTS)
    )
    return Edit(_choice(record, "kind", KINDS), reparandum, interregnum, repair, _probability(record, 1.0))


def _point(record: Any) -> InterruptionPoint:
    return InterruptionPoint(
        _field(record, "after", int),
        _field(record, "char_offset", int, 0),
        _probability(record, 1.0),
        _number(record, "time"),
    )


def _span_record(span: Span) -> dict[str, Any]:
    return {"token_start": int(span.token_start), "token_end": int(span.token_end), "text": span.text}


def _finite(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None


def _field(record: Any, name: str, kind: type, default: Any = _REQUIRED) -> Any:
    if not isinstance(record, dict):
        raise DisflError(f'expected an object with "{name}", and found {json.dumps(record)[:40]}', _SCHEMA)
    value = record.get(name)
    if value is None:
        if default is _REQUIRED:
            raise DisflError(f'the field "{name}" is missing', _SCHEMA)
        return default
    if kind is int and type(value) is float and value.is_integer():
        return int(value)
    if type(value) is not kind or (isinstance(value, str) and _SURROGATE.search(value)):
        names = {str: "text", int: "a whole number", bool: "true or false", list: "a list", dict: "an object"}
        raise DisflError(f'"{name}" must be {names[kind]}, not {json.dumps(value)[:40]}', _SCHEMA)
    return value


def _choice(record: Any, name: str, choices: Sequence[str]) -> Any:
    value = _field(record, name, str).strip().lower()
    if value not in choices:
        raise DisflError(f"{value[:40]!r} is not a {name}", f"Use one of: {', '.join(choices)}.")
    return value


def _number(record: dict[str, Any], name: str) -> float | None:
    value = record.get(name)
    # pandas writes a missing number as NaN.
    if value is None or (type(value) is float and math.isnan(value)):
        return None
    if type(value) not in (int, float) or not abs(value) < 1e300:
        raise DisflError(f'"{name}" must be a number, not {json.dumps(value)[:40]}', _SCHEMA)
    return float(value)


def _probability(record: dict[str, Any], default: float) -> float:
    value = _number(record, "probability")
    return default if value is None else value


MARKS = Marks(parse, lambda results, *_: format_results(results))
