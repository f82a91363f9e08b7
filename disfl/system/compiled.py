"""Compiles hot loops with numba, and keeps the machine code between runs."""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from disfl.system.process import tell

Function = TypeVar("Function", bound=Callable[..., Any])

# Lets sums vectorise, but keeps infinities, which stand for forbidden states.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz"}


def compiled(function: Function) -> Function:
    """Compile on first call. The function releases the GIL and checks no bounds."""
    options = {"nogil": True, "fastmath": _FAST_MATH, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:
        # No folder is writable, so every process compiles for itself.
        return cast(Function, numba.njit(**options)(function))


@cache
def announce_compiling() -> None:
    """From now on, explain the pause while numba compiles, which happens only when it has nothing cached."""
    event.register("numba:compile", _Notice())


class _Notice(event.Listener):
    told = False

    def on_start(self, _: event.Event) -> None:
        if not self.told:
            self.told = True
            tell("first run: compiling for this machine takes a few seconds, once.")

    def on_end(self, _: event.Event) -> None:
        pass
