"""What differs on Windows and macOS, by simulation."""

import glob
import unicodedata
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import pytest

from disfl import cli
from disfl.pipeline.jobs import planning, processes
from disfl.pipeline.work import Outcome, Task

COMMANDS = ["clean", "annotate"]


def outputs(folder):
    return {path.relative_to(folder).as_posix() for path in Path(folder).rglob("[!.]*") if path.is_file()}


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize("pattern", ["calls/**/*.txt", "calls/*", "calls/*/*"])
def test_a_glob_keeps_its_folders_whoever_expands_it(run, write, command, pattern):
    for name in ("may/a.txt", "june/b.txt", "june/late/c.txt"):
        write(f"calls/{name}", "Um, yes.\n")
    run(f"{command} {pattern} -o ours/")
    run(f"{command} {' '.join(glob.glob(pattern, recursive=True))} -o shells/")
    assert outputs("ours") == outputs("shells") == outputs("calls")


def test_folders_that_are_named_one_by_one_are_merged(run, write):
    write("may/a.txt", "Yes.\n"), write("june/b.txt", "Yes.\n")
    run("clean may june -o out/")
    assert outputs("out") == {"a.txt", "b.txt"}


def test_on_windows_a_glob_with_one_match_keeps_its_folder(run, write, monkeypatch):
    write("calls/may/a.txt", "Um, yes.\n")
    given = []
    monkeypatch.setattr(cli.process, "take_over", lambda: None)
    windows = SimpleNamespace(
        platform="win32", argv=["disfl", "clean", "calls/*/*.txt"], stdout=None, stderr=None
    )
    with monkeypatch.context() as patch:
        patch.setattr(cli, "sys", windows)
        # Typer expands globs only if it is given no arguments.
        patch.setattr(cli, "app", lambda arguments, **_: given.extend(arguments))
        cli.main()
    run(f"{' '.join(given)} -o out")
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
