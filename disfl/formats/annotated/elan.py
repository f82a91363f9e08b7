"""ELAN's EAF. A file is changed in place, so all that is not ours stays as it was."""

import re
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from html import escape
from itertools import count, groupby

from disfl.errors import DisflError
from disfl.formats.annotated import tier_marks
from disfl.formats.annotated.tier_marks import new_tiers
from disfl.formats.annotated.tiers import Cell, Tier, find_speech
from disfl.formats.interface import Contents, Format, Marks, Origin, ReadOptions
from disfl.formats.shared.splicing import spliced
from disfl.formats.shared.xml_tree import TAG, Element, declared_as_utf8, parse_xml, root_name
from disfl.system import limits
from disfl.system.files import FilePath
from disfl.transcript import Result

_REMEDY = "Open it in ELAN and save it again."
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_ASSOCIATION = (
    '    <CONSTRAINT DESCRIPTION="1-1 association with a parent annotation"'
    ' STEREOTYPE="Symbolic_Association"/>\n'
)
_MARKS_TYPE = (
    '    <LINGUISTIC_TYPE CONSTRAINTS="Symbolic_Association" GRAPHIC_REFERENCES="false"'
    ' LINGUISTIC_TYPE_ID="disfl" TIME_ALIGNABLE="false"/>\n'
)
# What the schema puts before CONSTRAINT elements.
_BEFORE_CONSTRAINTS = ("TIER", "LINGUISTIC_TYPE", "LOCALE", "LANGUAGE", "CONSTRAINT")


class _Eaf:
    def __init__(self, text: str, path: FilePath) -> None:
        self.text, self._path = declared_as_utf8(text), path
        self.root = parse_xml(self.text, path, _REMEDY)
        if self.root.tag != "ANNOTATION_DOCUMENT":
            remedy = "Leave out --from."
            raise DisflError(f"this is XML ({self.root.tag[:60]}), but no ELAN file", remedy, path)
        self._slots = self._times()
        self.ids: dict[Cell, str] = {}
        self.values: dict[Cell, Element] = {}
        self._references: dict[Cell, Element] = {}
        elements = self.root.find("TIER")
        self.tiers = [self._tier(element) for element in elements]
        self._link_cells()
        by_name = {tier.name: tier for tier in self.tiers}
        for tier, element in zip(self.tiers, elements, strict=True):
            tier.parent = by_name.get(element.attributes.get("PARENT_REF", ""))
            tier.cells.sort(key=lambda cell: cell.start)

    def after_last(self, *tags: str) -> int:
        """Where a new line may go after the last of these elements."""
        last = [child for child in self.root.children if child.tag in tags][-1]
        following = next(
            (child.start for child in self.root.children if child.start > last.start), self.root.stop
        )
        indent = len(self.text[:following].rstrip(" \t"))
        return indent if self.text[indent - 1] == "\n" else following

    def replacement(self, element: Element, text: str) -> tuple[int, int, str]:
        tag = TAG.match(self.text, element.start)
        return tag.end() if tag else element.stop, element.stop, _escaped(text)

    def _error(self, cause: str, element: Element) -> DisflError:
        return DisflError(cause, _REMEDY, self._path, element.line)

    def _times(self) -> dict[str | None, float]:
        """Each slot's seconds. Those without a time are spread between their neighbours."""
        slots = self.root.find("TIME_ORDER", "TIME_SLOT")
        times: list[float] = []
        waiting = 0
        for slot in slots:
            value = slot.attributes.get("TIME_VALUE", "").strip()
            if not value:
                waiting += 1
                continue
            if not re.fullmatch(r"[0-9]{1,15}(\.[0-9]*)?", value):
                raise self._error(f"{value[:40]!r} is not a time in milliseconds", slot)
            last, time = times[-1] if times else 0.0, float(value) / 1000
            times += [*(last + (time - last) * step / (waiting + 1) for step in range(1, waiting + 1)), time]
            waiting = 0
        times += [times[-1] if times else 0.0] * waiting
        return {slot.attributes.get("TIME_SLOT_ID"): time for slot, time in zip(slots, times, strict=True)}

    def _tier(self, element: Element) -> Tier:
        tier = Tier(
            element.attributes.get("TIER_ID", ""), speaker=element.attributes.get("PARTICIPANT") or None
        )
        for annotation in element.find("ANNOTATION", "_ANNOTATION"):
            values = annotation.find("ANNOTATION_VALUE")
            cell = Cell(0.0, 0.0, values[0].text if values else "")
            if annotation.tag == "REF_ANNOTATION":
                self._references[cell] = annotation
            else:
                slots = [annotation.attributes.get(f"TIME_SLOT_REF{end}") for end in (1, 2)]
                if not all(slot in self._slots for slot in slots):
                    raise self._error("this annotation's time slot is missing", annotation)
                cell.start, cell.end = (self._slots[slot] for slot in slots)
            self.ids[cell] = annotation.attributes.get("ANNOTATION_ID", "")
            self.values[cell] = values[0] if values else annotation
            tier.cells.append(cell)
        return tier

    def _link_cells(self) -> None:
        by_id = {identifier: cell for cell, identifier in self.ids.items()}
        for cell, annotation in self._references.items():
            cell.parent = by_id.get(annotation.attributes.get("ANNOTATION_REF", ""))
        for cell, annotation in self._references.items():
            timed: Cell | None = cell
            for _ in range(limits.MAX_NESTING):
                if timed is None or timed not in self._references:
                    break
                timed = timed.parent
            if timed is None or timed in self._references:
                raise self._error("this annotation refers to none that has a time", annotation)
            cell.start, cell.end = timed.start, timed.end


