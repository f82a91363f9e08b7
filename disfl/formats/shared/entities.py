"""HTML's entities count as the characters that they stand for, and keep their spelling."""

import html
import re
from html.entities import html5

# YouTube escapes twice, and writes an apostrophe as "&amp;#39;".
_ENTITY = re.compile(r"&(?:amp;(?=#\w{1,7};|quot;))?([A-Za-z]\w{1,30};|#\d{1,7};|#[xX][\dA-Fa-f]{1,6};)")
_CHARACTER = re.compile(f"{_ENTITY.pattern}|.", re.DOTALL)


def unescaped(written: str) -> str:
    """The text as it is shown."""
    return _ENTITY.sub(_shown, written) if "&" in written else written


def respelled(written: str, cleaned: str) -> str:
    """`cleaned`, which was made from `unescaped(written)`, with the entities of `written`."""
    shown = unescaped(written)
    if shown == written:
        return cleaned
    from rapidfuzz.distance import Indel

    spellings: list[str] = []
    for match in _CHARACTER.finditer(written):
        meant = _shown(match) if match[1] else match[0]
        spellings += meant if meant == match[0] else [match[0]]
    usual = dict(zip(shown, spellings, strict=True))
    parts: list[str] = []
    for change in Indel.opcodes(shown, cleaned):
        if change.tag == "equal":
            parts += spellings[change.src_start : change.src_end]
        else:
            parts += (usual.get(each, each) for each in cleaned[change.dest_start : change.dest_end])
    return "".join(parts)


def _shown(entity: re.Match[str]) -> str:
    name = entity[1]
    meant = html.unescape("&" + name) if name.startswith("#") else html5.get(name, "")
    return entity[0] if len(meant) != 1 else " " if meant.isspace() else meant
