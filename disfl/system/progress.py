"""A progress bar for one long task."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import Progress


@contextmanager
def progress_bar(
    name: str, total: float, done: int = 0, console: Console | None = None
) -> Iterator[Callable[[float], None]]:
    """Gives the function that advances the bar, which shows only where standard error is a terminal."""
    console = console or Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(name.replace("[", r"\["), total=total, completed=done)
        yield lambda amount: bar.advance(task, amount)
