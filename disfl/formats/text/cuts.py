"""A cut list, as Audacity labels: the start, end and description of each deletion, between tabs."""

from collections.abc import Sequence
from itertools import groupby

from disfl.formats.interface import Format, Origin
from disfl.formats.shared.splicing import as_field
from disfl.formats.shared.timeline import TimedWord, recording_order, timeline
from disfl.transcript import Result


def described(result: Result, run: Sequence[TimedWord]) -> str:
    """Deleted words of the result and their labels, such as "edit+filler: to Boston, uh"."""
    said = " ".join(result.verbatim[run[0].token.char_start : run[-1].token.char_end].split())
    return f"{'+'.join(dict.fromkeys(word.token.label for word in run))}: {said}"


def label_line(start: float, end: float, label: str) -> str:
    """One line of the list."""
    return f"{start:.6f}\t{end:.6f}\t{label}\n"


def _write(results: Sequence[Result], recording: str, origins: Sequence[Origin]) -> str:
    recordings = recording_order(origins)
    rows = []
    for result, origin, cues in timeline(results, origins):
        words = (word for cue in cues for word in cue.words)
        for deleted, group in groupby(words, key=lambda word: word.token.deleted):
            if not deleted:
                continue
            run = list(group)
            label = described(result, run)
            if run[0].estimated or run[-1].estimated:
                label += " (estimated)"
            if len(recordings) > 1:
                label = f"{as_field(origin.recording or '')} {label}"
            rows.append((recordings[origin.recording], run[0].start, max(word.end for word in run), label))
    return "".join(label_line(start, end, label) for _, start, end, label in sorted(rows))


FORMAT = Format("cuts", write=_write, aliases=("audacity",), needs_times=True)
