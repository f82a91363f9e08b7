"""Coreference in CoNLL-U, as CorefUD and GUM write it: `Entity=(e1-person-2` … `Entity=e1)` in MISC."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from disfl.formats.annotated.ud_trees import HEAD, ID, MISC, with_misc

_LINKS = ("Bridge", "SplitAnte")
_BRACKET = re.compile(r"(\(?)([^()]+)(\)?)")
_PART = re.compile(r"\[\d+/\d+\]$")
_ENTITY = re.compile(r"[\t|]Entity=([^|]*)")
# Attributes that count words from the start of their mention.
_POSITIONS = ("head", "minspan")


@dataclass(slots=True)
class _Part:
    """A pair of brackets, and the rows in it. `closing` is the text of the second."""

    rows: list[int]
    opens: bool = True
    closing: str | None = None


@dataclass(slots=True)
class _Mention:
    """One in several parts is discontinuous. `links` are its Bridge and SplitAnte values, with their keys."""

    entity: str
    attributes: list[str]
    parts: list[_Part] = field(default_factory=list)
    links: list[tuple[str, str]] = field(default_factory=list)

    @property
    def rows(self) -> tuple[int, ...]:
        return tuple(row for part in self.parts for row in part.rows)


def declared(lines: Iterable[str]) -> list[str]:
    """The names of the attributes after a mention's id."""
    found = next(filter(None, (re.match(r"# *global\.Entity *= *(\S+)", line) for line in lines)), None)
    return found[1].split("-")[1:] if found else []


def carry_over(before: Sequence[list[str]], kept: Mapping[int, list[str]], names: Sequence[str]) -> None:
    """Put the mentions of the rows `before` on the new rows, which are `kept` by their index there."""
    mentions = _read(before)
    if all(row in kept for mention in mentions for row in mention.rows):
        return
    # Two mentions may not cover the same words, so one that has shrunk onto another gives way.
    by_rows: dict[tuple[int, ...], _Mention] = {}
    for mention in sorted(mentions, key=lambda mention: len(mention.rows)):
        _shrink(mention, kept, names)
        if mention.parts:
            by_rows.setdefault(mention.rows, mention)
    _write([mention for mention in mentions if by_rows.get(mention.rows) is mention], kept)


def _value(misc: str, key: str) -> str:
    return next((pair.partition("=")[2] for pair in misc.split("|") if pair.startswith(f"{key}=")), "")


def _target(link: str) -> str:
    return link.partition("<")[2].partition(":")[0]


def _read(rows: Sequence[list[str]]) -> list[_Mention]:
    mentions: list[_Mention] = []
    opened: list[tuple[str, _Part]] = []
    nodes = [row for row, fields in enumerate(rows) if "-" not in fields[ID]]
    for place, row in enumerate(nodes):
        for _, part in opened:
            part.rows.append(row)
        links = [(key, link) for key in _LINKS for link in _value(rows[row][MISC], key).split(",") if link]
        for opens, text, closes in _BRACKET.findall(_value(rows[row][MISC], "Entity")):
            name, *attributes = text.split("-")
            entity = _PART.sub("", name)
            if opens:
                opened.append((text, part := _Part([row])))
                is_later_part = entity != name and "[1/" not in name
                mention = next((m for m in reversed(mentions) if is_later_part and m.entity == entity), None)
                if mention is None:
                    mentions.append(mention := _Mention(entity, attributes))
                mention.parts.append(part)
                mention.links += [link for link in links if _target(link[1]) == entity]
                links = [link for link in links if _target(link[1]) != entity]
            if closes:
                matching = [at for at, (start, _) in enumerate(opened) if f"{start}-".startswith(f"{text}-")]
                if matching:
                    opened.pop(matching[-1])[1].closing = text
                else:  # It began in an earlier sentence.
                    mentions.append(_Mention(entity, [], [_Part(nodes[: place + 1], False, text)]))
    return mentions


def _shrink(mention: _Mention, kept: Mapping[int, list[str]], names: Sequence[str]) -> None:
    old = mention.rows
    for part in mention.parts:
        part.rows = [row for row in part.rows if row in kept]
    mention.parts = [part for part in mention.parts if part.rows]
    if mention.rows in (old, ()):
        return
    numbers = {str(old.index(row) + 1): str(new) for new, row in enumerate(mention.rows, 1)}
    inside = {kept[row][ID] for row in mention.rows}
    head = next((new for new, row in enumerate(mention.rows, 1) if kept[row][HEAD] not in inside), 1)
    for at, (name, value) in enumerate(zip(names, mention.attributes, strict=False)):
        if name in _POSITIONS and value:
            left = [numbers[number] for number in value.split(",") if number in numbers]
            mention.attributes[at] = ",".join(left) or str(head)


def _write(mentions: Sequence[_Mention], kept: Mapping[int, list[str]]) -> None:
    openings, singles, closings = (defaultdict[int, str](str) for _ in range(3))
    links: dict[tuple[int, str], list[str]] = defaultdict(list)
    parts = [(part, number, mention) for mention in mentions for number, part in enumerate(mention.parts, 1)]
    # Outer brackets open first and close last.
    for part, number, mention in sorted(parts, key=lambda each: (each[0].rows[0], -each[0].rows[-1])):
        name = mention.entity + (f"[{number}/{len(mention.parts)}]" if len(mention.parts) > 1 else "")
        opening, first, last = "-".join([f"({name}", *mention.attributes]), part.rows[0], part.rows[-1]
        if part.opens and part.closing and first == last:
            singles[first] += f"{opening})"
            continue
        if part.opens:
            openings[first] += opening
        if part.closing:
            # Older files repeat the attributes in the closing bracket.
            closings[last] = f"{part.closing if '-' in part.closing else name}){closings[last]}"
    for mention in mentions:
        for key, link in mention.links:
            links[mention.rows[0], key].append(link)
    for row, fields in kept.items():
        brackets = (
            closings[row] + openings[row] + singles[row] if openings[row] else singles[row] + closings[row]
        )
        for key in _LINKS:
            fields[MISC] = _with_value(fields[MISC], key, ",".join(dict.fromkeys(links[row, key])))
        fields[MISC] = _with_value(fields[MISC], "Entity", brackets)


def _with_value(misc: str, key: str, value: str) -> str:
    """A key that was there stays in its place."""
    pair = value and f"{key}={value}"
    changed, count = re.subn(rf"(?<![^|]){key}=[^|]*", lambda _: pair, misc)
    return with_misc(changed, "" if count else pair)


def _entities(blocks: Iterable[Sequence[str]]) -> set[str]:
    values = (found[1] for lines in blocks for line in lines if (found := _ENTITY.search(line)))
    return {name for value in values for name in re.findall(r"\(([^()\[-]+)", value)}


def without_dead_links(before: Iterable[Sequence[str]], blocks: list[list[str]]) -> list[list[str]]:
    """The sentences' lines, without links from the entities that have lost their last mention."""
    gone = _entities(before) - _entities(blocks)

    def mended(line: str) -> str:
        columns, _, misc = line.rpartition("\t")
        for key in _LINKS if columns else ():
            written = _value(misc, key).split(",")
            links = [link for link in written if link.partition("<")[0] not in gone]
            if links != written:
                targets = list(map(_target, links))
                # An entity cannot be split into one.
                links = [link for link in links if key != "SplitAnte" or targets.count(_target(link)) > 1]
                misc = _with_value(misc, key, ",".join(links))
        return f"{columns}\t{misc}" if columns else line

    return [list(map(mended, lines)) for lines in blocks] if gone else blocks