def _parse(text: str, path: FilePath, options: ReadOptions) -> Contents:
    eaf = _Eaf(text, path)
    speech = find_speech(eaf.tiers, options, path)

    def rewrite(results: Sequence[Result]) -> str:
        changed = speech.cleaned(results)
        return spliced(eaf.text, [eaf.replacement(eaf.values[cell], new) for cell, new in changed.items()])

    return Contents("elan", speech.utterances, rewrite)


def _read_marks(text: str, path: FilePath) -> list[Result]:
    return tier_marks.read(_Eaf(text, path).tiers, path)


def _add_marks(text: str, path: FilePath, options: ReadOptions, results: Sequence[Result]) -> str:
    eaf = _Eaf(text, path)
    passages = find_speech(eaf.tiers, options, path).passages
    added = [tier for tier in tier_marks.marks(eaf.tiers, passages, results, path) if not tier.is_points]
    if not added:
        return eaf.text
    properties = eaf.root.having("NAME", "lastUsedAnnotationId", "HEADER", "PROPERTY")
    counters = [p for p in properties if p.stop > p.start and eaf.text.startswith("</PROPERTY", p.stop)]
    known = [*eaf.ids.values(), *(eaf.text[slice(*eaf.replacement(p, "")[:2])] for p in counters)]
    last = max(
        (int(found[1]) for name in known if (found := re.fullmatch(r"a?([0-9]{1,15})", name))), default=0
    )
    cells = [cell for tier in added for cell in tier.cells]
    ids = eaf.ids | {cell: f"a{number}" for number, cell in enumerate(cells, last + 1)}
    insertions = [(eaf.after_last("TIER"), "".join(_tier_lines(added, ids, {})))]
    if not eaf.root.having("LINGUISTIC_TYPE_ID", "disfl", "LINGUISTIC_TYPE"):
        insertions.append((eaf.after_last("TIER", "LINGUISTIC_TYPE"), _MARKS_TYPE))
    if not eaf.root.having("STEREOTYPE", "Symbolic_Association", "CONSTRAINT"):
        insertions.append((eaf.after_last(*_BEFORE_CONSTRAINTS), _ASSOCIATION))
    changes = [
        (at, at, "".join(xml for _, xml in run)) for at, run in groupby(insertions, lambda pair: pair[0])
    ]
    return spliced(eaf.text, [*changes, *(eaf.replacement(p, str(last + len(cells))) for p in counters)])


