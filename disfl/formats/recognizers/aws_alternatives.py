"""Amazon Transcribe's segments with alternatives."""

import copy
import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import Any

from disfl.formats.alignment import atoms
from disfl.formats.recognizers.aws_items import (
    ITEMS,
    audio_members,
    key_of,
    renumber,
    times_of,
)
from disfl.formats.recognizers.fields import Object, Word, get, objects
from disfl.formats.recognizers.reading import Reading, Slot, slots
from disfl.formats.recognizers.segments import Alternative, Segment, locate, move_first, running_text

# The positions of a segment's words, and the items that take their place, word by word.
Choice = tuple[list[int], list[list[Object]]]


def ranked_holders(ranked: Sequence[Object], words: Sequence[Word]) -> list[int]:
    """For each word, the segment with alternatives whose first one has it, or -1."""
    holders = {
        times_of(item): number
        for number, entry in enumerate(ranked)
        for item in objects(get(entry, "alternatives.0.items"))
    }
    return [-1 if word.start is None else holders.get((word.start, word.end), -1) for word in words]


def read_alternatives(
    entry: Object,
    runs: Sequence[tuple[Segment, list[int]]],
    chosen: list[Choice],
    results: Object,
    reading: Reading,
) -> None:
    entries = objects(entry["alternatives"])
    segments = [segment for segment, _ in runs]
    for rank, each in enumerate(entries):
        reading.copy(("segments", rank), [Slot(each, "transcript")], segments, rival=rank > 0)
        ITEMS.copy(("segment items", rank), each.get("items"), segments, reading, rival=rank > 0)

    def drop_if_emptied() -> None:
        if reading.emptied(entries[0]):
            results["segments"].remove(entry)

    reading.afterwards.append(drop_if_emptied)
    heard = [ITEMS.words(each.get("items")) for each in entries]
    if len(runs) != 1 or len(heard[0]) != len(runs[0][1]) or not all(heard):
        return
    segment, indices = runs[0]
    scores = [
        sum(math.log(max(w.confidence, 1e-3)) for w in words if w.confidence is not None) for words in heard
    ]
    segment.alternatives = [
        Alternative(running_text(words)[0], words, score) for words, score in zip(heard, scores, strict=True)
    ]

    def promote(rank: int) -> None:
        move_first(entry["alternatives"], entries[rank])
        chosen.append((indices, ITEMS.groups(entries[rank]["items"])))

    segment.promote = promote


def exchange(results: Object, chosen: Sequence[Choice]) -> None:
    """Put the chosen words in the place of the first hypotheses, in every list and in the transcript."""
    if not chosen:
        return
    groups = ITEMS.groups(results["items"])
    for slot in slots(results.get("transcripts"), "transcript")[:1]:
        slot.entry["transcript"] = _exchanged_in_text(slot.text, groups, chosen)
    by_key: dict[tuple[Any, ...], list[Object]] = {}
    for indices, new in chosen:
        old = [groups[at][0] for at in indices]
        starts = [times_of(item)[0] or 0 for item in old]
        by_key |= {key_of(item): [] for item in old}
        for group in new:
            replaced = old[max(bisect_right(starts, times_of(group[0])[0] or 0) - 1, 0)]
            by_key[key_of(replaced)] += [_as_item(item, replaced) for item in group]
    by_times = {key[:2]: own for key, own in by_key.items()}

    def exchanged(items: Any) -> list[Object]:
        return [item for group in ITEMS.groups(items) for item in by_key.get(key_of(group[0]), group)]

    members = [(each, exchanged(own), own) for each, own in audio_members(results)]
    results["items"] = exchanged(results["items"])
    for each in objects(get(results, "channel_labels.channels")):
        each["items"] = copy.deepcopy(exchanged(each.get("items")))
    for each in objects(get(results, "speaker_labels.segments")):
        each["items"] = [
            item | {name: heir[name] for name in ("start_time", "end_time") if name in heir}
            for item in objects(each.get("items"))
            for heir in by_times.get(times_of(item), [item])
            if not ITEMS.is_mark(heir)
        ]
    renumber(results, members)


def _as_item(item: Object, replaced: Object) -> Object:
    """An alternative's word in the shape of the main list, with the labels of the word that it replaces."""
    made = {name: value for name, value in item.items() if name not in ("content", "confidence")}
    made["alternatives"] = [{name: item[name] for name in ("confidence", "content") if name in item}]
    made |= {name: replaced[name] for name in ("speaker_label", "channel_label") if name in replaced}
    # Any id that is unique will do until the items are numbered again.
    return made | ({"id": f"new-{id(item)}"} if "id" in replaced else {})


def _exchanged_in_text(text: str, groups: Sequence[list[Object]], chosen: Sequence[Choice]) -> str:
    words = [ITEMS.word(group) for group in groups]
    # Positions stand in for times, to find where the words lie in the transcript.
    tokens = [token for token, _ in locate(text, [Word(word.text, at) for at, word in enumerate(words)])]
    positions = [token.start or 0 for token in tokens]
    for indices, new in sorted(chosen, key=lambda choice: -choice[0][0]):
        own = tokens[bisect_left(positions, indices[0]) : bisect_right(positions, indices[-1])]
        spelled = running_text([words[at] for at in indices])[0]
        if own and (inner := atoms(spelled)):
            before = text[: own[0].char_start].removesuffix(spelled[: inner[0].start])
            after = text[own[-1].char_end :].removeprefix(spelled[inner[-1].end :])
            text = before + running_text([ITEMS.word(group) for group in new])[0] + after
    return text
