"""JSON text as recognizers write it: one value, or many in a row, in whatever layout."""

import json
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain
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
_DECODER = json.JSONDecoder(strict=False)
_CONTAINERS = frozenset((dict, list))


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
    values, at = [], 0
    while (at := _skip_space(text, at)) < len(text):
        try:
            data, end = _DECODER.raw_decode(text, at)
        except json.JSONDecodeError as error:
            raise _explain(error, text, path) from None
        except RecursionError:
            raise _too_deep(path) from None
        except ValueError:
            raise DisflError("a number in this JSON is too long", "Check the file.", path) from None
        if text.count("{", at, end) + text.count("[", at, end) >= limits.MAX_NESTING:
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
        inner = [each.values() if type(each) is dict else each for each in level if type(each) in _CONTAINERS]
        if not (level := list(chain.from_iterable(inner))):
            return
    raise _too_deep(path)


def _too_deep(path: FilePath) -> DisflError:
    cause = f"this JSON is nested more than {limits.MAX_NESTING} deep"
    return DisflError(cause, "No transcript is; check that this is the right file.", path)


def dump(text: str, values: Sequence[Value], any_changed: bool = False) -> str:
    """`text` with its values as they are now. Those that did not change keep every byte."""
    is_sure = any_changed and len(values) == 1
    sources = ((value, text[value.start : value.end]) for value in values)
    changed = ((value, source) for value, source in sources if is_sure or _differs(source, value.data))
    return spliced(text, [(v.start, v.end, _in_layout_of(source, v.data)) for v, source in changed])


def _differs(source: str, data: Any) -> bool:
    # Equality alone would pass 1 for 1.0, and keys in another order.
    return (before := _DECODER.decode(source)) != data or json.dumps(before) != json.dumps(data)


def _in_layout_of(source: str, data: Any) -> str:
    indent = opening[1] if (opening := _INDENT.match(source)) else None
    colon = key[1] if (key := _FIRST_KEY.search(source, 0, 2000)) else ": "
    comma = ", " if indent is None and colon != ":" else ","
    escaped = source.isascii() and _ESCAPED.search(source) is not None
    if indent is None:
        written = _encoder(comma, colon, escaped)(data)
    else:
        written = _indented(data, "\n", indent, colon, escaped)
    return written if written.isascii() else _UNWRITABLE.sub(lambda match: f"\\u{ord(match[0]):04x}", written)


@lru_cache(maxsize=64)
def _encoder(comma: str, colon: str, escaped: bool) -> Callable[[Any], str]:
    return json.JSONEncoder(separators=(comma, colon), ensure_ascii=escaped, check_circular=False).encode


def _indented(data: Any, margin: str, indent: str, colon: str, escaped: bool) -> str:
    """As `json.dumps` with an indent, which is several times slower since it leaves the C encoder out.

    That encoder can lay out one level, if the line break and the margin are given as part of the comma.
    """
    inner = margin + indent
    encode = _encoder("," + inner, colon, escaped)
    if type(data) not in _CONTAINERS or not data:
        return encode(data)
    is_object = type(data) is dict
    kinds = set(map(type, data.values() if is_object else data))
    if _CONTAINERS.isdisjoint(kinds):
        body = encode(data)[1:-1]
    elif is_object:
        items = (
            encode(name) + colon + _indented(each, inner, indent, colon, escaped)
            for name, each in data.items()
        )
        body = f",{inner}".join(items)
    elif kinds == {dict} and all(data) and _are_flat(data):
        # A list of words, all at once. No string holds a line break, so only a joint can match.
        deeper = inner + indent
        body = _encoder("," + deeper, colon, escaped)(data)[2:-2]
        body = "{" + deeper + body.replace(f"}},{deeper}{{", f"{inner}}},{inner}{{{deeper}") + inner + "}"
    else:
        body = f",{inner}".join([_indented(each, inner, indent, colon, escaped) for each in data])
    return f"{{{inner}{body}{margin}}}" if is_object else f"[{inner}{body}{margin}]"


def _are_flat(entries: list[dict[str, Any]]) -> bool:
    return _CONTAINERS.isdisjoint(map(type, chain.from_iterable(map(dict.values, entries))))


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
