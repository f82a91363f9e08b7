"""Azure Speech: batch, fast and real-time results, each phrase in up to four spellings."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from disfl.formats.recognizers.fields import Fields, Object, get, label, log_odds, objects, string
from disfl.formats.recognizers.json_reading import Reading, Slot, first_path, slots
from disfl.formats.recognizers.segments import Alternative, Segment, move_first, respelled
from disfl.formats.shared.turns import join_words

_IN_TICKS = Fields(
    text=("displayText", "word", "Word"),
    start=("offsetInTicks", "Offset", "offset"),
    end=(),
    duration=("durationInTicks", "Duration", "duration"),
    confidence=("confidence", "Confidence"),
    speaker=("speaker", "SpeakerId"),
    per_second=1e7,
)
_IN_MILLISECONDS = Fields(start=("offsetMilliseconds",), end=(), duration=("durationMilliseconds",))
_DISPLAY = ("display", "Display", "DisplayText", "text")
_SPELLINGS = (*_DISPLAY, "lexical", "Lexical", "itn", "ITN", "maskedITN", "MaskedITN")
_WORD_LISTS = ("displayWords", "DisplayWords", "words", "Words")
_PHRASES = ("recognizedPhrases", "phrases", "SegmentResults")
_COMBINED = ("combinedRecognizedPhrases", "combinedPhrases", "CombinedResults")
_CHANNEL = ("channel", "Channel", "ChannelNumber")


def matches(data: Any) -> bool:
    """Whether it has phrases, an n-best list or a recognition status."""
    lists = get(data, "recognizedPhrases", "combinedPhrases", "AudioFileResults", "NBest")
    return isinstance(lists, list) or get(data, "RecognitionStatus", "DisplayText") is not None


def read(data: Any, reading: Reading) -> None:
    """A segment for each phrase. Combined and redacted texts are copies."""
    for recording in objects(data.get("AudioFileResults")) or [data]:
        owner = get(recording, *_PHRASES)
        phrases = objects(owner) if isinstance(owner, list) else [recording]
        segments = [_read_phrase(phrase, owner, reading) for phrase in phrases]
        channels = [label(phrase, *_CHANNEL) for phrase in phrases]
        for segment, phrase, channel in zip(segments, phrases, channels, strict=True):
            segment.channel = channel if len(set(channels)) > 1 else None
            segment.recording = label(recording, "AudioFileName")
            segment.promote = partial(_promote, phrase)
        reading.after_promoting.append(partial(_combine, phrases, objects(get(recording, *_COMBINED))))
        private = get(recording, "conversationAnalyticsResults.conversationPiiResults")
        for whole in objects(get(recording, *_COMBINED)) + objects(get(private, "combinedRedactedContent")):
            own = [
                segment for segment, phrase in zip(segments, phrases, strict=True) if _holds(whole, phrase)
            ]
            for path in _SPELLINGS:
                reading.copy((id(whole), path), [Slot(whole, path)], own)
        for conversation in objects(get(private, "conversations")):
            for path in ("text", "lexical", "itn"):
                items = slots(
                    conversation.get("conversationItems"), f"redactedContent.{path}", droppable=False
                )
                reading.copy((id(conversation), path), items, segments)


def _holds(whole: Object, phrase: Object) -> bool:
    return label(whole, *_CHANNEL) in (None, label(phrase, *_CHANNEL) or "0")


def _hypotheses(phrase: Object) -> list[Object]:
    return objects(get(phrase, "nBest", "NBest")) or [phrase]


def _fields(phrase: Object) -> Fields:
    return _IN_TICKS if get(phrase, *_IN_TICKS.start) is not None else _IN_MILLISECONDS


def _read_phrase(phrase: Object, owner: Any, reading: Reading) -> Segment:
    reading.declare(string(phrase, "locale", "PrimaryLanguage.Language"))
    fields, entries = _fields(phrase), _hypotheses(phrase)
    alternatives = [
        Alternative(
            next((text for path in _SPELLINGS if (text := string(entry, path))), ""),
            next((words for path in _WORD_LISTS if (words := fields.words(entry.get(path)))), []),
            log_odds(get(entry, *fields.confidence)),
        )
        for entry in entries
    ]
    said = fields.read(phrase)
    first = alternatives[0]
    segment = Segment(first.text, first.words, said.start, said.end, said.speaker, alternatives=alternatives)
    reading.copy_ranked(entries, _SPELLINGS, dict.fromkeys(_WORD_LISTS, fields), segment)
    if entries[0] is not phrase:
        reading.copy("summary", [Slot(phrase, "DisplayText")], [segment])
    if isinstance(owner, list):
        reading.drop_if_emptied(owner, phrase, entries[0])
    return reading.add(segment)


def _promote(phrase: Object, rank: int) -> None:
    first, chosen = _hypotheses(phrase)[0], _hypotheses(phrase)[rank]
    move_first(get(phrase, "nBest", "NBest"), chosen)
    if "DisplayText" in phrase:
        phrase["DisplayText"] = string(chosen, *_SPELLINGS)
    for path in _WORD_LISTS:
        if objects(first.get(path)) and not chosen.get(path):
            spelling = first_path(
                chosen, *(_DISPLAY if "isplay" in path else ("lexical", "Lexical", *_DISPLAY))
            )
            chosen[path] = respelled(objects(first[path]), _fields(phrase), string(chosen, spelling))


def _combine(phrases: Sequence[Object], combined: Sequence[Object]) -> None:
    for whole in combined:
        own = [_hypotheses(phrase)[0] for phrase in phrases if _holds(whole, phrase)]
        for path in (path for path in _SPELLINGS if string(whole, path)):
            whole[path] = join_words(string(entry, path) for entry in own)[0]
