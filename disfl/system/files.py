"""Reads files as people save them, and writes them whole or not at all."""

import codecs
import errno
import gzip
import hashlib
import io
import os
import stat
import sys
import tempfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import chain
from pathlib import Path
from typing import BinaryIO, Self, TextIO, cast

from disfl.errors import DisflError
from disfl.system import limits
from disfl.system.encodings import decode_chunks

FilePath = str | os.PathLike[str]
#: Is shown a finished file under its hidden name, and says whether it may take its place.
Approval = Callable[[Path], bool]

_CHUNK_BYTES = 1 << 16
_GZIP_MAGIC = b"\x1f\x8b"
_ZIP_MAGIC = b"PK\x03\x04"


def is_standard(path: FilePath | None) -> bool:
    """Whether `path` stands for standard input or output."""
    return path is None or os.fspath(path) == "-"


def is_stream(path: FilePath | None) -> bool:
    """Whether what is written there is seen at once: it is standard output, a device or a named pipe."""
    return path is None or is_standard(path) or (os.path.exists(path) and not os.path.isfile(path))


def display_name(path: FilePath) -> str:
    """What messages call an input."""
    return "standard input" if is_standard(path) else os.fspath(path)


def decode(data: bytes, path: FilePath | None, encoding: str | None = None) -> str:
    """The text in `data`, with "\\n" for every newline and no byte-order mark."""
    return "".join(decode_chunks([data], path, encoding))


def read_text(path: FilePath, encoding: str | None = None) -> str:
    """All the text of a file, which may be gzipped; "-" is standard input."""
    return gather(read_chunks(path, encoding), path)


def read_lines(path: FilePath, encoding: str | None = None) -> Iterator[str]:
    """The lines of a file of any size, lazily and without their newlines."""
    for lines in line_batches(read_chunks(path, encoding), path):
        yield from (line.removesuffix("\n") for line in lines)


def read_chunks(path: FilePath, encoding: str | None = None) -> Iterator[str]:
    """Text as it arrives."""
    return decode_chunks(_read_bytes(path), display_name(path), encoding)


def is_zip(data: bytes) -> bool:
    """Whether the data opens as a zip archive, which a Word document is."""
    return data.startswith(_ZIP_MAGIC)


def open_content(path: FilePath, encoding: str | None = None) -> bytes | Iterator[str]:
    """All the bytes of a zip archive; of anything else, the text as it arrives."""
    chunks, head = _read_bytes(path), b""
    while len(head) < len(_ZIP_MAGIC) and _ZIP_MAGIC.startswith(head) and (chunk := next(chunks, b"")):
        head += chunk
    if is_zip(head):
        return _held(chain([head], chunks), display_name(path)).getvalue()
    return decode_chunks(chain([head] if head else [], chunks), display_name(path), encoding)


def read_content(path: FilePath, encoding: str | None = None) -> str | bytes:
    """All the bytes of a zip archive, or all the text of anything else."""
    content = open_content(path, encoding)
    return content if isinstance(content, bytes) else gather(content, path)


def gather(chunks: Iterable[str], path: FilePath) -> str:
    """All the chunks of a file that has to be held whole, within the size limit."""
    if not is_standard(path) and os.path.isfile(path) and os.path.getsize(path) > limits.MAX_FILE_BYTES:
        raise too_large(path)
    held, size = [], 0
    for chunk in chunks:
        held.append(chunk)
        if (size := size + len(chunk)) > limits.MAX_FILE_BYTES:
            raise too_large(path)
    return "".join(held)


def line_batches(chunks: Iterable[str], path: FilePath) -> Iterator[list[str]]:
    """The lines that each chunk completes, with their newlines."""
    partial, count = "", 0
    for chunk in chunks:
        *lines, partial = (partial + chunk).split("\n")
        for number, line in enumerate([*lines, partial], count + 1):
            if len(line) > limits.MAX_LINE_CHARS:
                raise DisflError(
                    f"the line is longer than the limit of {limits.MAX_LINE_CHARS:,} characters",
                    "Break it into shorter lines.",
                    display_name(path),
                    number,
                )
        count += len(lines)
        if lines:
            yield [line + "\n" for line in lines]
    if partial:
        yield [partial]


