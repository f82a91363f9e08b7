"""Finds the files that folders and globs stand for, and names each one's output."""

import glob
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

from disfl import formats
from disfl.errors import DisflError
from disfl.pipeline.work import Settings, Task
from disfl.system import files
from disfl.system.process import tell

# Recordings often lie beside their transcripts.
_MEDIA = frozenset(
    {".aac", ".aiff", ".avi", ".flac", ".m4a", ".mkv", ".mov", ".mp3",
     ".mp4", ".ogg", ".opus", ".sph", ".wav", ".webm", ".wma"}
)  # fmt: skip


@dataclass(frozen=True, slots=True)
class Source:
    """An input file, and the folder that its output's path starts from."""

    path: Path
    root: Path


def is_collection(argument: str) -> bool:
    """Whether an argument is a folder or a glob. A file's real name is never a pattern."""
    if files.is_standard(argument):
        return False
    return os.path.isdir(argument) or (glob.escape(argument) != argument and not os.path.exists(argument))


def is_folder(output: str, inputs: Sequence[str]) -> bool:
    """Whether -o means a folder: it is one, ends like one, or is a new, plain name for many inputs."""
    if files.is_standard(output):
        return False
    if os.path.isdir(output) or output.endswith(("/", os.sep)):
        return True
    many = len(inputs) > 1 or is_collection(inputs[0])
    return many and not os.path.exists(output) and formats.format_of_path(output) is None


def one_target(output: str | None, jobs: int) -> Path | None:
    """The file that -o names, or None for standard output. One process writes it, whatever `jobs` asks."""
    if jobs != 1:
        tell("--jobs takes effect only with an output folder (-o FOLDER/).")
    return None if output is None or files.is_standard(output) else Path(output)


def find_sources(arguments: Sequence[str], output: Path | None = None) -> list[Source]:
    """The files that the arguments name, in order. Folders and globs leave out what lies at `output`."""
    sources: list[Source] = []
    for argument in arguments:
        if not is_collection(argument):
            sources.append(Source(Path(argument), Path(argument).parent))
            continue
        if os.path.isdir(argument):
            root, matches = Path(argument), [argument]
        else:
            root = Path(*takewhile(lambda part: glob.escape(part) == part, Path(argument).parts))
            matches = sorted(glob.glob(argument, recursive=True))
            if not matches:
                raise DisflError(
                    "no file has this name or matches it as a pattern", "Check the path.", argument
                )
        found = dict.fromkeys(path for match in matches for path in _walk(Path(match)))
        if output is not None and not root.resolve().is_relative_to(output.resolve()):
            own = os.path.realpath(output) + os.sep
            found = {path: None for path in found if not (os.path.realpath(path) + os.sep).startswith(own)}
        sources += [Source(path, root) for path in found if path.suffix.lower() not in _MEDIA]
    return sources


def _walk(path: Path) -> Iterator[Path]:
    if not path.is_dir():
        yield path
        return
    unreadable: list[OSError] = []
    for folder, folders, names in os.walk(path, onerror=unreadable.append):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        paths = (Path(folder, name) for name in sorted(names) if not name.startswith("."))
        # A broken link stays, to be reported; a named pipe would wait for ever.
        yield from (each for each in paths if each.is_file() or not each.exists())
    yield from (Path(error.filename) for error in unreadable)


def plan(inputs: Sequence[str], folder: Path, settings: Settings, overwrite: bool) -> list[Task]:
    """One task a file. No two share an output, and none replaces an input unasked."""
    if any(map(files.is_standard, inputs)):
        raise DisflError("standard input has no name to take in a folder", "Give -o a file's name.", folder)
    sources = find_sources(inputs, folder)
    sources = list({os.path.abspath(source.path): source for source in reversed(sources)}.values())[::-1]
    names = [source.path.relative_to(source.root) for source in sources]
    if len(set(names)) < len(names) or any(".." in name.parts for name in names):
        paths = [os.path.abspath(source.path) for source in sources]
        common = os.path.commonpath([os.path.dirname(path) for path in paths])
        names = [Path(path).relative_to(common) for path in paths]
    renamed = [_output_name(name, source.path, settings) for name, source in zip(names, sources, strict=True)]
    # talk.srt and talk.vtt would both become talk.txt, so they become talk.srt.txt and talk.vtt.txt.
    uses = Counter(str(name).casefold() for name in renamed)
    tasks = [
        Task(
            source.path,
            folder / (new if new == old or uses[str(new).casefold()] == 1 else f"{old}{new.suffix}"),
        )
        for source, old, new in zip(sources, names, renamed, strict=True)
    ]
    _check_targets(tasks, overwrite)
    return tasks


def _output_name(name: Path, source: Path, settings: Settings) -> Path:
    unpacked = name.with_suffix("") if name.suffix.lower() == ".gz" else name
    if settings.to is None and not _is_lattice(source, settings):
        return name
    extension = formats.extension(settings.to or "text")
    # The end of "talk.2024-05-01" is no extension.
    stem = unpacked.stem if unpacked.suffix[1:].isalpha() else unpacked.name
    return unpacked.with_name(stem + extension)


def _is_lattice(path: Path, settings: Settings) -> bool:
    if formats.format_of_path(path) is not None or not path.is_file():
        return False
    try:
        head = next(files.read_chunks(path, settings.read.encoding), "")
        return formats.recognise(head, path, settings.read) not in formats.FORMATS
    except DisflError:
        return False


def _check_targets(tasks: Sequence[Task], overwrite: bool) -> None:
    readers = {files.identity(task.source): task for task in tasks}
    writers: dict[Path, Task] = {}
    for task in tasks:
        if (rival := writers.setdefault(task.target, task)) is not task:
            cause = f"both {rival.source} and {task.source} would be written here"
            raise DisflError(cause, "Rename one of them.", task.target)
        target = files.identity(task.target)
        if target is None or target not in readers:
            continue
        if files.identity(task.source) != target:
            cause = f"the output of {task.source} would replace this other input"
            raise DisflError(cause, "Choose another output folder.", task.target)
        files.check_not_input(task.target, [task.source], overwrite)
