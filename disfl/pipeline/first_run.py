"""Explains the pause while numba compiles, which happens only when it has nothing cached."""

import sys
from functools import cache

from numba.core import event


class _Notice(event.Listener):
    def on_start(self, _: event.Event) -> None:
        _tell()

    def on_end(self, _: event.Event) -> None:
        pass


@cache
def _tell() -> None:
    print("disfl: first run: compiling for this machine takes a few seconds, once.", file=sys.stderr)


@cache
def announce_compiling() -> None:
    event.register("numba:compile", _Notice())
