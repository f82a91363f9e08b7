"""Build the default Mandarin lexicon and language model; --write puts it in the package."""

import gc
import math
import re
import sys
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import opencc
import rjieba

from benchmarks.publishing import argument_parser
from benchmarks.syllable_lexicon import by_frequency, choose_words, class_tables, read_dictionary
from benchmarks.syllables import spoken
from benchmarks.word_clusters import cluster_words
from disfl.language.chinese import to_simplified, to_traditional
from disfl.language.pinyin import FILLERS
from disfl.language.scripts import HAN, HAN_RUN
from disfl.lattice import JointSettings, WordGraph, discriminative
from disfl.lattice.accuracy import Judge
from disfl.lattice.syllables import scored_words
from disfl.lm.archive import save_model
from disfl.lm.estimate import estimate, shrink
from disfl.lm.mandarin import DEFAULT_MODEL, MandarinModel, assemble
from disfl.lm.mixing import interpolate
from disfl.lm.ngram import UNKNOWN, NgramModel, from_tables
from disfl.lm.refinement import Refinement
from disfl.lm.word_corrections import Corrections
from disfl.training.corpora import CORPORA, read_corpus, read_paragraphs

Sentences = list[list[str]]

_MAINLAND_PRONOUNS = str.maketrans("妳牠", "你它")
_INTERJECTIONS = frozenset("哎唉诶哦噢")
# The numbers below were chosen on CS2W dev.
_FLUENT_WEIGHTS = {"talk-zh": 0.2, "dialogue-zh": 0.1}
_DICTIONARY_WEIGHT, _SPEECH_WEIGHT = 0.1, 0.55
# What an n-gram of the large corpora must gain to be kept, in each view, so that the file fits in 10 MB.
_LEAST_GAINS = {"words": 7e-8, "characters": 1.5e-7, "clusters": 5e-7}
# The share of that gain which it must still bring once the corpora are mixed.
_MIXED_GAIN = 0.25
_CLUSTERS, _LEAST_TO_CLUSTER, _SPEECH_COPIES = 400, 6, 5
_FOLDS, _TRAINING_SEARCH, _PRIOR_VARIANCE = 5, JointSettings(beam=7.0), 0.5
_LEAST_CORRECTION = 0.15
# Logarithms are rounded to this, and so compress to half the size.
_STEP = 1 / 16


def gsd_texts(data: Path, file: str) -> list[str]:
    return [
        each.verbatim for each in read_corpus("gsd", data, "train") if f"gsdsimp-ud-{file}" in (each.id or "")
    ]


def training_texts(data: Path) -> list[str]:
    """CS2W's training part, less sentences that recur in dev or test, and the half of GSD not held out."""
    spoken = [each.verbatim for each in read_corpus("cs2w", data, "train")]
    return [to_simplified(text) for text in spoken + gsd_texts(data, "dev")]


def fluent_sentences(data: Path, name: str) -> list[list[str]]:
    """A large corpus's distinct sentences in jieba's words, whose segmenter is far faster than ours."""
    from_taiwan = opencc.OpenCC("tw2s").convert
    paragraphs = (
        # Taiwan writes 著 for the mainland's 着 as well, and only whole traditional words tell them apart.
        from_taiwan(to_traditional(text)) if "著" in text else to_simplified(text)
        for text in read_paragraphs(name, data, "train") or ()
    )
    sentences = dict.fromkeys(
        each for text in paragraphs for each in re.split("[。？！?!]", text.translate(_MAINLAND_PRONOUNS))
    )
    return [
        [sys.intern(word) for run in HAN_RUN.findall(each) for word in rjieba.cut(run, False)]
        for each in sentences
    ]


def words_of(model: MandarinModel, text: str) -> list[str]:
    """Simplified text as the default model sees it: without punctuation, fillers or other scripts."""
    runs = re.findall(f"[{HAN}]+", text)
    return [word for run in runs for word in model.segment(run) if word not in FILLERS.values()]


