"""What only a real process shows: pipes, signals, limits, workers and clusters."""

import gzip
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

import disfl
from disfl.cli import main
from disfl.system import limits

resource = pytest.importorskip("resource", reason="needs POSIX signals and limits")

SAID, MEANT = b"Um, I I want the the red one.\n", b"I want the red one.\n"
FILES, LINES = 12, 300
CLEAN = [sys.executable, "-m", "disfl", "clean"]


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch, en):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    # Fills numba's cache, so that no child has to compile.
    en.clean(SAID.decode())


@pytest.fixture
def start():
    started = []

    def start(*command, limit=None, **options):
        pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)

        def prepare():
            signal.signal(signal.SIGINT, signal.SIG_DFL)
            if limit:
                resource.setrlimit(limit[0], (limit[1], limit[1]))

        started.append(
            subprocess.Popen(command, start_new_session=True, preexec_fn=prepare, **pipes | options)
        )
        return started[-1]

    yield start
    for process in started:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
        with suppress(BrokenPipeError), process:
            pass


@pytest.fixture
def expected():
    """Fills the folder `in`, and gives what `out` should come to hold."""
    Path("in").mkdir()
    for number in range(FILES):
        Path(f"in/{number}.txt").write_bytes(SAID * (LINES + number))
    return {f"{number}.txt": MEANT * (LINES + number) for number in range(FILES)}


def contents(folder="out", hidden=True):
    paths = Path(folder).glob("*" if hidden else "[!.]*")
    return {path.name: path.read_bytes() for path in paths if path.name != ".disfl-done"}


def until(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.005)
    return found


def clean_here(*arguments):
    with pytest.raises(SystemExit) as ended:
        main(["clean", *arguments])
    return ended.value.code


def workers_of(process):
    return [each for each in psutil.Process(process.pid).children() if "spawn_main" in str(each.cmdline())]


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def test_help_imports_nothing_heavy():
    code = "import sys, disfl.cli; print({'numpy', 'numba', 'rich', 'disfl.formats'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code]) == b"set()\n"


def test_a_pipe_is_answered_line_by_line_in_utf8_and_may_close(start):
    ascii_locale = os.environ | {"LC_ALL": "C", "PYTHONIOENCODING": "ascii", "PYTHONUTF8": "0"}
    process = start(*CLEAN, env=ascii_locale, bufsize=0)
    for said, meant in [(SAID, MEANT), (b"\n", b"\n"), ("the the café\r\n".encode(), "the café\n".encode())]:
        process.stdin.write(said)
        assert process.stdout.readline() == meant
    process.stdout.close()
    process.stdin.write(SAID)
    assert process.wait() == 1
    assert process.stderr.read() == b""


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_stopped_process_leaves_the_old_output(start, ending):
    Path("out.txt").write_bytes(b"old")
    process = start(*CLEAN, "-o", "out.txt", bufsize=0)
    process.stdin.write(SAID * 1000)
    until(lambda: any(path.stat().st_size for path in Path().glob(".*.partial")))
    process.send_signal(ending)
    assert process.wait() == (-ending if ending == signal.SIGKILL else 128 + ending)
    assert process.stderr.read() == b""
    assert Path("out.txt").read_bytes() == b"old"
    if ending == signal.SIGKILL:
        Path("in.txt").write_bytes(SAID)
        assert clean_here("in.txt", "-o", "out.txt") == 0
    assert not list(Path().glob(".*"))


def test_a_failed_write_leaves_the_old_output(start):
    Path("out.txt").write_bytes(b"old")
    process = start(*CLEAN, "-o", "out.txt", limit=(resource.RLIMIT_FSIZE, 1000))
    _, message = process.communicate(SAID * 100)
    assert process.returncode == 2 and b"out.txt: cannot write it" in message
    assert contents(".") == {"out.txt": b"old"}


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_standard_output_gets_one_message(start):
    with open("/dev/full", "wb") as full:
        process = start(*CLEAN, stdout=full)
    _, message = process.communicate(b"\n")
    assert process.returncode == 2 and message.count(b"\n") == 1 and b"no space" in message


