"""The dependent tiers of CHAT that run word for word beside the main line."""

import re
from collections.abc import Mapping, Sequence
from itertools import product

from disfl.formats.annotated import placed_labels
from disfl.formats.annotated.chat_line import UNINTELLIGIBLE, Item, Line, bullet_times
from disfl.transcript import Token

# Any of them may also be spelt with an x, as in %xpho.
_GRAMMAR_OF = {"mor": "gra", "trn": "grt", "umor": "ugra"}
_ANALYSES = {*_GRAMMAR_OF, *_GRAMMAR_OF.values()}
# Sounds and gestures follow all that was uttered. Each has its brackets that make several words one entry.
_GROUPS_OF = dict.fromkeys(("pho", "mod", "phosyl", "modsyl", "phoaln", "phoint"), "‹›") | {"sin": "〔〕"}
_ENTRY = re.compile(r"‹[^‹›]*›|〔[^〔〕]*〕|\S+")
_ARC = re.compile(r"([0-9]{1,6})\|([0-9]{1,6})\|(\S+)")
# %wor may leave out fillers, fragments and retraced words.
_LOOKAHEAD = 30


def _kind(name: str) -> str:
    return name.removeprefix("%").removeprefix("x")


def runs_word_for_word(name: str) -> bool:
    """Whether a tier means nothing without the main line's words."""
    return _kind(name) in {*_ANALYSES, *_GROUPS_OF, "wor"}


def stay_in_step(tiers: Mapping[str, object], line: Line, marked: Line) -> bool:
    """Whether the tiers fit the line with its new marks. %mor leaves out retraced words, and %pho none."""
    kinds = set(map(_kind, tiers))
    if kinds & _ANALYSES:
        return False
    return kinds.isdisjoint(_GROUPS_OF) or len(_uttered(line)) == len(_uttered(marked))


def timed_words(line: Line, word_tier: str) -> tuple[Token, ...]:
    """The words that %wor gives a time."""
    tier = Line(word_tier)
    return tuple(
        Token(line.items[index].said, *line.places[index], start=times[0], end=times[1])
        for place, index in _twins(line, tier).items()
        if place + 1 < len(tier.items) and (times := bullet_times(tier.items[place + 1]))
    )


def pruned(line: Line, left: Sequence[str], tiers: Mapping[str, str]) -> dict[str, str]:
    """The tiers that change when the main line's items become `left`. One with nothing left is "".

    One that does not line up with the main line to begin with stays as it is.
    """
    changed = {"%wor": _pruned_words(line, left, Line(tiers["%wor"]))} if "%wor" in tiers else {}
    analysed = _analysed(line)
    stays = [bool(left[index]) for index in analysed]
    for name, body in tiers.items():
        if _kind(name) in _GROUPS_OF and (new := _pruned_sounds(line, left, _kind(name), body)) is not None:
            changed[name] = new
        if _kind(name) not in _GRAMMAR_OF:
            continue
        grammar = next((other for other in tiers if _kind(other) == _GRAMMAR_OF[_kind(name)]), "")
        entries = body.split()
        if len(entries) != len(stays) or all(stays):
            continue
        if not any(left[index] for index in analysed if line.items[index].kind == "word"):
            changed |= {name: "", grammar: ""}
            continue
        changed[name] = " ".join(entry for entry, kept in zip(entries, stays, strict=True) if kept)
        # A clitic has an arc of its own.
        kept = [own for entry, own in zip(entries, stays, strict=True) for _ in re.split("[~$]", entry)]
        arcs = _ARC.findall(tiers.get(grammar, ""))
        if len(arcs) == len(kept):
            tree = placed_labels.reattached([int(head) for _, head, _ in arcs], kept)
            changed[grammar] = " ".join(
                f"{new}|{head}|{arcs[old - 1][2] if head or not int(arcs[old - 1][1]) else 'ROOT'}"
                for old, (new, head) in tree.items()
            )
    return changed


def _uttered(line: Line, brackets: str = "", pauses: bool = False, foreign: bool = True) -> list[list[int]]:
    """The items behind each entry of a tier of sounds or gestures.

    `foreign` says whether the words in the other tier's brackets count; for TalkBank's parser they do not.
    """
    units: list[list[int]] = []
    opening = ""
    for index, item in enumerate(line.items):
        is_uttered = item.kind == "word" and (item.said or item.raw.startswith("&~"))
        if item.raw in ("‹", "〔", "›", "〕"):
            opening = item.raw * (item.kind == "open")
            if opening and opening in brackets:
                units.append([])
        elif is_uttered or (pauses and item.kind == "pause"):
            if opening and opening in brackets:
                units[-1].append(index)
            elif foreign or not opening:
                units.append([index])
    return units


def _pruned_sounds(line: Line, left: Sequence[str], kind: str, body: str) -> str | None:
    # Phon's intervals have several fields to a word.
    separator = " / " if kind == "phoint" else " "
    entries = re.split(r"\s+/\s+", body.strip()) if kind == "phoint" else _ENTRY.findall(body)
    habits = product((kind != "sin", kind == "sin"), (False, True))
    readings = (_uttered(line, _GROUPS_OF[kind], pauses, foreign) for pauses, foreign in habits)
    units = next((units for units in readings if len(units) == len(entries)), None)
    if units is None or all(left[index] for unit in units for index in unit):
        return None
    kept = []
    for entry, unit in zip(entries, units, strict=True):
        inner = entry[1:-1].split()
        if entry.startswith(_GROUPS_OF[kind][0]) and len(inner) == len(unit):
            words = " ".join(word for word, index in zip(inner, unit, strict=True) if left[index])
            entry = entry[0] + words + entry[-1]
        if any(left[index] for index in unit):
            kept.append(entry)
    return separator.join(kept)


def _twins(line: Line, tier: Line) -> dict[int, int]:
    """For each item of %wor, the same item on the main line."""
    twins, position = {}, 0
    for place, item in enumerate(tier.items):
        for index in range(position, min(position + _LOOKAHEAD, len(line.items))):
            if item.said and (item.raw == line.items[index].raw or _bare(item) == _bare(line.items[index])):
                twins[place], position = index, index + 1
                break
    return twins


def _bare(item: Item) -> str:
    return item.said.lower().rstrip("-")


def _pruned_words(line: Line, left: Sequence[str], tier: Line) -> str:
    kept = [item.raw for item in tier.items]
    for place, index in _twins(line, tier).items():
        if left[index] != line.items[index].raw:
            kept[place] = left[index]
            if not left[index] and place + 1 < len(kept) and tier.items[place + 1].kind == "bullet":
                kept[place + 1] = ""
    return tier.reduced(kept)


def _analysed(line: Line) -> list[int]:
    """The item that each entry of %mor analyses."""
    owners: list[int] = []
    for index, item in enumerate(line.items):
        if item.raw == "[e]":
            owners = [owner for owner in owners if owner not in item.scope]
        elif item.kind == "code" and item.raw.startswith("[: ") and owners[-1:] == [item.scope.start]:
            owners += owners[-1:] * (len(item.raw.split()) - 2)
        elif item.said and not item.retraced and item.raw[0] not in "&;" and item.raw not in UNINTELLIGIBLE:
            owners.append(index)
    return owners
