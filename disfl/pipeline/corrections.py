"""Keeps a new output from destroying the marks or corrections in the file that it replaces."""

import filecmp
import os
import re
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import chain, count
from pathlib import Path

from disfl import formats
from disfl.errors import DisflError
from disfl.formats import annotations
from disfl.formats.annotated import telltales
from disfl.system import files
from disfl.system.process import tell

#: How the name of a copy that was set aside ends.
SET_ASIDE = re.compile(r"\.\d{8}-\d{6}(?:-\d+)?\.bak$")
# A new ELAN file says when it was made, so no two runs write quite the same.
_ELAN_DATE = re.compile(r'(<ANNOTATION_DOCUMENT\b[^<>]*?) DATE="[^"]*"')


def holds_marks(path: Path, name: Path, surely: bool = False) -> bool:
    """Whether the file at `path`, known as `name`, has marks; unless `surely`, a trace of them will do."""
    try:
        chunks = files.open_content(path)
        if isinstance(chunks, bytes):
            return False
        head = next(chunks, "")
        try:
            format = formats.recognise(head, name)
        except DisflError:
            return False  # markup that holds no marks, such as our own report
        if format == "text":
            signs = telltales.BracketSigns(map("".join, files.line_batches(chain([head], chunks), path)))
            return signs.are_marks or (not surely and signs.likely > 0)
        if format not in (*annotations.FORMATS, "json"):
            return False
        text = files.gather(chain([head], chunks), path)
    except DisflError:
        # What cannot be read cannot be shown to be worthless.
        return not surely
    return telltales.has_marks(text, format) or (not surely and telltales.has_traces(text, format))


def loses_nothing(target: Path, new: Path, may_grow: bool = False) -> bool:
    """Whether `new` has the same text, in any encoding; or, with `may_grow`, the same and then more."""
    with suppress(OSError, DisflError):
        if not target.stat().st_size or filecmp.cmp(target, new, shallow=False):
            return True
        old, fresh = (_ELAN_DATE.sub(r"\1", files.read_text(path), count=1) for path in (target, new))
        return old == fresh or (may_grow and old.endswith("\n") and fresh.startswith(old))
    return False


def set_aside(target: Path) -> str:
    """Copy a file to a name of its own, unless such a copy is there already. Returns the message to give."""
    with files.explaining_failure(target):
        earlier = (
            target.with_name(name)
            for name in sorted(os.listdir(target.parent))
            if SET_ASIDE.sub("", name) == target.name != name
        )
        copy = next((each for each in earlier if filecmp.cmp(each, target, shallow=False)), None)
        copy = copy or _new_copy(target)
    return f"{target} may have held corrections, so it is set aside as {copy}"


def _new_copy(target: Path) -> Path:
    stamp, numbers = time.strftime("%Y%m%d-%H%M%S"), count(2)
    copy = target.with_name(f"{target.name}.{stamp}.bak")
    while True:
        try:
            copy.touch(exist_ok=False)
            break
        except FileExistsError:
            copy = target.with_name(f"{target.name}.{stamp}-{next(numbers)}.bak")
    try:
        with suppress(OSError):
            shutil.copymode(target, copy)
        files.write_atomic(copy, target.read_bytes())
    except BaseException:
        copy.unlink(missing_ok=True)
        raise
    return copy


def setting_aside(target: Path | None, is_at_risk: Callable[[Path, Path], bool]) -> files.Approval:
    """For one output that the user named: it is always replaced, but what would be lost is copied first."""

    def approve(new: Path) -> bool:
        at_risk = target and target.is_file() and is_at_risk(target, new)
        if target and at_risk and not loses_nothing(target, new, may_grow=True):
            tell(set_aside(target))
        return True

    return approve


def left_alone(target: Path, was_changed: bool) -> str:
    """The message for an output in a folder that is not replaced."""
    why = "was changed after disfl wrote it" if was_changed else "differs, and may have been corrected"
    return f"{target} {why}, so it is left alone. To set it aside and write it anew, add --redo."
