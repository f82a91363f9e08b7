"""Puts repetitions, repairs, restarts, spoken corrections, fragments and fillers into fluent sentences."""

from collections import Counter
from collections.abc import Mapping, Sequence
from importlib import import_module
from itertools import pairwise
from random import Random
from typing import NamedTuple, TypeVar

from disfl.language import Language
from disfl.training.samples import Item, Sample
from disfl.training.synthesis.text import Habits, Sentence, Usage, Word
from disfl.transcript import Label

Choice = TypeVar("Choice")

_HABITS = {"en": "english", "zh": "chinese"}
_COPY_LENGTHS = {1: 58, 2: 26, 3: 10, 4: 4, 5: 1.3, 6: 0.7}
_RETRACE_LENGTHS = {1: 52, 2: 28, 3: 12, 4: 5, 5: 3}
_ABANDONED_LENGTHS = {1: 55, 2: 27, 3: 12, 4: 6}
_RESTART_LENGTHS = {1: 25, 2: 30, 3: 25, 4: 14, 5: 6}
_FILLERS_A_WORD = 0.025


class Slip(NamedTuple):
    """Words to abandon just before the word at `place`."""

    place: int
    words: Sentence
    #: The chance of a spoken correction, and of a filler if there is none.
    announced: float = 0.02
    hesitant: float = 0.22


def choose(weights: Mapping[Choice, float], random: Random) -> Choice:
    return random.choices(list(weights), list(weights.values()))[0]


