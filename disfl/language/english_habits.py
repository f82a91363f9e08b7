"""How English speakers stumble, and what they say on purpose that looks like stumbling."""

from disfl.language.habits import Doubling, Habits

_DIGITS = tuple("zero oh one two three four five six seven eight nine".split())
_NUMERALS = _DIGITS[3:] + tuple(
    """ten eleven twelve thirteen fourteen fifteen sixteen seventeen eighteen nineteen twenty thirty forty
    fifty sixty seventy eighty ninety""".split()
)
_NOUN_OPENERS = ("DET", "ADJ", "NUM", "NOUN")
INTENSIFIERS = tuple("very really many much long far big little tiny huge super never ever way".split())

HABITS = Habits(
    space=" ",
    comma=", ",
    full_stop=". ",
    dash="— ",
    trailing_off=("... ", " -- "),
    fillers={"uh": 6, "um": 4},
    asides={"you know": 10, "like": 4, "well": 1, "I mean": 1},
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
    retractions={"scratch that": 6, "strike that": 2, "no, scratch that": 1, "actually, scratch that": 1},
    denials={"not": 14, "and not": 2, "but not": 2, "never": 1, "rather than": 1, "instead of": 1},
    conjunctions={"and": 2, "or": 1},
    subordinators={"if": 4, "when": 3, "after": 1, "once": 1, "because": 1, "before": 1, "while": 1},
    digits=_DIGITS,
    numerals=_NUMERALS,
    operators=("plus", "minus", "times", "by", "over", "divided by", "point", "equals", "to"),
    symbols=tuple(
        """plus, minus, equals, dash, hyphen, slash, backslash, dot, colon, star, asterisk, underscore, hash,
        pipe, ampersand, space, tab, enter, backspace, new line, new paragraph, next line, question mark,
        exclamation mark, greater than, less than, open bracket, close bracket, close paren""".replace(
            "\n       ", ""
        ).split(", ")
    ),
    attributive="",
    nouns=("NOUN", "PROPN"),
    verbs=("VERB", "AUX"),
    adjectives=("ADJ",),
    numbers=("NUM",),
    prepositions=("ADP",),
    modifiers=("DET", "ADJ", "NUM", "NOUN", "PROPN"),
    corrected_tags={"PROPN": 5, "NUM": 5, "NOUN": 1.5, "ADJ": 1.5, "VERB": 0.3},
    chained_tags={"PRON": 6, "NOUN": 6, "ADP": 14, "PROPN": 1.5, "AUX": 1, "ADV": 1},
    optional_tags=("ADV", "ADJ", "AUX", "NUM"),
    linking_tags=("CCONJ", "INTJ"),
    closing_tags=("NOUN", "ADJ", "NUM", "PROPN"),
    list_openers=("ADP", "DET", "PART"),
    rate=0.06,
    slips={
        "repetition": 38,
        "partial_word": 4,
        "fragment": 7,
        "retraced": 22,
        "substitution": 14,
        "omission": 8,
        "restart": 24,
        "correction": 14,
        "retraction": 7,
    },
    meant={
        "chain": 28,
        "denial": 12,
        "parallel": 10,
        "series": 8,
        "apposition": 9,
        "list": 9,
        "numbers": 9,
        "spelling": 4,
        "symbols": 6,
        "doubling": 16,
    },
    doublings=(
        Doubling(
            ("had had",), words=("had", "has", "have"), before=("PRON", "NOUN", "PROPN"), after=_NOUN_OPENERS
        ),
        Doubling(
            ("do do",),
            ("VERB",),
            ("do",),
            ("i", "we", "you", "they", "NOUN"),
            ("it", "that", "this", "DET", "ADJ", "NOUN"),
        ),
        Doubling(
            ("do do", "did do"),
            ("VERB",),
            ("did", "need", "like", "want", "use", "have"),
            ("i", "we", "you", "they"),
            ("that", "it", "this", "some"),
        ),
        Doubling(("that",), words=("it", "this"), before=("that",), after=("AUX", "VERB")),
        Doubling(
            ("that that",),
            words=("it", "this", "that"),
            before=("know", "knew", "think", "said", "believe", "feel", "sure"),
            after=("AUX",),
        ),
        Doubling(
            ("her her",),
            words=("me", "him", "us", "them", "her"),
            before=("give", "gave", "sent", "show", "showed", "told"),
            after=("NOUN",),
        ),
        Doubling(("{word} {word}", "{word}, {word}"), ("ADV", "ADJ"), INTENSIFIERS),
        Doubling(("{word}, {word}",), ("ADJ",), before=("a", "an", "some"), after=("NOUN",)),
        Doubling(
            ("{any} {any}",),
            words=("hundred", "thousand", "million", "billion"),
            parts=("thousand", "million", "billion", "trillion"),
        ),
    ),
)