def _write_marks(results: Sequence[Result], recording: str, origins: Sequence[Origin]) -> str:
    tiers = [tier for tier in new_tiers(results) if not tier.is_points]
    cells = [cell for tier in tiers for cell in tier.cells]
    ids = {cell: f"a{number}" for number, cell in enumerate(cells, 1)}
    edges = [(time, cell) for cell in cells if not cell.parent for time in (cell.start, cell.end)]
    slots: dict[Cell, list[str]] = {}
    slot_lines = []
    for number, (time, cell) in zip(count(1), sorted(edges, key=lambda edge: edge[0])):
        slots.setdefault(cell, []).append(f"ts{number}")
        slot_lines.append(
            f'        <TIME_SLOT TIME_SLOT_ID="ts{number}" TIME_VALUE="{round(time * 1000)}"/>\n'
        )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<ANNOTATION_DOCUMENT AUTHOR="" DATE="{datetime.now(UTC).isoformat(timespec="seconds")}"'
        ' FORMAT="3.0" VERSION="3.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
        ' xsi:noNamespaceSchemaLocation="http://www.mpi.nl/tools/elan/EAFv3.0.xsd">\n'
        '    <HEADER MEDIA_FILE="" TIME_UNITS="milliseconds">\n'
        f'        <PROPERTY NAME="lastUsedAnnotationId">{len(cells)}</PROPERTY>\n'
        f"    </HEADER>\n    <TIME_ORDER>\n{''.join(slot_lines)}    </TIME_ORDER>\n"
        f"{''.join(_tier_lines(tiers, ids, slots))}"
        '    <LINGUISTIC_TYPE GRAPHIC_REFERENCES="false" LINGUISTIC_TYPE_ID="speech"'
        ' TIME_ALIGNABLE="true"/>\n'
        f"{_MARKS_TYPE}{_ASSOCIATION}</ANNOTATION_DOCUMENT>\n"
    )


def _tier_lines(tiers: Sequence[Tier], ids: dict[Cell, str], slots: dict[Cell, list[str]]) -> Iterator[str]:
    from xml.sax.saxutils import quoteattr  # It loads urllib, which every command would wait for.

    for tier in tiers:
        attributes = {
            "LINGUISTIC_TYPE_REF": "disfl" if tier.parent else "speech",
            "PARENT_REF": tier.parent and tier.parent.name,
            "PARTICIPANT": tier.speaker,
            "TIER_ID": tier.name,
        }
        written = [
            f"{key}={quoteattr(_NOT_XML.sub(' ', value))}" for key, value in attributes.items() if value
        ]
        yield f"    <TIER {' '.join(written)}>\n"
        for cell in tier.cells:
            if cell.parent:
                tag, place = "REF_ANNOTATION", f"ANNOTATION_REF={quoteattr(ids[cell.parent])}"
            else:
                tag, place = (
                    "ALIGNABLE_ANNOTATION",
                    'TIME_SLOT_REF1="{}" TIME_SLOT_REF2="{}"'.format(*slots[cell]),
                )
            yield (
                f'        <ANNOTATION>\n            <{tag} ANNOTATION_ID="{ids[cell]}" {place}>\n'
                f"                <ANNOTATION_VALUE>{_escaped(cell.text)}</ANNOTATION_VALUE>\n"
                f"            </{tag}>\n        </ANNOTATION>\n"
            )
        yield "    </TIER>\n"


def _escaped(text: str) -> str:
    return escape(_NOT_XML.sub(" ", text), quote=False)


_MARKS = Marks(_read_marks, _write_marks, _add_marks)
FORMAT = Format(
    "elan",
    (".eaf",),
    lambda opening: root_name(opening.head) == "ANNOTATION_DOCUMENT",
    _parse,
    marks=_MARKS,
    aliases=("eaf",),
)
