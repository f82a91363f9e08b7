"""Compiles hot loops with numba, and keeps the machine code between runs.

Starting numba takes about a second, and compiling many more. So the first few words of a process go the
plain way: the same loops in Python, or a numpy form of those that would be too slow there.
"""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, cached_property, partial, update_wrapper
from types import FunctionType
from typing import Any, TypeVar, cast, overload

from disfl.system.process import tell

Function = TypeVar("Function", bound=Callable[..., Any])

# Lets sums vectorise, but keeps infinities, which stand for forbidden states.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz"}
# The plain way takes about as long over these words as numba takes to load its cache.
_PLAIN_WORDS = 600
# What a call costs the plain way, however short it is, in words.
_CALL_WORDS = 5

_is_plain = ContextVar("is_plain", default=False)
_words_left = _PLAIN_WORDS
_announces = False


@overload
def compiled(function: Function) -> Function: ...
@overload
def compiled(
    *, plain: Callable[..., Any] | None = None, strict: bool = False
) -> Callable[[Function], Function]: ...
def compiled(function: Any = None, *, plain: Callable[..., Any] | None = None, strict: bool = False) -> Any:
    """Compile on first call. The function releases the GIL and checks no bounds.

    `plain` takes its place where it is not compiled. A `strict` function rounds each step as numpy does.
    """
    if function is None:
        return partial(compiled, plain=plain, strict=strict)
    return update_wrapper(Kernel(function, plain or function, strict), function)


def intrinsic(function: Callable[..., Any]) -> Any:
    """`numba.extending.intrinsic`, put off until a caller is compiled."""
    return _Intrinsic(function, function, True)


def always_compile() -> None:
    """Go the compiled way from the next word on, so that a process that stays up never pauses later."""
    global _words_left
    _words_left = 0


def suits_plain_way(words: int) -> bool:
    """Whether this many more words are sooner done without the compiler. It counts them."""
    global _words_left
    _words_left -= words + _CALL_WORDS
    return _words_left > 0


@contextmanager
def way(plain: bool) -> Iterator[None]:
    """Within this block, and on this thread, go the plain way or the compiled one. The latter is usual."""
    token = _is_plain.set(plain)
    try:
        yield
    finally:
        _is_plain.reset(token)


def is_compiling() -> bool:
    """Whether a call here and now goes the compiled way."""
    return not _is_plain.get() and _numba() is not None


def announce_compiling() -> None:
    """From now on, explain the pause while numba compiles, which happens only when it has nothing cached."""
    global _announces
    _announces = True


class Kernel:
    """A loop that runs either way. One that cannot be compiled warns, and goes the plain way from then on."""

    def __init__(self, function: Callable[..., Any], plain: Callable[..., Any], strict: bool) -> None:
        self._function, self._plain, self._strict = cast(FunctionType, function), plain, strict
        self._has_failed = False

    def __call__(self, *arguments: Any) -> Any:
        if not self._has_failed and is_compiling():
            try:
                return self.dispatcher(*arguments)
            except MemoryError:
                raise
            except Exception as error:
                _pass_on_stop(error)
                # Compiled loops raise nothing else, so this one has not begun.
                self._has_failed = True
                _warn_slow(self._function.__name__, error)
        import numpy as np

        with np.errstate(all="ignore"), way(plain=True):
            return self._plain(*arguments)

    @cached_property
    def dispatcher(self) -> Any:
        """What numba makes of the function."""
        function, names = self._function, self._function.__globals__
        # Compiled code can call only numba's own objects.
        called = {name: names.get(name) for name in function.__code__.co_names}
        built = {name: each.dispatcher for name, each in called.items() if isinstance(each, Kernel)}
        copy = FunctionType(function.__code__, names | built, argdefs=function.__defaults__)
        fast_math = False if self._strict else _FAST_MATH
        options = {"nogil": True, "fastmath": fast_math, "error_model": "numpy", "no_cfunc_wrapper": True}
        try:
            return _numba().njit(cache=True, **options)(copy)
        except RuntimeError:
            # No folder is writable, so every process compiles for itself.
            return _numba().njit(**options)(copy)


class _Intrinsic(Kernel):
    @cached_property
    def dispatcher(self) -> Any:
        return _numba().extending.intrinsic(self._function)


@cache
def _numba() -> Any:
    """The module, or None where it does not work or is switched off."""
    always_compile()
    try:
        import numba.extending
        from numba.core import event
    except (ImportError, OSError) as error:
        _warn_slow("its loops", error)
        return None

    class Notice(event.Listener):
        told = False

        def on_start(self, _: event.Event) -> None:
            if _announces and not self.told:
                self.told = True
                tell("first run: compiling for this machine takes a few seconds, once.")

        def on_end(self, _: event.Event) -> None:
            pass

    event.register("numba:compile", Notice())
    return None if numba.config.DISABLE_JIT else numba


def _pass_on_stop(error: BaseException) -> None:
    """Ctrl-C or a request to end that comes during a compiled loop leaves it wrapped in SystemErrors."""
    while isinstance(error, SystemError) and error.__cause__:
        error = error.__cause__
    if isinstance(error, KeyboardInterrupt | SystemExit):
        raise error from None


def _warn_slow(what: str, error: Exception) -> None:
    cause = f"{type(error).__name__}: {str(error).strip().partition(chr(10))[0]}"
    message = f"disfl cannot compile {what} ({cause}), and so runs more slowly. Try another version of numba."
    warnings.warn(message, RuntimeWarning, stacklevel=3)
