"""Every rule that overrides the model, each with its reason. `RULES`, at the end, lists them.

A rule knows a pattern and asks the language for the words. Each can be switched off, or deleted, alone.
A word that a rule keeps still has the probability that the model gave it. Filled pauses and fragments never
reach the model: `Language.hesitation` tells them by their spelling. One veto needs a whole input, and so
stands in pipeline/cleaners.py: `_unless_foreign` keeps every word of a stray line in another language.
"""

from collections.abc import Callable, Collection, Sequence
from functools import cached_property
from itertools import pairwise, takewhile
from typing import Any, Literal, NamedTuple, get_args

import numpy as np

from disfl.editing.policy import Policy
from disfl.language.base import Language, Phrase
from disfl.language.scripts import SENTENCE_END
from disfl.observation.observer import Speech

_LONGEST_REPEAT = 8
_NEW_TURN_SECONDS = 3.0
_SURE_TERM_BELIEF = 0.1
#: The belief that a cut needs where a wrong one would change the meaning.
_WEIGHTY_BELIEF = 0.85
#: With this much belief in the word before, a cut may be only the end of what was abandoned.
_RIVAL_BELIEF = 0.2
#: A repair says a word again within this many more words than it replaces.
_REPAIR_SLACK = 4


class Grounds(NamedTuple):
    """What the model makes of a reparandum. By default it is sure, and sees no name."""

    belief: float = 1.0
    #: Its belief in deleting the word before too.
    before: float = 0.0
    #: Which of the tokens it tags as part of a name or a date.
    names: Sequence[int] = ()
    #: Whether it takes the next words for an editing term, and whether a filler or a fragment comes first.
    is_announced: bool = False
    hesitates: bool = False


class Suspect:
    """The tokens `first:stop` of an utterance, which the model takes for a reparandum."""

    def __init__(self, language: Language, speech: Speech, first: int, stop: int, grounds: Grounds) -> None:
        self.grounds = grounds
        self.language, self.first, self.stop, self.length = language, first, stop, stop - first
        self.words, self.gaps, self.times = speech.words, speech.gaps, speech.times
        self.said = [language.word_at(self.words, index) for index in range(first, stop)]
        self.text, self.gap = "".join(self.said), self.gaps[stop - 1]
        self.following = self.word(stop)
        #: The unbroken string of numbers that it stands in, if it does.
        self.numbers = self._numbers() if all(map(language.is_number, self.said)) else []
        #: Whether that string is three or more digits.
        self.is_digits = len(self.numbers) > 2 and all(map(language.is_digit, self.numbers))
        #: The word, other than a number, of which it is nothing but early copies.
        self.echo = self.following if set(self.said) == {self.following} and not self.numbers else ""
        #: Whether it runs on into what follows, as the parts of one word would.
        self.runs_on = not self.gap.strip() and not self.is_digits

    def word(self, index: int) -> str:
        """A normalized token of the utterance, or nothing beyond it."""
        return self.language.word_at(self.words, index)

    def spelt(self, start: int, count: int) -> str:
        """Normalized tokens of the utterance, joined."""
        return "".join([self.word(index) for index in range(start, start + count)])

    @cached_property
    def repair(self) -> list[str]:
        """The words that follow, hesitations apart, as far as a repair can reach."""
        ahead = map(self.word, range(self.stop, min(self.stop + 2 * self.length + 12, len(self.words))))
        spoken = [word for word in ahead if word not in self.language.fillers and not word.endswith("-")]
        return spoken[: self.length + _REPAIR_SLACK]

    @property
    def labels(self) -> list[str]:
        """Its capital letters that follow a word in lower case, and so name something: "class A"."""
        return [
            self.word(index)
            for index in range(max(self.first, 1), self.stop)
            if len(self.words[index]) == 1
            and self.words[index].isupper()
            and self.words[index - 1].islower()
            and not self.gaps[index - 1].strip()
            and self.word(index) not in self.language.capitalized_words
        ]

    def is_doubled(self, length: int) -> bool:
        """Whether it has that many tokens, and runs on into a copy of itself."""
        return self.length == length and self.runs_on and self.text == self.spelt(self.stop, length)

    def _numbers(self) -> list[str]:
        left, right = self.first, self.stop
        while self.first - left < _LONGEST_REPEAT and self.language.is_number(self.word(left - 1)):
            left -= 1
        while right - self.stop < _LONGEST_REPEAT and self.language.is_number(self.word(right)):
            right += 1
        return [self.word(index) for index in range(left, right)]


