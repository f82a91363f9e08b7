"""Deepgram, recorded or live, with utterances, paragraphs and the analyses that count words."""

import copy
import re
from bisect import bisect_right
from collections.abc import Sequence
from functools import partial
from itertools import accumulate
from typing import Any

from disfl.formats.recognizers.fields import Fields, Object, get, label, log_odds, objects, string
from disfl.formats.recognizers.json_reading import Reading, Slot, slots
from disfl.formats.recognizers.segments import Alternative, Segment, move_first, running_text

_WORD = Fields(text=("punctuated_word", "word"))
_HEADING = re.compile(r"\s*(?:(?:Speaker|Channel) \d+: )*")


def matches(data: Any) -> bool:
    """Whether it has channels, or is a live result for one."""
    return isinstance(get(data, "results.channels", "channel.alternatives"), list)


def read(data: Any, reading: Reading) -> None:
    """A segment for each channel. Utterances and paragraphs are copies."""
    # A live result that is not final is a guess that a later one replaces.
    if data.get("is_final") is False:
        return
    channels = objects(get(data, "results.channels")) or objects([data.get("channel")])
    utterances = get(data, "results.utterances")
    whole = get(data, "results.paragraphs")
    for number, channel in enumerate(channels):
        if not (entries := objects(channel.get("alternatives"))):
            continue
        reading.declare(string(channel, "detected_language"))
        alternatives = [
            Alternative(
                string(entry, "transcript"),
                _WORD.words(entry.get("words")),
                log_odds(entry.get("confidence")),
            )
            for entry in entries
        ]
        segment = reading.add(Segment(alternatives[0].text, alternatives[0].words, alternatives=alternatives))
        if len(channels) > 1 or get(data, "channel_index.1") not in (None, 1):
            segment.channel = label(data, "channel_index.0") or str(number)
        for rank, entry in enumerate(entries):
            name = (segment.channel, rank)
            reading.copy((name, "transcript"), [Slot(entry, "transcript")], [segment], rival=rank > 0)
            reading.copy_words((name, "words"), entry.get("words"), _WORD, [segment], rival=rank > 0)
            paragraphs = objects(get(entry, "paragraphs.paragraphs"))
            reading.copy((name, "sentences"), _sentences(paragraphs), [segment], rival=rank > 0)
            _follow_paragraphs(entry.get("paragraphs"), reading)
        own = [each for each in objects(utterances) if each.get("channel", 0) == number]
        reading.copy(
            (id(channel), "utterances"), [Slot(each, "transcript", utterances) for each in own], [segment]
        )
        for path in _WORD.text:
            found = [slot for each in own for slot in slots(each.get("words"), path)]
            reading.copy((id(channel), path), found, [segment])
        shared = [each for each in objects(get(whole, "paragraphs")) if each.get("channel", 0) == number]
        reading.copy((id(channel), "paragraphs"), _sentences(shared), [segment])
        segment.promote = partial(_promote, channel, own, utterances)
        # Paragraphs across channels are made from the first alternatives, and cannot be made again.
        if shared:
            segment.alternatives = []
        _follow_word_numbers(entries[0], data.get("results") if number == 0 else None, reading)
    _follow_paragraphs(whole, reading)


def _sentences(paragraphs: Sequence[Object]) -> list[Slot]:
    return [slot for paragraph in paragraphs for slot in slots(paragraph.get("sentences"), "text")]


def _said(paragraph: Object) -> str:
    return " ".join(string(sentence, "text") for sentence in objects(paragraph.get("sentences")))


def _follow_paragraphs(holder: Any, reading: Reading) -> None:
    """Count each paragraph's words again, and set its text under its old heading."""
    paragraphs = objects(get(holder, "paragraphs"))
    before = [_said(paragraph) for paragraph in paragraphs]

    def follow() -> None:
        after = [_said(paragraph) for paragraph in paragraphs]
        if after == before:
            return
        for paragraph, old, new in zip(paragraphs, before, after, strict=True):
            if old and not new:
                holder["paragraphs"].remove(paragraph)
            elif type(paragraph.get("num_words")) is int:
                paragraph["num_words"] -= len(old.split()) - len(new.split())
        if text := string(holder, "transcript"):
            blocks = text.strip().split("\n\n")
            blocks = blocks if len(blocks) == len(paragraphs) else [""] * len(paragraphs)
            headings = [match[0] if (match := _HEADING.match(block)) else "" for block in blocks]
            holder["transcript"] = text[: len(text) - len(text.lstrip())] + _headed(headings, after)

    reading.afterwards.append(follow)


def _headed(headings: Sequence[str], texts: Sequence[str]) -> str:
    """Only a speaker's first paragraph has a heading, which passes on if that paragraph goes."""
    blocks, speaking, shown = [], "", ""
    for heading, text in zip(headings, texts, strict=True):
        speaking = heading or speaking
        if text:
            blocks.append((speaking if speaking != shown else heading) + text)
            shown = speaking
    return "\n\n".join(blocks)


def _follow_word_numbers(alternative: Object, results: Any, reading: Reading) -> None:
    """Entities, topics and the like point at words by position."""
    words = objects(alternative.get("words"))
    # An entity's range stops before `end_word`; that of an analysed segment includes it.
    ranges = [
        (each, 0) for name in ("entities", "summaries", "topics") for each in objects(alternative.get(name))
    ]
    for name in ("topics", "intents", "sentiments"):
        ranges += [(each, 1) for each in objects(get(results, f"{name}.segments"))]

    def follow() -> None:
        kept = [0, *accumulate(not reading.emptied(word) for word in words)]
        for each, included in ranges:
            start, end = each.get("start_word"), each.get("end_word")
            if type(start) is not int or type(end) is not int or not 0 <= start <= min(end, len(words)):
                continue
            stop = min(end + included, len(words))
            each["start_word"], each["end_word"] = kept[start], max(kept[stop] - included, kept[start])
            if string(each, "text") and any(map(reading.changed, words[start:stop])):
                each["text"] = running_text(
                    _WORD.words([w for w in words[start:stop] if not reading.emptied(w)])
                )[0]

    reading.afterwards.append(follow)


def _promote(channel: Object, own: Sequence[Object], utterances: Any, rank: int) -> None:
    """Share the chosen words out among the utterances, by time."""
    chosen = objects(channel["alternatives"])[rank]
    move_first(channel["alternatives"], chosen)
    starts = [_WORD.read(each).start or 0 for each in own]
    shares: list[list[Object]] = [[] for _ in own]
    for word in objects(chosen.get("words")) if own else ():
        said = _WORD.read(word)
        middle = ((said.start or 0) + (said.end or 0)) / 2
        shares[max(bisect_right(starts, middle) - 1, 0)].append(copy.deepcopy(word))
    for each, words in zip(own, shares, strict=True):
        each.update(transcript=running_text(_WORD.words(words))[0], words=words)
        if not words:
            utterances.remove(each)
