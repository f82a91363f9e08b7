"""Fluent text as tagged words, and what it says about which words can take each other's place."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import dropwhile, pairwise
from random import Random
from typing import NamedTuple, TypeVar

from disfl.editing.marked_words import Word
from disfl.language import Language
from disfl.observation import columns
from disfl.observation.observer import Observer
from disfl.system.batching import in_batches
from disfl.training.samples import Sample, speech_of
from disfl.transcript import Label

Choice = TypeVar("Choice")

_FUNCTION_WORDS = 150
_LONGEST_REQUEST = 8


class Tagged(NamedTuple):
    """A dictionary word, which in Mandarin is several tokens."""

    text: str
    key: str  # normalized
    tag: str
    gap: str
    label: Label = "keep"
    point: bool = False

    @property
    def ends_clause(self) -> bool:
        """Whether a mark follows, other than quotation marks and brackets."""
        return bool(self.gap.strip(" \"'“”‘’「」『』《》()（）"))


Sentence = list[Tagged]
Context = tuple[str, ...]


def choose(weights: Mapping[Choice, float], random: Random) -> Choice:
    """One of the keys, as likely as its weight."""
    return random.choices(list(weights), list(weights.values()))[0]


def tagged(samples: Sequence[Sample], observer: Observer) -> list[Sentence]:
    """A sentence for each sample, without its fillers and fragments."""
    sentences = []
    for batch in in_batches(samples, len, 20_000):
        observed = observer.observe([speech_of(sample) for sample in batch])
        words = [word for sample in batch for word in sample]
        tags, places = observed.table[:, columns.TAG].tolist(), observed.table[:, columns.PLACE].tolist()
        sources = observed.sources.tolist()
        for first, stop in observed.bounds.tolist():
            sentence: Sentence = []
            for slot in range(first, stop):
                word = words[sources[slot]]
                text, key = word.text, observer.normalized(word.text)
                if places[slot] > columns.BEGINS:
                    begun = sentence.pop()
                    text, key = begun.text + text, begun.key + key
                sentence.append(Tagged(text, key, observer.tags[tags[slot] - 1], word.after, word.label))
            sentences.append(sentence)
    return sentences


def untagged(sentence: Sentence, language: Language) -> Sample:
    """The reverse of `tagged`."""
    sample = []
    for word in sentence:
        *pieces, last = language.split(word.text)
        sample += [Word(piece, word.label) for piece in pieces]
        sample.append(Word(last, word.label, after=word.gap, point=word.point))
    return sample


def without_repeats(sample: Sample) -> Sample:
    """A rough cleaning for unlabelled speech."""
    words = [word.text.lower() for word in sample]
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


def with_gap(words: Sentence, gap: str) -> Sentence:
    """The words, with `gap` after the last."""
    return [*words[:-1], words[-1]._replace(gap=gap)]


def capitalised(words: Sentence) -> Sentence:
    """The words as they open a sentence."""
    return [words[0]._replace(text=words[0].text[:1].upper() + words[0].text[1:]), *words[1:]]


def clause_around(sentence: Sentence, index: int) -> tuple[int, int]:
    """The start and the stop of the stretch between marks that holds a word."""
    first = next((place for place in range(index, 0, -1) if sentence[place - 1].ends_clause), 0)
    last = next((p for p in range(index, len(sentence)) if sentence[p].ends_clause), len(sentence) - 1)
    return first, last + 1


class Usage:
    """Where each word occurs in a body of text."""

    def __init__(self, language: Language, sentences: Sequence[Sentence]) -> None:
        self.language, self.habits = language, language.habits
        self.sentences = [sentence for sentence in sentences if len(sentence) > 2] or [
            *filter(None, sentences)
        ]
        self._places: dict[Context, list[tuple[Sentence, int]]] = defaultdict(list)
        self._lower_case: Counter[str] = Counter()
        words = [word for sentence in self.sentences for word in sentence]
        self._prepositions = {word.key for word in words if word.tag in self.habits.prepositions}
        for sentence in self.sentences:
            for index, word in enumerate(sentence):
                place = sentence, index
                for context in self._contexts(sentence, index):
                    self._places[context].append(place)
                if index:
                    self._lower_case[word.key] += 1 if word.text == word.text.lower() else -1
        counts = Counter(word.key for word in words)
        self.function_words = {word for word, _ in counts.most_common(_FUNCTION_WORDS)}

    @cached_property
    def lookalikes(self) -> dict[tuple[str, str], list[tuple[Tagged, Tagged]]]:
        """By their tags: pairs of words of which the first is spelt like a fragment of the second."""
        counts = Counter((word.key, word.tag) for sentence in self.sentences for word in sentence)
        usual = {key: tag for key, tag in sorted(counts, key=counts.__getitem__) if key.isalpha()}
        words = {
            word.key: word
            for sentence in self.sentences
            for word in sentence[1:]
            if usual.get(word.key) == word.tag and counts[word.key, word.tag] > 1
        }
        pairs = defaultdict(list)
        for key, word in words.items():
            # A word with one more letter, or of the same kind, is more likely its repair.
            for short in (words.get(key[:cut]) for cut in range(2, len(key) - 1)):
                if short and short.tag != word.tag:
                    pairs[short.tag, word.tag].append((short, word))
        return dict(pairs)

    def _contexts(self, sentence: Sentence, index: int) -> Iterator[Context]:
        word = sentence[index]
        earlier, before, after = (self._key(sentence, index + step) for step in (-2, -1, 1))
        yield from (("after", before), ("after", earlier, before), ("word", word.key))
        yield from (("as", word.tag), ("as", word.tag, before), ("as", word.tag, before, after))
        yield "before", word.tag, after
        if word.ends_clause and index:
            yield "ends", word.tag
        elif after and (not index or sentence[index - 1].ends_clause):
            yield "opens", word.key
        if self._is_particle(sentence, index):
            yield ("particle",)
        if word.tag in self.habits.verbs and 0 < index < 4 and sentence[index - 1].tag in self.habits.nouns:
            yield ("predicate",)
        if self.language.splits_words and len(word.key) > 1:
            yield from (("first", word.tag, word.key[0]), ("last", word.tag, word.key[-1]))

    def _is_particle(self, sentence: Sentence, index: int) -> bool:
        """Whether a word closes its verb's phrase and no object of its own follows: "turn it on at six"."""
        prepositions = self.habits.prepositions
        if sentence[index].key not in self._prepositions:
            return False
        has_verb = any(word.tag in self.habits.verbs for word in sentence[max(index - 2, 0) : index])
        return has_verb and (
            clause_around(sentence, index)[1] == index + 1 or sentence[index + 1].tag in prepositions
        )

    @staticmethod
    def _key(sentence: Sentence, index: int) -> str:
        return sentence[index].key if 0 <= index < len(sentence) else ""

    def find(
        self, contexts: Sequence[Context], random: Random, other_than: str = ""
    ) -> tuple[Sentence, int] | None:
        """A sentence and a place in it, in the first of the contexts that has one."""
        for context in contexts:
            if places := self._places.get(context):
                for _ in range(4):
                    sentence, index = random.choice(places)
                    if sentence[index].key != other_than:
                        return sentence, index
        return None

    def continuation(self, sentence: Sentence, index: int, length: int, random: Random) -> Sentence:
        """Other words that have followed those before `index`."""
        earlier, before, own = (self._key(sentence, index + step) for step in (-2, -1, 0))
        place = self.find([("after", earlier, before), ("after", before)], random, own)
        return place[0][place[1] : place[1] + length] if place else []

    def substitute(self, sentence: Sentence, index: int, random: Random) -> Tagged | None:
        """Another word with the same tag, seen beside the same neighbours where possible."""
        word, before, after = sentence[index], self._key(sentence, index - 1), self._key(sentence, index + 1)
        beside: list[Context] = [("as", word.tag, before), ("before", word.tag, after)]
        if random.random() < 0.4:
            beside.reverse()
        place = self.find([("as", word.tag, before, after), *beside, ("as", word.tag)], random, word.key)
        if not place:
            return None
        return self.in_mid_sentence([place[0][place[1]]])[0]._replace(gap=word.gap, label="keep")

    def target(self, sentence: Sentence, random: Random) -> int | None:
        """The place of a name, number or thing, such as gets corrected, denied or listed."""
        weights = [self.habits.corrected_tags.get(word.tag, 0.0) for word in sentence]
        return random.choices(range(len(sentence)), weights)[0] if any(weights) else None

    def rivals(self, sentence: Sentence, index: int, random: Random) -> tuple[Sentence, Sentence] | None:
        """The sentence twice, differing in one word. Text has few spelt numbers, so some are put in."""
        word = sentence[index]
        series = next((each.choices for each in self.habits.circumstances if word.key in each.choices), ())
        if series and word.tag not in self.habits.numbers:
            name = random.choice([choice for choice in series if choice != word.key])
            pair = [word, word._replace(text=name, key=name)]
        elif word.tag in self.habits.numbers and random.random() < 0.5:
            # A Mandarin number and its measure are one word.
            unit = "".join(dropwhile(self.language.is_number, self.language.split(word.key)[1:]))
            pair = [
                word._replace(text=n + unit, key=n + unit) for n in random.sample(self.habits.numerals, 2)
            ]
        elif other := self.substitute(sentence, index, random):
            pair = [word, other]
        else:
            return None
        own, rival = ([*sentence[:index], one, *sentence[index + 1 :]] for one in pair)
        return own, rival

    def perhaps_clipped(self, sentence: Sentence, random: Random) -> Sentence:
        """Now and then only a verb and what completes it, which is how a spoken request is built."""
        habits = self.habits
        if not habits.clipped or random.random() >= habits.clipped:
            return sentence
        places = [
            (first, last)
            for first, verb in enumerate(sentence)
            if verb.tag == habits.verbs[0] and verb.text[0].isalpha()
            for last in range(first + 1, min(clause_around(sentence, first)[1], first + _LONGEST_REQUEST))
            if sentence[last].tag in habits.closing_tags
            and (
                sentence[last].ends_clause
                or last + 1 == len(sentence)
                or (sentence[last].tag in habits.nouns and sentence[last + 1].tag not in habits.closing_tags)
            )
        ]
        if not places:
            return sentence
        first, last = random.choice(places)
        request = with_gap(sentence[first : last + 1], habits.space)
        if habits.circumstances and random.random() < 0.35:
            request += self._circumstance(random)
        return capitalised(with_gap(request, habits.full_stop))

    def _circumstance(self, random: Random) -> Sentence:
        kind = random.choice(self.habits.circumstances)
        choice = random.choice(kind.choices)
        # Like a name, it is what speakers correct most.
        tag = self.habits.numbers[0] if self.language.is_number(choice) else self.habits.nouns[-1]
        words = self.spoken(random.choice(kind.forms).format(choice), self.habits.space)
        return [word._replace(tag=tag) if word.key == choice else word for word in words]

    def phrase_start(self, sentence: Sentence, index: int) -> int:
        """Where the phrase begins that ends in the noun at `index`."""
        pairs = pairwise(range(index, max(index - 4, -1), -1))
        for place, before in pairs:
            if sentence[before].tag not in self.habits.modifiers or sentence[before].ends_clause:
                return place
        return max(index - 3, 0)

    def in_mid_sentence(self, words: Sentence) -> Sentence:
        """The words without the capital that the first owes to the start of a sentence."""
        if words and self._lower_case[words[0].key] > 0:
            return [words[0]._replace(text=words[0].text.lower()), *words[1:]]
        return words

    def spoken(self, text: str, gap: str, label: Label = "keep") -> Sentence:
        """Words that are in no sentence. A comma in `text` becomes the language's."""
        words = [
            Tagged(
                part.rstrip(","),
                part.rstrip(",").lower(),
                "",
                self.habits.comma if part.endswith(",") else self.habits.space,
                label,
            )
            for part in text.split()
        ]
        return with_gap(words, gap)
