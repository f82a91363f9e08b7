"""Feature templates: a few table values packed into one integer key, and the table that numbers the keys.

A template is written `word@0 tag@1`, a column at an offset from the word. For a span the place is `first`,
`last`, `before`, `next` or `repair`, and a bare name is one of the span's own measures. A leading `+` means
that the feature fires only where that value is not 0.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from disfl.compiled import compiled
from disfl.observation.columns import AHEAD, BEHIND, BITS, NAMES

_KEY_BITS = 56
_MOST_PARTS = 6
_MEASURE = -1
# The anchors of a span are its first word, its last word and the first word of its repair.
_PLACES = {"first": (0, 0), "before": (0, -1), "last": (1, 0), "next": (1, 1), "repair": (2, 0)}
_NO_MEASURES = np.zeros((0, 0), np.int16)


class Templates:
    def __init__(self, texts: Sequence[str], measures: Mapping[str, int] | None = None) -> None:
        self.texts = tuple(texts)
        self._measures = dict(measures or {})
        items = sorted({part.lstrip("+") for text in texts for part in text.split()})
        self._items = np.array([self._locate(item) for item in items], np.int64).reshape(-1, 3)
        # For each part: its item, its shift and whether it is needed. Unused parts read a last item that is 0.
        self._parts = np.zeros((len(texts), _MOST_PARTS, 3), np.int64)
        self._parts[:, :, 0] = len(items)
        for row, text in enumerate(texts):
            shift = 0
            for place, part in enumerate(text.split()):
                self._parts[row, place] = items.index(part.lstrip("+")), shift, part.startswith("+")
                shift += self._bits(part)
            if shift > _KEY_BITS:
                raise ValueError(f"the template {text!r} does not fit into a key")

    def _locate(self, item: str) -> tuple[int, int, int]:
        name, _, place = item.partition("@")
        if not place:
            return _MEASURE, 0, list(self._measures).index(name)
        return *(_PLACES.get(place) or (0, int(place))), NAMES.index(name)

    def _bits(self, part: str) -> int:
        name, _, place = part.lstrip("+").partition("@")
        return BITS[name] if place else self._measures[name]

    def word_keys(self, table: np.ndarray) -> np.ndarray:
        """[size, templates], with 0 where a template does not fire."""
        return self.span_keys(table, np.arange(len(table), dtype=np.int32)[:, None], _NO_MEASURES)

    def span_keys(self, table: np.ndarray, anchors: np.ndarray, measures: np.ndarray) -> np.ndarray:
        return _pack(table, anchors, measures, self._items, self._parts)

    def unpack(self, key: int) -> list[tuple[str, int]]:
        """Each part of the key's template, with its value."""
        parts = []
        for part in self.texts[(key >> _KEY_BITS) - 1].split():
            parts.append((part.lstrip("+"), key & ((1 << self._bits(part)) - 1)))
            key >>= self._bits(part)
        return parts


class KeyTable:
    """Numbers keys from 1, in the order given. An unknown key gets 0."""

    def __init__(self, keys: np.ndarray) -> None:
        self.keys = np.ascontiguousarray(keys, np.int64)
        self._cells = _fill(self.keys, max(4, (2 * len(keys)).bit_length()))

    def __len__(self) -> int:
        return len(self.keys)

    def find(self, keys: np.ndarray) -> np.ndarray:
        return _find(self._cells, np.ascontiguousarray(keys).ravel()).reshape(keys.shape)


@compiled
def _pack(
    table: np.ndarray, anchors: np.ndarray, measures: np.ndarray, items: np.ndarray, parts: np.ndarray
) -> np.ndarray:
    keys = np.zeros((len(anchors), len(parts)), np.int64)
    values = np.zeros(len(items) + 1, np.int64)
    for row in range(len(anchors)):
        if table[anchors[row, 0], 0] == 0:
            continue
        for item in range(len(items)):
            anchor, offset, column = items[item, 0], items[item, 1], items[item, 2]
            if anchor == _MEASURE:
                values[item] = measures[row, column]
            else:
                slot = anchors[row, anchor]
                inside = -table[slot, BEHIND] <= offset <= table[slot, AHEAD]
                values[item] = table[slot + offset, column] if inside else 0
        for template in range(len(parts)):
            key, missing = np.int64(template + 1) << _KEY_BITS, 0
            for part in range(_MOST_PARTS):
                value = values[np.uint64(parts[template, part, 0])]
                key |= value << parts[template, part, 1]
                missing |= parts[template, part, 2] & (value == 0)
            keys[row, template] = 0 if missing else key
    return keys


@compiled
def _cell_of(key: int, cells: int) -> np.uint64:
    mixed = np.uint64(key) * np.uint64(0x9E3779B97F4A7C15)
    return ((mixed >> np.uint64(32)) * np.uint64(cells)) >> np.uint64(32)


@compiled
def _fill(keys: np.ndarray, bits: int) -> np.ndarray:
    cells = np.zeros((1 << bits, 2), np.int64)
    for index in range(len(keys)):
        cell = _cell_of(keys[index], len(cells))
        while cells[cell, 1]:
            cell = (cell + np.uint64(1)) & np.uint64(len(cells) - 1)
        cells[cell, 0], cells[cell, 1] = keys[index], index + 1
    return cells


@compiled
def _find(cells: np.ndarray, keys: np.ndarray) -> np.ndarray:
    rows = np.zeros(len(keys), np.int32)
    for index in range(len(keys)):
        key = keys[index]
        if key:
            cell = _cell_of(key, len(cells))
            while cells[cell, 0] != key and cells[cell, 1]:
                cell = (cell + np.uint64(1)) & np.uint64(len(cells) - 1)
            rows[index] = cells[cell, 1]
    return rows
