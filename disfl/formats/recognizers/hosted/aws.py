"""Amazon Transcribe, with speakers, channels, audio segments and alternatives."""

import copy
import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import Any

from disfl.formats.recognizers.copies import atoms
from disfl.formats.recognizers.fields import Fields, Object, Word, get, label, objects, string
from disfl.formats.recognizers.json_reading import Reading, Slot, slots
from disfl.formats.recognizers.segments import Alternative, Segment, locate, move_first, running_text
from disfl.formats.recognizers.word_lists import WordList

_FIELDS = Fields(
    text=("alternatives.0.content", "content"),
    start=("start_time",),
    end=("end_time",),
    confidence=("alternatives.0.confidence", "confidence"),
    speaker=("speaker_label",),
)

# The positions of a segment's words, and the items that take their place, word by word.
_Choice = tuple[list[int], list[list[Object]]]


def matches(data: Any) -> bool:
    """Whether its results have transcripts or items."""
    return isinstance(get(data, "results.transcripts", "results.items"), list)


def read(data: Any, reading: Reading) -> None:
    """A segment for each run of items on one channel and under one list of alternatives."""
    results = data["results"]
    reading.declare(string(results, "language_code", "language_codes.0.language_code"))
    # Older output names an item's speaker and channel only in a second list.
    spoken = [objects(each.get("items")) for each in objects(get(results, "speaker_labels.segments"))]
    speakers = {_times_of(item): label(item, "speaker_label") for items in spoken for item in items}
    channel_lists = objects(get(results, "channel_labels.channels"))
    channels = {
        _key_of(item): label(each, "channel_label")
        for each in channel_lists
        for item in objects(each.get("items"))
    }
    groups = _groups(results.get("items"))
    words = _words(results.get("items"))
    words = [
        replace(w, speaker=w.speaker or speakers.get(_times_of(g[0])))
        for w, g in zip(words, groups, strict=True)
    ]
    on_channel = [label(group[0], "channel_label") or channels.get(_key_of(group[0])) for group in groups]
    ranked = [entry for entry in objects(results.get("segments")) if objects(entry.get("alternatives"))]
    holder = _ranked_holders(ranked, words)
    segments: list[Segment] = []
    within: dict[int, list[tuple[Segment, list[int]]]] = {}
    for (held_by, channel), run in groupby(range(len(words)), key=lambda at: (holder[at], on_channel[at])):
        indices = list(run)
        segments.append(reading.add(Segment("", [words[at] for at in indices], channel=channel)))
        within.setdefault(held_by, []).append((segments[-1], indices))
    if not segments:
        segments = [
            reading.add(Segment(slot.text)) for slot in slots(results.get("transcripts"), "transcript")
        ]
    chosen: list[_Choice] = []
    reading.after_promoting.append(partial(_exchange, results, chosen))
    for number, entry in enumerate(ranked):
        _read_alternatives(entry, within.get(number, []), chosen, results, reading)

    name = id(data)
    reading.copy((name, "text"), slots(results.get("transcripts"), "transcript", droppable=False), segments)
    WordList(results.get("items"), _FIELDS).copy((name, "items"), segments, reading)
    for each in channel_lists:
        own = [segment for segment in segments if segment.channel == label(each, "channel_label")]
        WordList(each.get("items"), _FIELDS).copy(id(each), own, reading)
    reading.afterwards.append(
        partial(_follow_items, results, objects(results.get("items")), _audio_members(results))
    )


def _groups(items: Any) -> list[list[Object]]:
    return WordList(items, _FIELDS).groups


def _words(items: Any) -> list[Word]:
    return WordList(items, _FIELDS).words


def _times_of(item: Object) -> tuple[float | None, float | None]:
    word = _FIELDS.read(item)
    return word.start, word.end


def _key_of(item: Object) -> tuple[Any, ...]:
    return *_times_of(item), _FIELDS.read(item).text.lower()


def _audio_members(results: Object) -> list[tuple[Object, list[Object]]]:
    """Each audio segment with the items that its ids refer to."""
    by_id = {label(item, "id"): item for item in objects(results.get("items")) if label(item, "id")}
    return [
        (each, [by_id[str(number)] for number in each["items"] if str(number) in by_id])
        for each in objects(results.get("audio_segments"))
        if isinstance(each.get("items"), list)
    ]


def _follow_items(results: Object, before: list[Object], members: list[tuple[Object, list[Object]]]) -> None:
    """Bring the lists that point at items up to date."""
    items = objects(results.get("items"))
    gone = {_times_of(item) for item in before} - {_times_of(item) for item in items}
    spoken = get(results, "speaker_labels.segments")
    for each in objects(spoken):
        if listed := objects(each.get("items")):
            each["items"] = [item for item in listed if _times_of(item) not in gone]
            if not each["items"]:
                spoken.remove(each)
    # A full stop that moved to an earlier word belongs to that word's audio segment.
    group_of = {id(group[0]): group for group in _groups(items)}
    _renumber(
        results, [(each, [i for m in own for i in group_of.get(id(m), ())], own) for each, own in members]
    )


