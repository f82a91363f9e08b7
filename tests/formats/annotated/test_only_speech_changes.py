"""Random conversations, whose names and fields look like stumbles, in every annotated format.

Each turn opens with the word that the last speaker ended on. A cleaned file must equal, to the character, the
one that would have been made of the fluent words.
"""

import random
import re
from itertools import count
from typing import NamedTuple

import pytest

from disfl import Token, Utterance
from disfl.formats import annotations
from disfl.formats.annotations import parse_annotated
from tests.formats.annotated import speech

LOOKALIKES = ["um", "uh", "Um_Um", "the_the", "er", "go"]
NOTES = ["um um", "the the end", "uh, I I mean", "wa- want"]


class Said(NamedTuple):
    word: str
    start: float
    end: float
    meant: bool


class Turn(NamedTuple):
    speaker: str
    note: str
    words: list[Said]

    @property
    def times(self):
        return self.words[0].start, self.words[-1].end

    def left(self, fluent):
        return [said for said in self.words if said.meant or not fluent]

    def text(self, fluent):
        return " ".join(said.word for said in self.left(fluent))


def conversation(seed):
    chance = random.Random(seed)
    names, turns, clock = chance.sample(LOOKALIKES, chance.randint(2, 3)), [], 0.0
    handovers = ["so", "now", "here", "then", "well", "yes", "right", "there"]
    for number in range(chance.randint(3, 7)):
        words = []
        for word in [handovers[number], *chance.sample(["we", "go", "the", "red"], 2), handovers[number + 1]]:
            for stumble in [*chance.choice([[], [], [word], ["um"], ["uh", word, word]]), None]:
                start = clock + chance.choice([0, 0.125])
                clock = start + chance.choice([0.25, 0.5])
                words.append(Said(stumble or word, start, clock, stumble is None))
        turns.append(Turn(names[number % len(names)], chance.choice(NOTES), words))
    return turns


def by_speaker(turns):
    return {name: [turn for turn in turns if turn.speaker == name] for name, _, _ in turns}.items()


def textgrid(turns, fluent):
    tiers = {"notes um": [(*turn.times, "") for turn in turns]}
    for name, own in by_speaker(turns):
        tiers[name] = [(*turn.times, turn.text(fluent)) for turn in own]
        tiers[f"{name} - words"] = [
            (said.start, said.end, said.word * (said in turn.left(fluent)))
            for turn in own
            for said in turn.words
        ]
    end = turns[-1].times[1]
    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", 0, end, "<exists>", len(tiers) + 1]
    for name, intervals in tiers.items():
        lines += ['"IntervalTier"', f'"{name}"', 0, end, len(intervals)]
        lines += [line for start, stop, text in intervals for line in (start, stop, f'"{text}"')]
    lines += ['"TextTier"', '"events"', 0, end, len(turns)]
    lines += [line for turn in turns for line in (turn.times[0], f'"{turn.note}"')]
    return "".join(f"{line}\n" for line in lines)


def elan(turns, fluent):
    slots, tiers, ids = [], [], count(1)

    def aligned(start, end, text):
        slots.extend([start, end])
        times = f'TIME_SLOT_REF1="ts{len(slots) - 1}" TIME_SLOT_REF2="ts{len(slots)}"'
        return (
            f'<ANNOTATION><ALIGNABLE_ANNOTATION ANNOTATION_ID="a{next(ids)}" {times}>'
            f"<ANNOTATION_VALUE>{text}</ANNOTATION_VALUE></ALIGNABLE_ANNOTATION></ANNOTATION>"
        )

    for name, own in by_speaker(turns):
        tiers += [f'<TIER LINGUISTIC_TYPE_REF="said" PARTICIPANT="{name}" TIER_ID="{name}">']
        tiers += [*(aligned(*turn.times, turn.text(fluent)) for turn in own), "</TIER>"]
        tiers += [f'<TIER LINGUISTIC_TYPE_REF="part" PARENT_REF="{name}" TIER_ID="{name} words">']
        for turn in own:
            tiers += [aligned(w.start, w.end, w.word * (w in turn.left(fluent))) for w in turn.words]
        tiers += ["</TIER>"]
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<ANNOTATION_DOCUMENT AUTHOR="{turns[0].note}" FORMAT="3.0" VERSION="3.0">',
        f'<HEADER TIME_UNITS="milliseconds"><PROPERTY NAME="um">{turns[1].note}</PROPERTY></HEADER>',
        "<TIME_ORDER>",
        *(
            f'<TIME_SLOT TIME_SLOT_ID="ts{n}" TIME_VALUE="{time * 1000:.0f}"/>'
            for n, time in enumerate(slots, 1)
        ),
        "</TIME_ORDER>",
        *tiers,
        '<LINGUISTIC_TYPE LINGUISTIC_TYPE_ID="said" TIME_ALIGNABLE="true"/>',
        '<LINGUISTIC_TYPE CONSTRAINTS="Included_In" LINGUISTIC_TYPE_ID="part" TIME_ALIGNABLE="true"/>',
        "</ANNOTATION_DOCUMENT>",
    ]
    return "\n".join(lines) + "\n"


