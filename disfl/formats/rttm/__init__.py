"""NIST's RTTM: timed LEXEME lines, with EDIT, FILLER and IP lines that point at them by time."""

from disfl.formats.rttm.reading import parse, sniff
from disfl.formats.rttm.writing import format_results, source_of

__all__ = ["format_results", "parse", "sniff", "source_of"]
