"""Pronouncing dictionaries: CMUdict, PocketSphinx's, Kaldi's lexicon.txt and lexiconp.txt, and HTK's."""

import re

from disfl.errors import DisflError
from disfl.lattice.graph import spoken_word
from disfl.system import files

_COMMENT = re.compile(r"^\s*(?:;;|#).*|\s#\s.*")
# A probability, or HTK's output symbol. X-SAMPA writes some phones as one digit, so a bare 2 is a phone.
_NOT_A_PHONE = re.compile(r"[01]|\d*[.,．]\d+(?:e[-+]?\d+)?|\de[-+]\d+|\[.*\]", re.IGNORECASE)
_DELIMITED = re.compile(r'[^\W\d]"?[,;]"?\w')
_STRESS = re.compile(r"(?<=[A-Z]{2})[012]$")


def read_pronunciations(path: files.FilePath, encoding: str | None = None) -> dict[str, tuple[str, ...]]:
    """Each casefolded word's first pronunciation, without ARPAbet's stress marks."""
    remedy = "Give a word and its phones on each line, with spaces between them: tea T IY"
    name = files.display_name(path)
    words: dict[str, tuple[str, ...]] = {}
    for number, line in enumerate(files.read_lines(path, encoding), 1):
        label, *phones = _COMMENT.sub("", line).split() or [""]
        if word := spoken_word(label):
            while phones and _NOT_A_PHONE.fullmatch(phones[0]):
                del phones[0]
            if not phones or (phones[0].isdecimal() and len(phones[0]) > 1):
                raise DisflError(f"the word {label!r} has no phones", remedy, name, number)
            if _DELIMITED.search(label):
                raise DisflError(f"a comma or semicolon stands inside {label!r}", remedy, name, number)
            words.setdefault(word.casefold(), tuple(_STRESS.sub("", phone) for phone in phones))
    if not words:
        raise DisflError("the pronouncing dictionary has no words", remedy, name)
    return words