def protected_words(policy: Policy, speech: Speech) -> list[int]:
    """The user asked for these. A reparandum that holds one stays whole, as half of one reads worse."""
    return policy.protected.find(speech.words)


def long_silence(suspect: Suspect) -> bool:
    """What follows a long silence is a new turn, and repairs nothing."""
    if not suspect.times or suspect.stop >= len(suspect.times):
        return False
    last, following = suspect.times[suspect.stop - 1 : suspect.stop + 1]
    return bool(last and following and following[0] - last[1] > _NEW_TURN_SECONDS)


def denial(suspect: Suspect) -> bool:
    """In "Monday, not Tuesday" the second is denied. A correction has a break after its negation."""
    language, stop = suspect.language, suspect.stop
    if not language.is_negation(suspect.following) or any(map(language.is_negation, suspect.said)):
        return False
    ends = [
        stop + len(phrase) for phrase in language.denials if tuple(suspect.repair[: len(phrase)]) == phrase
    ]
    return any(
        end < len(suspect.words)
        and not suspect.gaps[end - 1].strip()
        and suspect.word(end) not in language.fillers
        and not language.is_negation(suspect.word(end))
        for end in ends
    )


def meaning_at_stake(suspect: Suspect) -> bool:
    """To lose a negation, number, name or date changes what was said, so such a cut needs better odds.

    That does not hold where an editing term, or a filler and a retrace, mark the correction; nor where the
    repair says the word again. But a number said twice with no break may be meant twice, as in a sum.
    """
    language, grounds = suspect.language, suspect.grounds
    is_retraced = grounds.hesitates and suspect.repair[:1] == suspect.said[:1]
    if grounds.belief >= _WEIGHTY_BELIEF or grounds.is_announced or is_retraced:
        return False
    numbers = [
        word for word in suspect.said if language.is_number(word) and word not in language.stuttered_numbers
    ]
    if numbers and not suspect.gap.strip() and not grounds.hesitates:
        return True
    if any(map(language.is_negation, suspect.said)) and not any(map(language.is_negation, suspect.repair)):
        return True
    if any(word not in suspect.repair for word in suspect.labels):
        return True
    dates = [word for word in suspect.said if word in language.dates]
    weighty = [*numbers, *dates, *map(suspect.word, grounds.names)]
    return not all(any(later.startswith(word) for later in suspect.repair) for word in weighty)


def double_negation(suspect: Suspect) -> bool:
    """A negation that the repair adds would cancel one just before the cut: the restart began earlier."""
    language = suspect.language
    before = range(suspect.first - 1, max(suspect.first - 1 - _REPAIR_SLACK, -1), -1)
    clause = takewhile(lambda index: not suspect.gaps[index].strip(), before)
    if not any(language.is_negation(suspect.word(index)) for index in clause):
        return False
    if any(map(language.is_negation, suspect.said)) or suspect.repair[: suspect.length] == suspect.said:
        return False
    return any(map(language.is_negation, suspect.repair[: suspect.length + 1]))


def half_a_restart(suspect: Suspect) -> bool:
    """Half of a restart reads worse than all of it. Where the repair retraces the cut, it is whole."""
    return suspect.grounds.before > _RIVAL_BELIEF and suspect.said[0] not in suspect.repair[:2]


def half_a_word(suspect: Suspect) -> bool:
    """A written word goes whole or not at all, so of "qu'il a, il a fait" only a part could be cut."""
    language = suspect.language
    if not language.splits_words:
        return False
    # A fragment or a filler goes with it: "l'av- l'avion".
    ends_within = not suspect.gap and suspect.following and not language.may_hesitate(suspect.following)
    return bool(ends_within) or (suspect.first > 0 and not suspect.gaps[suspect.first - 1])


def detached_ending(suspect: Suspect) -> bool:
    """Treebanks write "I 'd do it". The letter after the apostrophe is no start of the next word."""
    before = suspect.gaps[suspect.first - 1] if suspect.first else ""
    return suspect.length == 1 and before.endswith(("'", "’")) and not suspect.echo


def suspended_hyphen(suspect: Suspect) -> bool:
    """The first word of "short- and long-term" waits for the compound, and was not cut off."""
    return (
        suspect.said[-1].endswith("-")
        and suspect.language.hesitation(suspect.words, suspect.gaps, suspect.stop - 1) == "keep"
    )


