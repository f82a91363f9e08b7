"""A coloured diff. It reads without colour too, in git's word-diff style: [-deleted-]."""

import re
from collections.abc import Sequence

from rich.table import Table
from rich.text import Text

from disfl.report.explanation import clock, findings, reason
from disfl.transcript import Result

_COLOURS = {
    "repetition": "blue",
    "repair": "red",
    "restart": "magenta",
    "filler": "yellow",
    "editing_term": "green",
    "fragment": "cyan",
    "marker": "bright_black",
}
# A kept word at least this likely to be disfluent is worth a second look.
_DOUBTFUL = 0.2
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """Text that cannot move the cursor or send the terminal a command."""
    return _CONTROLS.sub(lambda match: " " if match[0].isspace() else "\ufffd", text)


def table(title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> Table:
    """Names in the first column, numbers in the rest."""
    shown = Table(title=title, title_justify="left", box=None, pad_edge=False, collapse_padding=True)
    for index, name in enumerate(header):
        shown.add_column(name.replace("_", " "), justify="right" if index else "left", overflow="fold")
    for row in rows:
        shown.add_row(*(Text(printable(cell)) for cell in row))
    return shown


def diff(result: Result) -> Text:
    """The utterance with its deletions struck through, then a line that explains each."""
    shown = Text()
    place = [result.id, None if result.start is None else clock(result.start)]
    if any(place):
        shown.append(printable(" ".join(filter(None, place))) + "  ", "dim")
    if result.speaker:
        shown.append(printable(result.speaker) + ": ", "bold")
    notes = []
    position = 0
    for finding in findings(result):
        colour = _COLOURS[finding.kind]
        notes.append((finding.token_start, finding.probability, finding.text, reason(finding), colour))
        shown.append(printable(result.verbatim[position : result.tokens[finding.token_start].char_start]))
        if finding.deleted:
            shown.append("[-", "dim").append(printable(finding.text), f"strike {colour}").append("-]", "dim")
        else:
            shown.append(printable(finding.text), f"underline {colour}")
        position = result.tokens[finding.token_end - 1].char_end
    shown.append(printable(result.verbatim[position:]))
    notes += [
        (index, token.probability, token.text, "kept, but may be disfluent", "none")
        for index, token in enumerate(result.tokens)
        if token.label == "keep" and token.probability >= _DOUBTFUL
    ]
    for _, probability, text, why, colour in sorted(notes):
        shown.append(f"\n    {probability:.2f}  ", "dim").append(printable(f"“{text}”"), colour)
        shown.append(printable(f"  {why}"), "dim")
    return shown
