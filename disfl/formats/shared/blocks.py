"""A file of rows that is too large to hold: a sample from all over it, and blocks that part no utterance."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Generic, TypeVar

from disfl.system.batching import in_batches

Row = TypeVar("Row")
#: Gives the first and the last row of each utterance in some rows.
Spans = Callable[[Sequence[Row]], Iterable[tuple[int, int]]]

#: In characters. A block ends a quarter of this before the last row read, where the rows after it are known.
BLOCK = 1 << 18
# Speech that has not paused within so many blocks is cut all the same.
_MOST_BLOCKS = 8
# A sample is made of runs of about this many characters, since neighbours show what one row cannot.
_RUN = 2000


class Sample(Generic[Row]):
    """Runs of rows at even distances from the first, of at most `size` characters once there are several."""

    def __init__(self, size: int, length: Callable[[Row], int]) -> None:
        self._size, self._length = size, length
        self._runs: list[tuple[list[Row], int]] = []

    def passing(self, rows: Iterable[Row]) -> Iterator[Row]:
        """The rows, of which the sample is taken as they go by."""
        step, held = 1, 0
        for number, run in enumerate(in_batches(rows, self._length, _RUN)):
            if number % step == 0:
                self._runs.append((run, sum(map(self._length, run))))
                held += self._runs[-1][1]
            while held > self._size and len(self._runs) > 1:
                self._runs, step = self._runs[::2], 2 * step
                held = sum(length for _, length in self._runs)
            yield from run

    def __iter__(self) -> Iterator[Row]:
        return (row for run, _ in self._runs for row in run)


def in_blocks(rows: Iterable[Row], length: Callable[[Row], int], spans: Spans[Row]) -> Iterator[list[Row]]:
    """The rows in order, a block at a time."""
    held: list[Row] = []
    size, wanted = 0, BLOCK
    for row in rows:
        held.append(row)
        size += length(row)
        if size < wanted:
            continue
        stop = _last_pause(held, length, spans) or (len(held) if wanted >= _MOST_BLOCKS * BLOCK else 0)
        wanted = BLOCK if stop else 2 * wanted
        if stop:
            yield held[:stop]
            held = held[stop:]
            size = sum(map(length, held))
    if held:
        yield held


def _last_pause(rows: Sequence[Row], length: Callable[[Row], int], spans: Spans[Row]) -> int:
    """How many of the rows can go without parting an utterance."""
    stop, ahead = len(rows), 0
    while stop > 0 and ahead < BLOCK // 4:
        stop -= 1
        ahead += length(rows[stop])
    # Most files join no rows at all, which those around the cut show.
    if all(first == last for first, last in spans(rows[max(2 * stop - len(rows), 0) :])):
        return stop
    for first, last in sorted(spans(rows), reverse=True):
        if first < stop <= last:
            stop = first
    return stop
