"""The default Mandarin model's words, their frequencies and its word classes, from jieba's dictionary."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from importlib.metadata import distribution
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from disfl.language.chinese import to_simplified
from disfl.language.pinyin import FILLERS
from disfl.language.scripts import HAN
from disfl.lm.lexicon import entries
from disfl.lm.mandarin import MandarinModel, assemble
from disfl.lm.ngram import Level, NgramModel
from disfl.lm.segmenter import DERIVED, NAME, QUANTITY, START, STOP

# A word: its count and its part of speech.
Dictionary = Mapping[str, tuple[int, str]]

_LEAST_COUNT = 10
# The dictionary was counted on writing, and the corpora are monologues: both miss the words of address.
_COURTESIES = """你好 您好 大家好 早上好 晚上好 早安 晚安 再见 拜拜 谢谢 多谢 感谢 客气 对不起 抱歉
    不好意思 没关系 没事 请问 麻烦 欢迎 恭喜 稍等 哪里 哪儿""".split()
_COURTESY_COUNT = 10_000
_CLASS_PRIORS = {NAME: 2e-3, QUANTITY: 1e-2, DERIVED: 5e-3}
_NUMERALS = dict.fromkeys("零一二两三四五六七八九几", "digit") | {each: each for each in "第十百千万亿半多"}
_QUANTITY = re.compile("([{0}]+)([^{0}]{{1,2}})".format("".join(_NUMERALS)))
_AFFIXES = [*"们者性化家员式型率度界学论感品师馆区省市县镇村人语队机器法力费证表部局厂店业期权制派", "主义"]


def read_dictionary() -> Dictionary:
    """Jieba's words. It lists many places only with 市 or 县, which speakers leave off."""
    path = Path(str(distribution("jieba").locate_file("jieba/dict.txt")))
    rows = map(str.split, path.read_text("utf-8").splitlines())
    words = {word: (int(times), tag) for word, times, tag in rows}
    for word, (times, tag) in list(words.items()):
        if tag == "ns" and len(word) > 2 and word[-1] in "省市县区镇":
            words[word[:-1]] = max(words.get(word[:-1], (0, tag)), (times, tag))
    return words


def choose_words(
    dictionary: Dictionary, texts: list[str], fluent: Iterable[list[str]]
) -> dict[str, list[str]]:
    """The lexicon lines of the characters, the frequent words and the words that occur in the corpora."""
    whole = "\n".join(texts)
    seen = {whole[start : start + length] for length in (2, 3, 4) for start in range(len(whole))}
    counts = Counter(word for sentence in fluent for word in sentence)
    seen.update(word for word, times in counts.items() if times > 1)
    return {
        word: lines
        for word, (times, _) in dictionary.items()
        if (times >= _LEAST_COUNT or len(word) == 1 or word in seen)
        and re.fullmatch(f"[{HAN}]{{1,6}}", word)
        and word not in FILLERS.values()
        and (to_simplified(word) == word or word in seen)
        and (lines := list(entries(word)))
    }


def by_frequency(dictionary: Dictionary, words: Iterable[str], classes: dict[str, Any]) -> MandarinModel:
    """A model of the dictionary's word frequencies alone, which segments the corpora."""
    counts: dict[str, float] = {word: dictionary[word][0] for word in words}
    counts |= {word: max(counts[word], _COURTESY_COUNT) for word in _COURTESIES if word in counts}
    total = sum(counts.values())
    logps = _logarithms(counts | {name: _CLASS_PRIORS[name] * total for name in classes}, digits=9)
    level = Level(np.arange(len(logps)), np.array([*logps.values()]), np.zeros(len(logps)))
    return assemble(NgramModel(list(logps), [level]), [], classes)


def class_tables(dictionary: Dictionary) -> dict[str, Any]:
    """Each part's probability is its share of the dictionary's distinct words of that class."""
    words = [word for word in dictionary if to_simplified(word) == word]
    names = [word for word in words if len(word) == 3 and dictionary[word][1] in ("nr", "nrfg")]
    surnames = _commonest((name[0] for name in names), 200)
    given, last = (_commonest((name[at] for name in names if name[0] in surnames), 1000) for at in (1, 2))
    moves: dict[str, Counter[str]] = defaultdict(Counter)
    parts: dict[str, Counter[str]] = defaultdict(Counter)
    for word in words:
        if (found := _quantity(word, dictionary)) and found[2] in dictionary:
            roles = [*(_NUMERALS[each] for each in found[1]), "measure"]
            for role, following in pairwise([START, *roles, STOP]):
                moves[role][following] += 1
            for role, part in zip(roles, [*found[1], found[2]], strict=True):
                parts[role][part] += 1
    affixes = (
        affix
        for word in words
        for affix in _AFFIXES
        if word.endswith(affix) and len(stem := word.removesuffix(affix)) > 1 and stem in dictionary
    )
    return {
        NAME: _table(
            {
                START: {"surname": 1},
                "surname": {"given": 3, "last": 1},
                "given": {"last": 1},
                "last": {STOP: 1},
            },
            {"surname": surnames, "given": given, "last": last},
        ),
        QUANTITY: _table(moves, parts),
        DERIVED: _table(
            {START: {"stem": 1}, "stem": {"affix": 1}, "affix": {STOP: 1}},
            {"affix": _commonest(affixes, 100)},
        ),
    }


def _quantity(word: str, dictionary: Dictionary) -> re.Match[str] | None:
    return _QUANTITY.fullmatch(word) if dictionary[word][1] in ("m", "mq") else None


def _table(
    moves: Mapping[str, Mapping[str, float]], parts: Mapping[str, Mapping[str, float]]
) -> dict[str, Any]:
    return {
        "moves": {role: _logarithms(counts) for role, counts in moves.items()},
        "parts": {role: _logarithms(counts) for role, counts in parts.items()},
    }


def _commonest(parts: Iterable[str], most: int) -> dict[str, int]:
    return dict(Counter(parts).most_common(most))


def _logarithms(counts: Mapping[str, float], digits: int = 3) -> dict[str, float]:
    total = sum(counts.values())
    return {key: round(math.log10(times / total), digits) for key, times in counts.items()}
