"""In every dialect, a random talk is cleaned into the very file that its kept words would make.

So every copy agrees and nothing else changes. The kept words are found a turn at a time, with no file.
"""

import json
import random
from itertools import groupby

import pytest

from disfl import formats
from disfl.editing.mending import mend_pieces
from disfl.formats.recognizers import DIALECTS
from disfl.formats.shared.turns import join_words
from disfl.transcript import Utterance
from tests.formats.marking import mark
from tests.formats.recognizers.builders import (
    BUILDERS,
    NAMES,
    WITHOUT_SPEAKERS,
    WITHOUT_WORD_TIMES,
    Sentence,
    bare,
    timed,
)

WORDS = ["um", "uh", "the", "the", "red", "we", "we", "don't", "boston"]
FIELDS = {"title": "um um", "note": "the the", "tags": ["uh", "uh"], "um": {"uh": "Um, uh."}, "size": 3}


def talk(generator, named):
    """Turns of sentences. A turn often opens with an echo of the last one's end."""
    turns, clock, speaker, echo = [], generator.randrange(5000), "A", "so"
    punctuated = generator.random() < 0.5
    for number in range(generator.randint(2, 5), -1, -1):
        speaker = generator.choice([name for name in NAMES if name != speaker]) if named else "A"
        clock += 0 if named else 3000
        turns.append([])
        for _ in range(generator.randint(1, 2) if named and number and not punctuated else 1):
            words = [echo] * generator.randint(0, 1) + generator.choices(WORDS, k=generator.randint(1, 6))
            words = words if number else ["that", "is", "all"]
            echo = words[-1]
            if punctuated:
                words = [word + "," * (generator.random() < 0.2) for word in words[:-1]] + [echo + "."]
                words[0] = words[0].capitalize()
            sentence = Sentence()
            for word in words:
                start = clock + generator.randrange(100)
                clock = start + generator.randrange(200, 600)
                sentence.append((word, start / 1000, clock / 1000, speaker))
            sentence.start, sentence.end, sentence.speaker = sentence[0][1], sentence[-1][2], speaker
            sentence.number = clock
            turns[-1].append(sentence)
    return turns


def kept(turn):
    text, extents = join_words(word for sentence in turn for word, *_ in sentence)
    cleaned = iter(mend_pieces(mark(Utterance(text)), extents))
    for sentence in turn:
        left = Sentence((new, *rest) for (_, *rest), new in zip(sentence, cleaned, strict=False) if new)
        vars(left).update(vars(sentence))
        yield from [left] if left else []


def by_speaker(pairs):
    return [bare(" ".join(text for _, text in run)) for _, run in groupby(pairs, lambda pair: pair[0])]


@pytest.mark.parametrize("build", BUILDERS + WITHOUT_SPEAKERS)
def test_only_the_speech_changes_and_alike_in_every_copy(build):
    for seed in range(12):
        generator = random.Random(f"{build.__name__} {seed}")
        turns = talk(generator, build in BUILDERS)
        before = [sentence for turn in turns for sentence in turn]
        after = [sentence for turn in turns for sentence in kept(turn)]
        data, expected = build(before), build(after)
        extra = dict(generator.sample(sorted(FIELDS.items()), 2))
        for each in (data, expected):
            (each[-1] if isinstance(each, list) else each).update(extra)

        document = formats.parse(json.dumps(data, indent=generator.choice([None, 1])))
        written = document.render([mark(utterance) for utterance in document.utterances])
        assert json.loads(written) == expected, seed
        assert document.warnings == [], seed

        again = formats.parse(written).utterances
        assert by_speaker((u.speaker, u.text) for u in again) == by_speaker(
            (s.speaker, s.text) for s in after
        )
        if build not in WITHOUT_WORD_TIMES:
            starts = [token.start for utterance in again for token in utterance.tokens]
            assert starts == pytest.approx([word[1] for sentence in after for word in sentence]), seed


def test_every_dialect_has_a_builder():
    built = [build(timed("So we left.")) for build in BUILDERS + WITHOUT_SPEAKERS]
    values = [*built, *(each[0] for each in built if isinstance(each, list))]
    found = [next((dialect for dialect in DIALECTS if dialect.matches(value)), None) for value in values]
    assert [dialect for dialect in DIALECTS if dialect not in found] == []
