"""What a command does to one input: all that decides it, and how its output is made and written."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar, NamedTuple, TextIO

from disfl.errors import DisflError
from disfl.formats import ReadOptions
from disfl.pipeline import corrections
from disfl.system import files
from disfl.system.process import use_one_thread
from disfl.transcript import Level, Result

if TYPE_CHECKING:
    from disfl.lattice.settings import JointSettings


@dataclass(frozen=True, slots=True, kw_only=True)
class Settings:
    """None leaves a choice to the input: `model` to its words, `to` to its format, `joint` to its header."""

    model: str | None = None
    level: Level = "default"
    threshold: float | None = None
    protect: tuple[str, ...] = ()
    fillers: tuple[str, ...] = ()
    read: ReadOptions = field(default_factory=ReadOptions)
    #: Whether to go by the input's own marks; None is if it has any.
    own_marks: bool | None = None
    pinyin: bool = False
    to: str | None = None
    symbols: str | None = None
    frame_shift: float | None = None
    joint: JointSettings | None = None
    #: With no `model`: the one for the input as a whole, which takes the lines that show no language.
    usual_model: str = "en"

    @property
    def lattice_files(self) -> list[str | Path]:
        """Whichever are given of the symbol table, the language model and the lexicon."""
        named = [self.symbols, *((self.joint.lm, self.joint.lexicon) if self.joint else ())]
        return [path for path in named if path is not None]


@dataclass(frozen=True, slots=True)
class Piece:
    """The next stretch of output, the results behind it, and any parts of the input that were bad.

    A file that is not text comes whole, as `packed`; its `text` is for a terminal or a shared output.
    One that `is_provisional` is part of a file that is of no use unless the rest follows.
    """

    text: str
    results: Sequence[Result] = ()
    errors: Sequence[DisflError] = ()
    packed: bytes = b""
    is_provisional: bool = False


@dataclass(frozen=True)
class Work(ABC):
    """It is sent to workers, and its fields are all that a journal compares, besides the files."""

    settings: Settings
    #: The work's name in messages, such as "cleaning".
    doing: ClassVar[str]

    @abstractmethod
    def _pieces(self, path: files.FilePath) -> Iterator[Piece]: ...

    @property
    def is_for_correcting(self) -> bool:
        """Whether people go on to work in its outputs."""
        return False

    def endangers(self, target: Path, new: Path, in_place: bool) -> bool:
        """Whether to fear for marks in a file of unknown history, were `new` to replace it."""
        marked = not in_place and corrections.holds_marks(target, target, surely=True)
        return marked and not corrections.holds_marks(new, target)

    def pieces(self, path: files.FilePath) -> Iterator[Piece]:
        """A file's output. Whatever goes wrong becomes a DisflError, so that other files are still done."""
        try:
            yield from self._pieces(path)
        except DisflError as error:
            if error.path is not None:
                raise
            raise DisflError(error.cause, error.remedy, files.display_name(path), error.line) from None
        except MemoryError:
            raise DisflError(
                "there is not enough memory for it", "Split it into smaller files.", path
            ) from None
        except Exception as error:
            remedy = "This is a fault in disfl: please report it, with the file if you can."
            raise DisflError(
                f"{self.doing} failed with {error!r}", remedy, files.display_name(path)
            ) from error


def write_pieces(
    pieces: Iterable[Piece],
    target: Path | None,
    report: Callable[[DisflError], None],
    all_or_nothing: bool,
    approve: files.Approval,
) -> bool:
    """Write each piece as it comes, and return whether none had errors.

    Errors with no results make no file: it would only have the empty lines that stand for them.
    """
    complete, has_results = True, False

    def approve_if_of_use(new: Path) -> bool:
        return (complete or has_results) and approve(new)

    with ExitStack() as stack:
        output: TextIO | None = None
        for piece in pieces:
            for error in piece.errors:
                if all_or_nothing:
                    raise error
                report(error)
                complete = False
            has_results = has_results or bool(piece.results)
            if piece.text or piece.packed:
                output = output or stack.enter_context(files.open_output(target, approve_if_of_use))
                if piece.packed and not output.isatty():
                    files.write_bytes(output, piece.packed)
                else:
                    output.write(piece.text)
                if target is None:
                    output.flush()
        if output is None and complete:
            stack.enter_context(files.open_output(target, approve))
    return complete


@dataclass(frozen=True, slots=True)
class Task:
    """An input file, and the file that it becomes. `written` is that file's digest when we last wrote it."""

    source: Path
    target: Path
    written: str | None = None
    redo: bool = False


class Outcome(NamedTuple):
    """How a task ended. `written` is the digest of its output, if that was put in place."""

    task: Task
    errors: list[DisflError]
    written: str | None = None
    notice: str | None = None

    @property
    def is_left_alone(self) -> bool:
        """Whether the file that was there stays, for the sake of its corrections."""
        return self.written is None and self.notice is not None


def run_task(task: Task, work: Work) -> Outcome:
    """Write a task's target. Running it twice does no harm, so a lost task is simply run again."""
    use_one_thread()
    errors: list[DisflError] = []
    written = notice = None
    in_place = files.identity(task.source) == files.identity(task.target)

    # Asked at the last moment, since a person may save a correction while a long job runs.
    def approve(new: Path) -> bool:
        nonlocal written, notice
        if _would_lose_work(task, work, new, in_place):
            if not task.redo and not in_place:
                notice = corrections.left_alone(task.target, was_changed=task.written is not None)
                return False
            notice = corrections.set_aside(task.target)
        written = files.digest(new)
        return True

    try:
        write_pieces(work.pieces(task.source), task.target, errors.append, in_place, approve)
    except DisflError as error:
        return Outcome(task, [*errors, error], None, notice)
    return Outcome(task, errors, written, notice)


def _would_lose_work(task: Task, work: Work, new: Path, in_place: bool) -> bool:
    if not task.target.is_file():
        return False
    if in_place:
        at_risk = work.endangers(task.target, new, in_place)
    elif task.written is not None:
        at_risk = files.digest(task.target) != task.written
    else:
        at_risk = work.is_for_correcting or work.endangers(task.target, new, in_place)
    return at_risk and not corrections.loses_nothing(task.target, new)


def lost(task: Task) -> Outcome:
    """The outcome of a task that no worker survived."""
    remedy = "It may need more memory: split the file, or use fewer workers."
    return Outcome(task, [DisflError("every worker that was given this file died", remedy, task.source)])
