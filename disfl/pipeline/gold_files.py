"""Reads the files that `train` and `evaluate` take for the truth."""

from pathlib import Path

from disfl.formats.annotated import jsonl
from disfl.formats.annotations import parse_annotated
from disfl.system import files
from disfl.system.process import tell
from disfl.transcript import Result


def read_gold(path: Path, format: str | None = None, encoding: str | None = None) -> list[Result]:
    """Warns of a file that is only partly checked: the rest are a model's own labels, which flatter it."""
    text, name = files.read_text(path, encoding), files.display_name(path)
    results = parse_annotated(text, name, format)
    if '"checked"' in text and jsonl.sniff(text):
        checked = jsonl.parse_checked(text, name)
        if any(checked) and not all(checked):
            tell(
                f"warning: {name}: only {sum(checked):,} of {len(checked):,} utterances are checked, but all "
                'are used. "Save checked" in the report leaves out the rest.'
            )
    return results
