"""Amazon Transcribe's items, and the lists that refer to them by id or by time."""

from collections.abc import Sequence
from typing import Any

from disfl.formats.recognizers.fields import Fields, Object, get, label, objects, string
from disfl.formats.recognizers.marks import Items
from disfl.formats.recognizers.segments import running_text

FIELDS = Fields(
    text=("alternatives.0.content", "content"),
    start=("start_time",),
    end=("end_time",),
    confidence=("alternatives.0.confidence", "confidence"),
    speaker=("speaker_label",),
)
ITEMS = Items(FIELDS, lambda entry: entry.get("type") == "punctuation")


def times_of(item: Object) -> tuple[float | None, float | None]:
    word = FIELDS.read(item)
    return word.start, word.end


def key_of(item: Object) -> tuple[Any, ...]:
    return *times_of(item), FIELDS.read(item).text.lower()


def audio_members(results: Object) -> list[tuple[Object, list[Object]]]:
    """Each audio segment with the items that its ids refer to."""
    by_id = {label(item, "id"): item for item in objects(results.get("items")) if label(item, "id")}
    return [
        (each, [by_id[str(number)] for number in each["items"] if str(number) in by_id])
        for each in objects(results.get("audio_segments"))
        if isinstance(each.get("items"), list)
    ]


def follow_items(results: Object, before: list[Object], members: list[tuple[Object, list[Object]]]) -> None:
    """Bring the lists that point at items up to date."""
    items = objects(results.get("items"))
    gone = {times_of(item) for item in before} - {times_of(item) for item in items}
    spoken = get(results, "speaker_labels.segments")
    for each in objects(spoken):
        if listed := objects(each.get("items")):
            each["items"] = [item for item in listed if times_of(item) not in gone]
            if not each["items"]:
                spoken.remove(each)
    # A full stop that moved to an earlier word belongs to that word's audio segment.
    group_of = {id(group[0]): group for group in ITEMS.groups(items)}
    renumber(
        results, [(each, [i for m in own for i in group_of.get(id(m), ())], own) for each, own in members]
    )


def renumber(results: Object, members: Sequence[tuple[Object, list[Object], list[Object]]]) -> None:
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
            text = running_text(ITEMS.words(now))[0]
            if "".join(text.split()) != "".join(string(each, "transcript").split()):
                each["transcript"] = text
    for number, each in enumerate(objects(results.get("audio_segments"))):
        if "id" in each:
            each["id"] = number