class Builder:
    """Holds what the large corpora give, and makes models of that and any speech."""

    def __init__(self, data: Path) -> None:
        dictionary, self.texts = read_dictionary(), training_texts(data)
        fluent = {name: fluent_sentences(data, name) for name in _FLUENT_WEIGHTS}
        words = choose_words(dictionary, self.texts, (each for corpus in fluent.values() for each in corpus))
        self.lines = sorted(line for lines in words.values() for line in lines)
        self.classes = class_tables(dictionary)
        self.first = by_frequency(dictionary, words, self.classes)
        self.speech = self._in_own_words(words_of(self.first, text) for text in self.texts)
        fluent = {name: self._in_own_words(corpus) for name, corpus in fluent.items()}

        whole = [each for corpus in (*fluent.values(), self.speech * _SPEECH_COPIES) for each in corpus]
        clusters = cluster_words(self._view("words", whole), _CLUSTERS, _LEAST_TO_CLUSTER)
        self.clusters = {token: str(clusters.get(token, _CLUSTERS)) for token in self.first.ngrams.words}
        self.backgrounds = {view: self._background(view, fluent) for view in _LEAST_GAINS}
        self.frequencies = Counter(
            {w: _DICTIONARY_WEIGHT * 10**x for w, x in self.first.ngrams.unigrams().items()}
        )
        for name, corpus in fluent.items():
            self.frequencies += self._frequencies(corpus, _FLUENT_WEIGHTS[name])

    def model(self, speech: Sentences) -> MandarinModel:
        """Without corrections."""
        weights = [1 - _SPEECH_WEIGHT, _SPEECH_WEIGHT]
        views = {
            view: _rounded(interpolate([background, estimate(self._view(view, speech))], weights))
            for view, background in self.backgrounds.items()
        }
        frequencies, totals = self.frequencies + self._frequencies(speech, _SPEECH_WEIGHT), defaultdict(float)
        for token, frequency in frequencies.items():
            totals[self.clusters[token]] += frequency
        members = dict.fromkeys(views["words"].words, (str(_CLUSTERS), 0.0)) | {
            token: (cluster, round(math.log10(frequencies[token] / totals[cluster]), 1))
            for token, cluster in self.clusters.items()
        }
        refinement = Refinement(views["characters"], views["clusters"], members, Corrections({}))
        return replace(assemble(views["words"], self.lines, self.classes), refinement=refinement)

    def held_out_lattices(self) -> Iterator[tuple[WordGraph, str]]:
        """Each training text's lattice, under a model that has not seen it and so errs as on new text."""
        for fold in range(_FOLDS):
            model = self.model([each for at, each in enumerate(self.speech) if at % _FOLDS != fold])
            for text in self.texts[fold::_FOLDS]:
                graph = scored_words(" ".join(spoken(text)), model, _TRAINING_SEARCH)
                yield graph, "".join(HAN_RUN.findall(text))
            gc.collect()

    def _in_own_words(self, sentences: Iterable[Sequence[str]]) -> Sentences:
        @cache
        def parts(word: str) -> list[str]:
            found = [word] if self.first.token(word)[0] != UNKNOWN else words_of(self.first, word)
            return [part for part in found if self.first.token(part)[0] != UNKNOWN]

        # Without the commas around it, an interjection inside a sentence would crowd out words: 我哎你.
        return [
            [
                part
                for at, word in enumerate(words)
                if not (at and word in _INTERJECTIONS)
                for part in parts(word)
            ]
            for words in sentences
        ]

    def _view(self, view: str, sentences: Sentences) -> list[Sequence[str]]:
        if view == "characters":
            return ["".join(words) for words in sentences]
        tokens = {word: self.first.token(word)[0] for word in {word for words in sentences for word in words}}
        if view == "clusters":
            tokens = {word: self.clusters[token] for word, token in tokens.items()}
        return [[tokens[word] for word in words] for words in sentences]

    def _background(self, view: str, fluent: dict[str, Sentences]) -> NgramModel:
        models = [estimate(self._view(view, corpus)) for corpus in fluent.values()]
        weights = [_FLUENT_WEIGHTS[name] for name in fluent]
        for model, weight in zip(models, weights, strict=True):
            shrink(model, _LEAST_GAINS[view] * weights[0] / weight)
        if view == "words":
            models, weights = [self.first.ngrams, *models], [_DICTIONARY_WEIGHT, *weights]
        mixture = interpolate(models, weights)
        shrink(mixture, _LEAST_GAINS[view] * _MIXED_GAIN)
        return mixture

    def _frequencies(self, sentences: Sentences, weight: float) -> Counter[str]:
        counts = Counter(token for tokens in self._view("words", sentences) for token in tokens)
        share = weight / counts.total()
        return Counter({token: share * times for token, times in counts.items()})


def _rounded(model: NgramModel) -> NgramModel:
    # Downwards, so that each history leaves something to back off with.
    for level in model.levels[1:]:
        level.logp = np.floor(level.logp / _STEP) * _STEP
    model.normalize()
    for level in model.levels:
        level.backoff = np.round(level.backoff / _STEP) * _STEP
    return model


def _commonest_first(model: NgramModel) -> NgramModel:
    """The same model. Most n-grams then differ little from the one before, and compress better."""
    order = np.argsort(-model.levels[0].logp, kind="stable")
    ranks = order.argsort()
    tables = [(ranks[model.ngrams(n)], each.logp, each.backoff) for n, each in enumerate(model.levels, 1)]
    return from_tables([model.words[index] for index in order], tables)


def corrections_from(batch: discriminative.Batch) -> Corrections:
    learnt = discriminative.learn(batch, variance=_PRIOR_VARIANCE).weights
    return Corrections({key: round(x, 1) for key, x in learnt.items() if abs(x) >= _LEAST_CORRECTION})


def save(builder: Builder, corrections: Corrections, path: Path) -> None:
    model = builder.model(builder.speech)
    assert model.refinement
    corpora = [CORPORA[name] for name in ("cs2w", "gsd", *_FLUENT_WEIGHTS)]
    sources = [
        *(f"{each.title}: {each.credit}; {each.licence}" for each in corpora),
        "Words and their frequencies: jieba 0.42.1, by Sun Junyi; MIT",
        "Readings: pypinyin, Copyright (c) 2016 mozillazg, 闲耘; MIT",
    ]
    ngrams = _commonest_first(model.ngrams)
    save_model(
        ngrams,
        path,
        lexicon="\n".join(builder.lines),
        classes=builder.classes,
        characters=_commonest_first(model.refinement.characters),
        clusters=_commonest_first(model.refinement.clusters),
        members=[*zip(*(model.refinement.members[token] for token in ngrams.words), strict=True)],
        corrections=corrections.weights,
        card={"licence": "CC BY-SA 4.0", "sources": sources},
    )


def main() -> None:
    arguments = argument_parser(__doc__).parse_args()
    gc.disable()  # Millions of words stay alive.
    builder = Builder(arguments.data)
    batch = discriminative.stack(builder.held_out_lattices(), Judge("zh"), _TRAINING_SEARCH)
    corrections = corrections_from(batch)
    print(f"{len(builder.first.unigrams):,} words, {len(corrections):,} corrections")
    if arguments.write:
        save(builder, corrections, DEFAULT_MODEL)


if __name__ == "__main__":
    main()
