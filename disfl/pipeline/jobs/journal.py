"""Remembers which outputs are finished, and from what, so that a run can resume."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import disfl
from disfl.pipeline.work import Outcome, Task, Work
from disfl.system import files

JOURNAL_NAME = ".disfl-done"
# Stands for the digest of an output that was changed before any was noted, and so equals none.
_CHANGED = "changed"


class _Entry(NamedTuple):
    """Digests of all that made an output, if it is finished, and of the output as we wrote it, if known."""

    recipe: str | None = None
    written: str | None = None


class Journal:
    """A hidden file in the output folder. Each line has an output's name and its `_Entry`.

    Digests are of content, not of times, so copying or touching the files redoes nothing.
    """

    def __init__(self, folder: Path, work: Work) -> None:
        self._folder = folder
        self._path = folder / JOURNAL_NAME
        self._work = _work_digest(work)
        self._entries = dict(self._read())
        self._note_later_changes()
        self._started: dict[Task, str | None] = {}
        #: The finished outputs that someone has changed.
        self.changed: list[Path] = []

    def unfinished(self, tasks: Sequence[Task], redo: bool) -> list[Task]:
        """The tasks left to do. They are struck off first, in case this run is killed between two writes."""
        for task in tasks:
            name, digest = self._name(task), self._digest(task)
            recipe, written = self._entries.get(name, _Entry())
            if redo or digest is None or recipe != digest or not task.target.is_file():
                self._entries[name] = _Entry(None, written)
                self._started[replace(task, written=written, redo=redo)] = digest
            elif written is not None and written != files.digest(task.target):
                self.changed.append(task.target)
        self.save()
        return list(self._started)

    def record(self, outcome: Outcome) -> None:
        """Note what a task wrote. One with errors stays unfinished."""
        if outcome.written is None:
            return
        task = outcome.task
        # A file that was replaced has become its own output, and must not be worked on twice.
        in_place = files.identity(task.source) == files.identity(task.target)
        recipe = None if outcome.errors else self._digest(task) if in_place else self._started[task]
        self._entries[self._name(task)] = entry = _Entry(recipe, outcome.written)
        with files.explaining_failure(self._path), open(self._path, "a", encoding="ascii") as stream:
            stream.write(json.dumps([self._name(task), *entry]) + "\n")

    def save(self) -> None:
        """Write it again in order, which makes it the same for any number of workers."""
        rows = ([name, *entry] for name, entry in sorted(self._entries.items()) if any(entry))
        files.write_atomic(self._path, "".join(json.dumps(row) + "\n" for row in rows))

    def _read(self) -> Iterator[tuple[str, _Entry]]:
        with suppress(OSError), open(self._path, "rb") as stream:
            for line in stream:
                # A line that a crash cut off only means that its file is done again.
                with suppress(ValueError, TypeError, RecursionError):
                    name, *digests = json.loads(line)
                    yield str(name), _Entry(*(str(digest) if digest else None for digest in digests))

    def _note_later_changes(self) -> None:
        """The first release noted no output's digest, so only the journal's own time tells of a change."""
        saved = files.modified(self._path) or 0
        for name, entry in self._entries.items():
            if entry.written is None and (files.modified(self._folder / name) or 0) > saved:
                self._entries[name] = entry._replace(written=_CHANGED)

    def _name(self, task: Task) -> str:
        return task.target.relative_to(self._folder).as_posix()

    def _digest(self, task: Task) -> str | None:
        content = files.digest(task.source)
        return content and hashlib.sha256(f"{self._work} {content}".encode()).hexdigest()[:32]


def _work_digest(work: Work) -> str:
    named = [work.settings.model, *work.settings.lattice_files]
    shipped = sorted((Path(disfl.__file__).parent / "model" / "data").glob("*.*"))
    contents = [files.digest(path) for path in [*named, *shipped] if path]
    return hashlib.sha256(ascii((disfl.__version__, work, contents)).encode()).hexdigest()
