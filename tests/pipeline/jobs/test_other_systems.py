"""What differs on Windows and macOS, by simulation."""

import glob
import os
import sys
import unicodedata
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import pytest
import typer.core

from disfl import cli
from disfl.pipeline.jobs import planning, processes
from disfl.pipeline.work import Outcome, Settings, Task

COMMANDS = ["clean", "annotate"]


def outputs(folder):
    return {path.relative_to(folder).as_posix() for path in Path(folder).rglob("[!.]*") if path.is_file()}


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize("pattern", ["calls/**/*.txt", "calls/*/*", "*/**/*.txt"])
def test_a_glob_keeps_its_folders_whoever_expands_it(run, write, command, pattern):
    for name in ("may/a.txt", "may/d.txt", "june/b.txt", "june/late/c.txt"):
        write(f"calls/{name}", "Um, yes.\n")
    expanded = " ".join(sorted(glob.glob(pattern, recursive=True)))
    for _ in range(2):
        run(f"{command} {expanded} -o shells/")
    run(f"{command} calls/**/*.txt -o ours/")
    assert outputs("ours") == outputs("shells") == outputs("calls")


@pytest.mark.parametrize(
    ("there", "arguments", "written"),
    [
        ("a/x b/y", "a/x b/y", "x y"),
        ("a/x b/x", "a/x b/x", "a/x b/x"),
        ("a/x a/y b/z", "a/x a/y b/z", "a/x a/y b/z"),
        ("a/x a/y B/z", "a/x a/y B/z", "a/x a/y B/z"),
        ("a/x a/y b/z", "b/z a/x a/y", "x y z"),
        ("a/x a/y b/w b/z", "a/x a/y b/z", "x y z"),
        ("a/x a/y b/z c/w", "a/x a/y b/z", "x y z"),
        ("a/x a/y b/c/z", "a b", "x y c/z"),
        ("d/a/x d/a/y d/b/z", "d/a d/b", "x y z"),
        ("d/a/x d/b/x", "d/a d/b", "a/x b/x"),
        ("a/x b/y", "a b/y", "x y"),
    ],
)
def test_outputs_keep_their_released_names_unless_they_clash_or_a_glob_is_plain(
    tmp_path, monkeypatch, there, arguments, written
):
    monkeypatch.chdir(tmp_path)
    for path in map(Path, there.split()):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("Yes.\n")
    for base in ("", tmp_path):
        inputs = [str(Path(base, argument)) for argument in arguments.split()]
        tasks = planning.plan(inputs, Path("out"), Settings(), overwrite=False)
        assert {task.target for task in tasks} == {Path("out", name) for name in written.split()}


@pytest.mark.parametrize("command", COMMANDS)
def test_on_windows_a_glob_with_one_match_keeps_its_folder(run, write, monkeypatch, command):
    write("calls/may/a.txt", "Um, yes.\n")
    monkeypatch.setattr(cli.process, "take_over", lambda: None)
    monkeypatch.setattr(sys, "argv", ["disfl", command, "calls/*/*.txt", "-o", "out"])
    monkeypatch.setattr(cli, "sys", SimpleNamespace(**vars(sys) | {"platform": "win32"}))
    monkeypatch.setattr(typer.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    with pytest.raises(SystemExit, match="0"):
        cli.main()
    assert outputs("out") == {"may/a.txt"}


def test_inputs_on_two_drives():
    paths = map(PureWindowsPath, [r"C:\calls\a.txt", r"D:\calls\a.txt", r"\\server\share\a.txt"])
    names = [name.as_posix() for name in planning.below_common_folder(list(paths))]
    assert names == ["C/calls/a.txt", "D/calls/a.txt", "server_share/a.txt"]


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize(
    "names",
    [("Talk.txt", "talk.txt", "talk-2.txt"), ("caf\u00e9.txt", "cafe\u0301.txt"), ("A/x.txt", "a/x.txt"),
     ("Talk.text", "talk.txt")],
)  # fmt: skip
def test_outputs_that_a_disk_may_confuse_are_told_apart(run, write, command, names):
    for number, name in enumerate(names):
        write(f"in/{name}", f"Number {number}.\n")
    if len(outputs("in")) < len(names):
        pytest.skip("this disk cannot hold both inputs")
    run(f"{command} in -o out")
    assert len({unicodedata.normalize("NFC", name).lower() for name in outputs("out")}) == len(names)
    assert len({Path("out", name).read_text() for name in outputs("out")}) == len(names)


@pytest.mark.parametrize(("platform", "most"), [("win32", 61), ("darwin", 70)])
def test_windows_gets_no_more_workers_than_it_can_wait_for(monkeypatch, platform, most):
    class Worker:
        def send(self, task):
            self.recv = lambda: Outcome(task, [])

    def start(workers, work):
        workers[worker := Worker()] = None
        return worker

    waited = []
    monkeypatch.setattr(processes, "sys", SimpleNamespace(platform=platform))
    monkeypatch.setattr(processes, "_start", start)
    monkeypatch.setattr(processes, "_stop", lambda workers: None)
    monkeypatch.setattr(processes, "wait", lambda busy: waited.append(len(busy)) or busy)
    tasks = [Task(Path(str(number)), Path("out")) for number in range(100)]
    assert [outcome.task for outcome in processes.run_in_processes(tasks, None, 70)] == tasks
    assert max(waited) == most
