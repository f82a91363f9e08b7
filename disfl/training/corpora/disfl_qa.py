"""Disfl-QA: questions, each rewritten with a spoken correction. Only the pure deletions can be labelled."""

import json
import re
from pathlib import Path

from disfl.editing.alignment import placements
from disfl.editing.marked_words import Word, to_result, words_at
from disfl.language import get_language
from disfl.system.files import read_text
from disfl.transcript import Result

_FILLER = r"u+h+m*|u+m+|e+r+m*|e+h+|a+h+|h+m+|ugh"
_CUE = (
    rf"{_FILLER}|no+|nope|wait|or|rather|instead|actually|oh+|oo+ps|whoops|(?:i'm |i am |so )?sorry|"
    r"i mean[t]?(?: to (?:say|ask))?|(?:make|scratch|strike|forget|not|change) that(?: to)?|better yet|"
    r"(?:excuse|pardon) me|hold on|hang on|my (?:bad|mistake)|never mind|nevermind|dang it|shoot|"
    r"more (?:specifically|precisely|accurately|importantly)|correction|let me rephrase(?: that)?"
)
# These go on a cue but do not open one.
_TAIL = (
    r"(?:can you |could you |just |please )?tell me|i (?:want|need|wanted|would like) to (?:know|ask)|"
    r"like|just|better|i guess|(?:that |it )?should be|(?:how|what) about|let me ask(?: you)?|"
    r"but|well|maybe|okay|first"
)
_INTERREGNUM = re.compile(rf" (?:{_CUE})(?: (?:{_CUE}|{_TAIL}))*$")
_CUE_INSIDE = re.compile(r"\b(?:no|sorry|wait|rather|instead|actually|i meant?|(?:make|scratch) that)\b")


def read(folder: Path, part: str) -> list[Result]:
    """The part's questions that can be labelled."""
    pairs = json.loads(read_text(folder / "disfl-qa" / f"{part}.json"))
    labelled = ((name, label_pair(pair["disfluent"], pair["original"])) for name, pair in pairs.items())
    return [to_result(words, f"disfl-qa-{part}::{name}") for name, words in labelled if words]


def label_pair(disfluent: str, original: str) -> list[Word] | None:
    """The disfluent question's words, if it is the original with a reparandum and then a cue put in."""
    english = get_language("en")
    words = words_at(disfluent, english.tokenize(disfluent))
    said, meant = english.phrase(disfluent), english.phrase(original)
    start = next((i for i, (a, b) in enumerate(zip(said, meant, strict=False)) if a != b), len(meant))
    stop = start + len(said) - len(meant)
    if stop <= start or said[stop:] != meant[start:] or "\\u" in disfluent:
        return None
    # "From [which no from] which" and "[From which no] from which" leave the same words.
    options = []
    for run in placements(said, range(start, stop), range(len(said))):
        if (cue := _INTERREGNUM.search(" ".join(said[run.start : run.stop]))) and run.stop < len(said):
            options.append((len(cue[0].split()), run))
    if not options:
        return None
    cue_length, run = max(options, key=lambda option: option[0])
    point = run.stop - cue_length
    if _CUE_INSIDE.search(" ".join(said[run.start : point])):
        return None
    for index in run:
        is_filler = re.fullmatch(_FILLER, said[index])
        words[index].label = "filler" if is_filler else "edit" if index < point else "editing_term"
    return words
