"""Build the default Mandarin lexicon and language model; --write puts it in the package."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from importlib.metadata import distribution
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.publishing import argument_parser
from disfl.language.chinese import to_simplified
from disfl.language.pinyin import FILLERS
from disfl.language.scripts import HAN
from disfl.lm.archive import save_model
from disfl.lm.estimate import estimate
from disfl.lm.lexicon import entries
from disfl.lm.mandarin import DEFAULT_MODEL, MandarinModel, assemble
from disfl.lm.mixing import interpolate
from disfl.lm.ngram import Level, NgramModel
from disfl.lm.segmenter import DERIVED, NAME, QUANTITY, START, STOP
from disfl.training.corpora import CORPORA, read_corpus

# A word: its count and its part of speech.
Dictionary = Mapping[str, tuple[int, str]]

_LEAST_COUNT = 10
# The dictionary was counted on writing, and the corpora are monologues: both miss the words of address.
_COURTESIES = """你好 您好 大家好 早上好 晚上好 早安 晚安 再见 拜拜 谢谢 多谢 感谢 客气 对不起 抱歉
    不好意思 没关系 没事 请问 麻烦 欢迎 恭喜 稍等 哪里 哪儿""".split()
_COURTESY_COUNT = 10_000
_DICTIONARY_WEIGHT = 0.45
_INTERJECTIONS = frozenset("哎唉诶哦噢")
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


def gsd_texts(data: Path, file: str) -> list[str]:
    return [
        each.verbatim for each in read_corpus("gsd", data, "train") if f"gsdsimp-ud-{file}" in (each.id or "")
    ]


def training_texts(data: Path) -> list[str]:
    """CS2W's training part, less sentences that recur in dev or test, and the half of GSD not held out."""
    spoken = [each.verbatim for each in read_corpus("cs2w", data, "train")]
    return [to_simplified(text) for text in spoken + gsd_texts(data, "dev")]


def choose_words(dictionary: Dictionary, texts: list[str]) -> dict[str, list[str]]:
    """The lexicon lines of the characters, the frequent words and the words that occur in `texts`."""
    whole = "\n".join(texts)
    seen = {whole[start : start + length] for length in (2, 3, 4) for start in range(len(whole))}
    return {
        word: lines
        for word, (times, _) in dictionary.items()
        if (times >= _LEAST_COUNT or len(word) == 1 or word in seen)
        and re.fullmatch(f"[{HAN}]{{1,6}}", word)
        and word not in FILLERS.values()
        and (to_simplified(word) == word or word in seen)
        and (lines := list(entries(word)))
    }


def train(
    dictionary: Dictionary, words: Iterable[str], classes: dict[str, Any], texts: list[str]
) -> NgramModel:
    """A trigram of `texts`, mixed with the dictionary's word frequencies."""
    counts: dict[str, float] = {word: dictionary[word][0] for word in words}
    counts |= {word: max(counts[word], _COURTESY_COUNT) for word in _COURTESIES if word in counts}
    total = sum(counts.values())
    logps = _logarithms(counts | {name: _CLASS_PRIORS[name] * total for name in classes}, digits=9)
    level = Level(np.arange(len(logps)), np.array([*logps.values()]), np.zeros(len(logps)))
    frequencies = NgramModel(list(logps), [level])
    first = assemble(frequencies, [], classes)
    # Without the commas around it, an interjection inside a sentence would crowd out words: 我哎你.
    sentences = [
        [
            first.token(word)[0]
            for at, word in enumerate(words_of(first, text))
            if not (at and word in _INTERJECTIONS)
        ]
        for text in texts
    ]
    return interpolate([frequencies, estimate(sentences)], [_DICTIONARY_WEIGHT, 1 - _DICTIONARY_WEIGHT])


def words_of(model: MandarinModel, text: str) -> list[str]:
    """Simplified text as the default model sees it: without punctuation, fillers or other scripts."""
    runs = re.findall(f"[{HAN}]+", text)
    return [word for run in runs for word in model.segment(run) if word not in FILLERS.values()]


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


def main() -> None:
    arguments = argument_parser(__doc__).parse_args()
    dictionary, texts = read_dictionary(), training_texts(arguments.data)
    words, classes = choose_words(dictionary, texts), class_tables(dictionary)
    ngrams = train(dictionary, words, classes, texts)
    print(f"{len(words):,} words; n-grams by order: {[len(level.keys) for level in ngrams.levels]}")
    sources = [f"{c.title}: {c.credit}; {c.licence}" for c in (CORPORA["cs2w"], CORPORA["gsd"])]
    sources += [
        "Words and their frequencies: jieba 0.42.1, by Sun Junyi; MIT",
        "Readings: pypinyin, Copyright (c) 2016 mozillazg, 闲耘; MIT",
    ]
    if arguments.write:
        lexicon = "\n".join(sorted(line for lines in words.values() for line in lines))
        card = {"licence": "CC BY-SA 4.0", "sources": sources}
        save_model(ngrams, DEFAULT_MODEL, lexicon=lexicon, classes=classes, card=card)


if __name__ == "__main__":
    main()
