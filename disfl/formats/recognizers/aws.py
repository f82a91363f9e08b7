"""Amazon Transcribe, with speakers, channels, audio segments and alternatives."""

from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import Any

from disfl.formats.recognizers.aws_alternatives import Choice, exchange, ranked_holders, read_alternatives
from disfl.formats.recognizers.aws_items import ITEMS, audio_members, follow_items, key_of, times_of
from disfl.formats.recognizers.fields import Object, get, label, objects, string
from disfl.formats.recognizers.reading import Reading, slots
from disfl.formats.recognizers.segments import Segment


def matches(data: Any) -> bool:
    return isinstance(get(data, "results.transcripts", "results.items"), list)


def read(data: Any, reading: Reading) -> None:
    results = data["results"]
    reading.declare(string(results, "language_code", "language_codes.0.language_code"))
    # Older output names an item's speaker and channel only in a second list.
    speakers = {
        times_of(item): label(item, "speaker_label")
        for each in _speaker_items(results)
        for item in objects(each)
    }
    channel_lists = objects(get(results, "channel_labels.channels"))
    channels = {
        key_of(item): label(each, "channel_label")
        for each in channel_lists
        for item in objects(each.get("items"))
    }
    groups = ITEMS.groups(results.get("items"))
    words = [ITEMS.word(group) for group in groups]
    words = [
        replace(w, speaker=w.speaker or speakers.get(times_of(g[0])))
        for w, g in zip(words, groups, strict=True)
    ]
    on_channel = [label(group[0], "channel_label") or channels.get(key_of(group[0])) for group in groups]
    ranked = [entry for entry in objects(results.get("segments")) if objects(entry.get("alternatives"))]
    holder = ranked_holders(ranked, words)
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
    chosen: list[Choice] = []
    reading.after_promoting.append(partial(exchange, results, chosen))
    for number, entry in enumerate(ranked):
        read_alternatives(entry, within.get(number, []), chosen, results, reading)

    name = id(data)
    reading.copy((name, "text"), slots(results.get("transcripts"), "transcript", droppable=False), segments)
    ITEMS.copy((name, "items"), results.get("items"), segments, reading)
    for each in channel_lists:
        own = [segment for segment in segments if segment.channel == label(each, "channel_label")]
        ITEMS.copy(id(each), each.get("items"), own, reading)
    reading.afterwards.append(
        partial(follow_items, results, objects(results.get("items")), audio_members(results))
    )


def _speaker_items(results: Object) -> list[Any]:
    return [each.get("items") for each in objects(get(results, "speaker_labels.segments"))]
