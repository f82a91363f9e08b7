"""Puts repetitions, repairs, restarts, spoken corrections, fragments and fillers into fluent sentences."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise
from random import Random
from typing import NamedTuple

from disfl.training.samples import Sample
from disfl.training.synthesis.meant import MeantRepeats
from disfl.training.synthesis.usage import Sentence, Tagged, Usage, capitalised, choose, untagged, with_gap
from disfl.transcript import Label

_COPY_LENGTHS = {1: 58, 2: 26, 3: 10, 4: 4, 5: 1.3, 6: 0.7}
_RETRACE_LENGTHS = {1: 52, 2: 28, 3: 12, 4: 5, 5: 3}
_ABANDONED_LENGTHS = {1: 55, 2: 27, 3: 12, 4: 6}
_RESTART_LENGTHS = {1: 6, 2: 20, 3: 30, 4: 22, 5: 14, 6: 8}
_FILLERS_A_WORD = 0.025
_LONGEST_RETRACTED = 12
#: These kinds choose their own place, and may respell the sentence there.
_RESPELLING = ("correction", "retraction", "stutter")


class Slip(NamedTuple):
    """Words to abandon just before the word at `place`."""

    place: int
    words: Sentence
    #: The chance of a spoken correction, and of a filler if there is none.
    announced: float = 0.02
    hesitant: float = 0.22
    #: The only punctuation that can follow the words, and the only phrases that can announce the repair.
    gap: str | None = None
    cues: Mapping[str, float] | None = None


def _clash(slip: Slip, other: Slip) -> bool:
    """Two slips may share a place or lie well apart. One with a form of its own stands alone."""
    distance = abs(slip.place - other.place)
    return 0 < distance < 2 or (other.gap is not None and distance < 2)


class Synthesiser:
    """Learns from `usage` what may be said in a word's place, and from `real` where speakers stumble."""

    def __init__(self, usage: Usage, real: Sequence[Sample]) -> None:
        self._usage, self._language, self._habits = usage, usage.language, usage.habits
        self._meant = MeantRepeats(usage)
        denials = self._language.denials
        self._denials = {tokens[:stop] for tokens in denials for stop in range(1, len(tokens) + 1)}
        said: Counter[str] = Counter()
        retraced: Counter[str] = Counter()
        for sample in real:
            said.update(word.text.lower() for word in sample)
            retraced.update(
                word.text.lower()
                for before, word in pairwise(sample)
                if before.point and word.label == "keep"
            )
        average = (retraced.total() + 1) / (said.total() + 30)
        self._proneness = {
            word: (retraced[word] / average + 20) / (count + 50) for word, count in said.items()
        }

    def disfluent(self, sentence: Sentence, random: Random) -> Sample:
        """The sentence with some slips, or by chance none."""
        if not sentence:
            return []
        # A clipped sentence keeps the chance of a slip that the whole one had.
        expected = self._habits.rate * len(sentence) * random.choice((0.3, 1.0, 1.7))
        sentence = self._usage.perhaps_clipped(sentence, random)
        slips: list[Slip] = []
        for _ in range(sum(random.random() < expected / 3 for _ in range(3))):
            # Stumbles come in clusters.
            index = self._stumbling_place(sentence, random)
            for _ in range(choose({1: 88, 2: 10, 3: 2}, random)):
                kind = choose(self._habits.slips, random)
                if kind in _RESPELLING:
                    made = None if slips else getattr(self, f"_{kind}")(sentence, random)
                    if made:
                        sentence, slips = made[0], [made[1]]
                    break
                slip = getattr(self, f"_{kind}")(sentence, index, random)
                if slip and slip.words and not any(_clash(slip, other) for other in slips):
                    slips.append(slip)
        spoken = self._with_fillers(sentence, random, 0.45)
        for slip in slips:
            ends_clause = slip.words[-1].ends_clause
            spoken[slip.place] = self._interrupted(slip, spoken[slip.place], ends_clause, random)
        return untagged([word for words in spoken for word in words], self._language)

    def negative(self, sentence: Sentence, random: Random) -> Sample:
        """A sentence with a repeat that is meant. Some hesitate, lest a filler be taken to prove a slip."""
        sentence = self._usage.perhaps_clipped(sentence, random)
        spoken = self._with_fillers(self._meant.make(sentence, random), random, 0.2) if sentence else []
        return untagged([word for words in spoken for word in words], self._language)

    def hinges_on_marks(self, sample: Sample) -> bool:
        """Whether one of its corrections would read as a denial, without the comma after it."""
        terms = [word.text for word in sample if word.label == "editing_term"]
        return bool(terms) and self._is_denial(self._language.join(terms))

    def _stumbling_place(self, sentence: Sentence, random: Random) -> int:
        weights = [self._proneness.get(self._language.split(word.text.lower())[0], 0.4) for word in sentence]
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
        cut = last.key.find("'")
        if cut <= 0 and len(self._language.split(last.text)) > 1:
            cut = random.randrange(1, len(last.text))
        return Slip(
            index, [*whole, last._replace(text=last.text[:cut])] if cut > 0 else [*whole, last], 0.005, 0.12
        )

    def _full_form(self, sentence: Sentence, index: int, random: Random) -> Slip | None:
        """A copy that stops at a word which the repair elides: "dans le, dans l'eau"."""
        places = [place for place, word in enumerate(sentence[:-1]) if word.key in self._habits.full_forms]
        if not places:
            return None
        last = random.choice(places)
        first = max(last - choose({0: 60, 1: 30, 2: 10}, random), 0)
        form = random.choice(self._habits.full_forms[sentence[last].key])
        return Slip(first, [*sentence[first:last], sentence[last]._replace(text=form, key=form)], 0.005, 0.3)

    def _fragment(self, sentence: Sentence, index: int, random: Random) -> Slip | None:
        """The first letters of a word, with no hyphen, as many recognizers write them."""
        if random.random() < 0.7:
            index = random.choices(range(len(sentence)), [len(word.key) ** 2 for word in sentence])[0]
        word = sentence[index]
        if len(word.key) < 3 or not word.key.isalpha():
            return None
        cut = min(
            choose({1: 2, 2: 4, 3: 4, 4: 2.5, 5: 1, 6: 0.5}, random), len(word.key) - 2 + (len(word.key) < 5)
        )
        if word.key[:cut] in self._usage.function_words:
            return None
        retraced = sentence[index - 1 : index] if random.random() < 0.2 else []
        begun = word._replace(text=word.text[:cut], key=word.key[:cut], gap="")
        return Slip(
            index - len(retraced),
            [*retraced, begun],
            0.0,
            0.1,
            None if random.random() < 0.3 else self._habits.space,
        )

    def _stutter(self, sentence: Sentence, random: Random) -> tuple[Sentence, Slip] | None:
        """A character other than a word's first, said twice."""
        word = sentence[index := random.randrange(len(sentence))]
        pieces = self._language.split(word.text)
        if len(pieces) < 2 or word.tag in self._habits.numbers:
            return None
        cut = random.randrange(1, len(pieces))
        key = word.key[cut]
        following = (word.key[cut + 1 :] or (sentence[index + 1].key if index + 1 < len(sentence) else ""))[
            :1
        ]
        if key in (word.key[cut - 1], following):
            return None
        head = word._replace(text="".join(pieces[:cut]), key=word.key[:cut], gap="")
        rest = word._replace(text="".join(pieces[cut:]), key=word.key[cut:])
        slip = Slip(index + 1, [Tagged(pieces[cut], key, word.tag, "")], 0.0, 0.0, "")
        return [*sentence[:index], head, rest, *sentence[index + 1 :]], slip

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
        """The unfinished start of another sentence or clause."""
        linking = self._habits.linking_tags
        index = int(sentence[0].tag in linking and len(sentence) > 2)
        clauses = [
            place
            for place, word in enumerate(sentence[2:-3], 3)
            if word.ends_clause or word.key in self._habits.subordinators
        ]
        if clauses and random.random() < 0.4:
            index = random.choice(clauses)
        words = self._usage.continuation(sentence, index, choose(_RESTART_LENGTHS, random) + 1, random)
        # People break off before a verb, or between a small word and the thing that it announces.
        while len(words) > 1 and not self._breaks_off(*words[-2:]):
            words = words[:-1]
        words = words[:-1]
        # A stretch with its own punctuation, or an opener such as "so" or "yeah", has not been broken off.
        is_whole = any(word.gap.strip() or word.tag in linking for word in words)
        return Slip(index, words, 0.04, 0.2) if len(sentence) > 3 and not is_whole else None

    def _breaks_off(self, last: Tagged, unsaid: Tagged) -> bool:
        habits = self._habits
        is_small = last.key in self._usage.function_words or last.tag in habits.optional_tags
        is_awaited = unsaid.tag in (*habits.verbs, *habits.modifiers)
        return is_small and is_awaited and last.tag not in habits.closing_tags

    def _correction(self, sentence: Sentence, random: Random) -> tuple[Sentence, Slip] | None:
        """A wrong name, number or thing, and then the right one."""
        target = self._usage.target(sentence, random)
        if target is None or not (rivals := self._usage.rivals(sentence, target, random)):
            return None
        sentence, wrong = rivals
        first = max(target - choose({0: 36, 1: 38, 2: 16, 3: 6, 5: 4}, random), 0)
        while first and sentence[first - 1].tag == sentence[first].tag:
            first -= 1
        words = wrong[first : target + 1 + choose({0: 78, 1: 15, 2: 7}, random)]
        if any(word.ends_clause for word in words[:-1]):
            return None
        return sentence, Slip(first, words, 1.0 if first == target else 0.75, 1.0)

    def _retraction(self, sentence: Sentence, random: Random) -> tuple[Sentence, Slip] | None:
        """A whole sentence, taken back by a phrase that stands alone."""
        usage, habits = self._usage, self._habits
        if habits.retractions and random.random() < 0.5:
            found = usage.find([("opens", sentence[0].key)] if random.random() < 0.6 else [], random)
            wrong = found[0][found[1] :] if found else random.choice(usage.sentences)
            cues = habits.retractions
        else:
            target = usage.target(sentence, random)
            if target is None or not (rivals := usage.rivals(sentence, target, random)):
                return None
            (sentence, wrong), cues = (
                rivals,
                {cue: 1.0 for cue in habits.corrections if cue not in habits.denials},
            )
        if not 2 < len(wrong) <= _LONGEST_RETRACTED or any(word.ends_clause for word in wrong[:-1]):
            return None
        return sentence, Slip(0, wrong, 1.0, 0.0, habits.full_stop, cues)

    def _interrupted(self, slip: Slip, resumed: Sentence, is_whole: bool, random: Random) -> Sentence:
        """The slip, what is said in hesitating, then `resumed`. `is_whole` if the slip ends with a clause."""
        habits = self._habits
        words = [
            word._replace(label="edit", gap=word.gap if word.gap == habits.comma else habits.space)
            for word in slip.words
        ]
        between = self._interregnum(slip, random)
        gaps = {habits.comma: 70, habits.space: 5 if between else 35, habits.dash: 5}
        if slip.words[0].key == resumed[0].key or between:
            gaps |= dict.fromkeys(habits.trailing_off, 3)
            # Recognizers take the pause for the end of a sentence.
            is_announced = any(word.label == "editing_term" for word in between)
            gaps[habits.full_stop] = 8 if is_announced or not is_whole else 0
        gap = choose(gaps, random) if slip.gap is None else slip.gap
        words[-1] = words[-1]._replace(gap=gap, point=True)
        if habits.space and slip.gap is None and gap != habits.full_stop and random.random() < 0.08:
            cut_off = (
                random.choice(random.choice(self._usage.sentences)) if random.random() < 0.5 else resumed[0]
            ).key
            words[-1] = words[-1]._replace(gap=habits.space)
            words.append(
                Tagged(cut_off[: random.randint(1, 2)] + "-", "", "", habits.space, "fragment", True)
            )
        if slip.place == 0:
            words = capitalised(words)
            resumed = self._usage.in_mid_sentence(resumed) if random.random() < 0.8 else resumed
        if gap != habits.full_stop:
            return words + between + resumed
        if between and random.random() < 0.6:
            return words + capitalised(with_gap(between, gap)) + capitalised(resumed)
        return words + capitalised(between + self._usage.in_mid_sentence(resumed))

    def _interregnum(self, slip: Slip, random: Random) -> Sentence:
        habits = self._habits
        if random.random() < slip.announced:
            filler = self._said(habits.fillers, "filler", random) if random.random() < 0.2 else []
            return filler + self._said(slip.cues or habits.corrections, "editing_term", random)
        if random.random() < slip.hesitant:
            return self._said(habits.fillers, "filler", random)
        return self._said(habits.asides, "marker", random) if slip.hesitant and random.random() < 0.08 else []

    def _said(self, phrases: Mapping[str, float], label: Label, random: Random) -> Sentence:
        phrase = choose(phrases, random)
        is_set_off = self._is_denial(phrase) or random.random() < (0.6 if label == "editing_term" else 0.85)
        return self._usage.spoken(phrase, self._habits.comma if is_set_off else self._habits.space, label)

    def _is_denial(self, phrase: str) -> bool:
        return self._language.phrase(phrase) in self._denials

    def _with_fillers(self, sentence: Sentence, random: Random, share: float) -> list[Sentence]:
        """Each word, with what hesitation follows it in `share` of the sentences."""
        spoken = [[word] for word in sentence]
        for words in spoken[:-1] if random.random() < share else ():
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
