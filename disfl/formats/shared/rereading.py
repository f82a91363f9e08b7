"""Writing back changes what was read, so a document that is rendered a second time is read a second time."""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

Read = TypeVar("Read")


def first_then(first: Read, read_again: Callable[[], Read]) -> Callable[[], Read]:
    """A function that gives `first` once, whichever thread asks, and from then on a new reading."""
    unspent = [first]

    def take() -> Read:
        with suppress(IndexError):
            return unspent.pop()
        return read_again()

    return take
