"""Reads pinyin, with tone marks, tone digits or no tones, and tells it from English."""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from disfl.errors import DisflError
from disfl.language.base import NOTE

ANY_TONE, NEUTRAL_TONE = "0", "5"

# The initials that each final takes; "-" is none. ü is spelt v.
_INITIALS_BY_FINAL = """
    a:-bpmfdtnlgkhZCSzcsyw o:-bpmflyw e:-mdtnlgkhZCSrzcsy i:bpmdtnljqxZCSrzcsy u:bpmfdtnlgkhjqxZCSrzcsyw v:nl
    ai:-bpmdtnlgkhZCSzcsw ei:-bpmfdtnlgkhZSzw ao:-bpmdtnlgkhZCSrzcsy ou:-pmfdtnlgkhZCSrzcsy er:-
    an:-bpmfdtnlgkhZCSrzcsyw en:-bpmfdngkhZCSrzcsw ang:-bpmfdtnlgkhZCSrzcsyw eng:-bpmfdtnlgkhZCSrzcsw
    ong:dtnlgkhZCrzcsy ia:dljqx ie:bpmdtnljqx iao:bpmdtnljqx iu:mdnljqx ian:bpmdtnljqx in:bpmnljqxy
    iang:nljqx ing:bpmdtnljqxy iong:jqx ua:gkhZCSr uo:dtnlgkhZCSrzcs uai:gkhZCS ui:dtgkhZCSrzcs
    uan:dtnlgkhjqxZCSrzcsy un:dtlgkhjqxZCSrzcsy uang:gkhZCS ue:jqxy ve:nl
"""
_DIGRAPHS = {"-": "", "Z": "zh", "C": "ch", "S": "sh"}
SYLLABLES = frozenset(
    _DIGRAPHS.get(initial, initial) + final
    for final, initials in (entry.split(":") for entry in _INITIALS_BY_FINAL.split())
    for initial in initials
)
# Hums, which are syllables only when they stand alone.
_HUMS = dict.fromkeys(("n", "ng", "eng", "m", "mm", "hm", "em", "emm", "um"), "en") | {"uh": "e"}
#: The filled pause that each of these sounds can be.
FILLERS = {"e": "呃", "en": "嗯"}
#: Nobody hesitates just before a particle, so "e le" is 饿了.
PARTICLES = frozenset(("le", "de", "ma", "ne", "guo", "si"))
#: Characters that may be heard in any tone.
FREE_TONED = frozenset("一不呃嗯")
#: Readings that are common in speech, though dictionaries list another first.
SPOKEN_READINGS = {
    "地": "de5", "得": "de5 dei3", "谁": "shei2", "这": "zhei4", "那": "nei4", "哪": "nei3", "长": "chang2",
    "还": "huan2", "行": "hang2", "只": "zhi1", "为": "wei2", "干": "gan1", "着": "zhao2", "教": "jiao1",
    "血": "xie3", "熟": "shou2", "薄": "bo2", "诶": "ei4", "嗯": "en4",
}  # fmt: skip
_TONE_MARKS = {"\u0304": "1", "\u0301": "2", "\u030c": "3", "\u0306": "3", "\u0300": "4"}
_LETTER = r"(?:[uU]:(?=[eE\d])|(?<=[lnLN])[uU]:|[^\W_])"
_WORD = re.compile(rf"{_LETTER}+(?:-(?=[\s,，]|$))?")
_PIECE = re.compile(rf"{NOTE}|\d+(?:[.:]\d+)+|\.\.+|({_WORD.pattern})|[^\w\s'’-]")
_LONGEST_WORD = 200

# English words, names and loans that are also syllables, and so prove nothing.
_ALSO_ENGLISH = frozenset(
    """a ai an ang ba ban bang ben bi bin bing bo can cha chai chang chi chin ching chu da dan dang de den di
    die ding dong du dun dung duo e en er fa fan fang fen feng fu gang gen gong gui gun gung ha hang he hen
    hong hun hung ka kan ken kong kung la lang lao le lei li lie ling lo long lou lung ma man mao me men mi
    min mo mu na nan ne nu o pa pan pang pen pi pie pin ping po pong pun qi qua ran rang re run rung san sang
    sen sha she shin shui shun si song sun sung tai tan tang tao ti tie tin ting tong wan wang ya yang ye yen
    yin yo you yuan zen""".split()
)
_PLAIN_ENGLISH = frozenset(
    """about and are as at be but by did do does for from had has have his how i if in is it its just know
    like mean means my no not of oh on or said say says so that the their there they this to uh um was we
    well went were what when who will with word yeah yes your""".split()
)
_ONLY_PINYIN = re.compile(r"zh|\bx[iu]|\bqi|iao|uang|iong|[jl]i[ae]ng|[\u0304\u030c]|[a-z]{2}[1-5][a-z]{2}")


class Syllable(NamedTuple):
    """A sound in plain letters, and its tone as a digit."""

    sound: str
    tone: str = ANY_TONE