def _renumber(results: Object, members: Sequence[tuple[Object, list[Object], list[Object]]]) -> None:
    """Ids are positions in the list of items, and programs index with them."""
    items = objects(results.get("items"))
    if not any("id" in item for item in items):
        return
    new_ids = {label(item, "id"): number for number, item in enumerate(items)}
    for each in objects(get(results, "channel_labels.channels")):
        for item in objects(each.get("items")):
            if "id" in item:
                item["id"] = new_ids.get(label(item, "id"), item["id"])
    for number, item in enumerate(items):
        item["id"] = number
    for each, now, before in members:
        each["items"] = [item["id"] for item in now]
        if before and not now:
            results["audio_segments"].remove(each)
        elif now and "transcript" in each:
            text = running_text(_words(now))[0]
            if "".join(text.split()) != "".join(string(each, "transcript").split()):
                each["transcript"] = text
    for number, each in enumerate(objects(results.get("audio_segments"))):
        if "id" in each:
            each["id"] = number


def _ranked_holders(ranked: Sequence[Object], words: Sequence[Word]) -> list[int]:
    """For each word, the segment with alternatives whose first one has it, or -1."""
    holders = {
        _times_of(item): number
        for number, entry in enumerate(ranked)
        for item in objects(get(entry, "alternatives.0.items"))
    }
    return [-1 if word.start is None else holders.get((word.start, word.end), -1) for word in words]


def _read_alternatives(
    entry: Object,
    runs: Sequence[tuple[Segment, list[int]]],
    chosen: list[_Choice],
    results: Object,
    reading: Reading,
) -> None:
    entries = objects(entry["alternatives"])
    segments = [segment for segment, _ in runs]
    for rank, each in enumerate(entries):
        reading.copy(("segments", rank), [Slot(each, "transcript")], segments, rival=rank > 0)
        WordList(each.get("items"), _FIELDS).copy(("segment items", rank), segments, reading, rival=rank > 0)
    reading.drop_if_emptied(results["segments"], entry, entries[0])
    heard = [_words(each.get("items")) for each in entries]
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
        chosen.append((indices, _groups(entries[rank]["items"])))

    segment.promote = promote


def _exchange(results: Object, chosen: Sequence[_Choice]) -> None:
    """Put the chosen words in the place of the first hypotheses, in every list and in the transcript."""
    if not chosen:
        return
    groups = _groups(results["items"])
    for slot in slots(results.get("transcripts"), "transcript")[:1]:
        slot.entry["transcript"] = _exchanged_in_text(slot.text, groups, chosen)
    by_key: dict[tuple[Any, ...], list[Object]] = {}
    for indices, new in chosen:
        old = [groups[at][0] for at in indices]
        starts = [_times_of(item)[0] or 0 for item in old]
        by_key |= {_key_of(item): [] for item in old}
        for group in new:
            replaced = old[max(bisect_right(starts, _times_of(group[0])[0] or 0) - 1, 0)]
            by_key[_key_of(replaced)] += [_as_item(item, replaced) for item in group]
    by_times = {key[:2]: own for key, own in by_key.items()}

    def exchanged(items: Any) -> list[Object]:
        return [item for group in _groups(items) for item in by_key.get(_key_of(group[0]), group)]

    members = [(each, exchanged(own), own) for each, own in _audio_members(results)]
    results["items"] = exchanged(results["items"])
    for each in objects(get(results, "channel_labels.channels")):
        each["items"] = copy.deepcopy(exchanged(each.get("items")))
    for each in objects(get(results, "speaker_labels.segments")):
        each["items"] = [
            item | {name: heir[name] for name in ("start_time", "end_time") if name in heir}
            for item in objects(each.get("items"))
            for heir in by_times.get(_times_of(item), [item])
            if heir.get("type") != "punctuation"
        ]
    _renumber(results, members)


def _as_item(item: Object, replaced: Object) -> Object:
    """An alternative's word in the shape of the main list, with the labels of the word that it replaces."""
    made = {name: value for name, value in item.items() if name not in ("content", "confidence")}
    made["alternatives"] = [{name: item[name] for name in ("confidence", "content") if name in item}]
    made |= {name: replaced[name] for name in ("speaker_label", "channel_label") if name in replaced}
    # Any id that is unique will do until the items are numbered again.
    return made | ({"id": f"new-{id(item)}"} if "id" in replaced else {})


def _exchanged_in_text(text: str, groups: Sequence[list[Object]], chosen: Sequence[_Choice]) -> str:
    words = _words([item for group in groups for item in group])
    # Positions stand in for times, to find where the words lie in the transcript.
    tokens = [token for token, _ in locate(text, [Word(word.text, at) for at, word in enumerate(words)])]
    positions = [token.start or 0 for token in tokens]
    for indices, new in sorted(chosen, key=lambda choice: -choice[0][0]):
        own = tokens[bisect_left(positions, indices[0]) : bisect_right(positions, indices[-1])]
        spelled = running_text([words[at] for at in indices])[0].strip()
        if own and (inner := atoms(spelled)):
            before = text[: own[0].char_start].removesuffix(spelled[: inner[0].start])
            after = text[own[-1].char_end :].removeprefix(spelled[inner[-1].end :])
            text = before + running_text(_words([item for group in new for item in group]))[0] + after
    return text
