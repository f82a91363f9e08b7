"""From text to labels, edits and cleaned text."""

from disfl.cleanup.cleaner import Cleaner, load

__all__ = ["Cleaner", "load"]
