"""The learned span encoder, as it runs without PyTorch.

Words are embedded with their spelling, tag, punctuation and timing, and with where they recur. Each BiLSTM
layer also reads how alike each word is to its neighbours. A small network then scores every deletable span
from the states at its first word, its last word and the start of its repair.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from disfl.crf.states import DELETE_CHUNK, ROLES, TYPES, Scores
from disfl.features import pattern
from disfl.features.encoder import lstm
from disfl.features.encoder.rounding import Matrix
from disfl.features.evidence import Evidence
from disfl.observation.columns import AHEAD, BITS, IDENTITY, NAMES, SOUND, TAG
from disfl.system.compiled import compiled

#: Each word is compared with this many on either side.
REACH = 10
MATCHES = 4 * 2 * REACH
LIKENESS = 32
#: Besides its roles in the CRF, a word is scored as an editing term and as a discourse marker.
CUE_ROLES = 2
#: The span network reads five vectors: two at the first word, one at the last and two at the repair.
SPAN_VECTORS = 5

_MEASURES = [name for name in pattern.MEASURES if name not in ("type", "mined", "rule")]
MEASURE_COLUMNS = np.array([list(pattern.MEASURES).index(name) for name in _MEASURES])
MEASURE_OFFSETS = np.cumsum([0] + [1 << pattern.MEASURES[name] for name in _MEASURES])


@dataclass(frozen=True)
class Shape:
    """The sizes of an encoder."""

    words: int
    inputs: tuple[str, ...]  # the table's columns that are embedded; the first is the word
    width: int
    hidden: int
    depth: int
    span_width: int

    @cached_property
    def columns(self) -> np.ndarray:
        """The table's column for each input."""
        return np.array([NAMES.index(name) for name in self.inputs])

    @cached_property
    def offsets(self) -> np.ndarray:
        """Where each input's rows begin in the one table of embeddings."""
        return np.cumsum([0, self.words] + [1 << BITS[name] for name in self.inputs[1:]])

    def arrays(self) -> dict[str, tuple[int, ...]]:
        """The name and shape of each array of weights."""
        outputs = SPAN_VECTORS * self.span_width + ROLES + CUE_ROLES
        shapes: dict[str, tuple[int, ...]] = {
            "embeddings": (int(self.offsets[-1]), self.width),
            "matches": (MATCHES, self.width),
            "head": (2 * self.hidden, outputs),
            "head_bias": (outputs,),
            "measures": (int(MEASURE_OFFSETS[-1]), self.span_width),
            "span_out": (self.span_width,),
            "transitions": (TYPES + 1, TYPES + 1),
        }
        for layer in range(self.depth):
            below = 2 * self.hidden if layer else self.width
            shapes[f"likeness{layer}"] = (below, LIKENESS)
            shapes[f"input{layer}"] = (below + 2 * REACH, 8 * self.hidden)
            shapes[f"recurrent{layer}"] = (2, self.hidden, 4 * self.hidden)
            shapes[f"bias{layer}"] = (8 * self.hidden,)
        return shapes

    def multiplications(self) -> int:
        """The multiply-adds in matrix products, for each word."""
        return sum(
            int(np.prod(shape)) for name, shape in self.arrays().items() if _is_multiplied(name, shape)
        )


