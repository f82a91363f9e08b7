"""Remembers which outputs are finished, and from what, so that a run can resume."""

import hashlib
import json
import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import disfl
from disfl.pipeline.work import Task, Work
from disfl.system import files

JOURNAL_NAME = ".disfl-done"


class Journal:
    """A hidden file in the output folder. Each line has an output's name and a digest of all that made it.

    Digests are of content, not of times, so copying or touching the inputs redoes nothing.
    """

    def __init__(self, folder: Path, work: Work) -> None:
        self._folder = folder
        self._path = folder / JOURNAL_NAME
        self._work = _work_digest(work)
        self._done = dict(self._read())
        self._started: dict[Task, str | None] = {}

    def unfinished(self, tasks: Sequence[Task], redo: bool) -> list[Task]:
        """The tasks left to do. They are struck off first, in case this run is killed between two writes."""
        for task in tasks:
            name, digest = self._name(task), self._digest(task)
            if redo or digest is None or self._done.get(name) != digest or not task.target.is_file():
                self._done.pop(name, None)
                self._started[task] = digest
        self.save()
        return list(self._started)

    def record(self, task: Task) -> None:
        """Note that a task is finished."""
        # A file that was replaced has become its own output, and must not be worked on twice.
        in_place = files.identity(task.source) == files.identity(task.target)
        digest = self._digest(task) if in_place else self._started[task]
        if digest is not None:
            self._done[self._name(task)] = digest
            with files.explaining_failure(self._path), open(self._path, "a", encoding="ascii") as stream:
                stream.write(json.dumps([self._name(task), digest]) + "\n")

    def save(self) -> None:
        """Write it again in order, which makes it the same for any number of workers."""
        files.write_atomic(self._path, "".join(json.dumps(row) + "\n" for row in sorted(self._done.items())))

    def _read(self) -> Iterator[tuple[str, str]]:
        with suppress(OSError), open(self._path, "rb") as stream:
            for line in stream:
                # A line that a crash cut off only means that its file is done again.
                with suppress(ValueError, TypeError, RecursionError):
                    name, digest = json.loads(line)
                    yield str(name), str(digest)

    def _name(self, task: Task) -> str:
        return task.target.relative_to(self._folder).as_posix()

    def _digest(self, task: Task) -> str | None:
        content = _file_digest(task.source)
        return content and hashlib.sha256(f"{self._work} {content}".encode()).hexdigest()[:32]


def _work_digest(work: Work) -> str:
    named = [work.settings.model, *work.settings.lattice_files]
    shipped = sorted((Path(disfl.__file__).parent / "model" / "data").glob("*.*"))
    contents = [_file_digest(path) for path in [*named, *shipped] if path]
    return hashlib.sha256(ascii((disfl.__version__, work, contents)).encode()).hexdigest()


def _file_digest(path: files.FilePath) -> str | None:
    if not os.path.isfile(path):
        return None
    with suppress(OSError), open(path, "rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
    return None
