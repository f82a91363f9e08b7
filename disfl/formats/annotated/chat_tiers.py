"""CHAT's dependent tiers that run word for word with the main line: %wor, %mor and %gra."""

import re
from collections.abc import Mapping, Sequence

from disfl.formats.annotated import placed_labels
from disfl.formats.annotated.chat_line import Item, Line, bullet_times
from disfl.transcript import Token

_GRAMMAR_OF = {"%mor": "%gra", "%trn": "%grt", "%umor": "%ugra"}
_ARC = re.compile(r"([0-9]{1,6})\|([0-9]{1,6})\|(\S+)")
# %wor may leave out fillers, fragments and retraced words.
_LOOKAHEAD = 30


def timed_words(line: Line, word_tier: str) -> tuple[Token, ...]:
    tier = Line(word_tier)
    return tuple(
        Token(line.items[index].said, *line.places[index], start=times[0], end=times[1])
        for place, index in _twins(line, tier).items()
        if place + 1 < len(tier.items) and (times := bullet_times(tier.items[place + 1]))
    )


def pruned(line: Line, left: Sequence[str], tiers: Mapping[str, str]) -> dict[str, str]:
    """The tiers that change when the main line's items become `left`.

    One that does not line up with the main line to begin with stays as it is.
    """
    changed = {"%wor": _pruned_words(line, left, Line(tiers["%wor"]))} if "%wor" in tiers else {}
    stays = [bool(left[index]) for index in _analysed(line)]
    for name, grammar in _GRAMMAR_OF.items():
        entries = tiers.get(name, "").split()
        if len(entries) != len(stays) or all(stays):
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


def _twins(line: Line, tier: Line) -> dict[int, int]:
    """For each item of %wor, the same item on the main line."""
    twins, position = {}, 0
    for place, item in enumerate(tier.items):
        for index in range(position, min(position + _LOOKAHEAD, len(line.items))):
            if item.said and _bare(item) == _bare(line.items[index]):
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
        if item.kind == "code" and item.raw.startswith("[: ") and owners[-1:] == [item.scope.start]:
            owners += owners[-1:] * (len(item.raw.split()) - 2)
        elif item.said and not item.retraced and item.raw[0] != "&" and item.said[0] != "[":
            owners.append(index)
    return owners
