"""Tells whether a file has disfluency marks of its own. Nothing is parsed, so damaged marks count too."""

import re
from collections.abc import Iterable

from disfl.formats.annotated import jsonl
from disfl.formats.annotated.brackets import LETTERS
from disfl.language import get_language
from disfl.language.base import Phrase
from disfl.language.scripts import is_wide, language_of

_PATTERNS = {
    # Every CHAT file writes its fillers as &-um, whether or not anyone marked its retraces.
    "chat": r"^\*(?:.|\n[ \t])*?\[(?:/{1,3}|/[-?]|% editing_term|% marker)\]|^%xdisfl:",
    "conllu": r"^\d+\t.*(?:[\t|] *Disfl *=|\treparandum(?::\w+)?\t)",
    "elan": r"""TIER_ID\s*=\s*["'][^<>=]*-disfl(?:-labels)?["']""",
    "rttm": r"^[ \t]*(?i:EDIT|FILLER)[ \t]",
    "textgrid": r'-disfl(?:-labels)?"',
}
_TRACES = {"chat": r"&[-+]\w", **dict.fromkeys(("json", "jsonl"), r'"label": *"(?:keep|edit|filler)"')}
_ESCAPED = re.compile(r"\\.")
_BRACES = re.compile(r"[{｛]([^{}｛｝\n]*)[}｝]")
# A repair is followed as far as its first mark, and may open with an edit of its own.
_EDIT = re.compile(r"[\[［]([^\[\]［］+＋\n]+)[+＋]((?:\s*[\[［])*[^\[\]［］+＋\n]*)")
#: A transcriber's note, such as [laughter]. Our own brackets have a plus sign, and spaces inside.
NOTE = re.compile(r"(?<!\\)\[(?![\s{])[^\[\]+＋\\\n]+\](?![:：])")


def has_marks(text: str, format: str) -> bool:
    """Whether a file in the format `format` says which of its words are disfluent."""
    if format == "text":
        return BracketSigns([text]).are_marks
    if format in ("json", "jsonl"):
        return jsonl.sniff(text)
    return format in _PATTERNS and re.search(_PATTERNS[format], text, re.MULTILINE) is not None


def has_traces(text: str, format: str) -> bool:
    """Whether a file with no marks to go by still has some that a person may have worked on."""
    return format in _TRACES and re.search(_TRACES[format], text) is not None


class BracketSigns:
    """What speaks for and against taking plain text for bracket text. `parts` end where lines do."""

    def __init__(self, parts: Iterable[str] = ()) -> None:
        self.sure = self.likely = self.foreign = 0
        for part in parts:
            self.add(part)
            if self.sure:
                break

    @property
    def are_marks(self) -> bool:
        """Whether there is an edit that can be nothing else, or more that is ours than is not."""
        return bool(self.sure) or self.likely > self.foreign

    def add(self, text: str) -> None:
        """Weigh some more lines."""
        if not any(opening in text for opening in "[{［｛"):
            return
        for line in text.split("\n"):
            if not line.lstrip().startswith("#"):
                line = _ESCAPED.sub("~", line)
                self.foreign += len(NOTE.findall(line))
                for inside in _BRACES.findall(line):
                    is_ours = _is_hesitation(inside, line)
                    self.likely += is_ours
                    self.foreign += not is_ours
                for abandoned, repair in _EDIT.findall(_BRACES.sub(" ", line)):
                    self._weigh_edit(abandoned, repair)

    def _weigh_edit(self, abandoned: str, repair: str) -> None:
        language = get_language(language_of(abandoned + repair))
        first, second = (language.phrase(side.replace("[", " ")) for side in (abandoned, repair))
        padded = abandoned[0].isspace() and abandoned[-1].isspace()
        breaks_off = not second or abandoned.rstrip().endswith(("-", ",", "，"))
        if not first or _is_sum(first, second):
            self.foreign += 1
        elif first == second[: len(first)] or (padded and set(first) & set(second)):
            self.sure += 1
        elif padded or breaks_off or (first[0] == second[0] and not re.search(r"\d", abandoned)):
            self.likely += 1
        else:
            self.foreign += 1


def _is_sum(first: Phrase, second: Phrase) -> bool:
    """Whether there are only numbers and variables, as in [a + b]."""
    if first in (("a",), ("i",)) and second in (first, ()):
        return False
    return all(
        not any(map(str.isalpha, token)) or (len(token) == 1 and not is_wide(token))
        for token in first + second
    )


def _is_hesitation(inside: str, line: str) -> bool:
    if inside[:1] in LETTERS and inside[1:2] == " ":
        return True
    # Some corpora write {UH} beside {BREATH}, and mark nothing else.
    if inside.isupper() and not line.isupper():
        return False
    language = get_language(language_of(inside))
    phrase = language.phrase(inside)
    rest = tuple(word for word in phrase if word not in language.fillers)
    return bool(phrase) and (not rest or rest in language.markers or rest in language.editing_terms)