def number_string(suspect: Suspect) -> bool:
    """Codes, phone numbers and years repeat their parts: "nine nine three". Amounts do not."""
    language, numbers = suspect.language, suspect.numbers
    if not numbers or not language.is_number(suspect.following):
        return False
    if any(number[0].isdigit() for number in numbers):
        return len(numbers) > 2 or "," not in suspect.gap
    if len(numbers) == 2:
        doubles = numbers[0] in language.doubled_numbers and numbers[1].startswith(numbers[0])
        return doubles and suspect.gap == " "
    return language.magnitudes.isdisjoint(numbers) and not _stutters(suspect)


def digit_string(suspect: Suspect) -> bool:
    """Numbers are read out digit by digit, and digits repeat: 六六三五."""
    return suspect.is_digits and not _stutters(suspect)


def _stutters(suspect: Suspect) -> bool:
    return len(set(suspect.numbers)) == 1 and suspect.numbers[0] in suspect.language.stuttered_numbers


def emphasis(suspect: Suspect) -> bool:
    """Some words are doubled for force, or make a new word when doubled: "very, very", "bye bye"."""
    return suspect.echo in suspect.language.emphatic


def spelt_letter(suspect: Suspect) -> bool:
    """Spelling doubles letters. One that is also a word, such as "a", counts only among other letters."""
    beside = [
        suspect.word(index)
        for index in (suspect.first - 2, suspect.first - 1, suspect.stop + 1, suspect.stop + 2)
    ]
    is_letter = [len(word) == 1 and word.isalpha() and word != suspect.echo for word in beside]
    is_spelling = any(map(all, pairwise(is_letter)))
    return len(suspect.echo) == 1 and (is_spelling or suspect.echo not in suspect.language.stuttered_words)


def doubled_name(suspect: Suspect) -> bool:
    """In "Bora Bora" the second capital is not owed to the start of a sentence."""
    language, words, echo = suspect.language, suspect.words, suspect.echo
    if not echo or echo in language.stuttered_words or echo.partition("'")[0] in language.capitalized_words:
        return False
    # An everyday word that opens a sentence twice has a capital each time.
    if language.is_everyday(echo) and (
        not suspect.first or SENTENCE_END.search(suspect.gaps[suspect.first - 1])
    ):
        return False
    return suspect.gap == " " and words[suspect.first].istitle() and words[suspect.stop].istitle()


def warm_answer(suspect: Suspect) -> bool:
    """对对对 and 好啊好啊 are how one agrees warmly."""
    language, stop = suspect.language, suspect.stop
    answer = language.answer.match(suspect.text) if language.answer and not suspect.is_digits else None
    if not answer or suspect.text.replace(answer[0], ""):
        return False
    following = suspect.spelt(stop, _LONGEST_REPEAT + 1)
    if not following.startswith(answer[0]):
        return False
    copies = len(following) - len(following.lstrip(answer[0]))
    opens_clause = suspect.first == 0 or bool(suspect.gaps[suspect.first - 1].strip())
    ends_clause = copies == len(following) or bool(suspect.gaps[stop - 1 + copies].strip())
    if answer[0] in language.plain_answers:
        return ends_clause or opens_clause
    return bool(answer["particle"]) or (ends_clause and (opens_clause or len(answer[0]) == 1))


def doubled_word(suspect: Suspect) -> bool:
    """A doubled verb means "do a little", and a doubled adjective is emphatic: 讨论讨论, 雪白雪白."""
    return suspect.text in suspect.language.doubled_words and suspect.is_doubled(2)


def doubled_character(suspect: Suspect) -> bool:
    """The dictionary's 处处 needs better odds, unless either half makes a word with its neighbour: 大大家."""
    if suspect.grounds.belief >= _WEIGHTY_BELIEF or not suspect.is_doubled(1):
        return False
    before, double, after = (
        suspect.language.is_word(suspect.spelt(suspect.first + shift, 2)) for shift in (-1, 0, 1)
    )
    return double and not before and not after


