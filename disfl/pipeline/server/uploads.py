"""Cleans a file that was sent, by running `disfl clean` on a copy in a private folder."""

import io
import json
import os
import re
from contextlib import redirect_stderr, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from disfl import formats
from disfl.errors import DisflError
from disfl.pipeline.cleaning import clean
from disfl.pipeline.server.dictation import language_refusal
from disfl.pipeline.work import Settings
from disfl.system import files, limits

#: The options of `disfl clean` that name a file. A request sends the file itself.
ATTACHMENTS = ("symbols", "lm", "lexicon", "weights")
_GZIP = b"\x1f\x8b"
_WORD = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"
_WINDOWS_DEVICE = re.compile(r"(?:con|prn|aux|nul|com\d|lpt\d) *(?:\.|$)", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Upload:
    """A file's bytes, the name that its sender gave, and the files and flags that a lattice needs."""

    data: bytes
    name: str | None = None
    attachments: dict[str, bytes] = field(default_factory=dict)
    lattice_flags: dict[str, Any] = field(default_factory=dict)

    @property
    def is_packed(self) -> bool:
        """Whether it is gzip or zip, whose size says nothing of the work."""
        return self.data.startswith(_GZIP) or files.is_zip(self.data)


class Output(NamedTuple):
    """The cleaned file, and what the command would have said on standard error."""

    data: bytes
    media_type: str
    warnings: list[str]


def clean_upload(upload: Upload, settings: Settings, folder: Path, most_bytes: int) -> Output:
    """Clean it in `folder`, which is the caller's to remove. A process runs one of these at a time."""
    name = _safe_name(upload.name)
    source, target = folder / "in" / name, folder / "out" / name
    # Messages may quote the file, so they go to its sender and never to the log.
    told = io.StringIO()

    def without_folder(message: str) -> str:
        return message.replace(f"{source.parent}{os.sep}", "").replace(f"{folder}{os.sep}", "")

    try:
        _save(source, upload.data, most_bytes)
        settings = _with_attachments(upload, settings, folder, most_bytes)
        if upload.name is None and (left := _foreign_dictation(source, settings)):
            return left
        with redirect_stderr(told):
            good = clean([str(source)], str(target), settings, overwrite=False, jobs=1, redo=False)
    except DisflError as error:
        raise DisflError(without_folder(str(error))) from None
    messages = [without_folder(line).removeprefix("disfl: ") for line in told.getvalue().splitlines()]
    if not good:
        raise DisflError("\n".join(messages[:10]))
    data = target.read_bytes()
    return Output(data, _media_type(data, settings), messages)


def _safe_name(name: str | None) -> str:
    """A name that stays in its folder. Only its stem and extension matter, to ids and to formats."""
    last = re.split(r"[/\\]", name or "")[-1]
    plain = re.sub(r"(?i)(?:\.gz)+$", "", re.sub(r"[^\w .()-]", "_", last[-60:]).strip(". "))
    return f"_{plain}" if _WINDOWS_DEVICE.match(plain) else plain or "input"


def _save(path: Path, data: bytes, most_bytes: int) -> None:
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(data)
    # In Latin-1 a character is a byte.
    if data.startswith(_GZIP) and sum(map(len, files.read_chunks(path, "latin-1"))) > most_bytes:
        cause = f"it unpacks to more than the limit of {most_bytes / limits.MEGABYTE:g} MB"
        raise DisflError(cause, "Split it, or start the server with a larger --max-body.", path)


def _with_attachments(upload: Upload, settings: Settings, folder: Path, most_bytes: int) -> Settings:
    paths = {option: folder / option for option in ATTACHMENTS if option in upload.attachments}
    for option, path in paths.items():
        _save(path, upload.attachments[option], most_bytes)
    if symbols := paths.pop("symbols", None):
        settings = replace(settings, symbols=str(symbols))
    if not paths and not upload.lattice_flags:
        return settings
    from disfl.lattice.settings import with_flags

    return replace(settings, joint=with_flags(paths.pop("weights", None), **paths, **upload.lattice_flags))


def _foreign_dictation(source: Path, settings: Settings) -> Output | None:
    """Plain text with no name is a dictation, which comes back where the command would refuse it."""
    if settings.model or settings.to or settings.read.format:
        return None
    text = files.read_content(source, settings.read.encoding)
    if isinstance(text, bytes) or not (refusal := language_refusal(text, settings)):
        return None
    is_plain = formats.recognise(text, source, settings.read) == "text"
    return Output(text.encode(), "text/plain", [refusal]) if is_plain else None


def _media_type(data: bytes, settings: Settings) -> str:
    if files.is_zip(data):
        return _WORD
    if settings.to and formats.extension(settings.to) == ".jsonl":
        return "application/x-ndjson"
    with suppress(ValueError, RecursionError):
        if data.lstrip().startswith((b"{", b"[")):
            json.loads(data)
            return "application/json"
    return "text/plain"
