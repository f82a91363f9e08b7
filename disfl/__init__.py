"""Clean spontaneous speech: find repetitions, repairs, restarts and fillers, and take them out."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from disfl.errors import DisflError
from disfl.transcript import Edit, InterruptionPoint, Result, Span, Token, Utterance

if TYPE_CHECKING:
    from disfl.cleanup import Cleaner, load
    from disfl.streaming import Stream, Update

__version__ = "0.1.0"
__all__ = [
    "Cleaner",
    "DisflError",
    "Edit",
    "InterruptionPoint",
    "Result",
    "Span",
    "Stream",
    "Token",
    "Update",
    "Utterance",
    "load",
]

# These pull in numpy, which `disfl --help` should not wait for.
_LAZY = {
    "Cleaner": "disfl.cleanup",
    "load": "disfl.cleanup",
    "Stream": "disfl.streaming",
    "Update": "disfl.streaming",
}


def __getattr__(name: str) -> Any:
    if name in _LAZY:
        return getattr(import_module(_LAZY[name]), name)
    raise AttributeError(f"module 'disfl' has no attribute {name!r}")
