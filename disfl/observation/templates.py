"""Feature templates: a few table values packed into one integer key, and the table that numbers the keys.

A template is written `word@0 tag@1`, a column at an offset from the word. For a span the place is `first`,
`last`, `before`, `next` or `repair`, and a bare name is one of the span's own measures. A leading `+` means
that the feature fires only where that value is not 0.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from disfl.observation.columns import AHEAD, BEHIND, BITS, NAMES, WORD
from disfl.system.compiled import compiled, is_compiling

_KEY_BITS = 56
_MOST_PARTS = 8
_MEASURE = -1
_BLOCK = 256
_ONE = np.uint64(1)
# The anchors of a span are its first word, its last word and the first word of its repair.
_PLACES = {"first": (0, 0), "before": (0, -1), "last": (1, 0), "next": (1, 1), "repair": (2, 0)}
_NO_MEASURES = np.zeros((0, 0), np.int16)


class Templates:
    """Feature templates, compiled so that each gives one integer key for a word or a span."""

    def __init__(self, texts: Sequence[str], measures: Mapping[str, int] | None = None) -> None:
        self.texts = tuple(texts)
        self._measures = dict(measures or {})
        items = sorted({part.lstrip("+") for text in texts for part in text.split()})
        self._items = np.array([self._locate(item) for item in items], np.int64).reshape(-1, 3)
        # For each part: its item, its shift and whether it is needed. Unused parts have no item.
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
        """[spans, templates], with 0 where a template does not fire."""
        return _pack(table, anchors, measures, self._items, self._parts).T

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
        self._by_number = np.append(np.int64(0), np.asarray(keys, np.int64))
        self.keys = self._by_number[1:]
        self._bits = max(4, (4 * len(keys)).bit_length())

    @cached_property
    def _cells(self) -> np.ndarray:
        return _fill(self.keys, self._bits)

    @cached_property
    def _order(self) -> np.ndarray:
        return np.argsort(self.keys, kind="stable")

    def __len__(self) -> int:
        return len(self.keys)

    def find(self, keys: np.ndarray) -> np.ndarray:
        """The number of each key, in the same shape."""
        if is_compiling():
            # Keys lie template by template, which keeps one template's cells and weights in cache.
            found = _find(self._cells, self._by_number, self._bits, keys.ravel("F"))
            return found.reshape(keys.shape, order="F")
        if not len(self):
            return np.zeros_like(keys, np.int32)
        nearest = self._order.take(np.searchsorted(self.keys, keys, sorter=self._order), mode="clip")
        return np.where(self.keys[nearest] == keys, nearest + 1, 0).astype(np.int32, order="F")


def _pack_plainly(
    table: np.ndarray, anchors: np.ndarray, measures: np.ndarray, items: np.ndarray, parts: np.ndarray
) -> np.ndarray:
    values = np.zeros((len(items) + 1, len(anchors)), np.int64)
    for item, (anchor, offset, column) in enumerate(items.tolist()):
        if anchor == _MEASURE:
            values[item] = measures[:, column]
        else:
            slots = anchors[:, anchor]
            inside = (-table[slots, BEHIND] <= offset) & (offset <= table[slots, AHEAD])
            values[item, inside] = table[slots[inside] + offset, column]
    found = values[parts[:, :, 0]]
    keys = np.bitwise_or.reduce(found << parts[:, :, 1:2], axis=1)
    fires = ((found != 0) | (parts[:, :, 2:] == 0)).all(axis=1) & (table[anchors[:, 0], WORD] != 0)
    return (keys | np.arange(1, len(parts) + 1, dtype=np.int64)[:, None] << _KEY_BITS) * fires


@compiled(plain=_pack_plainly)
def _pack(
    table: np.ndarray, anchors: np.ndarray, measures: np.ndarray, items: np.ndarray, parts: np.ndarray
) -> np.ndarray:
    """[templates, rows]. It takes a block of rows through each part at a time, which vectorises."""
    keys = np.empty((len(parts), len(anchors)), np.int64)
    values = np.zeros((len(items) + 1, _BLOCK), np.int64)
    fires = np.empty(_BLOCK, np.int64)
    for start in range(0, len(anchors), _BLOCK):
        count = min(_BLOCK, len(anchors) - start)
        block = anchors[start:]
        for item in range(len(items)):
            anchor, offset, column = items[item, 0], items[item, 1], np.uint64(items[item, 2])
            found = values[item]
            if anchor == _MEASURE:
                own = measures[start:]
                for row in range(count):
                    found[row] = own[row, column]
            else:
                for row in range(count):
                    slot = np.uint32(block[row, anchor])
                    inside = offset == 0 or -table[slot, BEHIND] <= offset <= table[slot, AHEAD]
                    found[row] = table[np.uint32(slot + offset), column] if inside else 0
        for row in range(count):
            values[-1, row] = table[np.uint32(block[row, 0]), WORD]
        for template in range(len(parts)):
            key = keys[template, start:]
            for row in range(count):
                key[row], fires[row] = (template + 1) << _KEY_BITS, values[len(items), row] != 0
            for part in range(_MOST_PARTS):
                item, shift = parts[template, part, 0], parts[template, part, 1]
                if item < len(items):
                    found, optional = values[item], 1 - parts[template, part, 2]
                    for row in range(count):
                        key[row] |= found[row] << shift
                        fires[row] &= optional | (found[row] != 0)
            for row in range(count):
                key[row] &= -fires[row]
    return keys


@compiled
def _cell_of(key: int, bits: int) -> np.uint64:
    return (np.uint64(key) * np.uint64(0x9E3779B97F4A7C15)) >> np.uint64(64 - bits)


@compiled
def _fill(keys: np.ndarray, bits: int) -> np.ndarray:
    """Open addressing, with a key's number in each cell. Probes run on into spare cells, never around."""
    cells = np.zeros((1 << bits) + len(keys) + 1, np.uint32)
    for index in range(len(keys)):
        cell = _cell_of(keys[index], bits)
        while cells[cell]:
            cell += _ONE
        cells[cell] = index + 1
    return cells


@compiled
def _find(cells: np.ndarray, by_number: np.ndarray, bits: int, keys: np.ndarray) -> np.ndarray:
    rows = np.empty(len(keys), np.int32)
    unsettled, count = np.empty(len(keys) + 1, np.uint32), np.uint64(0)
    # One cell settles nearly every key. With no branch to wait for, many keys' cells are fetched at once.
    for index in range(len(keys)):
        key = keys[index]
        row = cells[_cell_of(key, bits)]
        is_found = by_number[row] == key
        rows[index], unsettled[count] = row * is_found, index
        count += np.uint64((not is_found) & (row != 0) & (key != 0))
    for index in unsettled[:count]:
        cell = _cell_of(keys[index], bits) + _ONE
        while cells[cell] and by_number[cells[cell]] != keys[index]:
            cell += _ONE
        rows[index] = cells[cell]
    return rows
