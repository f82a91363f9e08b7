"""Watches a training run: its progress bar, its dev scores and its checkpoint."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import numpy as np
from rich.console import Console

from disfl.cleanup import Cleaner
from disfl.errors import DisflError
from disfl.model import Model, container
from disfl.scoring import predict, score
from disfl.system.files import write_atomic
from disfl.system.progress import progress_bar
from disfl.transcript import Result

Saved = tuple[dict[str, Any], dict[str, np.ndarray]]


class Monitor:
    """`fingerprint` stands for the recipe and its data. A checkpoint with another is refused."""

    def __init__(self, checkpoint: Path | None = None, fingerprint: str = "", quiet: bool = False) -> None:
        self.dev: Mapping[str, list[Result]] = {}
        self._console = Console(stderr=True, quiet=quiet, markup=False, highlight=False, soft_wrap=True)
        self._checkpoint, self._fingerprint = checkpoint, fingerprint
        self._saved: dict[str, Saved] = {}
        if checkpoint and checkpoint.exists():
            self._read(checkpoint)

    def say(self, message: str) -> None:
        """On standard error."""
        self._console.print(message)

    def task(self, name: str, total: float, done: int = 0) -> AbstractContextManager[Callable[[float], None]]:
        """A progress bar, and the function that advances it."""
        return progress_bar(name, total, done, self._console)

    def dev_scores(self, model: Model) -> dict[str, float]:
        """Edit-word F1 on each dev set, in percent."""
        cleaner = Cleaner(model)
        return {name: 100 * score(gold, predict(cleaner, gold)).words.f1 for name, gold in self.dev.items()}

    def check(self, model: Model, step: str) -> float:
        """Say and return the mean dev score, which is 0 where there is no dev data."""
        mean = float(np.mean(list(self.dev_scores(model).values()) or [0.0]))
        self.say(f"{step}: dev F1 {mean:.1f}" if self.dev else step)
        return mean

    def resume(self, step: str) -> Saved | None:
        """What `save` last kept for the step."""
        return self._saved.get(step)

    def save(self, step: str, state: dict[str, Any], arrays: dict[str, np.ndarray]) -> None:
        """Keep a step's state, and write the checkpoint whole."""
        self._saved[step] = state, arrays
        if self._checkpoint:
            header = {
                "fingerprint": self._fingerprint,
                "steps": {name: s for name, (s, _) in self._saved.items()},
            }
            flat = {
                f"{name}/{key}": a for name, (_, saved) in self._saved.items() for key, a in saved.items()
            }
            write_atomic(self._checkpoint, container.pack(header, flat, compression=0))

    def _read(self, path: Path) -> None:
        header, arrays = container.unpack(container.read(path), path)
        if header.get("fingerprint") != self._fingerprint:
            raise DisflError(
                "the checkpoint is from another recipe, seed or data", "Delete it to start anew.", path
            )
        for step, state in header["steps"].items():
            own = {
                name.partition("/")[2]: array for name, array in arrays.items() if name.startswith(f"{step}/")
            }
            self._saved[step] = state, own
        self.say(f"Resuming from {path}")