@dataclass(frozen=True)
class Encoder:
    """A trained encoder."""

    shape: Shape
    arrays: Mapping[str, np.ndarray]
    #: Whether it multiplies in bytes, which is faster and not quite exact.
    is_rounded: bool = False

    @cached_property
    def rounded(self) -> "Encoder":
        """The same encoder, multiplying in bytes."""
        return replace(self, is_rounded=True)

    @cached_property
    def _matrices(self) -> dict[str, list[Matrix]]:
        return {
            name: [Matrix.of(each, self.is_rounded) for each in array.reshape(-1, *array.shape[-2:])]
            for name, array in self.arrays.items()
            if _is_multiplied(name, array.shape)
        }

    def score(self, evidence: Evidence, chosen: np.ndarray | None = None) -> tuple[Scores, np.ndarray]:
        """The CRF scores, and each word's log odds of being an editing term and a marker [size, 2].

        With `chosen`, it reads only those utterances, and what it says of the others means nothing.
        """
        shape, arrays, matrices, observed = self.shape, self.arrays, self._matrices, evidence.observations
        plan = lstm.schedule(observed.bounds if chosen is None else observed.bounds[chosen])
        # Only words that are read get a row. Row 0 stands for every edge.
        slots = np.append(0, np.sort(plan.slots[0, plan.kept]))
        rows = np.zeros(len(observed.table), np.int32)
        rows[slots] = np.arange(len(slots))
        plan, table, width = plan._replace(slots=rows[plan.slots]), observed.table[slots], shape.width
        states = np.zeros((len(slots), width + 2 * REACH), np.float32)
        embedded = table[:, shape.columns] + shape.offsets[:-1]
        _embed(states, arrays["embeddings"], embedded, arrays["matches"], matches(observed.table)[slots])
        for layer in range(shape.depth):
            _append_likeness(states, width, matrices[f"likeness{layer}"][0].product(states), table)
            weights = matrices[f"input{layer}"][0], matrices[f"recurrent{layer}"], arrays[f"bias{layer}"]
            states, width = lstm.run(plan, states, *weights, 2 * REACH), 2 * shape.hidden
        outputs = matrices["head"][0].product(states, arrays["head_bias"])
        return scores_of(outputs, evidence, arrays, rows), outputs[rows, -CUE_ROLES:]


def _is_multiplied(name: str, shape: tuple[int, ...]) -> bool:
    return len(shape) > 1 and name not in ("embeddings", "matches", "measures", "transitions")


def scores_of(
    outputs: np.ndarray, evidence: Evidence, arrays: Mapping[str, np.ndarray], rows: np.ndarray | None = None
) -> Scores:
    """From the head's outputs for each word: its span vectors, its roles, then its cue roles.

    `rows` gives each slot's row of the outputs, where that is not the slot itself.
    """
    rows = np.arange(len(outputs), dtype=np.int32) if rows is None else rows
    described = evidence.states.types, evidence.anchors, evidence.measures, MEASURE_COLUMNS, MEASURE_OFFSETS
    spans = _score_spans(outputs, rows, *described, arrays["measures"], arrays["span_out"])
    tokens = outputs[rows, -ROLES - CUE_ROLES : -CUE_ROLES].astype(np.float64)
    return Scores(tokens, spans, arrays["transitions"])


@compiled
def matches(table: np.ndarray) -> np.ndarray:
    """Whether each neighbour has the same word, sound and tag, and whether a pair recurs: [size, MATCHES]."""
    out = np.zeros((len(table), MATCHES), np.float32)
    for slot in range(len(table)):
        for step in range(min(REACH, table[slot, AHEAD])):
            other = slot + step + 1
            word = table[slot, IDENTITY] == table[other, IDENTITY]
            same = (
                word,
                table[slot, SOUND] == table[other, SOUND],
                table[slot, TAG] == table[other, TAG],
                word and table[slot + 1, IDENTITY] == table[other + 1, IDENTITY],
            )
            for kind in range(4):
                if same[kind]:
                    out[slot, 2 * kind * REACH + step] = 1.0
                    out[other, (2 * kind + 1) * REACH + step] = 1.0
    return out


def _embed_plainly(
    out: np.ndarray, embeddings: np.ndarray, rows: np.ndarray, by_match: np.ndarray, matched: np.ndarray
) -> None:
    for column in rows.T:
        out[:, : embeddings.shape[1]] += embeddings[column]
    for embedding, column in zip(by_match, matched.T, strict=True):
        out[column > 0, : len(embedding)] += embedding


@compiled(plain=_embed_plainly, strict=True)
def _embed(
    out: np.ndarray, embeddings: np.ndarray, rows: np.ndarray, by_match: np.ndarray, matched: np.ndarray
) -> None:
    for slot in range(len(out)):
        for index in range(rows.shape[1]):
            row = rows[slot, index]
            for unit in range(embeddings.shape[1]):
                out[slot, unit] += embeddings[row, unit]
        for match in range(MATCHES):
            if matched[slot, match]:
                for unit in range(embeddings.shape[1]):
                    out[slot, unit] += by_match[match, unit]