class Synthesiser:
    """Learns from `sentences` what may be said in a word's place, and from `real` where speakers stumble."""

    def __init__(self, language: Language, sentences: Sequence[Sentence], real: Sequence[Sample]) -> None:
        self._language = language
        self._habits: Habits = import_module(f"{__package__}.{_HABITS[language.code]}").HABITS
        self._usage = Usage(sentences)
        said: Counter[str] = Counter()
        retraced: Counter[str] = Counter()
        for sample in real:
            said.update(item.word.lower() for item in sample)
            retraced.update(
                item.word.lower()
                for before, item in pairwise(sample)
                if before.point and item.label == "keep"
            )
        average = (retraced.total() + 1) / (said.total() + 30)
        self._proneness = {
            word: (retraced[word] / average + 20) / (count + 50) for word, count in said.items()
        }

    def disfluent(self, sentence: Sentence, random: Random) -> Sample:
        expected = self._habits.rate * len(sentence) * random.choice((0.3, 1.0, 1.7))
        count = sum(random.random() < expected / 3 for _ in range(3))
        slips: list[Slip] = []
        for _ in range(count):
            # Stumbles come in clusters.
            index = self._stumbling_place(sentence, random)
            for _ in range(choose({1: 86, 2: 12, 3: 2}, random)):
                slip = getattr(self, f"_{choose(self._habits.kinds, random)}")(sentence, index, random)
                if slip and slip.words and not any(0 < abs(slip.place - other.place) < 2 for other in slips):
                    slips.append(slip)
        spoken = (
            self._with_fillers(sentence, random) if random.random() < 0.7 else [[word] for word in sentence]
        )
        for slip in slips:
            spoken[slip.place] = self._interrupted(slip, spoken[slip.place], random)
        return self._sample([word for words in spoken for word in words])

    def negative(self, sentence: Sentence, random: Random) -> Sample:
        """The sentence with a repeat that is meant: a list, or what the language allows."""
        changed = (
            self._habits.repeat_on_purpose(sentence, self._usage, random) if random.random() < 0.7 else None
        )
        changed = changed or self._with_list(sentence, random) or sentence
        if random.random() < 0.2:
            changed = [word for words in self._with_fillers(changed, random) for word in words]
        return self._sample(changed)

    def _stumbling_place(self, sentence: Sentence, random: Random) -> int:
        weights = [self._proneness.get(self._language.split(word.key)[0], 0.4) for word in sentence]
        weights[0] *= 1.5
        weights[-1] *= 0.2
        return random.choices(range(len(sentence)), weights)[0]

    def _repetition(self, sentence: Sentence, index: int, random: Random) -> Slip:
        return Slip(
            index,
            sentence[index : index + choose(_COPY_LENGTHS, random)][: max(len(sentence) - index - 1, 1)],
            0.005,
            0.15,
        )

    def _partial_word(self, sentence: Sentence, index: int, random: Random) -> Slip | None:
        """A copy that breaks off inside a word, or at the first half of a contraction."""
        *whole, last = sentence[index : index + choose({1: 60, 2: 25, 3: 10, 4: 5}, random)]
        cut = last.text.find("'")
        if cut <= 0 and len(self._language.split(last.text)) > 1:
            cut = random.randrange(1, len(last.text))
        return Slip(
            index, [*whole, last._replace(text=last.text[:cut])] if cut > 0 else [*whole, last], 0.005, 0.12
        )

    def _retraced(self, sentence: Sentence, index: int, random: Random) -> Slip | None:
        """The same start, going on another way."""
        stop = min(index + choose(_RETRACE_LENGTHS, random), len(sentence) - 1)
        abandoned = self._usage.continuation(sentence, stop, choose(_ABANDONED_LENGTHS, random), random)
        # People break off before the word that they are looking for.
        while abandoned and abandoned[-1].key not in self._usage.function_words and random.random() < 0.6:
            abandoned = abandoned[:-1]
        return (
            Slip(index, sentence[index:stop] + abandoned, 0.04, 0.28) if abandoned and stop > index else None
        )

    def _substitution(self, sentence: Sentence, index: int, random: Random) -> Slip | None:
        """A copy with one word changed, mostly a small one."""
        words = sentence[index : index + choose({1: 30, 2: 35, 3: 23, 4: 12}, random)]
        place = random.randrange(len(words))
        other = self._usage.substitute(sentence, index + place, random)
        if other is None or (
            other.key not in self._usage.function_words and (len(words) < 3 or random.random() < 0.5)
        ):
            return None
        return Slip(index, [*words[:place], other, *words[place + 1 :]], 0.05, 0.25)

    def _omission(self, sentence: Sentence, index: int, random: Random) -> Slip | None:
        """A copy without a word or two that the repair adds: "the car, the red car"."""
        words = sentence[index : index + choose({2: 30, 3: 40, 4: 20, 5: 10}, random)]
        if len(words) < 2:
            return None
        place = random.randrange(len(words) - 1)
        if words[place].tag not in self._habits.optional_tags and (place or random.random() < 0.5):
            return None
        return Slip(index, words[:place] + words[place + 1 :])

    def _restart(self, sentence: Sentence, index: int, random: Random) -> Slip | None:
        """The unfinished start of another sentence."""
        index = int(sentence[0].tag in self._habits.linking_tags and len(sentence) > 2)
        words = self._usage.continuation(sentence, index, choose(_RESTART_LENGTHS, random), random)
        while words and (
            words[-1].key not in self._usage.function_words or words[-1].tag in self._habits.closing_tags
        ):
            words = words[:-1]
        # A stretch with its own punctuation, or an opener such as "so" or "yeah", has not been broken off.
        is_whole = any(word.gap.strip() or word.tag in self._habits.linking_tags for word in words)
        return Slip(index, words, 0.04, 0.2) if len(sentence) > 3 and not is_whole else None

    def _correction(self, sentence: Sentence, index: int, random: Random) -> Slip | None:
        """A wrong name, number or thing, and then the right one."""
        weights = [self._habits.corrected_tags.get(word.tag, 0.0) for word in sentence]
        if not any(weights):
            return None
        target = random.choices(range(len(sentence)), weights)[0]
        first = max(target - choose({0: 25, 1: 42, 2: 20, 3: 8, 5: 5}, random), 0)
        while first and sentence[first - 1].tag == sentence[first].tag:
            first -= 1
        wrong = self._usage.substitute(sentence, target, random)
        words = [*sentence[first:target], wrong] if wrong else []
        if any(word.gap.strip() for word in words[:-1]):
            return None
        if words and not sentence[target].gap.strip():
            words += sentence[target + 1 : target + 1 + choose({0: 78, 1: 15, 2: 7}, random)]
        return Slip(first, words, 1.0 if words[:1] == [wrong] else 0.6, 1.0)

    def _interrupted(self, slip: Slip, resumed: Sentence, random: Random) -> Sentence:
        habits = self._habits
        words = [
            word._replace(label="edit", gap=word.gap if word.gap == habits.comma else habits.space)
            for word in slip.words
        ]
        between: Sentence = []
        if random.random() < slip.announced:
            if random.random() < 0.3:
                between += self._said(habits.fillers, "filler", random)
            between += self._said(habits.corrections, "editing_term", random)
        elif random.random() < slip.hesitant:
            between += self._said(habits.fillers, "filler", random)
        elif random.random() < 0.08:
            between += self._said(habits.asides, "marker", random)
        gaps = {habits.comma: 70, habits.space: 5 if between else 30, habits.dash: 5}
        if slip.words[0].key == resumed[0].key or between:
            gaps |= dict.fromkeys(habits.trailing_off, 3)
        gap = choose(gaps, random)
        words[-1] = words[-1]._replace(gap=gap, point=True)
        if habits.space and random.random() < 0.1:
            cut_off = (
                random.choice(random.choice(self._usage.sentences)).key
                if random.random() < 0.5
                else resumed[0].key
            )
            words[-1] = words[-1]._replace(gap=habits.space)
            words.append(Word(cut_off[: random.randint(1, 2)] + "-", "", "", habits.space, "fragment", True))
        if slip.place == 0:
            words[0] = words[0]._replace(text=words[0].text[:1].upper() + words[0].text[1:])
            if random.random() < 0.9:
                resumed = [self._usage.in_mid_sentence(resumed[0]), *resumed[1:]]
        return words + between + resumed

    def _said(self, phrases: Mapping[str, float], label: Label, random: Random) -> Sentence:
        space, comma = self._habits.space, self._habits.comma
        *parts, last = choose(phrases, random).split()
        words = [
            Word(part.rstrip(","), "", "", comma if part.endswith(",") else space, label) for part in parts
        ]
        return [*words, Word(last, "", "", comma if random.random() < 0.85 else space, label)]

    def _with_fillers(self, sentence: Sentence, random: Random) -> list[Sentence]:
        """Each word, with what hesitation follows it. Hesitating alone is no sign of an edit."""
        spoken = [[word] for word in sentence]
        for words in spoken[:-1]:
            chance = random.random() / (
                _FILLERS_A_WORD * (1.3 if words[0].key in self._usage.function_words else 0.7)
            )
            if chance < 1.2:
                if not words[0].gap.strip() and random.random() < 0.7:
                    words[0] = words[0]._replace(gap=self._habits.comma)
                if chance < 1:
                    words += self._said(self._habits.fillers, "filler", random)
                else:
                    words += self._said(self._habits.asides, "marker", random)
        return spoken

    def _with_list(self, sentence: Sentence, random: Random) -> Sentence | None:
        habits = self._habits
        places = [
            (first, last)
            for first, word in enumerate(sentence)
            if word.tag in habits.list_openers
            for last in range(first + 1, min(first + 3, len(sentence)))
            if sentence[last].tag in habits.corrected_tags
            and not any(w.gap.strip() for w in sentence[first:last])
        ]
        if not places:
            return None
        first, last = random.choice(places)
        others = [
            self._usage.substitute(sentence, last, random) for _ in range(random.choice((1, 2, 2, 2, 3)))
        ]
        opening = [self._usage.in_mid_sentence(word) for word in sentence[first:last]]
        listed = [word for other in others if other for word in (*opening, other._replace(gap=habits.comma))]
        if not listed:
            return None
        if len(others) == 1 or random.random() < 0.8:
            conjunction = random.choice(habits.conjunctions)
            listed[-1] = listed[-1]._replace(gap=random.choice((habits.space, habits.space, habits.comma)))
            listed.append(Word(conjunction, conjunction, "", habits.space))
        return [*sentence[:first], sentence[first], *listed[1:], *opening, *sentence[last:]]

    def _sample(self, words: Sentence) -> Sample:
        sample = []
        for word in words:
            *pieces, last = self._language.split(word.text)
            sample += [Item(piece, "", word.label) for piece in pieces]
            sample.append(Item(last, word.gap, word.label, word.point))
        return sample