def too_large(path: FilePath) -> DisflError:
    """The error for more than can be held whole."""
    return DisflError(
        f"the file is larger than the limit of {limits.MAX_FILE_BYTES // limits.MEGABYTE} MB",
        "Split it into smaller files.",
        display_name(path),
    )


def _read_bytes(path: FilePath) -> Iterator[bytes]:
    name = display_name(path)
    try:
        with ExitStack() as stack:
            if is_standard(path) and sys.stdin is None:
                return
            opened = sys.stdin.buffer if is_standard(path) else stack.enter_context(open(path, "rb"))
            stream = cast(io.BufferedReader, opened)
            head = stream.read1(_CHUNK_BYTES)
            if head == _GZIP_MAGIC[:1]:
                head += stream.read1(_CHUNK_BYTES)
            chunks = chain([head], iter(lambda: stream.read1(_CHUNK_BYTES), b"")) if head else ()
            yield from _unpack(chunks, name) if head.startswith(_GZIP_MAGIC) else chunks
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise DisflError("the gzip data is cut off or damaged", "Copy or pack it again.", name) from None
    except FileNotFoundError:
        raise DisflError("there is no such file", "Check the path.", name) from None
    except IsADirectoryError:
        raise DisflError("this is a folder", "Name a file in it.", name) from None
    except OSError as error:
        raise DisflError(
            f"cannot read it: {_reason(error)}", "Check the path and its permissions.", name
        ) from None


def _held(chunks: Iterable[bytes], name: str) -> io.BytesIO:
    packed = io.BytesIO()
    for chunk in chunks:
        packed.write(chunk)
        if packed.tell() > limits.MAX_FILE_BYTES:
            raise too_large(name)
    packed.seek(0)
    return packed


def _unpack(chunks: Iterable[bytes], name: str) -> Iterator[bytes]:
    """Measure before yielding anything, so that a gzip bomb costs neither memory nor hours of cleaning."""
    with gzip.GzipFile(fileobj=_held(chunks, name)) as unpacked:
        if unpacked.seek(limits.MAX_UNPACKED_BYTES + 1) > limits.MAX_UNPACKED_BYTES:
            megabytes = limits.MAX_UNPACKED_BYTES // limits.MEGABYTE
            raise DisflError(
                f"the file unpacks to more than the limit of {megabytes} MB",
                "Split it or, if it is plain lines, unpack it into a pipe: zcat FILE | disfl clean",
                name,
            )
        unpacked.seek(0)
        yield from iter(lambda: unpacked.read(_CHUNK_BYTES), b"")


