"""Tell markup, tables and graphs that no format reads from speech, so that they are refused by name."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from disfl.formats.shared.xml_tree import root_name
from disfl.formats.text.plain import LineReader

_EXPORT = "Export it as text, subtitles or .docx"
_MOST_LINES = 60

# Speech has tags too: styles, voices, and sounds such as <laugh> yes </laugh>.
_INLINE = re.compile(r"(?i:[biusvc]|em|strong|font|span|lang|ruby|unk)")
_HTML = re.compile(r"(?i:html|head|body|meta|title|div|p|table|[uod]l|h[1-6]|section|article|main|pre|sami)")
_ELEMENT = re.compile(r"""<([\w:.-]+)(\s+[\w:.-]+\s*=\s*["'][^<>]*)?\s*>(\n|\s*<)?""")
_LATEX = "documentclass|usepackage|begin|input|title|chapter|(?:sub)*section"
_YAML_KEY = re.compile(r"""(\s*)(- +)?["']?([A-Za-z_][\w.-]*)["']?:(?: +(.*))?""")
_SCALAR = re.compile(r"""-?[\d.]+|true|false|null|[|>][+-]?|\[.*,.*\]|\[\]|\S+\.\w{2,4}""")
_SECTION = re.compile(r"\s*\[\[?[\w .:-]+\]\]?")
_ASSIGNMENT = re.compile(r"\s*[A-Za-z_][\w.-]*\s*=(?!=).*")
_ARC = re.compile(r"\s*\d+\s+\d+(?:\s+\S+){1,3}")
_FINAL_STATE = re.compile(r"\s*\d+(?:\s+[\d.e,_-]+)?")
_TWO_DECIMALS = re.compile(r"\s*((?:\S+\s+){1,6}?)-?\d+\.\d+\s+-?\d+\.\d+(?:\s|$)")
# A quoted cell, and the comma in 1,000 or in 00:00:01,500.
_ONE_FIELD = re.compile(r'"[^"]*"|(?<=\d),(?=\d{3}\b(?!,)|\d+:)')
_FIELD = re.compile(r"-?\d[\d.:]*|(?=\S*\d)[A-Za-z\d]+(?:[_./-]\w+)+|\S+\.(?:wav|mp3|flac)")


class Structure(NamedTuple):
    """What a file is, and what to do with it."""

    name: str
    remedy: str = _EXPORT


_OPENINGS = {
    r"\{\\rtf": Structure("RTF"),
    r"%PDF-|%!PS": Structure("PDF or PostScript"),
    rf"(?:%.*\s+)*+\\(?:{_LATEX})\*?[\[{{]": Structure("LaTeX"),
    r"%YAML": Structure("YAML"),
    r"(?:(?:#|//).*\s+)*+(?:strict\s+)?(?:di)?graph(?:\s+\S+)?\s*(?:\{|\[\s*\n)": Structure(
        "a graph (DOT or GML)"
    ),
    r"(?:.*\n){0,60}?\\data\\\s+ngram": Structure("an ARPA language model", "Give it with --lm"),
    r"<eps(?:ilon)?>\s+0\s*\n": Structure("a symbol table", "Give it with --symbols"),
    r"Scenarist_SCC": Structure("Scenarist captions", "Convert it to SRT"),
    r"\{\d+\}\{\d*\}": Structure("MicroDVD subtitles", "Convert it to SRT"),
    r"#!\s?/": Structure("a script"),
}


def structure_of(head: str) -> Structure | None:
    """What the text is, if its opening is plainly no speech."""
    for pattern, structure in _OPENINGS.items():
        if re.match(pattern, head):
            return structure
    lines = [line[:1000].rstrip() for line in head.split("\n", 4 * _MOST_LINES)[: 4 * _MOST_LINES]]
    lines = [line for line in lines if line and not line.lstrip().startswith(("#", ";"))][:_MOST_LINES]
    if markup := _markup(head, lines):
        return Structure(markup)
    if len(lines) < 2:
        return None
    if _is_yaml(lines):
        return Structure("YAML")
    if _is_ini(lines):
        return Structure("a file of settings (INI or TOML)")
    if any(_has_cells(lines, each) for each in "\t|") or any(_has_fields(lines, each) for each in ",;"):
        return Structure("a table with no column named as the text", "Pass --column with its name or number")
    if _is_graph(lines):
        return Structure("a graph or a table of numbers", "If it is a lattice, name its format with --from")
    return (
        Structure("a table of times", "Convert it to CTM, STM or CSV") if _has_time_columns(lines) else None
    )


def _most(lines: Sequence[str], test: Callable[[str], object]) -> bool:
    return 4 * sum(bool(test(line)) for line in lines) >= 3 * len(lines)


def _markup(head: str, lines: Sequence[str]) -> str | None:
    root = root_name(head)
    declared = re.match(r"<\?xml\s|<!(?i:DOCTYPE)\s", head)
    # A title may stand above the markup.
    at = (
        head.find("<")
        if root or (len(lines) > 3 and _most(lines, lambda line: line.lstrip()[0] == "<"))
        else -1
    )
    element = _ELEMENT.search(head, at) if at >= 0 else None
    name = root or (element[1] if element else "")
    if not declared:
        if not element or (_INLINE.fullmatch(name) and not (name == "u" and element[2])):
            return None
        closed = f"</{element[1]}>" in head
        whole = element[3] and (
            closed or (element[2] and "</" in head) or re.search(r"</\w+>\n *</?\w", head)
        )
        if not (whole or (closed and (element[2] or _HTML.fullmatch(name))) or name.lower() == "html"):
            return None
    return "HTML" if _HTML.fullmatch(name) else f"XML ({name[:60]})" if name else "XML"


def _is_yaml(lines: Sequence[str]) -> bool:
    """Names and colons are a dialogue, unless they nest or hold numbers and flags."""
    if lines[0] == "---":
        if "---" in lines[1:-1] and not _YAML_KEY.fullmatch(lines[lines.index("---", 1) + 1]):
            return False
        lines = lines[1:]
    if not _most(lines, lambda line: _YAML_KEY.fullmatch(line) or line.startswith((" ", "- "))):
        return False
    keys = [key for line in lines if (key := _YAML_KEY.fullmatch(line)) and key[3][0].islower()]
    if len(keys) < 2:
        return False
    for above, below in pairwise(keys):
        if (not above[4] or above[2]) and len(below[1] + (below[2] or "") * (not above[2])) > len(above[1]):
            return True
    scalars = sum(bool(_SCALAR.fullmatch(key[4] or "")) for key in keys)
    distinct = len({key[3] for key in keys}) == len(keys)
    return distinct and (scalars > 1 or (scalars > 0 and len(keys) > 2))


def _is_ini(lines: Sequence[str]) -> bool:
    settings, sections = (sum(map(bool, map(each.fullmatch, lines))) for each in (_ASSIGNMENT, _SECTION))
    return settings >= (sections or 3) and 4 * (settings + sections) >= 3 * len(lines)


def _has_cells(lines: Sequence[str], delimiter: str) -> bool:
    """Whether the lines are divided alike, and by more than their times, names and keys."""
    counts = [line.count(delimiter) for line in lines]
    usual = max(counts, key=counts.count)
    if not usual or not _most(lines, lambda line: line.count(delimiter) == usual):
        return False
    said = LineReader(lines).read_all(lines)
    return 3 * sum(delimiter in line.utterance.text for line in said) >= len(lines)


def _has_fields(lines: Sequence[str], delimiter: str) -> bool:
    """Speech has commas too, but no column of numbers or keys with no space after them."""
    rows = [_ONE_FIELD.sub("0", line).split(delimiter) for line in lines]
    width = min(map(len, rows))
    if width < 2 or not all(row[1][:1].strip() for row in rows) or not re.search(r"[^\W\d]", "".join(lines)):
        return False
    # A header may stand above them, and a list with none may be numbered.
    columns = zip(*rows[len(rows) > 2 :], strict=False)
    may_be_list = width == 2 and (len(rows) == 2 or rows[0][0].isdigit())
    return any(
        all(map(_FIELD.fullmatch, each)) and not (may_be_list and each[0].isdigit()) for each in columns
    )


def _is_graph(lines: Sequence[str]) -> bool:
    arcs = [line for line in lines if _ARC.fullmatch(line)]
    counted_aloud = all(line.replace(" ", "").isdigit() for line in lines)
    if len(arcs) < 3 or counted_aloud:
        return False
    return all(_ARC.fullmatch(line) or _FINAL_STATE.fullmatch(line) for line in lines[1:])


def _has_time_columns(lines: Sequence[str]) -> bool:
    found = [_TWO_DECIMALS.match(line) for line in lines]
    if len({match and len(match[1].split()) for match in found}) > 1 or not found[0]:
        return False
    return all(match and re.search(r"[\d_]", match[1]) for match in found)