def chat(turns, fluent):
    def bullet(start, end):
        return f"\x15{start * 1000:.0f}_{end * 1000:.0f}\x15"

    lines = [
        "@UTF8",
        "@Begin",
        "@Participants:\t" + ", ".join(f"{n} {n} Adult" for n, _ in by_speaker(turns)),
    ]
    for turn in turns:
        left = turn.left(fluent)
        lines += [
            f"@Comment:\t{turn.note}",
            f"*{turn.speaker}:\t{turn.text(fluent)} . [+ {turn.note}] {bullet(*turn.times)}",
            "%mor:\t" + " ".join(f"n|{said.word}" for said in left) + " .",
            "%pho:\t" + " ".join(said.word.upper() for said in left),
            "%wor:\t" + " ".join(f"{said.word} {bullet(said.start, said.end)}" for said in left) + " .",
            f"%com:\t{turn.note}",
        ]
    return "\n".join([*lines, "@End", ""])


def conllu(turns, fluent):
    lines = []
    for number, turn in enumerate(turns):
        lines += [f"# sent_id = um-um-{number}", f"# speaker = {turn.speaker}", f"# note = {turn.note}"]
        lines += [f"# text = {turn.text(fluent)}"]
        for row, said in enumerate(left := turn.left(fluent), 1):
            arc = f"{len(left)}\tdep" if row < len(left) else "0\troot"
            misc = f"AlignBegin={said.start * 1000:.0f}|AlignEnd={said.end * 1000:.0f}|Note={turn.note}"
            lines.append(f"{row}\t{said.word}\tum\tX\tUH\t_\t{arc}\t_\t{misc}")
        lines.append("")
    return "\n".join(lines) + "\n"


def rttm(turns, fluent):
    return "".join(
        f"LEXEME um 1 {said.start} {said.end - said.start} {said.word} lex {turn.speaker} <NA>\n"
        + f"SU um 1 {turn.times[0]} {turn.times[1] - turn.times[0]} <NA> statement {turn.speaker} <NA>\n"
        * (said == turn.words[-1])
        for turn in turns
        for said in turn.left(fluent)
    )


IN_PLACE = {"textgrid": textgrid, "elan": elan, "chat": chat, "conllu": conllu}
SEEDS = range(12)


def meant(results):
    """Each word that is kept, with its speaker. Tiers are read a speaker at a time, so order is theirs."""
    kept = [(r.speaker, token.text) for r in results for token in r.tokens if not token.deleted]
    return sorted(kept, key=lambda pair: pair[0])


def expected(turns):
    return sorted([(t.speaker, said.word) for t in turns for said in t.left(True)], key=lambda pair: pair[0])


def test_every_format_that_is_changed_in_place_is_drawn():
    assert IN_PLACE.keys() == {name for name, marks in annotations.FORMATS.items() if marks.add}


@pytest.mark.parametrize("name", IN_PLACE)
def test_cleaning_changes_every_copy_of_the_speech_and_nothing_else(name):
    for turns in map(conversation, SEEDS):
        cleaned = speech.cleaned(IN_PLACE[name](turns, fluent=False))
        assert cleaned == IN_PLACE[name](turns, fluent=True)
        assert meant(speech.labelled(cleaned).results) == expected(turns)


@pytest.mark.parametrize("name", [*IN_PLACE, "rttm"])
def test_marking_takes_nothing_away_and_reads_back(name):
    for turns in map(conversation, SEEDS):
        text = (IN_PLACE | {"rttm": rttm})[name](turns, fluent=False)
        marked = speech.marked(text)
        assert meant(parse_annotated(marked, "x")) == expected(turns)
        if name != "rttm":
            # A TextGrid's count of tiers grows.
            fields, written = (
                re.findall(r"[\w.]+", re.sub(r"<exists>\n\d+", "", each)) for each in (text, marked)
            )
            remaining = iter(written)
            assert all(field in remaining for field in fields)


@pytest.mark.parametrize("name", annotations.FORMATS)
def test_a_new_file_keeps_speakers_times_and_labels(name):
    for turns in map(conversation, SEEDS):
        results = []
        for turn in turns:
            places = [found.span() for found in re.finditer(r"\S+", turn.text(False))]
            tokens = [
                Token(w.word, *at, start=w.start, end=w.end) for w, at in zip(turn.words, places, strict=True)
            ]
            results.append(
                speech.by_rule(Utterance(turn.text(False), tuple(tokens), None, turn.speaker, *turn.times))
            )
        back = parse_annotated(annotations.FORMATS[name].write(results, "um um", ()), "x")
        assert meant(back) == expected(turns)
        if name != "brackets":
            starts = sorted(token.start for result in back for token in result.tokens if not token.deleted)
            assert starts == [said.start for turn in turns for said in turn.left(True)]