class Spool:
    """Text that is set aside: in memory while it is short, and then in a temporary file."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(  # noqa: SIM115
            limits.MEGABYTE, "w+", encoding="utf-8", errors="surrogatepass", newline=""
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(OSError):
            self._file.close()

    def add(self, text: str) -> None:
        """Put more at its end."""
        with explaining_failure("a temporary file"):
            self._file.write(text)
            self._file.flush()

    def chunks(self) -> Iterator[str]:
        """All of it, from the start."""
        self._file.seek(0)
        return iter(lambda: self._file.read(_CHUNK_BYTES), "")


def write_atomic(path: FilePath, content: str | bytes) -> None:
    """Write a file whole or not at all. Text is written as UTF-8."""
    with _replacing(path) as stream:
        stream.write(content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content)


@contextmanager
def open_output(path: FilePath | None, approve: Approval | None = None) -> Iterator[TextIO]:
    """UTF-8 text to a file that appears only once it is whole, or to standard output for None or "-".

    A name that ends in .gz is packed.
    """
    if path is not None and not is_standard(path):
        with _replacing(path, approve) as raw, ExitStack() as stack:
            if os.fspath(path).lower().endswith(".gz"):
                # No name or time in the header, so that the same text gives the same bytes.
                raw = cast(BinaryIO, stack.enter_context(gzip.GzipFile("", "wb", fileobj=raw, mtime=0)))
            yield cast(TextIO, codecs.getwriter("utf-8")(raw, "backslashreplace"))
        return
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    with explaining_failure("standard output"):
        yield sys.stdout
        sys.stdout.flush()


def write_bytes(output: TextIO, data: bytes) -> None:
    """Write a file that is not text to what `open_output` gave."""
    output.flush()
    (output.stream if isinstance(output, codecs.StreamWriter) else output.buffer).write(data)


def check_not_input(output: FilePath | None, inputs: Iterable[FilePath | None], overwrite: bool) -> None:
    """Refuse to write over an input, under any of its names, unless `overwrite` allows it."""
    if is_standard(output):
        # Appending to the file being read would never end, so no flag allows it.
        target, remedy = identity(sys.stdout), "Write to another file, or use -o with --overwrite."
    else:
        target, remedy = None if overwrite else identity(output), "Choose another output, or add --overwrite."
    if target and any(identity(sys.stdin if is_standard(p) else p) == target for p in filter(None, inputs)):
        raise DisflError("the output would replace an input", remedy, output)


def identity(file: FilePath | TextIO | None) -> tuple[int, int] | None:
    """What all the names of one regular file share; None for anything else."""
    if file is None:
        return None
    try:
        found = os.stat(file if isinstance(file, str | os.PathLike) else file.fileno())
    except (OSError, ValueError):
        return None
    return (found.st_dev, found.st_ino) if stat.S_ISREG(found.st_mode) else None


def is_among(file: FilePath | None, others: Iterable[FilePath]) -> bool:
    """Whether a file is one of the others, under any name."""
    return (own := identity(file)) is not None and own in map(identity, others)


def modified(path: FilePath) -> int | None:
    """When a file last changed, for a cache's key; None if it is no file."""
    return os.stat(path).st_mtime_ns if os.path.isfile(path) else None


def digest(path: FilePath) -> str | None:
    """What tells one content from another; None if it is no file, or cannot be read."""
    if not os.path.isfile(path):
        return None
    with suppress(OSError), open(path, "rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
    return None


def remove_leftovers(folder: Path, names: Iterable[str]) -> None:
    """Remove the unfinished copies of these files that a killed process left in `folder`."""
    prefixes = {_partial_prefix(name) for name in names}
    with suppress(OSError):
        for entry in os.listdir(folder):
            if entry.endswith(".partial") and entry.rsplit(".", 2)[0] in prefixes:
                (folder / entry).unlink()


def _partial_prefix(name: str) -> str:
    # Short, so that the longest legal name still has room for the suffix.
    return f".{name[:50]}"


@contextmanager
def _replacing(path: FilePath, approve: Approval | None = None) -> Iterator[BinaryIO]:
    with explaining_failure(path):
        if os.path.exists(path) and not os.path.isfile(path):
            # A device or a named pipe must be written to, not replaced.
            with open(path, "wb") as stream:
                yield stream
            return
        target = Path(os.path.realpath(path))
        target.parent.mkdir(parents=True, exist_ok=True)
        partial = target.with_name(f"{_partial_prefix(target.name)}.{os.urandom(4).hex()}.partial")
        try:
            with open(partial, "xb") as stream:
                with suppress(OSError):
                    partial.chmod(stat.S_IMODE(target.stat().st_mode))
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            if approve is None or approve(partial):
                os.replace(partial, target)
        finally:
            with suppress(OSError):
                partial.unlink()


@contextmanager
def explaining_failure(path: FilePath) -> Iterator[None]:
    """Turn a failed write to `path` into a DisflError."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        remedy = "Free some space, or write elsewhere." if full else "Check the path and its permissions."
        raise DisflError(f"cannot write it: {_reason(error)}", remedy, path) from None


def _reason(error: OSError) -> str:
    return (error.strerror or str(error)).lower()
