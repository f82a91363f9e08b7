"""Results made by rule, so that writing back is tested without a model."""

import random
from bisect import bisect_left, bisect_right
from dataclasses import replace
from pathlib import Path

from disfl import formats
from disfl.editing.mending import mend
from disfl.language import get_language
from disfl.transcript import Result, Token

FILLERS = {"um", "uh", "呃"}


def stumbles(words):
    """Fillers, and a word or pair of words that is said again at once."""
    labels = ["filler" if word in FILLERS else "keep" for word in words]
    said = [at for at, label in enumerate(labels) if label == "keep"]
    for size in (1, 2):
        for at in range(len(said)):
            first, second = said[at : at + size], said[at + size : at + 2 * size]
            if [words[i] for i in first] == [words[i] for i in second]:
                for index in first:
                    labels[index] = "edit"
    return labels


def nothing(words):
    return ["keep"] * len(words)


def at_random(seed, share=0.25):
    generator = random.Random(seed)
    return lambda words: ["edit" if generator.random() < share else "keep" for _ in words]


def mark(utterance, rule=stumbles):
    text = utterance.text
    language = get_language("zh" if any("\u4e00" <= character <= "\u9fff" for character in text) else "en")
    extents = language.tokenize(text)
    starts, ends = [t.char_start for t in utterance.tokens], [t.char_end for t in utterance.tokens]
    tokens = []
    for (start, end), label in zip(extents, rule([text[a:b].lower() for a, b in extents]), strict=True):
        token = Token(text[start:end], start, end, label, deleted=label != "keep")
        if timed := utterance.tokens[bisect_right(ends, start) : bisect_left(starts, end)]:
            token = replace(token, start=timed[0].start, end=timed[-1].end, confidence=timed[0].confidence)
        tokens.append(token)
    return Result(
        text,
        mend(text, tokens),
        tuple(tokens),
        (),
        (),
        utterance.id,
        utterance.speaker,
        utterance.start,
        utterance.end,
    )


def clean(text, path="input", to=None, rule=stumbles, choose=None, **options):
    """`choose` maps an utterance's index to the alternative that wins."""
    document = formats.parse(text, path, formats.ReadOptions(**options))
    chosen = list(document.utterances)
    for index, rank in (choose or {}).items():
        chosen[index] = document.alternatives[index][rank][0]
    return document.render([mark(utterance, rule) for utterance in chosen], to)


def case(name):
    return (Path(__file__).parent / "fixtures" / name).read_text("utf-8")


def said(text, path="input", **options):
    document = formats.parse(text, path, formats.ReadOptions(**options))
    return [(utterance.speaker, utterance.text) for utterance in document.utterances]
