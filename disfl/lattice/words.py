"""Which of a recognizer's labels are words."""

import re
from functools import lru_cache

HESITATION = "<hes>"

_HESITATIONS = re.compile(r"(?:<|\[|%|\+\+)(?:hes|hesitation|u[hm]|ah|er)(?:>|\]|\+\+)?", re.IGNORECASE)
_UNKNOWN = re.compile(r"[<\[](?:unk|oov)[>\]]", re.IGNORECASE)
_SILENT = re.compile(r"<.*>|\[.*\]|\+\+.*\+\+|![A-Za-z_]+|\*(?:DELETE|EPS)\*|#\d+|-pau-|sil|SIL|sp|")
_PRONUNCIATION = re.compile(r"(?<=.)\(\d+\)$")


@lru_cache(maxsize=1 << 16)
def spoken_word(label: str) -> str | None:
    """The word behind a label: None for silence, noise and sentence marks; `HESITATION` for <hes>."""
    label = _PRONUNCIATION.sub("", label.strip())
    if _HESITATIONS.fullmatch(label):
        return HESITATION
    if _SILENT.fullmatch(label) and not _UNKNOWN.fullmatch(label):
        return None
    return label
