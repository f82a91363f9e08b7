"""A real `disfl serve` on a free port of loopback, for the benchmark and the tests."""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Server:
    process: subprocess.Popen[bytes]
    port: int
    log: Path
    #: Its folder for temporary files.
    scratch: Path

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.port}"


@contextmanager
def running_server(*options: str) -> Iterator[Server]:
    with tempfile.TemporaryDirectory() as folder:
        log, scratch = Path(folder, "log"), Path(folder, "scratch")
        scratch.mkdir()
        command = [sys.executable, "-m", "disfl", "serve", "--port", "0", *options]
        environment = os.environ | {"DISFL_API_KEY": "", "TMPDIR": str(scratch)}
        with log.open("wb") as output:
            process = subprocess.Popen(command, stdout=output, stderr=output, env=environment)
        try:
            while not (
                found := re.search(r"listening on http://127\.0\.0\.1:(\d+) ", log.read_text("utf-8"))
            ):
                if process.poll() is not None:
                    raise RuntimeError(log.read_text("utf-8"))
                time.sleep(0.02)
            yield Server(process, int(found[1]), log, scratch)
        finally:
            process.terminate()
            process.wait()
