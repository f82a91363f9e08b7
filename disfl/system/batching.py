"""Groups utterances into batches of about the same number of words."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item")

# Large enough for matrix products to pay, and small enough to stay in cache.
_WORDS = 4000


def in_batches(
    items: Iterable[Item], size: Callable[[Item], int], words: int = _WORDS
) -> Iterator[list[Item]]:
    """The items in order, a batch being closed once it has `words` words."""
    batch: list[Item] = []
    count = 0
    for item in items:
        batch.append(item)
        count += size(item) + 1
        if count >= words:
            yield batch
            batch, count = [], 0
    if batch:
        yield batch
