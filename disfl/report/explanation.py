"""Why each word went, in the terms that both the page and the terminal use."""

from dataclasses import dataclass
from itertools import groupby

from disfl.editing.edits import edits_by_token
from disfl.transcript import Result


@dataclass(frozen=True, slots=True)
class Finding:
    """A run of tokens with one reason. `kind` is the kind of edit, or else the label."""

    token_start: int
    token_end: int
    text: str
    label: str
    kind: str
    probability: float
    deleted: bool
    replacement: str


def findings(result: Result) -> list[Finding]:
    """Every token that is not labelled `keep`, grouped by edit and label."""
    tokens = result.tokens
    edit_of = edits_by_token(result)
    found = []
    for (label, deleted, edit), run in groupby(
        range(len(tokens)), lambda i: (tokens[i].label, tokens[i].deleted, edit_of.get(i))
    ):
        if label == "keep":
            continue
        indices = list(run)
        first, last = indices[0], indices[-1]
        found.append(
            Finding(
                first,
                last + 1,
                result.verbatim[tokens[first].char_start : tokens[last].char_end],
                label,
                (edit.kind if edit else "repair") if label == "edit" else label,
                sum(tokens[i].probability for i in indices) / len(indices),
                deleted,
                edit.repair.text if edit else "",
            )
        )
    return found


def reason(finding: Finding) -> str:
    """For example: edit (repair), replaced by “to Denver”."""
    name = f"edit ({finding.kind})" if finding.label == "edit" else finding.label.replace("_", " ")
    if not finding.deleted:
        return f"{name}, kept"
    if finding.replacement:
        return f"{name}, replaced by “{finding.replacement}”"
    return f"{name}, abandoned" if finding.label == "edit" else name


def clock(seconds: float) -> str:
    """A time as 1:02.5, or with hours as 1:01:02.5."""
    minutes, tenths = divmod(round(max(seconds, 0) * 10), 600)
    hours, minutes = divmod(minutes, 60)
    return f"{f'{hours}:{minutes:02}' if hours else minutes}:{tenths / 10:04.1f}"
