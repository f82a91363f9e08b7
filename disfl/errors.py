"""The one error that bad input raises."""

from importlib import import_module
from os import PathLike
from types import ModuleType


class DisflError(Exception):
    """Bad input, with its cause, its remedy and, where known, its file and line."""

    def __init__(
        self,
        cause: str,
        remedy: str = "",
        path: str | PathLike[str] | None = None,
        line: int | None = None,
    ) -> None:
        super().__init__(cause, remedy, path, line)
        self.cause = cause
        self.remedy = remedy
        self.path = path
        self.line = line

    def __str__(self) -> str:
        place = [str(self.path)] if self.path is not None else []
        if self.line is not None:
            place.append(f"line {self.line}")
        message = f"{self.cause.rstrip('.')}. {self.remedy}".rstrip()
        return f"{', '.join(place)}: {message}" if place else message


def require(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or name the command that installs it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise DisflError(
            f"this needs the package {module.partition('.')[0]}, which is not installed",
            f'In the disfl checkout, run: pip install ".[{extra}]"',
        ) from error
