"""Makes fluent sentences that look like stumbles, out of pieces of real ones."""

from itertools import pairwise
from random import Random

from disfl.language.habits import Doubling
from disfl.training.synthesis.usage import (
    Sentence,
    Usage,
    capitalised,
    choose,
    clause_around,
    with_gap,
)

_ATTEMPTS = 12
_LONGEST_ECHO = 7


class MeantRepeats:
    """Each kind is a method, which gives None where the sentence has no place for it."""

    def __init__(self, usage: Usage) -> None:
        self._usage, self._habits, self._language = usage, usage.habits, usage.language

    def make(self, sentence: Sentence, random: Random) -> Sentence:
        """The kind is chosen first, so that a kind that few sentences allow is not the rarer for it."""
        kind = getattr(self, f"_{choose(self._habits.meant, random)}")
        for attempt in range(_ATTEMPTS):
            if made := kind(random.choice(self._usage.sentences) if attempt else sentence, random):
                return made
        return sentence

    def _chain(self, _: Sentence, random: Random) -> Sentence | None:
        """A clause that ends with the words that begin the next."""
        usage, habits = self._usage, self._habits
        tag = choose(habits.chained_tags, random)
        if not (
            ending := usage.find([("particle",) if tag in habits.prepositions else ("ends", tag)], random)
        ):
            return None
        sentence, last = ending
        key, gaps = sentence[last].key, {habits.comma: 70, habits.full_stop: 18, habits.space: 12}
        shared = sentence[usage.phrase_start(sentence, last) if tag in habits.nouns else last : last + 1]
        if tag in habits.prepositions:
            # A particle, then a preposition that is spelt like it.
            found, skipped, gaps = usage.find([("word", key)], random), 1, {habits.space: 1}
            if found and not self._is_adjunct(*found):
                return None
        elif tag in habits.nouns and random.random() < 0.7:
            found, skipped = usage.find([("predicate",)], random), 0
        else:
            found, skipped = usage.find([("opens", key)], random), 1
        start = clause_around(sentence, last)[0]
        if not found or last + 1 - start - len(shared) < 2 - (tag in habits.prepositions):
            return None
        opening, gap = sentence[start : last + 1], choose(gaps, random)
        if gap != habits.full_stop and opening[0].tag not in habits.linking_tags and random.random() < 0.3:
            opening = usage.spoken(
                choose(habits.subordinators, random), habits.space
            ) + usage.in_mid_sentence(opening)
        second = with_gap(shared, habits.space) + found[0][found[1] + skipped :]
        second = capitalised(second) if gap == habits.full_stop else second
        return capitalised(with_gap(opening, gap)) + second

    def _is_adjunct(self, sentence: Sentence, index: int) -> bool:
        """Whether a preposition opens a short phrase that ends its clause and belongs to no verb."""
        is_short = 2 <= clause_around(sentence, index)[1] - index <= 4
        return is_short and sentence[index - 1].tag not in self._habits.verbs

    def _echo(self, sentence: Sentence, random: Random) -> tuple[Sentence, Sentence, int, int] | None:
        """The sentence, a rival that differs in one word, that word's place, and the end of its clause."""
        target = self._usage.target(sentence, random)
        pair = None if target is None else self._usage.rivals(sentence, target, random)
        return None if target is None or not pair else (*pair, target, clause_around(sentence, target)[1])

    def _denial(self, sentence: Sentence, random: Random) -> Sentence | None:
        """What is meant, then what is not: "on Monday, not on Tuesday"."""
        if not (echo := self._echo(sentence, random)):
            return None
        sentence, rival, target, stop = echo
        start = clause_around(sentence, target)[0]
        first = max(target - choose({0: 50, 1: 30, 2: 15, 3: 5}, random), start)
        if stop - target > 4 or (first == start and random.random() < 0.8):
            return None
        denied = rival[first:stop]
        if stop - target >= 3 and random.random() < 0.5:
            # The same words the other way round.
            one, *between, other = sentence[target:stop]
            denied = [other._replace(gap=one.gap), *between, one._replace(gap=other.gap)]
        habits = self._habits
        gap = choose({habits.comma: 85, habits.space: 10, habits.full_stop: 2, habits.dash: 3}, random)
        denial = self._usage.spoken(choose(habits.denials, random), habits.space)
        denial = capitalised(denial) if gap == habits.full_stop else denial
        return with_gap(sentence[:stop], gap) + denial + self._usage.in_mid_sentence(denied) + sentence[stop:]

    def _parallel(self, sentence: Sentence, random: Random) -> Sentence | None:
        """A whole clause, and another of the same build."""
        if not (echo := self._echo(sentence, random)):
            return None
        sentence, rival, target, stop = echo
        start = clause_around(sentence, target)[0]
        if not 3 <= stop - start <= _LONGEST_ECHO + 2 or stop - target > 3:
            return None
        if random.random() < 0.4 and (again := self._usage.target(rival[start:stop], random)) is not None:
            rival[start + again] = (
                self._usage.substitute(rival, start + again, random) or rival[start + again]
            )
        if [word.key for word in rival] == [word.key for word in sentence]:
            return None
        if random.random() < 0.35:
            return with_gap(sentence[:stop], self._habits.full_stop) + capitalised(rival[start:])
        return with_gap(sentence[:stop], self._habits.comma) + self._usage.in_mid_sentence(rival[start:])

    def _series(self, sentence: Sentence, random: Random) -> Sentence | None:
        """A clause's last words three times or more, each with one changed. Only twice would be a repair."""
        usage, habits = self._usage, self._habits
        if (target := usage.target(sentence, random)) is None:
            return None
        start, stop = clause_around(sentence, target)
        first = max(target - random.randint(0, 3), start)
        if stop - target > 3 or not 2 <= stop - first <= 5:
            return None
        others = (usage.substitute(sentence, target, random) for _ in range(random.choice((2, 2, 3))))
        distinct = {other.key: other for other in others if other}.values()
        items = [[*sentence[first:target], other, *sentence[target + 1 : stop]] for other in distinct]
        if len(items) < 2:
            return None
        made = sentence[:stop]
        for item in items:
            made = with_gap(made, habits.comma) + usage.in_mid_sentence(item)
        return made + sentence[stop:]

    def _apposition(self, sentence: Sentence, random: Random) -> Sentence | None:
        """A clause's last noun, said again with more about it."""
        usage, habits = self._usage, self._habits
        ends = [
            n for n, word in enumerate(sentence) if n > 2 and word.ends_clause and word.tag in habits.nouns
        ]
        if not ends:
            return None
        last = random.choice(ends)
        noun, phrase = sentence[last], sentence[usage.phrase_start(sentence, last) : last]
        if random.random() < 0.5:
            if not (found := usage.find([("as", tag) for tag in habits.adjectives], random)):
                return None
            adjective = usage.in_mid_sentence([found[0][found[1]]._replace(gap=habits.space)])
            linker = usage.spoken(habits.attributive, habits.space) if habits.attributive else []
            again = [*phrase[:1], *adjective, *linker, *phrase[1:], noun]
        else:
            if not (found := usage.find([("word", noun.key)], random)):
                return None
            other, place = found
            again = other[usage.phrase_start(other, place) : clause_around(other, place)[1]]
            if not len(phrase) + 2 < len(again) <= _LONGEST_ECHO + 2:
                return None
        gap = random.choice((habits.comma, habits.comma, habits.dash, habits.dash.strip()))
        return (
            with_gap(sentence[: last + 1], gap)
            + with_gap(usage.in_mid_sentence(again), noun.gap)
            + sentence[last + 1 :]
        )

    def _list(self, sentence: Sentence, random: Random) -> Sentence | None:
        """Items that open alike: "to schools, to banks and to shops"."""
        usage, habits = self._usage, self._habits
        places = [
            (first, last)
            for first, word in enumerate(sentence)
            if word.tag in habits.list_openers
            for last in range(first + 1, min(first + 3, len(sentence)))
            if sentence[last].tag in habits.corrected_tags
            and not any(w.ends_clause for w in sentence[first:last])
        ]
        if not places:
            return None
        first, last = random.choice(places)
        others = [usage.substitute(sentence, last, random) for _ in range(random.choice((1, 2, 2, 2, 3)))]
        opening = usage.in_mid_sentence(sentence[first:last])
        distinct = {other.key: other for other in others if other}.values()
        listed = [word for other in distinct for word in (*opening, other._replace(gap=habits.comma))]
        if not listed:
            return None
        if len(others) == 1 or random.random() < 0.8:
            listed = with_gap(listed, random.choice((habits.space, habits.space, habits.comma)))
            listed += usage.spoken(choose(habits.conjunctions, random), habits.space)
        return [*sentence[: first + 1], *listed[1:], *opening, *sentence[last:]]

    def _numbers(self, sentence: Sentence, random: Random) -> Sentence | None:
        """A code, a number in pairs, or a sum, in a number's place."""
        habits = self._habits
        places = [index for index, word in enumerate(sentence) if word.tag in habits.numbers]
        if not places:
            return None
        numerals = random.choice((habits.numerals, habits.digits, tuple(map(str, range(1, 40)))))
        kind = choose({"code": 4, "pairs": 2, "sum": 5}, random)
        if kind == "code":
            parts = random.choices(random.sample(habits.digits, 3), k=random.randint(3, 8))
        elif kind == "pairs":
            parts = random.choices(random.sample(numerals, 2), (3, 1), k=random.randint(2, 3))
        else:
            operators, operands = random.sample(habits.operators, 2), random.sample(numerals, 2)
            parts = [random.choice(numerals if random.random() < 0.6 else operands)]
            for _ in range(random.randint(1, 4)):
                parts += [*random.choices(operators, (5, 1)), *random.choices(operands, (4, 1))]
        return self._in_place(sentence, random.choice(places), " ".join(parts))

    def _spelling(self, sentence: Sentence, random: Random) -> Sentence | None:
        """A word with a doubled letter, spelt out."""
        places = [
            index
            for index, word in enumerate(sentence)
            if word.tag in self._habits.nouns
            and word.key.isalpha()
            and any(map(str.__eq__, word.key, word.key[1:]))
        ]
        if not places:
            return None
        word = sentence[index := random.choice(places)]
        letters = random.choice((" ", " ", ", ")).join(
            word.key.upper() if random.random() < 0.7 else word.key
        )
        return self._in_place(
            sentence, index, f"{word.text}, {letters}" if random.random() < 0.4 else letters
        )

    def _symbols(self, sentence: Sentence, random: Random) -> Sentence:
        """A dictated symbol, twice."""
        index, symbol = random.randrange(len(sentence)), random.choice(self._habits.symbols)
        head = sentence[index].text
        if sentence[index].tag in self._habits.nouns and random.random() < 0.5:
            head = random.choice((head[0].upper(), head[0].lower()))
        return self._in_place(sentence, index, " ".join([head, *[symbol] * random.choice((2, 2, 2, 3))]))

    def _doubling(self, _: Sentence, random: Random) -> Sentence | None:
        """One of the language's own ways to say something twice."""
        doubling = random.choice(self._habits.doublings)
        for _attempt in range(_ATTEMPTS * 4):
            tag = random.choice(doubling.tags or ("",))
            context = ("word", random.choice(doubling.words)) if doubling.words else ("as", tag)
            if (found := self._usage.find([context], random)) and self._allows(doubling, *found):
                sentence, index = found
                word, part = sentence[index].text, random.choice(doubling.parts or ("",))
                form = random.choice(doubling.forms).format(
                    word=word, first=self._language.split(word)[0], any=part
                )
                return self._in_place(sentence, index, form)
        return None

    def _allows(self, doubling: Doubling, sentence: Sentence, index: int) -> bool:
        def is_among(place: int, choices: tuple[str, ...]) -> bool:
            said = sentence[place][1:3] if 0 <= place < len(sentence) else ("",)
            return not choices or any(choice in said for choice in choices)

        key = sentence[index].key
        return (
            is_among(index, doubling.tags)
            and is_among(index - 1, doubling.before)
            and is_among(index + 1, doubling.after)
            and (not doubling.listed or self._language.is_word(key * 2))
        )

    def _boundary(self, sentence: Sentence, random: Random) -> Sentence | None:
        """One word's last character is the next word's first."""
        for index in random.sample(range(len(sentence) - 1), len(sentence) - 1):
            left, right = sentence[index : index + 2]
            if left.ends_clause:
                continue
            place, context = random.choice(
                [(index + 1, ("first", right.tag, left.key[-1])), (index, ("last", left.tag, right.key[0]))]
            )
            # Beside a lone character this would mostly spell a false start or a stutter.
            other = right if place == index else left
            is_plausible = len(other.key) > 1 or other.tag in self._habits.list_openers
            is_open = sentence[place].tag in (*self._habits.corrected_tags, *self._habits.nouns)
            if is_plausible and is_open and (found := self._usage.find([context], random)):
                return self._in_place(sentence, place, found[0][found[1]].text)
        return None

    def _lookalike(self, sentence: Sentence, random: Random) -> Sentence | None:
        """A whole word that is spelt like a fragment of the next: "a car cartel"."""
        pairs = self._usage.lookalikes
        places = [
            index
            for index, (word, following) in enumerate(pairwise(sentence))
            if index and (word.tag, following.tag) in pairs
        ]
        if not places:
            return None
        # Small words that begin the next one are common enough in real text.
        index = random.choices(places, [5 if sentence[p].tag in self._habits.nouns else 1 for p in places])[0]
        own = sentence[index : index + 2]
        made = random.choice(pairs[own[0].tag, own[1].tag])
        swapped = [new._replace(gap=old.gap) for new, old in zip(made, own, strict=True)]
        return [*sentence[:index], *swapped, *sentence[index + 2 :]]

    def _in_place(self, sentence: Sentence, index: int, text: str) -> Sentence:
        return [*sentence[:index], *self._usage.spoken(text, sentence[index].gap), *sentence[index + 1 :]]
