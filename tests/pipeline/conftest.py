import io
import shlex
import shutil
import sys
from pathlib import Path

import pytest

from disfl.cli import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command in a folder that starts with the fixtures, and give what it printed."""
    shutil.copytree(Path(__file__).parent / "fixtures", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)

    def run(command, stdin="", code=0):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        with pytest.raises(SystemExit) as ended:
            main(shlex.split(command))
        captured = capsys.readouterr()
        assert ended.value.code == code, captured.err
        return captured

    return run


@pytest.fixture
def write(run):
    def write(name, text):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text, "utf-8")

    return write
