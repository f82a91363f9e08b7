"""The indicator features of the sparse families, and their weights."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from disfl.crf.linear import Features, Weights
from disfl.crf.states import Scores
from disfl.features import context, fragments, pattern, prosody, rules
from disfl.features.evidence import Evidence
from disfl.observation.templates import KeyTable, Templates

_FAMILIES = {
    "context": context,
    "rules": rules,
    "pattern": pattern,
    "prosody": prosody,
    "fragments": fragments,
}
# The states scored at a time, whose keys stay in cache.
_STATES = 4096


class TemplateSet:
    """The templates for words and for spans."""

    def __init__(self, words: Sequence[str], spans: Sequence[str]) -> None:
        self.words = Templates(words)
        self.spans = Templates(spans, pattern.MEASURES)

    @classmethod
    def of(cls, families: Collection[str]) -> "TemplateSet":
        """Those of the named families."""
        chosen = [module for name, module in _FAMILIES.items() if name in families]
        return cls(
            [text for module in chosen for text in module.WORD_TEMPLATES],
            [text for module in chosen for text in getattr(module, "SPAN_TEMPLATES", ())],
        )

    def keys(self, evidence: Evidence) -> tuple[np.ndarray, np.ndarray]:
        """[size, word templates] and [states, span templates]."""
        table = evidence.observations.table
        return self.words.word_keys(table), self.spans.span_keys(table, evidence.anchors, evidence.measures)


@dataclass(frozen=True)
class FeatureIndex:
    """The features that have weights."""

    templates: TemplateSet
    words: KeyTable
    spans: KeyTable

    def features(self, evidence: Evidence) -> Features:
        """The rows of the weights that fire."""
        word_keys, span_keys = self.templates.keys(evidence)
        return Features(self.words.find(word_keys), self.spans.find(span_keys))


@dataclass(frozen=True)
class SparseScorer:
    """The trained sparse families."""

    index: FeatureIndex
    weights: Weights

    def score(self, evidence: Evidence) -> Scores:
        """The sums of the weights that fire."""
        templates, table = self.index.templates, evidence.observations.table
        tokens = self.weights.of_tokens(self.index.words.find(templates.words.word_keys(table)))
        spans = np.empty(len(evidence.anchors))
        for first in range(0, len(spans), _STATES):
            part = slice(first, first + _STATES)
            keys = templates.spans.span_keys(table, evidence.anchors[part], evidence.measures[part])
            spans[part] = self.weights.of_spans(self.index.spans.find(keys))
        return Scores(tokens, spans, self.weights.transitions)
