"""A declaration of where a recognizer's copies, times and speakers are, and the reader that follows it."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import groupby, pairwise
from typing import Any

from disfl.formats.recognizers.copies import keys_of
from disfl.formats.recognizers.field_names import inferred
from disfl.formats.recognizers.fields import Fields, Word, every, get, label, objects, string
from disfl.formats.recognizers.json_reading import Reading, Slot, slots
from disfl.formats.recognizers.segments import Segment, running_text, share_out
from disfl.formats.recognizers.word_lists import WordList, side_by_side, spells
from disfl.formats.shared.time_units import split_unit
from disfl.formats.shared.turns import LONG_PAUSE

SEGMENT_TEXT = ("text", "transcript", "sentence", "segment", "content")
_WORD_TEXT = ("word", "text", "char", "token")
# What a word is given when the recognizer has no end for it, and nothing follows soon.
_SECONDS_A_WORD = 0.5


def has(*paths: str) -> Callable[[Any], bool]:
    """Recognises a value that has all of these fields."""
    return lambda data: all(get(data, path) is not None for path in paths)


@dataclass(frozen=True, kw_only=True)
class Shape:
    """Places are paths such as "result.words". Any may be absent, and `Fields` that are None are inferred."""

    matches: Callable[[Any], bool]
    #: Where the transcripts lie, if the value only wraps them. * stands for each item of a list.
    roots: tuple[str, ...] = ()
    #: Values that mark a live recognizer's guess, which a later result replaces.
    partial: Mapping[str, Any] = field(default_factory=dict)
    language: tuple[str, ...] = ()
    #: Strings with all of a transcript's text.
    texts: tuple[str, ...] = ("text",)
    #: Lists of segments. The first is the speech and the rest are copies.
    segments: tuple[str, ...] = ()
    #: Lists of words or of their parts, in a transcript or in a segment. The first gives the times.
    words: tuple[str, ...] = ("words",)
    #: Bare lists with an item for each of a bare list of `words`.
    beside: tuple[str, ...] = ()
    #: Lists that say who spoke when, and lists that each quote some stretch of the speech.
    turns: tuple[str, ...] = ()
    quotes: tuple[str, ...] = ()
    #: The fields of a transcript as a whole, of a segment, a word and a turn.
    whole: Fields | None = None
    segment: Fields | None = None
    word: Fields | None = None
    turn: Fields | None = None
    #: Whether words are timed from the start of what holds them; whether a segment is shown into the next.
    relative: bool = False
    lingers: bool = False
    #: Given each transcript, segment and word, before cleaning, to note what else depends on its text.
    follow: Callable[[Any, Reading], None] | None = None

    def read(self, data: Any, reading: Reading) -> None:
        """Note the value's segments, and every copy of their text."""
        if any(get(data, path) == value for path, value in self.partial.items()):
            return
        roots = [root for path in self.roots for root in every(data, path)] or [data]
        fitted, first = self.fitted(roots), len(reading.segments)
        for root in roots:
            fitted.read_transcript(root, reading)
        name_channels(reading.segments[first:])

    def fitted(self, roots: Sequence[Any]) -> "Shape":
        """With all its `Fields`, as these transcripts suggest them, and only the lists that they have."""

        def inside(holders: Sequence[Any], paths: Sequence[str]) -> list[Any]:
            paths = _possible(holders, paths)
            return [each for holder in holders for path in paths for each in objects(_at(holder, path))]

        def present(holders: Sequence[Any], paths: Sequence[str]) -> tuple[str, ...]:
            return tuple(
                path for path in _possible(holders, paths) if any(_at(each, path) for each in holders)
            )

        segments = inside(roots, self.segments)
        segment = self.segment or inferred(segments, SEGMENT_TEXT)
        # Turns have no words to tell their unit by, so they take any that was guessed for the segments.
        unit_of_turns = 1 if any(split_unit(name)[1] for name in segment.start) else segment.per_second
        return replace(
            self,
            segments=present(roots, self.segments),
            words=present([*roots, *segments], self.words),
            whole=self.whole or inferred(roots, self.texts),
            segment=segment,
            word=self.word or inferred(inside([*roots, *segments], self.words), _WORD_TEXT),
            turn=self.turn or replace(inferred(inside(roots, self.turns), ()), per_second=unit_of_turns),
        )

    def read_transcript(self, root: Any, reading: Reading) -> list[Segment]:
        """Note one transcript, by a shape that is `fitted`, and give its segments."""
        reading.declare(string(root, *self.language))
        return _Transcript(self, root, reading).read()


def name_channels(segments: Sequence[Segment], elsewhere: Iterable[str | None] = ()) -> None:
    """A channel means something only if there is another, here or `elsewhere` in the file."""
    if len({segment.channel for segment in segments}.union(elsewhere) - {None}) < 2:
        for segment in segments:
            segment.channel = None


def _possible(holders: Sequence[Any], paths: Sequence[str]) -> Sequence[str]:
    """The paths, less those that begin with a name which no holder has."""
    if not all(isinstance(holder, dict) for holder in holders):
        return paths
    names = {""}.union(*holders)
    return [path for path in paths if path.partition(".")[0] in names]