def test_appending_to_the_input_is_refused(start):
    Path("in.txt").write_bytes(SAID)
    with open("in.txt", "ab") as same:
        assert start(*CLEAN, "in.txt", stdout=same).wait() == 2
    assert Path("in.txt").read_bytes() == SAID


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on address space")
def test_input_past_the_limits_is_refused_under_a_memory_cap(start):
    Path("in").mkdir()
    Path("in/bomb.gz").write_bytes(gzip.compress(b"the end\n" * (limits.MEGABYTE // 8)) * 2000)
    Path("in/line.txt").write_bytes(b"word " * limits.MAX_LINE_CHARS)
    Path("in/nested.json").write_bytes(b'{"segments":' + b"[" * 100_000)
    with open("in/large.json", "wb") as large:
        large.write(b'{"segments": [\n' + b" " * 2 * limits.LARGE_FILE_CHARS)
        large.truncate(limits.MAX_FILE_BYTES + 1)
    process = start(*CLEAN, "in", "-o", "out", limit=(resource.RLIMIT_AS, 400 * limits.MEGABYTE))
    message = process.communicate()[1].decode()
    assert process.returncode == 2 and contents() == {}
    for cause in ("unpacks to more", "line is longer", "nested.json", "file is larger", "4 with errors"):
        assert cause in message
    assert "memory" not in message and "fault" not in message


def test_a_worker_that_dies_changes_nothing(start, expected):
    process = start(*CLEAN, "in", "-o", "out", "--jobs", "2")
    until(lambda: contents(hidden=False))
    workers_of(process)[0].kill()
    assert process.wait() == 0
    assert contents() == expected
    assert clean_here("in", "-o", "serial") == 0
    assert contents("serial") == expected
    assert Path("serial/.disfl-done").read_bytes() == Path("out/.disfl-done").read_bytes()


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_job_ends_its_workers_and_resumes(start, expected, ending, capsys):
    process = start(*CLEAN, "in", "-o", "out", "--jobs", "2")
    until(lambda: Path("out/.disfl-done").exists() and Path("out/.disfl-done").stat().st_size)
    workers = workers_of(process)
    # A terminal sends Ctrl-C to the whole group.
    (os.killpg if ending == signal.SIGINT else os.kill)(process.pid, ending)
    assert process.communicate()[1] == b"" and process.returncode != 0
    until(lambda: all(map(has_ended, workers)))
    assert contents(hidden=False).items() < expected.items()
    assert clean_here("in", "-o", "out") == 0
    assert " 0 already done" not in capsys.readouterr().err
    assert contents() == expected


def test_a_cluster_loses_and_doubles_nothing_when_a_worker_ends(start, expected):
    distributed = pytest.importorskip("distributed")
    Path("in/bad.txt").write_bytes(bytes(9))
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=0, scheduler_kwargs={"dashboard": False}, **local) as cluster,
        distributed.Client(cluster) as client,
    ):
        address = cluster.scheduler_address
        command = [
            sys.executable,
            "-m",
            "distributed.cli.dask_worker",
            address,
            "--nthreads",
            "1",
            "--no-nanny",
        ]
        command += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        Path("elsewhere").mkdir()
        workers = [start(*command, cwd="elsewhere", stderr=subprocess.DEVNULL) for _ in range(2)]
        client.wait_for_workers(2, timeout=120)
        process = start(*CLEAN, "in", "-o", "out", "--scheduler", address)
        until(lambda: contents(hidden=False))
        workers[0].kill()
        assert len(contents(hidden=False)) < FILES
        message = process.communicate()[1].decode()
        until(lambda: len(client.nthreads()) == 1)
        loads = client.run(lambda: sys.modules["disfl.pipeline.cleaners"]._load.cache_info().misses)
    assert list(loads.values()) == [1]
    assert process.returncode == 2 and message.count("bad.txt") == 1
    assert f"{FILES} cleaned, 0 already done, 1 with errors" in message
    assert contents() == expected
    assert len(Path("out/.disfl-done").read_text().splitlines()) == FILES


def test_an_install_where_nothing_can_be_written_works(start):
    shutil.copytree(Path(disfl.__file__).parent, "site/disfl", ignore=shutil.ignore_patterns("__pycache__"))
    # Permissions do not stop root, but a file in the place of each cache folder does.
    for folder in {path.parent for path in Path("site").rglob("*.py")}:
        (folder / "__pycache__").touch()
    Path("home").touch()
    home = str(Path("home").absolute())
    environment = os.environ | {"HOME": home, "XDG_CACHE_HOME": home, "NUMBA_CACHE_DIR": ""}
    before = sorted(Path().rglob("*"))
    output, message = start(*CLEAN, cwd="site", env=environment).communicate(SAID * LINES)
    assert output == MEANT * LINES and b"compiling" in message
    assert sorted(Path().rglob("*")) == before
