"""Disfluency rates by speaker and kind."""

import csv
import io
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby

from disfl.transcript import KINDS, Result

COUNTED = (*KINDS, "filler", "editing_term", "fragment", "marker")
EVERYONE = "(all)"
UNNAMED = "(unnamed)"


@dataclass(frozen=True, slots=True)
class Rates:
    """One speaker's counts of each of the kinds in `COUNTED`."""

    speaker: str
    utterances: int
    words: int
    counts: Counter[str]

    def per_100_words(self, kind: str) -> float:
        """How often that kind occurs."""
        return 100 * self.counts[kind] / max(self.words, 1)


def by_speaker(results: Iterable[Result]) -> list[Rates]:
    """A row for each speaker, in order of first speech, and a last one for everyone."""
    results = list(results)
    spoken = defaultdict(list)
    for result in results:
        spoken[result.speaker or UNNAMED].append(result)
    groups = [] if set(spoken) <= {UNNAMED} else list(spoken.items())
    return [
        Rates(speaker, len(own), sum(len(r.tokens) for r in own), sum(map(_events, own), Counter()))
        for speaker, own in [*groups, (EVERYONE, results)]
    ]


def _events(result: Result) -> Counter[str]:
    """An edit counts once, and so does a phrase such as "you know"; each filler and fragment counts."""
    events: Counter[str] = Counter(edit.kind for edit in result.edits)
    for label, run in groupby(result.tokens, lambda token: token.label):
        if label in ("filler", "fragment"):
            events[label] += len(list(run))
        elif label in ("editing_term", "marker"):
            events[label] += 1
    return events


def format_table(rows: Iterable[Rates], delimiter: str = ",") -> str:
    """The counts and rates as CSV or TSV, with a header."""
    table = io.StringIO()
    writer = csv.writer(table, delimiter=delimiter, lineterminator="\n")
    writer.writerow(["speaker", "utterances", "words", *COUNTED, *(f"{k}_per_100_words" for k in COUNTED)])
    for row in rows:
        counts = [row.counts[kind] for kind in COUNTED]
        rates = [f"{row.per_100_words(kind):.2f}" for kind in COUNTED]
        writer.writerow([_as_text(row.speaker), row.utterances, row.words, *counts, *rates])
    return table.getvalue()


def _as_text(cell: str) -> str:
    """A leading apostrophe stops a spreadsheet from running the cell as a formula."""
    cell = " ".join(cell.split())
    return f"'{cell}" if unicodedata.normalize("NFKC", cell).startswith(("=", "+", "-", "@")) else cell
