"""How words are spelled in NIST's CTM and STM files, and by the recognizers that write them."""

import re
from dataclasses import dataclass
from functools import lru_cache

from disfl.formats.shared.splicing import as_field
from disfl.language import get_language
from disfl.language.scripts import LATIN_LANGUAGE
from disfl.transcript import Token

_NOISE = re.compile(r"<[^<>]*>|\[[^\[\]]*\]|\+\+.*\+\+|![A-Z_]+|@|(?i:ignore_time_segment_in_scoring)")
_UNKNOWN = re.compile(r"(?i)[<\[](?:unk|unknown|oov|inaudible|crosstalk|unintelligible|foreign.*)[>\]]")
_HESITATION = re.compile(r"(?i)%hes(?:itation)?|[<\[]hes(?:itation)?[>\]]")
_FILLER = re.compile(r"(?i)(?:\[|<|\+\+)(u[hm]+|er|ah)(?:\]|>|\+\+)")
# A word that may be left out is in parentheses, a pronunciation's number follows, and ";" opens its tags.
_MARKED = re.compile(r"(\(?%?)((?:\\.|[^;\\])*?)((?:\(\d+\))?\)?(?:;.*)?)")


@dataclass(frozen=True, slots=True)
class NistWord:
    """`spoken` is empty for silence and noise. An `unknown` word was said, but not made out."""

    written: str
    spoken: str
    before: str = ""
    after: str = ""
    unknown: bool = False

    def respelled(self, cleaned: str) -> str:
        """The word's entry for its cleaned text, marks intact; empty if it was deleted."""
        if not self.spoken or cleaned == self.spoken:
            return self.written
        return self.before + cleaned.replace(";", "\\;").replace(" ", "") + self.after if cleaned else ""


def with_symbols(token: Token, text: str) -> str:
    """A token of the text. Punctuation is left out, but the signs in "$20" and "20%" are spoken."""
    before, after = (text[at : at + 1] for at in (token.char_start - 1, token.char_end))
    return before * (before in "$£€¥") + as_field(token.text) + after * (after in "%％°")


@lru_cache(maxsize=8192)
def read_word(written: str) -> NistWord:
    """An entry apart from its marks."""
    before, core, after = match.groups() if (match := _MARKED.fullmatch(written)) else ("", written, "")
    if _HESITATION.fullmatch(before.lstrip("(") + core):
        return NistWord(written, get_language(LATIN_LANGUAGE).typical_filler)
    if filler := _FILLER.fullmatch(core):
        return NistWord(written, filler[1])
    if _NOISE.fullmatch(core):
        return NistWord(written, "", unknown=bool(_UNKNOWN.fullmatch(core)))
    return NistWord(written, core.replace("\\;", ";"), before, after)
