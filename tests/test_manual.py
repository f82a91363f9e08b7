"""The README and the manual do what they show.

A page's fenced blocks run in order, in a folder that starts with the files of fixtures/manual:

- `python` is executed, in one namespace a page.
- `sh` holds commands that must succeed. `console` also shows their output, where a line `...` stands for any.
- A block with `title="NAME"` is saved as that file.
- A block under `<!-- not run: REASON -->` only has its `disfl` commands parsed.
"""

import io
import json
import re
import shlex
import shutil
import sys
from importlib import import_module
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import pytest
import typer

from benchmarks import publishing
from disfl.cli import app, main

ROOT = Path(__file__).parents[1]
FIXTURES = ROOT / "tests" / "fixtures"
MANUAL = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
MEASUREMENTS = sorted(publishing.MEASUREMENTS.glob("*.md"))
PAGES = [*MANUAL, *MEASUREMENTS, *sorted(ROOT.glob("corpora/**/*.md"))]
FENCED = re.compile(
    r'^(?:<!-- not run: (.+) -->\n)?```(\w*)(?: title="(.+)")?\n((?s:.*?))^```$', re.MULTILINE
)


class Block(NamedTuple):
    not_run: str
    language: str
    file: str
    text: str


def read(page):
    return (ROOT / page).read_text("utf-8")


def name(page):
    return page.relative_to(ROOT).as_posix()


def blocks(page):
    return [Block(*found) for found in FENCED.findall(read(page))]


def commands(line):
    """The words of each command that `|` or `&&` joins."""
    words = shlex.split(line, comments=True)
    return [list(group) for joins, group in groupby(words, lambda word: word in ("|", "&&")) if not joins]


def parse(arguments):
    """Check a subcommand, its flags and their values against the real command line, and run nothing."""
    command = typer.main.get_command(app)
    while hasattr(command, "commands"):
        command, arguments = command.commands[arguments[0]], arguments[1:]
    command.make_context("disfl", arguments)


@pytest.fixture
def shell(tmp_path, monkeypatch, capsys):
    """Run a pipeline in this process, since each new one would load the models again, and give its output."""
    shutil.copytree(FIXTURES / "manual", tmp_path, dirs_exist_ok=True)
    shutil.copytree(ROOT / "corpora" / "samples", tmp_path / "corpora" / "samples")
    monkeypatch.chdir(tmp_path)

    def shell(line):
        piped = ""
        for command in commands(line):
            match command:
                case ["echo", text]:
                    piped = text + "\n"
                case ["cat", file]:
                    piped = Path(file).read_text("utf-8")
                case ["disfl", *arguments]:
                    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(piped.encode())))
                    capsys.readouterr()
                    with pytest.raises(SystemExit) as ended:
                        main(arguments)
                    piped, messages = capsys.readouterr()
                    assert not ended.value.code, f"{line}\n{messages}"
                case _:
                    pytest.fail(f"cannot run {line}")
        return piped

    return shell


def run_block(block, shell, namespace):
    if block.not_run:
        assert block.language == "sh"
        for line in block.text.splitlines():
            for program, *arguments in commands(line):
                if Path(program).name == "disfl":
                    parse(arguments)
    elif block.file:
        Path(block.file).write_text(block.text, "utf-8")
    elif block.language == "python":
        exec(block.text, namespace)
    elif block.language == "sh":
        for line in block.text.splitlines():
            shell(line)
    else:
        assert block.language == "console" and block.text.startswith("$ "), f"nothing runs {block}"
        for step in re.split(r"(?m)^\$ ", block.text)[1:]:
            line, _, shown = step.partition("\n")
            printed = shell(line).rstrip()
            pattern = ".*".join(map(re.escape, re.split(r"(?m)^\.\.\.$", shown.rstrip())))
            assert re.fullmatch(pattern, printed, re.DOTALL), f"{line} printed:\n{printed}"