def doubled_halves(suspect: Suspect) -> bool:
    """Some words of the dictionary double both their characters, and so do sounds: 干干净净, 嗯嗯啊啊."""
    language = suspect.language
    if not suspect.is_doubled(1):
        return False
    return any(
        len(four) == 4
        and four[0] == four[1] != four[2] == four[3]
        and (language.is_word(four) or language.fillers.issuperset(four))
        for four in (suspect.spelt(suspect.first, 4), suspect.spelt(suspect.first - 2, 4))
    )


def repair_like_a_term(identities: np.ndarray, first: int, stop: int) -> bool:
    """What says the reparandum `first:stop` again is its repair, and no editing term: "I, I mean it"."""
    return identities[stop - 1] == identities[stop] or np.array_equal(
        identities[first:stop], identities[stop : 2 * stop - first]
    )


def sure_editing_term(language: Language, term: Phrase, belief: float, retraced: bool) -> bool:
    """After an interruption "I mean" can hardly mean anything else, nor can "no" before a retrace."""
    is_likely = belief > _SURE_TERM_BELIEF
    return (retraced or is_likely) if term in language.sure_editing_terms else (retraced and is_likely)


def stalling_marker(language: Language, phrase: Phrase) -> bool:
    """In 那个那个 the first copy only fills a pause."""
    half = phrase[: len(phrase) // 2]
    return phrase == half * 2 and half in language.stalling_markers


#: When a rule is asked, and so what its test is given.
Effect = Literal[
    "keeps words", "keeps a reparandum", "keeps a repeat", "keeps a term", "deletes a term", "deletes a stall"
]


class Rule(NamedTuple):
    """A test, named after its function. `spaced` confines it to languages with, or without, spaces."""

    test: Callable[..., Any]
    effect: Effect
    spaced: bool | None = None

    @property
    def name(self) -> str:
        """What `Policy.switched_off` calls it."""
        return self.test.__name__


RULES = (
    Rule(protected_words, "keeps words"),
    Rule(long_silence, "keeps a reparandum"),
    Rule(denial, "keeps a reparandum"),
    Rule(meaning_at_stake, "keeps a reparandum"),
    Rule(double_negation, "keeps a reparandum"),
    Rule(half_a_restart, "keeps a reparandum"),
    Rule(half_a_word, "keeps a reparandum", spaced=True),
    Rule(detached_ending, "keeps a repeat", spaced=True),
    Rule(suspended_hyphen, "keeps a repeat", spaced=True),
    Rule(number_string, "keeps a repeat", spaced=True),
    Rule(emphasis, "keeps a repeat", spaced=True),
    Rule(spelt_letter, "keeps a repeat", spaced=True),
    Rule(doubled_name, "keeps a repeat", spaced=True),
    Rule(digit_string, "keeps a repeat", spaced=False),
    Rule(warm_answer, "keeps a repeat", spaced=False),
    Rule(doubled_word, "keeps a repeat", spaced=False),
    Rule(doubled_character, "keeps a repeat", spaced=False),
    Rule(doubled_halves, "keeps a repeat", spaced=False),
    Rule(repair_like_a_term, "keeps a term"),
    Rule(sure_editing_term, "deletes a term"),
    Rule(stalling_marker, "deletes a stall"),
)


class Overrides:
    """The rules that apply to a language, less those named in `switched_off`."""

    def __init__(self, language: Language, switched_off: Collection[str] = ()) -> None:
        self._language = language
        self._tests: dict[Effect, list[Callable[..., Any]]] = {effect: [] for effect in get_args(Effect)}
        for rule in RULES:
            if rule.spaced in (None, language.is_spaced) and rule.name not in switched_off:
                self._tests[rule.effect].append(rule.test)

    def first(self, effect: Effect, *case: object) -> str | None:
        """The name of the first rule with that effect that holds for the case."""
        for test in self._tests[effect]:
            if test(*case):
                return test.__name__
        return None

    def veto(self, speech: Speech, first: int, stop: int, grounds: Grounds | None = None) -> str | None:
        """The name of the rule by which the tokens `first:stop`, which look abandoned, were meant."""
        suspect = Suspect(self._language, speech, first, stop, grounds or Grounds())
        repeat = self.first("keeps a repeat", suspect) if suspect.length <= _LONGEST_REPEAT else None
        return repeat or self.first("keeps a reparandum", suspect)

    def kept_words(self, policy: Policy, speech: Speech) -> list[int]:
        """The indices of the tokens that stay, whatever they look like."""
        return [index for test in self._tests["keeps words"] for index in test(policy, speech)]
