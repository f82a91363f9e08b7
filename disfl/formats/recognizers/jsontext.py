"""JSON text as recognizers write it: one value, or many in a row, in whatever layout."""

import json
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from disfl.errors import DisflError
from disfl.formats.interface import Opening
from disfl.formats.shared.splicing import spliced
from disfl.system import limits
from disfl.system.files import FilePath

_STRING = r'"(?:[^"\\\n]|\\.)*+"'
# Speech may open with a bracket too: "[laughs] so", "{F uh} well", "[1] yes".
_OPENING = re.compile(
    rf"""(?:\[\s*)*+\{{\s*+(?:\Z|"[^"\n]*+"?\s*\Z|(?:{_STRING}|'\w+')\s*:|\}}\s*(?:\Z|[,\]{{]))
    |\[\s*+(?:\Z|\]\s*\Z|{_STRING}\s*(?:,\s*(?:"|\Z)|\]\s*\Z|\Z))|\[\s*\[\s*\[[\s\[]*+[\s\]]*+\Z""",
    re.VERBOSE,
)
_WRAPPING = re.compile(r"(?:(?:```|//|#).*\n\s*)++")
_SPACE = re.compile(r"[\s\ufeff]*")
_INDENT = re.compile(r"[\[{] *\n([ \t]*)")
_FIRST_KEY = re.compile(rf"{_STRING}( ?: ?)")
_ESCAPED = re.compile(r"\\u(?!00[0-7])[0-9a-fA-F]{4}")
_UNWRITABLE = re.compile("[\ud800-\udfff\x85\u2028\u2029]")


@dataclass(frozen=True, slots=True)
class Value:
    """A top-level value, and where it lies in the text."""

    data: Any
    start: int
    end: int


def opens_as_json(opening: Opening) -> bool:
    """JSON under a comment or in a code fence counts: it should be refused, not cleaned as speech."""
    wrapping = _WRAPPING.match(opening.head)
    return _OPENING.match(opening.head, wrapping.end() if wrapping else 0) is not None


def load(text: str, path: FilePath) -> list[Value]:
    """Every top-level value of the text."""
    decoder = json.JSONDecoder(strict=False)
    values, at = [], 0
    while (at := _skip_space(text, at)) < len(text):
        try:
            data, end = decoder.raw_decode(text, at)
        except json.JSONDecodeError as error:
            raise _explain(error, text, path) from None
        except RecursionError:
            raise _too_deep(path) from None
        except ValueError:
            raise DisflError("a number in this JSON is too long", "Check the file.", path) from None
        _check_depth(data, path)
        values.append(Value(data, at, at := end))
    return values


def load_lines(text: str, path: FilePath) -> tuple[list[Value], list[DisflError]]:
    """The values of JSON lines, an empty record standing for each broken line, and what broke those."""
    try:
        return load(text, path), []
    except DisflError as error:
        whole = error
    values, faults, at = [], [], 0
    for number, line in enumerate(text.split("\n"), 1):
        try:
            values += [Value(each.data, at + each.start, at + each.end) for each in load(line, path)]
        except DisflError as error:
            values.append(Value({}, at, at + len(line)))
            faults.append(DisflError(error.cause, error.remedy, path, number))
        at += len(line) + 1
    # Values that are laid out over several lines are no JSON lines.
    if 2 * len(faults) > len(values):
        raise whole
    return values, faults


def _skip_space(text: str, at: int) -> int:
    match = _SPACE.match(text, at)
    return match.end() if match else at


def _explain(error: json.JSONDecodeError, text: str, path: FilePath) -> DisflError:
    if error.msg.startswith("Unterminated") or re.fullmatch(r"[\w.\\-]{0,6}\s*", text[error.pos :]):
        remedy = "Save or download the whole file again, or pass --from text if it is plain speech."
        return DisflError(
            "this JSON is cut off", remedy, path, min(error.lineno, text.rstrip().count("\n") + 1)
        )
    cause = f"this is not valid JSON ({error.msg.removesuffix(' at')} at column {error.colno})"
    return DisflError(
        cause, "Correct it there, or pass --from text if it is plain speech.", path, error.lineno
    )


def _check_depth(data: Any, path: FilePath) -> None:
    level = [data]
    for _ in range(limits.MAX_NESTING + 1):
        inner = (
            each.values() if isinstance(each, dict) else each
            for each in level
            if isinstance(each, dict | list)
        )
        if not (level := [child for children in inner for child in children]):
            return
    raise _too_deep(path)


def _too_deep(path: FilePath) -> DisflError:
    cause = f"this JSON is nested more than {limits.MAX_NESTING} deep"
    return DisflError(cause, "No transcript is; check that this is the right file.", path)


def dump(text: str, values: Sequence[Value]) -> str:
    """`text` with its values as they are now. Those that did not change keep every byte."""
    return spliced(text, [(v.start, v.end, _in_layout_of(text[v.start : v.end], v.data)) for v in values])


def _in_layout_of(source: str, data: Any) -> str:
    if json.dumps(json.loads(source, strict=False)) == json.dumps(data):
        return source
    indent = opening[1] if (opening := _INDENT.match(source)) else None
    colon = key[1] if (key := _FIRST_KEY.search(source, 0, 2000)) else ": "
    comma = ", " if indent is None and colon != ":" else ","
    escaped = source.isascii() and _ESCAPED.search(source) is not None
    written = json.dumps(data, indent=indent, separators=(comma, colon), ensure_ascii=escaped)
    return _UNWRITABLE.sub(lambda match: f"\\u{ord(match[0]):04x}", written)


def unpacked(entry: dict[str, Any], path: str, finish: list[Callable[[], None]]) -> list[Any]:
    """A list, which a server may pack into a string. `finish` gains the step that packs it again."""
    found = entry.get(path)
    if isinstance(found, str) and found.startswith("[") and "[[[" not in found:
        try:
            found = json.loads(found)
        except (ValueError, RecursionError):
            return []
        before = _packed(found)
        finish.append(lambda: entry.update({} if _packed(found) == before else {path: _packed(found)}))
    return found if isinstance(found, list) else []


def _packed(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))
