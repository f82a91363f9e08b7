import json
import os
import re
import shutil
from pathlib import Path

import pytest

from disfl.formats import annotations

SAID = "Um, I I want the the red one.\n"
COMMAND = "annotate corpus/ -o marked/"


def copies(folder="."):
    return {path.name: path.read_text("utf-8") for path in Path(folder).glob("*.bak")}


@pytest.fixture
def corrected(run, write):
    write("corpus/visit.txt", Path("overwrite_visit.txt").read_text())
    write("corpus/other.txt", SAID)
    run(COMMAND)
    write("marked/visit.txt", gold := Path("corrected_gold.txt").read_text() + "Ann: [ Good + fine ].\n")
    return gold


@pytest.mark.parametrize("change", ["nothing", "input", "options", "model", "no journal"])
def test_a_corrected_output_in_a_folder_is_left_alone(run, write, corrected, change):
    if change == "input":
        write("corpus/visit.txt", SAID)
    if change == "no journal":
        Path("marked/.disfl-done").unlink()
    options = {"options": "--protect the", "model": "--model en"}.get(change, "")
    for _ in range(2):
        message = run(f"{COMMAND} {options}").err
        assert Path("marked/visit.txt").read_text() == corrected
        assert re.search(r"visit\.txt .*left alone.*--redo", message) and "other.txt" not in message
    assert ("the the" in Path("marked/other.txt").read_text()) == (change == "options")
    assert copies("marked") == {}


def test_an_output_that_is_as_we_would_write_it_is_adopted(run, write, corrected):
    Path("marked/.disfl-done").unlink()
    run(COMMAND)
    write("corpus/other.txt", "We we go.\n")
    run(COMMAND)
    assert Path("marked/other.txt").read_text() == "[ We + we ] go.\n"


def test_redo_sets_aside_only_what_was_corrected(run, corrected):
    message = run(f"{COMMAND} --redo --protect the").err
    ((name, text),) = copies("marked").items()
    assert text == corrected != Path("marked/visit.txt").read_text() and name in message
    assert "2 cleaned" in run("clean marked -o cleaned").err


def test_clean_leaves_corrections_alone_too(run, write, corrected):
    run("clean corpus -o out")
    write("out/other.txt", "Corrected.\n")
    assert "left alone" in run("clean corpus -o out --level fillers").err
    assert Path("out/other.txt").read_text() == "Corrected.\n"
    Path("marked/.disfl-done").unlink()
    run("clean corpus -o marked")
    assert Path("marked/visit.txt").read_text() == corrected


def test_the_first_releases_journal_is_read(run, write):
    write("in/a.txt", SAID), write("out/a.txt", "By an older model.\n")
    write("out/.disfl-done", json.dumps(["a.txt", "0" * 32]) + "\n")
    run("clean in -o out")
    assert Path("out/a.txt").read_text() == "I want the red one.\n"


def test_a_correction_newer_than_the_first_releases_journal_is_left_alone(run, write):
    for name, text in {"a": "Corrected.\n", "b": "Corrected.\n", "c": "I want the red one.\n"}.items():
        write(f"in/{name}.txt", SAID), write(f"out/{name}.txt", text)
    write("out/.disfl-done", "".join(json.dumps([f"{name}.txt", "0" * 32]) + "\n" for name in "abc"))
    os.utime("out/.disfl-done", (1e9, 1e9))
    run("clean in/a.txt -o out/")
    for _ in range(2):
        assert re.findall(r"(\w)\.txt .*left alone", run("clean in -o out").err) == ["a", "b"]
    assert Path("out/a.txt").read_text() == Path("out/b.txt").read_text() == "Corrected.\n"
    run("clean in -o out --redo")
    assert list(copies("out").values()) == ["Corrected.\n"] * 2


def test_an_output_with_a_bad_line_is_still_ours(run, write):
    write("in/a.txt", "[ I + I ] go.\n[ We + we go.\n")
    run("clean in -o out", code=2)
    write("in/a.txt", "[ I + I ] go.\n[ We + we ] go.\n")
    run("clean in -o out")
    assert Path("out/a.txt").read_text() == "I go.\nWe go.\n"


@pytest.mark.parametrize("format", annotations.FORMATS)
def test_a_marked_file_is_set_aside_under_a_new_name_each_time(run, write, format):
    write("talk.txt", SAID)
    command = f"annotate talk.txt --to {format} -o marked"
    run(command)
    ours = re.sub(r'DATE="\d{4}', 'DATE="2001', Path("marked").read_text("utf-8"))
    Path("marked").write_text(ours, "utf-8-sig", newline="\r\n")
    assert run(command).err.count("set aside") == 0 and copies() == {}
    versions = [ours.replace("red", colour) for colour in ("big", "old", "big")]
    for version in versions:
        write("marked", version)
        name = re.search(r"set aside as (\S+)", run(command).err)[1]
        assert copies()[name] == version and Path("marked").read_text("utf-8") != version
    assert sorted(copies().values()) == sorted(versions[:2])


def test_no_copy_is_made_where_nothing_is_lost(run, write):
    write("talk.txt", SAID), write("marked.txt", "Old notes [laughter].\n")
    run("annotate talk.txt -o marked.txt")
    write("talk.txt", SAID * 2)
    run("annotate talk.txt -o marked.txt")
    for options in ("", "--level fillers"):
        run(f"annotate talk.txt -o report.html {options}")
        run(f"clean talk.txt -o out.jsonl {options}")
    run("annotate talk.txt -o talk.txt --overwrite")
    run("annotate talk.txt -o talk.txt --overwrite")
    assert copies() == {}


@pytest.mark.parametrize(
    "command",
    [
        "annotate gold.txt -o gold.txt --overwrite --ignore-marks --level fillers",
        "annotate overwrite_visit.txt --to stats -o gold.txt",
        "clean overwrite_visit.txt -o gold.txt",
    ],
)
def test_other_ways_to_write_over_marks(run, command):
    shutil.copy("corrected_gold.txt", "gold.txt")
    run(command)
    assert list(copies().values()) == [Path("corrected_gold.txt").read_text()]