@pytest.mark.parametrize("page", [page for page in MANUAL if blocks(page)], ids=name)
def test_every_example(page, shell):
    namespace = {}
    for block in blocks(page):
        run_block(block, shell, namespace)


@pytest.mark.parametrize(
    ("block", "message"),
    [
        (Block("", "console", "", "$ echo 'the the end' | disfl clean\nthe the end\n"), "printed"),
        (Block("", "sh", "", "disfl clean absent.txt\n"), "no such file"),
        (Block("installs", "sh", "", "pip install . && bin/disfl clean --wrong\n"), "--wrong"),
        (Block("needs a cluster", "sh", "", "disfl clean --level wild\n"), "wild"),
        (Block("", "bash", "", "disfl clean\n"), "nothing runs"),
    ],
)
def test_a_wrong_example_is_caught(block, message, shell):
    with pytest.raises(Exception, match=message):
        run_block(block, shell, {})


@pytest.mark.parametrize("page", MANUAL, ids=name)
def test_no_example_stands_outside_a_block_that_runs(page):
    assert re.findall(r"```.*|\n\n    .*", FENCED.sub("", read(page))) == []


def test_the_readmes_before_and_after(en, zh, fr):
    table = read("README.md").partition("|---|---|\n")[2].partition("\n\n")[0]
    for line, cleaner in zip(table.splitlines(), (en, en, zh, fr), strict=True):
        before, after = line.strip("| ").split(" | ")
        assert cleaner.clean(before).text == after


def test_the_public_names_exist_and_include_all_that_were_released():
    rows = re.findall(
        r"(?m)^\| `(disfl[\w.]*)` \|(.*)", read("docs/library.md").partition("## Public names")[2]
    )
    listed = {(module, each) for module, names in rows for each in re.findall(r"`(\w+)`", names)}
    released = re.findall(r"(?m)^(disfl[a-z.]*) has (\w+)$", read(FIXTURES / "released-surface.txt"))
    assert released and set(released) <= listed
    assert [each for module, each in listed if not hasattr(import_module(module), each)] == []


def test_every_field_of_jsonl_is_described(shell):
    fields = set()
    json.loads(shell("disfl clean meeting.vtt --to jsonl"), object_hook=fields.update)
    described = read("docs/annotation.md").partition("# JSONL")[2] + read("docs/library.md")
    assert "reparandum" in fields and fields <= set(re.findall(r"`(\w+)`", described))


def test_the_architecture_names_places_that_exist():
    places = re.findall(r"`([\w./]+(?:/|\.py))`", read("docs/architecture.md"))
    assert "editing/overrides.py" in places
    assert [
        each for each in places if not (ROOT / "disfl" / each).exists() and not (ROOT / each).exists()
    ] == []


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", FENCED.sub("", read(page)))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", read(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_each_table_of_figures_is_filled_in_and_stands_once_outside_the_manual():
    tables = [table for page in MEASUREMENTS for table in re.findall(r"figures:(\S+) -->", read(page))]
    assert len(tables) == len(set(tables)) > 0
    assert [page for page in MANUAL[1:] if "figures:" in read(page)] == []
    assert [page for page in PAGES if re.search(r"figures:\S+ -->\s*<!-- /figures", read(page))] == []


def test_a_benchmark_writes_its_table_into_the_measurements_and_the_readme(tmp_path, monkeypatch):
    pages = [shutil.copy(ROOT / "README.md", tmp_path), tmp_path / "measurements" / "speed.md"]
    monkeypatch.setattr(publishing, "ROOT", tmp_path)
    copied = shutil.copytree(publishing.MEASUREMENTS, tmp_path / "measurements")
    monkeypatch.setattr(publishing, "MEASUREMENTS", copied)
    publishing.publish("speed", "| new |", write=True)
    for page in pages:
        assert "<!-- figures:speed -->\n| new |\n<!-- /figures -->" in read(page)
