"""From pinyin or a lattice of Mandarin syllables to cleaned characters."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from itertools import count, pairwise
from pathlib import Path
from typing import TYPE_CHECKING

from disfl.errors import DisflError
from disfl.language import get_language, pinyin
from disfl.language.chinese import to_traditional
from disfl.language.pinyin import is_pinyin
from disfl.lattice.graph import Arc, WordGraph
from disfl.lattice.joint import JointResult, clean_graph
from disfl.lattice.rescoring import Scorer, add_scores, rescore
from disfl.lattice.settings import JointSettings
from disfl.system import files

if TYPE_CHECKING:
    from disfl.cleanup import Cleaner
    from disfl.lm.mandarin import MandarinModel

__all__ = ["clean_syllables", "is_pinyin", "is_syllable_graph"]

_FULL_WIDTH = dict(zip(",.?!;:", "，。？！；：", strict=True))


def is_syllable_graph(graph: WordGraph) -> bool:
    """Whether a lattice's labels are pinyin syllables."""
    labels = dict.fromkeys(arc.word.lower() for arc in graph.arcs if arc.word and arc.word[0] not in "<[")
    return is_pinyin(" ".join(labels))


def clean_syllables(
    cleaner: Cleaner, graph_or_pinyin: WordGraph | str, settings: JointSettings | None = None
) -> JointResult:
    """Clean one utterance. `settings.lm` replaces the default model, and `settings.lexicon` adds words."""
    settings = settings or JointSettings()
    if not get_language(cleaner.language).has_pinyin:
        raise DisflError("pinyin and syllable lattices need a Mandarin model", "Use --model zh.")
    model = _model(*(path and (Path(path), files.modified(path)) for path in (settings.lm, settings.lexicon)))
    characters = character_graph(graph_or_pinyin, model, settings)
    weighed = dict.fromkeys(
        ("lm", "lm_share", "acoustic_scale", "lm_scale", "word_penalty", "posterior_scale")
    )
    return clean_graph(cleaner, characters, replace(settings, **weighed))  # type: ignore[arg-type]


def scored_words(source: WordGraph | str, model: MandarinModel, settings: JointSettings) -> WordGraph:
    """The likely readings in words, under both passes of the model."""
    from disfl.lattice.syllables_to_words import word_graph
    from disfl.lm.mandarin import SecondPass
    from disfl.lm.refinement import WORDS_SHARE

    graph = _chain(source) if isinstance(source, str) else source
    words = word_graph(graph.with_scales(settings.scales(graph.scales)), model, settings.lm_share)
    scored = rescore(words, Scorer(model), 1.0, settings.beam, settings.histories)
    if model.refinement is None:
        return scored
    return add_scores(scored, Scorer(SecondPass(model, model.refinement)), settings, own=WORDS_SHARE)


def character_graph(source: WordGraph | str, model: MandarinModel, settings: JointSettings) -> WordGraph:
    """The likely readings, scored, with one character an arc: paths that only segment differently are one."""
    from disfl.lm.mandarin import UNSCORED

    scored = scored_words(source, model, settings)
    arcs: list[Arc] = []
    fresh = count(scored.final + 1)
    for arc, score in zip(scored.arcs, scored.scores(), strict=True):
        word = (arc.word or "").removeprefix(UNSCORED)
        if settings.script == "traditional":
            word = to_traditional(word)
        parts = list(word) if word.isalpha() and not word.isascii() else [word]
        nodes = pairwise([arc.source, *(next(fresh) for _ in parts[1:]), arc.target])
        for index, (part, (source_node, target)) in enumerate(zip(parts, nodes, strict=True)):
            times = [_time(arc, step / len(parts)) for step in (index, index + 1)]
            arcs.append(Arc(source_node, target, part or None, 0.0 if index else score, 0.0, *times))
    return WordGraph(arcs, start=0, finals=[scored.final], id=scored.id)


def _time(arc: Arc, share: float) -> float | None:
    if arc.start is None or arc.end is None:
        return arc.start if share == 0 else arc.end if share == 1 else None
    return round(arc.start + share * (arc.end - arc.start), 4)


def _chain(text: str) -> WordGraph:
    from disfl.lm.mandarin import UNSCORED

    labels = [
        UNSCORED + _FULL_WIDTH.get(piece, piece) if isinstance(piece, str) else "".join(piece).rstrip("0")
        for piece in pinyin.parse(text)
    ]
    return WordGraph(Arc(index, index + 1, label) for index, label in enumerate(labels))


@lru_cache(maxsize=4)
def _model(lm: tuple[Path, int] | None, lexicon: tuple[Path, int] | None) -> MandarinModel:
    from disfl.lm.arpa import read_arpa
    from disfl.lm.lexicon import read_words
    from disfl.lm.mandarin import default_model

    model = default_model()
    if lm:
        model = model.with_ngrams(read_arpa(lm[0]))
        if not any(word in model.unigrams for word in model.spellings):
            raise DisflError(
                "the language model has no Mandarin words", "Give one over characters or words.", lm[0]
            )
    return model.with_words(read_words(lexicon[0])) if lexicon else model
