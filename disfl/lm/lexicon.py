"""Word lists, and Mandarin words by their sound."""

import math
import re
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

from disfl.errors import DisflError
from disfl.language.pinyin import (
    ANY_TONE,
    FREE_TONED,
    NEUTRAL_TONE,
    SPOKEN_READINGS,
    Syllable,
    parse,
    syllables,
)
from disfl.system import files

_SPOKEN_READING, _RARE_READING = -0.5, -3.0
_COMMON_SHARE = 0.1


class Listed(NamedTuple):
    """What a word list says about a word."""

    times: float = 1.0
    reading: tuple[Syllable, ...] = ()


def read_words(path: files.FilePath) -> dict[str, Listed]:
    """A word a line, then perhaps its count and its pinyin. Anything else, such as a tag, is ignored."""
    words = {}
    for line in files.read_lines(path):
        fields = re.sub('[,;"，]', " ", line).split()
        if not fields or fields[0].startswith("#"):
            continue
        word, *rest = fields
        times = float(rest.pop(0)) if rest and rest[0].isdecimal() and len(rest[0]) < 16 else 1.0
        try:
            reading = tuple(each for each in parse(" ".join(rest)) if isinstance(each, Syllable))
        except DisflError:
            reading = ()
        words[word] = Listed(max(times, 1.0), reading if len(reading) == len(word) else ())
    if not words:
        raise DisflError("the word list is empty", "Give one word a line.", files.display_name(path))
    return words


class Lexicon:
    """Sorted lines of sounds, word, tones and log10 P(reading | word), bisected so as to need no index."""

    def __init__(self, lines: Iterable[str]) -> None:
        self.lines = sorted(lines)

    def begins_a_word(self, sounds: str) -> bool:
        """Whether some word's syllables start with these."""
        at = bisect_left(self.lines, sounds)
        return at < len(self.lines) and self.lines[at].startswith((sounds + "\t", sounds + " "))

    def homophones(self, sounds: str, tones: str) -> dict[str, float]:
        """The words that "jin tian" spells, each with log10 P(these sounds and tones | word)."""
        words: dict[str, float] = {}
        for line in self.lines[
            bisect_left(self.lines, sounds + "\t") : bisect_left(self.lines, sounds + "\n")
        ]:
            _, word, own_tones, logp = line.split("\t")
            score = float(logp) + sum(map(_tone_score, word, own_tones, tones))
            words[word] = max(score, words.get(word, score))
        return words


def _tone_score(character: str, listed: str, heard: str) -> float:
    """Recognizers mishear tones and speech changes them, so a wrong tone is costly but possible."""
    if heard == listed or ANY_TONE in (heard, listed) or character in FREE_TONED:
        return 0.0
    return -1.0 if NEUTRAL_TONE in (heard, listed) or (listed, heard) == ("3", "2") else -3.0


def entry(word: str, reading: Iterable[Syllable], logp: float = 0.0) -> str:
    """The lexicon's line for one reading of a word."""
    sounds, tones = zip(*reading, strict=True)
    return f"{' '.join(sounds)}\t{word}\t{''.join(tones)}\t{logp:.1f}"


def read_aloud(text: str) -> list[Syllable]:
    """Pypinyin's reading of simplified characters; empty unless every one has a reading."""
    from pypinyin import Style, lazy_pinyin

    found = [_syllable(spelt) for spelt in lazy_pinyin(text, style=Style.TONE, errors="ignore")]
    return [each for each in found if each] if all(found) and len(found) == len(text) else []


def entries(word: str) -> Iterator[str]:
    """A word's lexicon lines: its usual reading, and those that differ from it in one character."""
    from pypinyin.phrases_dict import phrases_dict
    from pypinyin.pinyin_dict import pinyin_dict

    if not (usual := read_aloud(word)):
        return
    yield entry(word, usual)
    for index, character in enumerate(word if word not in phrases_dict else ""):
        others = dict(_common_readings().get(character, {}))
        if len(word) == 1:
            listed = filter(None, map(_syllable, pinyin_dict[ord(character)].split(",")))
            others = dict.fromkeys(listed, _RARE_READING) | others
        for other, logp in others.items():
            if other != usual[index]:
                yield entry(word, [*usual[:index], other, *usual[index + 1 :]], logp)


def _syllable(marked: str) -> Syllable | None:
    found = syllables(marked)
    if len(found) != 1:
        return None
    return found[0]._replace(tone=NEUTRAL_TONE) if found[0].tone == ANY_TONE else found[0]


@cache
def _common_readings() -> dict[str, dict[Syllable, float]]:
    """For each character, log10 of the share of pypinyin's phrases in which it has each common reading."""
    from pypinyin.phrases_dict import phrases_dict

    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for phrase, reading in phrases_dict.items():
        for character, (spelt, *_) in zip(phrase, reading, strict=False):
            counts[character][spelt] += 1
    readings = {
        character: {
            syllable: math.log10(times / spellings.total()) - 0.5
            for spelt, times in spellings.items()
            if times >= _COMMON_SHARE * spellings.total() and (syllable := _syllable(spelt))
        }
        for character, spellings in counts.items()
    }
    for character, spoken in SPOKEN_READINGS.items():
        for spelt in spoken.split():
            readings.setdefault(character, {})[syllables(spelt)[0]] = _SPOKEN_READING
    return readings
