"""Finds the files that folders and globs stand for, and names each one's output."""

import glob
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count, takewhile
from pathlib import Path, PurePath
from typing import Any

from disfl import formats
from disfl.errors import DisflError
from disfl.pipeline.corrections import SET_ASIDE
from disfl.pipeline.work import Settings, Task
from disfl.system import files
from disfl.system.process import tell

# Recordings often lie beside their transcripts.
_MEDIA = frozenset(
    {".aac", ".aiff", ".avi", ".flac", ".m4a", ".mkv", ".mov", ".mp3",
     ".mp4", ".ogg", ".opus", ".sph", ".wav", ".webm", ".wma"}
)  # fmt: skip
# A shell sorts by code point or by its locale, which may pass over case and punctuation.
_SHELL_ORDERS: tuple[Callable[[Path], Any], ...] = (
    str,
    lambda path: path.parts,
    lambda path: str(path).casefold(),
    lambda path: re.sub(r"[\W_]", "", str(path).casefold()),
)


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
        wanted = (path for path in found if path.suffix.lower() not in _MEDIA)
        sources += [Source(path, root) for path in wanted if not SET_ASIDE.search(path.name)]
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
    root = _expanded_from(inputs, folder)
    names = [source.path.relative_to(root or source.root) for source in sources]
    if len(set(names)) < len(names) or any(".." in name.parts for name in names):
        names = below_common_folder([Path(os.path.abspath(source.path)) for source in sources])
    renamed = [_output_name(name, source.path, settings) for name, source in zip(names, sources, strict=True)]
    # talk.srt and talk.vtt would both become talk.txt, so they become talk.srt.txt and talk.vtt.txt.
    uses = Counter(map(folded, renamed))
    tasks = [
        Task(
            source.path,
            folder / (new if new == old or uses[folded(new)] == 1 else f"{old}{new.suffix}"),
        )
        for source, old, new in zip(sources, names, renamed, strict=True)
    ]
    tasks = _told_apart(tasks)
    _check_targets(tasks, overwrite)
    return tasks


def _expanded_from(inputs: Sequence[str], output: Path) -> Path | None:
    """If the inputs are plainly what a shell made of one glob, the folder that they share.

    They are then all of its matches, in order. One file from each folder, or folders alone, are as likely
    to have been typed one by one.
    """
    paths = [Path(argument) for argument in inputs]
    per_folder = Counter(path.parent for path in paths if path.is_file())
    if max(per_folder.values(), default=0) < 2 or not all(map(os.path.lexists, paths)):
        return None
    shared = _shared_parts(paths)
    root = Path(*shared)
    if all(path.parent == root and not path.is_dir() for path in paths):
        return root
    if any(path.anchor for path in paths) and len(shared) < 2:
        return None
    if not any(paths == sorted(paths, key=order) for order in _SHELL_ORDERS):
        return None
    # What an earlier run wrote must not change the names.
    is_apart = not root.resolve().is_relative_to(own := output.resolve())
    given, found = set(paths), set()
    for match in map(Path, glob.iglob(_narrowest_glob(paths, root), recursive=True)):
        if match in given:
            found.add(match)
        elif not (is_apart and match.resolve().is_relative_to(own)):
            return None
    return root if len(found) == len(paths) else None


def _narrowest_glob(paths: Sequence[Path], root: Path) -> str:
    below = [path.relative_to(root).parts for path in paths]
    if len(set(map(len, below))) == 1:
        parts = [_wildcard(names) for names in zip(*below, strict=True)]
    else:
        levels = min(map(len, below)) - 1
        parts = [_wildcard([each[level] for each in below]) for level in range(levels)]
        parts += ["**", _wildcard([path.name for path in paths])]
    return os.path.join(glob.escape(str(root)), *parts)


def _wildcard(names: Sequence[str]) -> str:
    head = "".join(_common_start(names))
    tail = "".join(_common_start([name[len(head) :][::-1] for name in names]))[::-1]
    return glob.escape(head) + "*" * (len(set(names)) > 1) + glob.escape(tail)


def _shared_parts(paths: Sequence[PurePath]) -> list[str]:
    return _common_start([path.parent.parts for path in paths])


def _common_start(sequences: Sequence[Sequence[str]]) -> list[str]:
    levels = zip(*sequences, strict=False)
    return [parts[0] for parts in takewhile(lambda parts: len(set(parts)) == 1, levels)]


def below_common_folder(paths: Sequence[PurePath]) -> list[Path]:
    """Absolute paths from their common folder on. Windows' drives have none, so each becomes a folder."""
    if shared := len(_shared_parts(paths)):
        return [Path(*path.parts[shared:]) for path in paths]
    return [Path(re.sub(r"\W+", "_", path.drive).strip("_"), *path.parts[1:]) for path in paths]


def folded(path: PurePath) -> str:
    """What is left of a name where, as on Windows and macOS, case or Unicode's normal form does not count."""
    return unicodedata.normalize("NFD", unicodedata.normalize("NFD", str(path)).casefold())


def _told_apart(tasks: Sequence[Task]) -> list[Task]:
    """Of outputs that would be one file on such a disk, all but the first in sorted order gain a number."""
    firsts: dict[str, Path] = {}
    for target in sorted((task.target for task in tasks), key=str):
        firsts.setdefault(folded(target), target)
    apart = []
    for task in tasks:
        first, target = firsts[folded(task.target)], task.target
        if str(target) != str(first) and not files.is_among(target, [task.source]):
            name = Path(target.name.removesuffix(".gz"))
            ending = target.name.removeprefix(name.stem)
            numbered = (task.target.with_name(f"{name.stem}-{n}{ending}") for n in count(2))
            target = next(each for each in numbered if folded(each) not in firsts)
            firsts[folded(target)] = target
            tell(f"{task.source} is written as {target}, since some disks take {task.target} for {first}.")
        apart.append(Task(task.source, target))
    return apart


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
