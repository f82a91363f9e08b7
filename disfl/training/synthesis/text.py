"""Fluent text as tagged words, and what it says about which words can take each other's place."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from random import Random
from typing import NamedTuple

from disfl.observation import columns
from disfl.observation.observer import Observer
from disfl.system.batching import in_batches
from disfl.training.samples import Sample, speech_of
from disfl.transcript import Label

_FUNCTION_WORDS = 150


class Word(NamedTuple):
    """A dictionary word, which in Mandarin is several tokens."""

    text: str
    key: str  # in lower case
    tag: str
    gap: str
    label: Label = "keep"
    point: bool = False


Sentence = list[Word]


def tagged(samples: Sequence[Sample], observer: Observer) -> list[Sentence]:
    sentences = []
    for batch in in_batches(samples, len, 20_000):
        observed = observer.observe([speech_of(sample) for sample in batch])
        items = [item for sample in batch for item in sample]
        tags, places = observed.table[:, columns.TAG].tolist(), observed.table[:, columns.PLACE].tolist()
        sources = observed.sources.tolist()
        for first, stop in observed.bounds.tolist():
            sentence: Sentence = []
            for slot in range(first, stop):
                item = items[sources[slot]]
                text = sentence.pop().text + item.word if places[slot] > columns.BEGINS else item.word
                key = text if text.islower() else text.lower()
                sentence.append(Word(text, key, observer.tags[tags[slot] - 1], item.gap, item.label))
            if sentence:
                sentences.append(sentence)
    return sentences


def without_repeats(sample: Sample) -> Sample:
    """A rough cleaning for unlabelled speech."""
    words = [item.word.lower() for item in sample]
    kept, index = [], 0
    while index < len(words):
        for length in (1, 2, 3, 4):
            if words[index : index + length] == words[index + length : index + 2 * length]:
                index += length
                break
        else:
            kept.append(sample[index])
            index += 1
    return kept


class Usage:
    """Where each word occurs in a body of text."""

    def __init__(self, sentences: Sequence[Sentence]) -> None:
        self.sentences = [sentence for sentence in sentences if len(sentence) > 2] or list(sentences)
        self._places: dict[tuple[str, ...], list[tuple[Sentence, int]]] = defaultdict(list)
        self._lower_case: Counter[str] = Counter()
        counts: Counter[str] = Counter()
        for sentence in self.sentences:
            earlier = before = ""
            for index, word in enumerate(sentence):
                place = sentence, index
                for context in (
                    ("after", before),
                    ("after", earlier, before),
                    ("as", word.tag),
                    ("as", word.tag, before),
                ):
                    self._places[context].append(place)
                if index + 1 < len(sentence):
                    self._places["before", word.tag, sentence[index + 1].key].append(place)
                counts[word.key] += 1
                if index:
                    self._lower_case[word.key] += 1 if word.text == word.key else -1
                earlier, before = before, word.key
        self.function_words = {word for word, _ in counts.most_common(_FUNCTION_WORDS)}

    def _pick(
        self, contexts: Sequence[tuple[str, ...]], other_than: str, random: Random
    ) -> tuple[Sentence, int] | None:
        for context in contexts:
            if places := self._places.get(context):
                for _ in range(4):
                    sentence, index = random.choice(places)
                    if sentence[index].key != other_than:
                        return sentence, index
        return None

    def continuation(self, sentence: Sentence, index: int, length: int, random: Random) -> Sentence:
        """Other words that have followed those before `index`."""
        earlier, before = (sentence[index - back].key if index >= back else "" for back in (2, 1))
        own = sentence[index].key if index < len(sentence) else ""
        place = self._pick([("after", earlier, before), ("after", before)], own, random)
        return place[0][place[1] : place[1] + length] if place else []

    def substitute(self, sentence: Sentence, index: int, random: Random) -> Word | None:
        """Another word with the same tag, seen beside the same neighbour where possible."""
        word = sentence[index]
        contexts: list[tuple[str, ...]] = [("as", word.tag, sentence[index - 1].key if index else "")]
        if index + 1 < len(sentence) and random.random() < 0.4:
            contexts.insert(0, ("before", word.tag, sentence[index + 1].key))
        place = self._pick([*contexts, ("as", word.tag)], word.key, random)
        return (
            self.in_mid_sentence(place[0][place[1]])._replace(gap=word.gap, label="keep") if place else None
        )

    def in_mid_sentence(self, word: Word) -> Word:
        return word._replace(text=word.key) if self._lower_case[word.key] > 0 else word


@dataclass(frozen=True)
class Habits:
    """How speakers of one language hesitate, correct themselves and repeat on purpose."""

    space: str
    comma: str
    dash: str
    trailing_off: tuple[str, ...]
    #: With their relative frequencies.
    fillers: Mapping[str, float]
    corrections: Mapping[str, float]
    asides: Mapping[str, float]
    kinds: Mapping[str, float]
    #: The tags of words that get corrected, and how readily.
    corrected_tags: Mapping[str, float]
    #: The tags of modifiers, of words that lead into a sentence, and of words that can end a whole one.
    optional_tags: tuple[str, ...]
    linking_tags: tuple[str, ...]
    closing_tags: tuple[str, ...]
    #: The tags that open an item of a list such as "to schools, to banks and to shops".
    list_openers: tuple[str, ...]
    conjunctions: tuple[str, ...]
    #: Disfluencies for each word of text.
    rate: float
    #: Puts a meant repeat into a sentence, if it has a place for one.
    repeat_on_purpose: Callable[[Sentence, Usage, Random], Sentence | None]
