"""What a UD treebank gives a model: a part-of-speech tagger, and verb-argument frames."""

from bisect import bisect_right
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from disfl.errors import require
from disfl.layers.frames import Node, induce_frames
from disfl.observation.columns import TAG, Observations
from disfl.observation.observer import Observer, Speech
from disfl.observation.tagger import Tagger
from disfl.observation.templates import KeyTable, Templates
from disfl.training.corpora.universal_dependencies import Sentence

# No case and no punctuation, which recognizers may not give.
_TEMPLATES = (
    "identity@0",
    "identity@-1",
    "identity@1",
    "identity@2",
    "suffix@0",
    "ending@0",
    "prefix@0",
    "number@0",
    "ending@1",
)
_OPTIONS = {"c1": 0.15, "c2": 0.05, "max_iterations": 50, "feature.minfreq": 1}


def _observe(sentences: Sequence[Sentence], observer: Observer) -> tuple[Observations, list[list[int]]]:
    """The observations, and the slot of the written word that holds each row of each tree (0 for none)."""
    spans = [observer.language.model_spans(sentence.text) for sentence in sentences]
    words = [[s.text[start:end] for start, end in found] for s, found in zip(sentences, spans, strict=True)]
    observed = observer.observe([Speech(said, " " * len(said)) for said in words])
    slots = []
    for sentence, found, offset in zip(sentences, spans, observed.token_offsets.tolist(), strict=False):
        ends = [end for _, end in found]
        tokens = [bisect_right(ends, start) for start, _ in sentence.offsets]
        slots.append(
            [
                int(observed.slots[offset + token])
                if token < len(found) and found[token][0] < end and not observed.kinds[offset + token]
                else 0
                for token, (_, end) in zip(tokens, sentence.offsets, strict=True)
            ]
        )
    return observed, slots


def train_tagger(sentences: Sequence[Sentence], observer: Observer) -> Tagger:
    """A contraction gets one tag, such as PRON+AUX."""
    crfsuite = require("pycrfsuite", "train")
    observed, slots = _observe(sentences, observer)
    tags = [""] * len(observed.table)
    for sentence, row_slots in zip(sentences, slots, strict=True):
        for row, slot in zip(sentence.rows, row_slots, strict=True):
            if tags[slot] == "PRON" and row.upos == "AUX":
                tags[slot] = "PRON+AUX"
            elif not tags[slot] and row.upos not in ("PUNCT", "SYM"):
                tags[slot] = row.upos
    templates = Templates(_TEMPLATES)
    keys = templates.word_keys(observed.table).astype(str).tolist()
    trainer = crfsuite.Trainer(params=_OPTIONS, verbose=False)
    for first, stop in observed.bounds.tolist():
        if stop > first:
            trainer.append(keys[first:stop], [tag or "X" for tag in tags[first:stop]])
    with TemporaryDirectory() as folder:
        trainer.train(path := str(Path(folder) / "tagger"))
        trained = crfsuite.Tagger()
        with trained.open(path):
            info = trained.info()
    names = tuple(sorted(info.labels))
    known = np.unique(np.array([int(key) for key, _ in info.state_features], np.int64))
    weights, transitions = (
        np.zeros((len(known) + 1, len(names)), np.float32),
        np.zeros((len(names),) * 2, np.float32),
    )
    for (key, tag), weight in info.state_features.items():
        weights[np.searchsorted(known, int(key)) + 1, names.index(tag)] = weight
    for (before, after), weight in info.transitions.items():
        transitions[names.index(before), names.index(after)] = weight
    return Tagger(names, templates, KeyTable(known), weights, transitions)


def frames_of(sentences: Sequence[Sentence], observer: Observer) -> np.ndarray:
    """Frames in the tags that the observer itself gives."""
    observed, slots = _observe(sentences, observer)
    tags = observed.table[:, TAG].tolist()
    return induce_frames(
        [
            Node(slot, tags[slot], row.head - 1, row.deprel)
            for row, slot in zip(sentence.rows, row_slots, strict=True)
        ]
        for sentence, row_slots in zip(sentences, slots, strict=True)
    )
