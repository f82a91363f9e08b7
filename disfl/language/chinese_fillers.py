"""Tell a Mandarin filled pause from the same character as a particle, a verb, a reply or part of a word."""

import re
from collections.abc import Sequence

from disfl.language.base import Language, Place, word_set
from disfl.language.scripts import SENTENCE_END

_PAUSES = frozenset("呃嗯")
_PARTICLES = frozenset("啊哦噢唉哎诶欸唔")
_SOUNDS = _PAUSES | _PARTICLES | frozenset("哼哈呀")
_LONGEST_RUN = 6
_LONGEST_ASSENT = 3
_DOUBLED_SOUNDS = re.compile(r"(.)\1(?!\1)(.)\2")
# What follows a verb of sound, and what counts or names a sound.
_AFTER_VERB = re.compile(r"[的地]?[一两几]声|个不停|半天|来.去|字(?!.)")
_BEFORE_NOUN = re.compile(r"[一两几了][声句]\Z")
_BEFORE_REPLY = re.compile(r"(?:[一了]个|只会?[说回]|回答?)\Z")
_AGREEMENT = re.compile(r"(?:对|是的|是啊|好|可以|没错|没问题|行|知道|了解|明白)[的啊呀吧了呢]?")
# jieba's tags for the words that make no compound with 额: pronouns, conjunctions, adverbs and the like.
_FREE_TAGS = word_set("r c d t y uj ul uz ug")
_TAKES_CLAUSE = word_set("觉得 认为 知道 希望 打算 喜欢 感觉 发现 就是 需要 应该 没有 想要 说 买 做 看 到 了")
_WORD_STARTS = word_set("r c d p v m t eng")
_REACH = 6
_FREQUENT = 10


def is_filler(language: Language, words: Sequence[str], gaps: Sequence[str], index: int) -> bool:
    """Whether a character that can be a filler is one."""
    place = Place(language, words, gaps, index)
    before, after = place.near(-1), place.near(1)
    if place.is_quoted:
        return False
    if place.word in _PAUSES:
        return place.is_bracketed or not _is_meant(place)
    opens = not place.before or before in _PAUSES
    closes = not place.after or after in _PAUSES
    if place.word in _PARTICLES:
        # Attached to a word these are particles. At the head of a sentence, or before ! or ?, they exclaim.
        exclaims = place.opens_sentence or place.opens_quotation or place.exclaims
        return opens and closes and bool(after) and not exclaims and not _is_verb(place, *_run(place))
    return bool(before or after) and ((opens and closes) or _stands_alone(place))


def _run(place: Place) -> tuple[int, int]:
    """The steps to the first and the last of the sounds that run together here."""
    first = last = 0
    while -first < _LONGEST_RUN and place.joined(first - 1) in _SOUNDS:
        first -= 1
    while last < _LONGEST_RUN and place.joined(last + 1) in _SOUNDS:
        last += 1
    return first, last


def _spelt(place: Place, first: int, last: int) -> str:
    return "".join(place.joined(step) for step in range(first, last + 1))


def _is_meant(place: Place) -> bool:
    first, last = _run(place)
    if place.word + place.after in ("呃逆", "嗯哼") or _is_verb(place, first, last):
        return True
    return place.word == "嗯" and _is_assent(place, first, last)


def _is_verb(place: Place, first: int, last: int) -> bool:
    """As in 嗯了一声 and 嗯嗯啊啊, or a noun, as in 一声嗯."""
    before, sounds = _spelt(place, first - 3, first - 1), _spelt(place, first, last)
    after = _spelt(place, last + 1, last + 3)
    if _DOUBLED_SOUNDS.fullmatch(sounds) and not _PAUSES.issuperset(sounds):
        return True
    if _AFTER_VERB.match(after) or _BEFORE_NOUN.search(before) or (before[-1:] + sounds + after) == "打呃":
        return True
    if not after:
        return bool(_BEFORE_REPLY.search(before) and SENTENCE_END.search(place.gaps[place.index + last]))
    # An aspect mark needs a verb, unless it begins a word of its own, as in 了解.
    marks = "了着地" if len(sounds) == 1 else "了着地的"
    return after[0] in marks and not any(place.language.is_word(after[:length]) for length in (2, 3))


def _is_assent(place: Place, first: int, last: int) -> bool:
    """A sentence of nothing but 嗯 means yes, as do 嗯嗯, 嗯呢 and 嗯，对 at the head of one.

    A long run is humming, and no answer.
    """
    head, tail = place.moved(first), place.moved(last)
    if _spelt(place, first, last).strip("嗯"):
        return False
    while head.near(-1) == "嗯" and not head.opens_sentence and place.index - head.index < _LONGEST_RUN:
        head = head.moved(-1)
    if not head.opens_sentence:
        return False
    is_followed = bool(tail.after)
    while tail.near(1) == "嗯" and not tail.closes_sentence and tail.index - place.index < _LONGEST_RUN:
        tail = tail.moved(1)
    if tail.index - head.index >= _LONGEST_ASSENT:
        return False
    if is_followed:
        return tail.after == "呢"
    if tail.closes_sentence or "…" in tail.gap:
        return tail.closes_sentence
    return last > first or _AGREEMENT.fullmatch(_spelt(tail.moved(1), 0, 4)) is not None


def _stands_alone(place: Place) -> bool:
    """Whether 额 is in no dictionary word, and could be neither a suffix, 自付额, nor a prefix, 额满."""
    import rjieba

    before, after = _spelt(place, -_REACH, -1).rstrip("额"), _spelt(place, 1, _REACH).lstrip("额")
    pairs = (before[-length:] + "额" for length in (1, 2, 3)), ("额" + after[:length] for length in (1, 2, 3))
    if any(place.language.is_word(word) for words in pairs for word in words):
        return False
    if before:
        word, tag = rjieba.tag(before, False)[-1]
        # A character that is seldom a word by itself, as in 逐额, may be bound whatever its tag.
        is_free = tag in _FREE_TAGS and (len(word) > 1 or place.language.frequency_class(word) >= _FREQUENT)
        leads_on = place.language.needs_more(word) and (len(word) == 1 or tag not in ("v", "n", "vn"))
        if not (is_free or leads_on or word in _TAKES_CLAUSE):
            return False
    if not after:
        return not place.closes_sentence
    word, tag = rjieba.tag(after, False)[0]
    return len(word) > 1 or tag in _WORD_STARTS
