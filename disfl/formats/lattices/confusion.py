"""Confusion networks: SRILM's word meshes and Kaldi's sausages. Each slot holds words with posteriors."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from disfl.formats.lattices.source import NUMBER, Draft, Line, Parser, Source, blocks
from disfl.lattice.graph import Arc, WordGraph

_SLOT = re.compile(rf"\s++\[((?:\s++\S+\s++{NUMBER})+)\s++\]")


def sniff_mesh(lines: list[str]) -> bool:
    """Whether the lines open with a word mesh's header."""
    opening = "\n".join(filter(None, lines[:8]))
    named = r"name\s.*\nnumaligns\s+\d+(?:\n|$)"
    return bool(re.match(rf"{named}|numaligns\s++\d+\n(?:posterior|align)\s++[\d.]", opening))


def sniff_sausages(lines: list[str]) -> bool:
    """Whether the first line is a key and slots whose posteriors add up."""
    line = next((line for line in lines[:20] if len(line.split(None, 1)) > 1), "")
    found = _SLOT.match(line, len(line.split(None, 1)[0])) if line else None
    if not found or line[found.end() :].lstrip()[:1] not in ("", "["):
        return False
    total = sum(
        float(number.replace("BadNumber", "nan")) for number in re.findall(rf"\S+\s++({NUMBER})", found[1])
    )
    return not abs(total - 1) > 0.1 or (total < 1 and bool(_SLOT.match(line, found.end())))


def meshes(source: Source) -> Iterator[Parser]:
    """A parser for each mesh."""

    def begins(line: str, block: Sequence[Line]) -> bool:
        return line.startswith("name") or (
            line.startswith("numaligns") and not block[-1][1].startswith("name")
        )

    for block in blocks(source.lines(), begins):
        yield partial(_mesh, Draft(source, block[0][0]), block)


def sausages(source: Source) -> Iterator[Parser]:
    """A parser for each line."""
    for number, line in source.lines():
        if line:
            yield partial(_sausage, Draft(source, number), line)


def _mesh(draft: Draft, block: list[Line]) -> WordGraph:
    count = None
    slots: dict[int, tuple[int, list[str]]] = {}
    times: dict[tuple[int, str], tuple[float, float]] = {}
    for draft.line, line in block:
        keyword, *fields = line.split()
        if keyword == "name":
            draft.id = " ".join(fields)
        elif keyword == "numaligns" and fields:
            count = draft.integer(fields[0], "slot count")
        elif keyword == "align" and fields:
            slot = draft.integer(fields[0], "slot")
            if slot in slots:
                raise draft.error(f"slot {slot} is defined twice", "Give each align line its own number.")
            slots[slot] = (draft.line, fields[1:])
        elif keyword == "info" and len(fields) >= 4:
            start, duration = (draft.number(number, "time") for number in fields[2:4])
            if start >= 0:
                times[draft.integer(fields[0], "slot"), fields[1]] = (start, round(start + duration, 4))
        elif (
            keyword not in ("posterior", "reference", "hyps", "time", "transposterior") and keyword[0] != "#"
        ):
            raise draft.error(f"the line is cut off, or {keyword[:40]!r} is no keyword of a word mesh")
    if count is None or len(slots) < count:
        raise draft.error(f"the mesh is cut off: it has {len(slots)} of {count or 'its'} slots")
    for node, (slot, (draft.line, fields)) in enumerate(sorted(slots.items())):
        _add_slot(
            draft, node, fields, {word: times[slot, word] for word in fields[::2] if (slot, word) in times}
        )
    return draft.graph(start=0, finals=[len(slots)])


def _sausage(draft: Draft, line: str) -> WordGraph:
    draft.id = line.split(None, 1)[0]
    at, slots = len(draft.id), []
    while found := _SLOT.match(line, at):
        at = found.end()
        slots.append(found[1].split())
    if at < len(line):
        raise draft.error(f"the sausage is cut off or broken at column {at + 2}")
    draft.need_symbols(label for fields in slots for label in fields[::2])
    for node, fields in enumerate(slots):
        fields[::2] = map(draft.word, fields[::2])
        _add_slot(draft, node, fields, {})
    return draft.graph(start=0, finals=[len(slots)])


def _add_slot(
    draft: Draft, node: int, fields: Sequence[str], times: Mapping[str, tuple[float, float]]
) -> None:
    if not fields or len(fields) % 2:
        raise draft.error("the slot is cut off: each word needs a posterior")
    for word, posterior in zip(fields[::2], fields[1::2], strict=True):
        score = draft.log(draft.number(posterior, "posterior"))
        draft.add(Arc(node, node + 1, word, score, 0.0, *times.get(word, (None, None))))
