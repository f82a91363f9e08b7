"""Word lists that help to judge why a cleaned transcript dropped something. Other languages do without."""

from dataclasses import dataclass

from disfl.language.base import Phrase


@dataclass(frozen=True, slots=True)
class Cues:
    #: What editors drop for style. It was meant, and is no part of an edit.
    style: frozenset[Phrase] = frozenset()
    #: Conjunctions, which are dropped for style too, but are often a reparandum's first word.
    links: frozenset[str] = frozenset()
    #: Words on which a fluent phrase does not end, by the class within which one replaces another.
    unfinished: tuple[frozenset[str], ...] = ()
    #: Words that are doubled on purpose.
    emphatic: frozenset[str] = frozenset()
    #: Words that grammar doubles: "had had".
    doubled: frozenset[str] = frozenset()

    def class_of(self, word: str) -> int | None:
        stem = word.partition("'")[0]
        return next((number for number, words in enumerate(self.unfinished) if stem in words), None)


def _words(listing: str) -> frozenset[str]:
    return frozenset(listing.split())


def _phrases(listing: str) -> frozenset[Phrase]:
    return frozenset(tuple(phrase.split()) for phrase in listing.split(","))


CUES = {
    "en": Cues(
        style=_phrases(
            "yeah, yes, yep, yup, okay, ok, right, all right, alright, sure, mm-hmm, uh-huh, mhm, huh, "
            "wow, ooh, eh, aw, hey, man, now, then, just, really, kind of, kinda, sort of, sorta, i think, "
            "i guess, literally, obviously, exactly, totally, look, say, let's say, again, also"
        ),
        doubled=_words("that had is do her"),
        links=_words("and but so or because cause"),
        unfinished=(
            _words("a an the this that these those my your his her our their its some"),
            _words("i you he she it we they there that this what"),
            _words("in on at to for from with by of about as into"),
            _words("is are was were has have had do does did will would can could should"),
            _words("and but or because if when which who where how"),
        ),
        emphatic=_words(
            "very really many much long far big little so super never ever way no yes yeah okay right "
            "ha blah bye oh wow whoa hey wait please go well sure da la boom"
        ),
    ),
    "zh": Cues(style=_phrases("啊, 呀, 呢, 吧, 嘛, 哈, 哦, 对, 就, 那, 的 话")),
}
