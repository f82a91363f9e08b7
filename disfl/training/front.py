"""Builds a model's front end: vocabulary, tagger, chunks, frames and rules."""

from collections import Counter
from collections.abc import Sequence
from random import Random

import numpy as np

from disfl.crf.states import reparandum_edges
from disfl.features.evidence import FrontEnd
from disfl.features.rules import Rules, mine_rules
from disfl.layers.candidates import CHUNK_WIDTH, FRAME_WIDTH, Layers
from disfl.layers.chunks import mine_chunks
from disfl.model.model_file import read_model
from disfl.observation.columns import AHEAD, SKIP, WORD
from disfl.observation.observer import Observer
from disfl.observation.spelling import Vocabulary
from disfl.system.batching import in_batches
from disfl.training.corpora.universal_dependencies import read_treebank
from disfl.training.recipe import Recipe
from disfl.training.samples import Sample, fluent, gold_of, speech_of
from disfl.training.sources import Library, is_labelled, origin
from disfl.training.treebank import frames_of, train_tagger

_CHUNK_UTTERANCES = 10_000
_SENTENCES_A_SOURCE = 150_000
_LABELLED_A_SOURCE = 25_000


def some_text(recipe: Recipe, library: Library) -> list[Sample]:
    """All of each small source, and enough of a large one to show its words."""
    random = Random(recipe.seed)
    sources = dict.fromkeys(map(origin, recipe.sources))
    return [sample for source in sources for sample in library.some(source, _SENTENCES_A_SOURCE, random)]


def build_front(recipe: Recipe, library: Library, everything: Sequence[Sample]) -> FrontEnd:
    """`everything` is from `some_text`."""
    sources = dict.fromkeys(map(origin, recipe.sources))
    observer, frames = _observer_and_frames(
        recipe, library, _vocabulary(everything, library, recipe.vocabulary)
    )
    chunks = np.zeros((0, CHUNK_WIDTH), np.int32)
    if "chunk" in recipe.layers:
        some = Random(recipe.seed).sample(everything, min(len(everything), _CHUNK_UTTERANCES))
        observed = observer.observe([speech_of(fluent(sample)) for sample in some])
        chunks = mine_chunks(observed.table[:, WORD], recipe.seed)
    frames = frames if "sentence" in recipe.layers else np.zeros((0, FRAME_WIDTH), np.int32)
    layers = Layers(chunks, frames, recipe.longest if "chunk" in recipe.layers else 0)
    front = FrontEnd(observer, layers, Rules(np.zeros((0, 4), np.int32)), "prosody" in recipe.features)
    if "rules" not in recipe.features:
        return front
    random = Random(recipe.seed)
    real = [
        s
        for source in sources
        if is_labelled(source)
        for s in library.some(source, _LABELLED_A_SOURCE, random)
    ]
    random.shuffle(real)
    return FrontEnd(observer, layers, mine_rules(_repairs(real, front)), front.uses_times)


def _vocabulary(samples: Sequence[Sample], library: Library, size: int) -> Vocabulary:
    language = library.language
    counts: Counter[str] = Counter()
    for word, count in Counter(word.text for sample in samples for word in sample).items():
        counts[language.normalize(word)] += count
    usable = (word for word, count in counts.most_common() if count > 1 and word and not word.endswith("-"))
    words = list(usable)[:size]
    return Vocabulary(language, words, [language.sound(word) for word in words])


def _observer_and_frames(
    recipe: Recipe, library: Library, vocabulary: Vocabulary
) -> tuple[Observer, np.ndarray]:
    if not recipe.treebanks:
        built_in = read_model(recipe.language).front
        return Observer(vocabulary, built_in.observer.tagger), built_in.layers.frames
    trees = [tree for name in recipe.treebanks for tree in read_treebank(name, library.data, "train")]
    observer = Observer(vocabulary, None)
    if not library.language.tagset:
        observer = Observer(vocabulary, train_tagger(trees, observer))
    return observer, frames_of(trees, observer)


def _repairs(samples: Sequence[Sample], front: FrontEnd) -> list[tuple[list[int], list[int]]]:
    """Each reparandum's word ids, with those of one word more than as many after its interregnum."""
    pairs = []
    disfluent = (sample for sample in samples if any(word.label == "edit" for word in sample))
    for batch in in_batches(disfluent, len, 20_000):
        gold = gold_of(batch, front)
        table = gold.evidence.observations.table
        opens, closes = reparandum_edges(gold.deleted, gold.points)
        for first, last in zip(np.flatnonzero(opens), np.flatnonzero(closes), strict=True):
            repair = last + 1 + table[last + 1, SKIP]
            stop = min(repair + last - first + 2, last + 1 + table[last, AHEAD])
            pairs.append((table[first : last + 1, WORD].tolist(), table[repair:stop, WORD].tolist()))
    return pairs
