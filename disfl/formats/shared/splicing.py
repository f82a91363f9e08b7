"""Change a file's text in places, and keep every other character."""

from collections.abc import Iterable


def spliced(text: str, changes: Iterable[tuple[int, int, str]]) -> str:
    """The text with each `start:end` replaced, and every other character as it was."""
    parts, position = [], 0
    for start, end, replacement in sorted(changes):
        parts.append(text[position:start] + replacement)
        position = end
    return "".join(parts) + text[position:]


def without_dropped(lines: Iterable[str | None]) -> str:
    """The text of a file's lines, among which None stands for one that is gone."""
    return "\n".join(line for line in lines if line is not None)


def as_field(text: str) -> str:
    """A name or a word for a format whose fields are parted by spaces."""
    return "_".join(text.split())