def _at(holder: Any, path: str) -> Any:
    return get(holder, path) if path else holder


class _Transcript:
    def __init__(self, shape: Shape, root: Any, reading: Reading) -> None:
        self.shape, self.root, self.reading = shape, root, reading
        self.segment, self.word = shape.segment or Fields(), shape.word or Fields()
        self.said = (shape.whole or Fields()).read(root)
        self.said.text = _text(root, shape.texts)

    def read(self) -> list[Segment]:
        shape, root, reading = self.shape, self.root, self.reading
        listed = {path: found for path in shape.segments if self._has_speech(found := _at(root, path))}
        # Transformers calls single characters chunks too.
        spelled = [listed.pop(path) for path in list(listed) if self._is_spelled_out(listed[path])]
        speech = self._speech(listed)
        segments = [] if speech is None else self._read_segments(listed.pop(speech))
        like = self.said.text or " ".join(segment.text for segment in segments)
        lists = self._word_lists(root, like)
        lists |= {at: WordList(each, self.segment, like) for at, each in enumerate(spelled)}
        words = self._timed(lists, self.said)
        segments = self._lend(words, segments) or self._from_words(words)
        self._take_turns(segments)
        for segment in segments:
            segment.speaker = segment.speaker or self.said.speaker
            segment.channel = segment.channel or self.said.channel
            if not segment.words and len(keys_of(segment.text)) == 1:
                segment.words = [Word(segment.text, segment.start, segment.end)]
            reading.add(segment)
        for path in shape.texts:
            reading.copy(("whole", path), [Slot(root, path)], segments)
        for name, each in lists.items():
            self._copy_by_voice(("whole", name), each, segments)
        for path, entries in listed.items():
            self._copy_segments(path, entries, segments)
        for path in shape.quotes:
            reading.excerpt(slots(get(root, path), "text"), segments)
        self._follow(root)
        return segments

    def _has_speech(self, entries: Any) -> bool:
        return any(string(e, *self.segment.text) or get(e, *self.shape.words) for e in objects(entries))

    def _is_spelled_out(self, entries: list[Any]) -> bool:
        return len(entries) > 1 and all(
            len(string(entry, *self.segment.text)) == 1 and not get(entry, *self.shape.words)
            for entry in entries
        )

    def _speech(self, listed: Mapping[str, list[Any]]) -> str | None:
        """The first list, unless another divides the speech more finely and alone has its speakers."""
        first = next(iter(listed), None)
        named = [p for p, entries in listed.items() if any(label(e, *self.segment.speaker) for e in entries)]
        return named[0] if first and named and len(listed[named[0]]) > len(listed[first]) else first

    def _read_segments(self, entries: list[Any]) -> list[Segment]:
        heard = list(zip(objects(entries), self.segment.words(objects(entries)), strict=True))
        spellings = self.segment.narrowed(objects(entries)).text
        if self.shape.lingers:
            heard = _until_the_next([pair for pair in heard if self._holds_words(pair[0])])
        segments = []
        for entry, said in heard:
            lists = self._word_lists(entry, said.text)
            words = self._timed(lists, said)
            text = said.text or running_text(words)[0]
            segment = Segment(text, words, said.start, said.end, said.speaker, said.channel)
            segment.id = label(entry, "id", "Id")
            if said.start is None and words:
                segment.start, segment.end = words[0].start, words[-1].end
            for path in spellings:
                self.reading.copy(("segments", path), [Slot(entry, path, entries)], [segment])
            for name, each in lists.items():
                each.copy(("segments", "words", name), [segment], self.reading)
            if words and not said.text:
                self.reading.drop_if(entries, entry, partial(self._is_silent, entry))
            self._follow(entry)
            segments.append(segment)
        return segments

    def _holds_words(self, entry: Any) -> bool:
        return any(string(word, *self.word.text).strip() for word in objects(get(entry, *self.shape.words)))

    def _is_silent(self, entry: Any) -> bool:
        return not self._holds_words(entry)

    def _word_lists(self, holder: Any, like: str) -> dict[Any, WordList]:
        lists = {}
        for path in self.shape.words:
            entries, fields = get(holder, path), self.word
            if entries is None:
                continue
            if isinstance(get(entries, "0"), str) and isinstance(holder, dict):
                # Strings that no times accompany may be anything.
                if not self.shape.beside and not spells([str(each) for each in entries], like):
                    continue
                entries = side_by_side(holder, path, self.shape.beside, self.reading)
                fields = replace(self.word, text=(path,))
            if objects(entries):
                lists[path] = WordList(entries, fields, like)
        return lists

    def _timed(self, lists: Mapping[Any, WordList], within: Word) -> list[Word]:
        """The words of the first list that has any."""
        words = next((words for each in lists.values() if (words := each.words)), [])
        if self.shape.relative and words and within.start is not None:
            # A first word's offset of nothing may be left out.
            first = words[0]
            if first.start is None and (len(words) > 1 and words[1].start is not None):
                words = [replace(first, start=0.0), *words[1:]]
            words = [_shifted(word, within.start) for word in words]
        return _with_ends(words, within.end)

    def _lend(self, words: Sequence[Word], segments: list[Segment]) -> list[Segment]:
        """Give the segments these words, where their own are lacking or have no speakers."""
        named = any(word.speaker for word in words)

        def lacks(segment: Segment) -> bool:
            unnamed = not segment.speaker and not any(word.speaker for word in segment.words)
            return not segment.words or (named and unnamed)

        if words and any(map(lacks, segments)):
            for segment, share in zip(segments, share_out(words, [s.text for s in segments]), strict=True):
                segment.words = share if share and lacks(segment) else segment.words
        return segments

    def _from_words(self, words: Sequence[Word]) -> list[Segment]:
        """One segment, or one for each noise and each run of a channel's words."""
        runs = [
            (key, list(run))
            for key, run in groupby(words, lambda word: (word.channel, word.is_sound and id(word)))
        ]
        if len(runs) > 1:
            return [Segment("", run, channel=channel, alone=bool(sound)) for (channel, sound), run in runs]
        channel = runs[0][0][0] if runs else None
        return [Segment(self.said.text, words, self.said.start, self.said.end, channel=channel)]

    def _take_turns(self, segments: Sequence[Segment]) -> None:
        """Speech with no speaker belongs to the turn that it overlaps most, or else to the one before."""
        if not self.shape.turns:
            return
        listed = (objects(get(self.root, path)) for path in self.shape.turns)
        turns = [turn for each in listed for turn in (self.shape.turn or Fields()).words(each)]
        turns = sorted((t for t in turns if t.speaker and t.start is not None), key=lambda t: t.start or 0)
        starts = [turn.start or 0 for turn in turns]

        def speaker(start: float | None, end: float | None) -> str | None:
            if start is None:
                return None
            until, first = max(end or 0, start), max(bisect_right(starts, start) - 1, 0)
            near = turns[first : max(bisect_right(starts, until), first + 1)]
            ends = [until if turn.end is None else min(turn.end, until) for turn in near]
            shares = [stop - max(turn.start or 0, start) for turn, stop in zip(near, ends, strict=True)]
            return near[shares.index(max(shares))].speaker

        for segment in segments if turns else ():
            if not segment.speaker and not any(word.speaker for word in segment.words):
                segment.words = [replace(w, speaker=speaker(w.start, w.end)) for w in segment.words]
                segment.speaker = speaker(segment.start, segment.end)

    def _copy_by_voice(self, name: Any, listed: WordList, segments: Sequence[Segment]) -> None:
        """Words are in order of time, so two speakers' may interleave where their segments do not."""
        words = listed.words
        voices = [
            {word.speaker or each.speaker for word in each.words} or {each.speaker} for each in segments
        ]
        names = {word.speaker for word in words}
        if None in names or any(len(each) > 1 for each in voices) or names != set().union(*voices):
            listed.copy(name, segments, self.reading)
        else:
            for voice in sorted(names, key=str):
                own = [segment for segment, each in zip(segments, voices, strict=True) if voice in each]
                listed.copy_some((name, voice), [word.speaker == voice for word in words], own, self.reading)

    def _copy_segments(self, path: str, entries: list[Any], segments: Sequence[Segment]) -> None:
        """Another division of the same speech, with any words that it has."""
        for text in self.segment.text:
            self.reading.copy((path, text), slots(entries, text), segments)
        for words in self.shape.words:
            for text in self.word.text:
                found = [slot for entry in entries for slot in slots(get(entry, words), text)]
                self.reading.copy((path, words, text), found, segments)

    def _follow(self, holder: Any) -> None:
        if (follow := self.shape.follow) and isinstance(holder, dict):
            follow(holder, self.reading)
            for path in self.shape.words:
                for word in objects(get(holder, path)):
                    follow(word, self.reading)