@lru_cache(maxsize=1 << 14)
def syllables(word: str) -> tuple[Syllable, ...]:
    """The syllables of "nǐhǎo", "ni3hao3" or "nihao"; none if the word is not pinyin."""
    spelt = unicodedata.normalize("NFD", word.lower()).replace("u:", "v")
    spelt = spelt.replace("u\u0308", "v").replace("ɡ", "g").replace("ɑ", "a")
    if len(spelt) > _LONGEST_WORD or not re.fullmatch(r"(?:[a-z][\u0300-\u030c]?[0-5]?)+", spelt):
        return ()
    found: list[Syllable] = []
    for letters, digit in re.findall(r"(\D+)(\d?)", spelt):
        cells = re.findall(r"([a-z])([^a-z]?)", letters)
        bare = "".join(letter for letter, _ in cells)
        alone = bare in _HUMS and not found and letters + digit == spelt
        parts = (bare,) if alone else _split(bare)
        if not parts or any(mark and mark not in _TONE_MARKS for _, mark in cells):
            return ()
        for part in parts:
            marks, cells = [mark for _, mark in cells[: len(part)] if mark], cells[len(part) :]
            found.append(Syllable(_standard(part), _TONE_MARKS[marks[0]] if marks else ANY_TONE))
        if digit:
            last = -2 if parts[-1] == "r" and len(parts) > 1 else -1
            found[last] = found[last]._replace(tone=NEUTRAL_TONE if digit == "0" else digit)
    return tuple(found)


def _standard(part: str) -> str:
    if part[:2] in ("jv", "qv", "xv", "yv"):
        return part.replace("v", "u")
    return {"r": "er", "lue": "lve", "nue": "nve", **_HUMS}.get(part, part)


@lru_cache(maxsize=1 << 14)
def _split(letters: str) -> tuple[str, ...]:
    """Longest syllable first. As spelling demands, only an apostrophe lets a later one begin with a vowel."""
    for length in range(min(len(letters), 6), 0, -1):
        head, rest = letters[:length], letters[length:]
        if head not in _HUMS and _standard(head) in SYLLABLES and (head != "r" or not rest.startswith("r")):
            if not rest:
                return (head,)
            if rest[0] not in "aoe" and (tail := _split(rest)):
                return (head, *tail)
    return ()


def parse(text: str) -> Iterator[Syllable | str]:
    """The syllables of a line, with punctuation, numbers, acronyms and cut-off sounds ("zh-") as they are."""
    text = unicodedata.normalize("NFC", text)
    has_lower_case = text.upper() != text
    for match in _PIECE.finditer(text):
        piece = match[0]
        acronym = has_lower_case and len(piece) > 1 and piece.isalpha() and piece.isupper()
        if not match[1] or piece.isdigit() or acronym:
            yield piece
        elif found := syllables(piece.rstrip("-")):
            yield from found
        elif piece.endswith("-") and any(sound.startswith(piece[:-1].lower()) for sound in SYLLABLES):
            yield piece
        else:
            raise not_mandarin(piece)


def not_mandarin(word: str) -> DisflError:
    """The error for a word that is no pinyin."""
    return DisflError(
        f"{word[:40]!r} is not a Mandarin syllable",
        "Write Hanyu Pinyin, such as ni hao, ni3 hao3 or nǐ hǎo, with v or ü for ü.",
    )


def is_pinyin(text: str) -> bool:
    """Whether text is plainly pinyin. A few misspelt syllables are allowed, so that `parse` can name them."""
    pieces = _PIECE.findall(unicodedata.normalize("NFC", text[:8000]))
    words = [word.rstrip("-") for word in pieces if word and not word.isdigit()]
    foreign = [word for word in words if not syllables(word)]
    english = [word for word in words if word.lower() in _PLAIN_ENGLISH]
    if len(foreign) > len(words) / 4 or len(english) > len(words) / 10:
        return False
    signs = [word.lower() for word in words if _is_sign_of_pinyin(word)]
    if foreign:
        return len(set(signs)) >= 3 and len(signs) >= 0.4 * len(words)
    if len(set(signs)) > 1:
        return True
    if not signs or any(len(syllables(word)) > 1 for word in words if word.lower() not in signs):
        return False
    return len(words) > 3 or bool(_ONLY_PINYIN.search(unicodedata.normalize("NFD", signs[0])))


def _is_sign_of_pinyin(word: str) -> bool:
    found, spelt = syllables(word), unicodedata.normalize("NFD", word.lower())
    if not found or spelt in _HUMS or len(word.rstrip("012345")) < 2:
        return False
    if re.search(r"[\u0304\u030c]", spelt) or word[-1].isdigit():
        return True
    if not word.islower():
        return False  # Names are spelt in pinyin in English too.
    if len(found) == 1:
        return spelt not in _ALSO_ENGLISH
    # Many English words fall into syllables too: "nice", "morning", "media".
    return bool(
        _ONLY_PINYIN.search(spelt) or re.search("ao|uo|ji[anu]|[cz]ai|eng|[^eo]xi|qi|nme|^ni[mh]", spelt)
    )