def _append_likeness_plainly(states: np.ndarray, width: int, keys: np.ndarray, table: np.ndarray) -> None:
    units = keys / np.sqrt(np.square(keys, dtype=np.float64).sum(axis=1, keepdims=True) + 1e-6)
    for step in range(1, REACH + 1):
        slots = np.flatnonzero(table[:, AHEAD] >= step)
        cosines = (units[slots] * units[slots + step]).sum(axis=1)
        states[slots, width + step - 1] = states[slots + step, width + REACH + step - 1] = cosines


@compiled(plain=_append_likeness_plainly)
def _append_likeness(states: np.ndarray, width: int, keys: np.ndarray, table: np.ndarray) -> None:
    """After the first `width` columns: cosines with the words ahead, then with the words behind.

    They are summed in double precision, so that the order of the sum does not show in the states.
    """
    norms = np.zeros(len(keys))
    for slot in range(len(keys) - 1, -1, -1):
        for step in range(min(REACH, table[slot, AHEAD]) + 1):
            dot = 0.0
            for unit in range(LIKENESS):
                dot += np.float64(keys[slot, unit]) * np.float64(keys[slot + step, unit])
            if step == 0:
                norms[slot] = 1.0 / np.sqrt(dot + 1e-6)
            else:
                cosine = dot * norms[slot] * norms[slot + step]
                states[slot, width + step - 1] = states[slot + step, width + REACH + step - 1] = cosine


def _score_spans_plainly(
    outputs: np.ndarray,
    rows: np.ndarray,
    types: np.ndarray,
    anchors: np.ndarray,
    measures: np.ndarray,
    columns: np.ndarray,
    offsets: np.ndarray,
    embeddings: np.ndarray,
    weights: np.ndarray,
) -> np.ndarray:
    chosen, scores = (types == DELETE_CHUNK) & (rows[anchors[:, 0]] > 0), np.zeros(len(types))
    first, last, repair = rows[anchors[chosen].T]
    opening, query, closing, resuming, key = np.split(
        outputs[:, : SPAN_VECTORS * len(weights)], SPAN_VECTORS, 1
    )
    hidden = opening[first] + closing[last] + resuming[repair] + query[first] * key[repair]
    hidden += embeddings[measures[chosen][:, columns] + offsets[:-1]].sum(axis=1)
    scores[chosen] = np.maximum(hidden, 0) @ weights
    return scores


@compiled(plain=_score_spans_plainly)
def _score_spans(
    outputs: np.ndarray,
    rows: np.ndarray,
    types: np.ndarray,
    anchors: np.ndarray,
    measures: np.ndarray,
    columns: np.ndarray,
    offsets: np.ndarray,
    embeddings: np.ndarray,
    weights: np.ndarray,
) -> np.ndarray:
    width = np.uint64(len(weights))
    two, three, four = np.uint64(2) * width, np.uint64(3) * width, np.uint64(4) * width
    scores = np.zeros(len(types))
    hidden = np.zeros(width, np.float32)
    # Most measures are 0, so the sum of the rows for 0 is made once and corrected for the rest.
    blank, changes = np.zeros(width, np.float32), np.zeros(embeddings.shape, np.float32)
    for index in range(len(columns)):
        for unit in range(width):
            blank[unit] += embeddings[offsets[index], unit]
            for row in range(offsets[index], offsets[index + 1]):
                changes[row, unit] = embeddings[row, unit] - embeddings[offsets[index], unit]
    for state in range(len(types)):
        first, last, repair = rows[anchors[state, 0]], rows[anchors[state, 1]], rows[anchors[state, 2]]
        if types[state] != DELETE_CHUNK or first == 0:
            continue
        for unit in range(width):
            ends = outputs[first, unit] + outputs[last, two + unit] + outputs[repair, three + unit]
            hidden[unit] = blank[unit] + ends + outputs[first, width + unit] * outputs[repair, four + unit]
        for index in range(len(columns)):
            value = measures[state, columns[index]]
            if value:
                row = offsets[index] + value
                for unit in range(width):
                    hidden[unit] += changes[row, unit]
        total = np.float32(0.0)
        for unit in range(width):
            total += weights[unit] * (hidden[unit] if hidden[unit] > 0 else np.float32(0.0))
        scores[state] = total
    return scores