def _text(root: Any, paths: Sequence[str]) -> str:
    return next((text for path in paths if (text := string(root, path)).strip()), "")


def _shifted(word: Word, by: float) -> Word:
    start, end = (None if time is None else round(time + by, 6) for time in (word.start, word.end))
    return replace(word, start=start, end=end)


def _with_ends(words: Sequence[Word], last: float | None) -> list[Word]:
    """A word with only a start lasts until the next, unless a long pause lies between."""
    if None not in [word.end for word in words]:
        return list(words)
    found = []
    for word, until in zip(words, [*(word.start for word in words[1:]), last], strict=False):
        if word.start is not None and word.end is None:
            near = until is not None and 0 <= until - word.start <= LONG_PAUSE
            word = replace(word, end=until if near else round(word.start + _SECONDS_A_WORD, 6))
        found.append(word)
    return found


def _until_the_next(heard: list[tuple[Any, Word]]) -> list[tuple[Any, Word]]:
    clipped = [
        (entry, replace(said, end=after.start) if _starts_within(after, said) else said)
        for (entry, said), (_, after) in pairwise(heard)
    ]
    return clipped + heard[-1:]


def _starts_within(one: Word, other: Word) -> bool:
    return (other.start or 0) < (one.start or 0) < (other.end or 0)
