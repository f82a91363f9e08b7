"""How English speakers stumble, and what they say on purpose that looks like stumbling."""

from random import Random

from disfl.language.english import EMPHATIC
from disfl.training.synthesis.text import Habits, Sentence, Usage

_DIGITS = "oh zero one two three four five six seven eight nine".split()
_NOUN_OPENERS = ("DET", "ADJ", "NUM", "NOUN")


def _repeat_on_purpose(sentence: Sentence, usage: Usage, random: Random) -> Sentence | None:
    options: list[tuple[int, Sentence]] = []
    for index, word in enumerate(sentence[:-1]):
        before, after = sentence[index - 1] if index else None, sentence[index + 1]
        plain = usage.in_mid_sentence(word)
        if before is None or before.gap != " ":
            continue
        if (
            word.key in ("had", "has", "have")
            and after.tag in _NOUN_OPENERS
            and before.tag in ("PRON", "NOUN", "PROPN")
        ):
            options += [(index, [word._replace(text="had")] * 2)] * 3
        elif word.key in ("it", "this") and before.key == "that" and after.tag in ("AUX", "VERB"):
            options += [(index, [word._replace(text="that")])] * 3
        elif word.key in ("it", "this") and before.key in (
            "know",
            "knew",
            "think",
            "said",
            "believe",
            "sure",
        ):
            if after.tag == "AUX":
                options += [(index, [word._replace(text="that")] * 2)] * 3
        elif word.key in EMPHATIC and word.tag in ("ADV", "ADJ"):
            options.append((index, [plain._replace(gap=random.choice((", ", " "))), plain]))
        elif word.key in ("a", "an", "any", "some") and before.tag in ("VERB", "AUX", "ADP", "PRON+AUX"):
            options.append((index, [word._replace(text="no")]))
        elif word.tag == "ADV" and word.key.endswith("ly") and random.random() < 0.5:
            options.append((index, [word._replace(text=random.choice(("actually", "rather")))]))
        elif (
            word.tag == "ADJ" and before.tag in ("AUX", "PRON+AUX") and after.tag in ("ADP", "PART", "SCONJ")
        ):
            options.append((index, [word._replace(text="sorry")]))
        elif word.tag == "VERB" and before.key in ("to", "can't", "will") and after.tag == "ADP":
            options.append((index, [word._replace(text="wait")]))
        elif word.tag == "ADJ" and after.tag == "NOUN" and len(word.key) < 6 and random.random() < 0.15:
            options.append((index, [plain._replace(gap=", "), plain]))
        elif word.tag == "NUM" and random.random() < 0.3:
            digits = random.choices(random.sample(_DIGITS, 3), k=random.randint(3, 8))
            options.append((index, [word._replace(text=digit, gap=" ") for digit in digits]))
        elif word.tag == "PROPN" and word.text.istitle() and random.random() < 0.03:
            options.append((index, [word._replace(gap=" "), word]))
    if not options:
        return None
    index, words = random.choice(options)
    return [*sentence[:index], *words, *sentence[index + 1 :]]


HABITS = Habits(
    space=" ",
    comma=", ",
    dash="— ",
    trailing_off=("... ", " -- "),
    fillers={"uh": 6, "um": 4},
    corrections={
        "I mean": 30,
        "no": 7,
        "sorry": 12,
        "no wait": 8,
        "no, wait": 4,
        "wait no": 2,
        "wait, no": 2,
        "wait": 2,
        "no, sorry": 4,
        "no, I mean": 3,
        "sorry, I mean": 3,
        "I'm sorry": 2,
        "or rather": 5,
        "rather": 1,
        "actually": 2,
        "no, actually": 2,
        "actually no": 2,
        "or actually": 1,
        "I meant": 2,
        "sorry, I meant": 1,
        "excuse me": 3,
        "scratch that": 3,
        "make that": 2,
        "no, make that": 1,
        "oops": 1,
        "oh no": 1,
        "oh wait": 1,
        "correction": 1,
    },
    asides={"you know": 10, "like": 4, "well": 1, "I mean": 1},
    kinds={
        "repetition": 42,
        "partial_word": 5,
        "retraced": 22,
        "substitution": 14,
        "omission": 10,
        "restart": 18,
        "correction": 5,
    },
    corrected_tags={"PROPN": 5, "NUM": 5, "NOUN": 1.5, "ADJ": 0.7, "VERB": 0.3},
    optional_tags=("ADV", "ADJ", "AUX", "NUM"),
    linking_tags=("CCONJ", "INTJ"),
    closing_tags=("NOUN", "ADJ", "NUM", "PROPN"),
    list_openers=("ADP", "DET", "PART"),
    conjunctions=("and", "and", "or"),
    rate=0.06,
    repeat_on_purpose=_repeat_on_purpose,
)
