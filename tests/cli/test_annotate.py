import io
import json
import re
import shlex
import sys
from pathlib import Path

import pytest

from disfl.cli import main
from disfl.formats import annotations
from disfl.formats.annotations import read_annotated

FIXTURES = Path(__file__).parents[1] / "formats" / "annotated" / "fixtures"
TALK = "Ann: I I want the red one.\nBob: That is fine.\n"


@pytest.fixture
def disfl(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("talk.txt").write_text(TALK)

    def run(command, code=0):
        with pytest.raises(SystemExit) as ending:
            main(shlex.split(command))
        out, err = capsys.readouterr()
        assert ending.value.code == code, err
        return err if code else out

    return run


def test_a_pipe_gets_brackets(disfl):
    assert disfl("annotate talk.txt") == "Ann: [ I + I ] want the red one.\nBob: That is fine.\n"


@pytest.mark.parametrize("name", annotations.FORMATS)
@pytest.mark.parametrize("text", [TALK, "我我想去上海。\n"], ids=["en", "zh"])
def test_every_format_goes_into_evaluate(disfl, name, text):
    Path("talk.txt").write_text(text, encoding="utf-8")
    disfl(f"annotate talk.txt --to {name} -o marked")
    assert [edit.kind for result in read_annotated("marked") for edit in result.edits] == ["repetition"]
    assert "100.0" in disfl("evaluate marked --resamples 0")


def test_a_folder_comes_back_in_its_own_formats_past_a_bad_file(disfl):
    Path("bad.eaf").write_text("<ANNOTATION_DOCUMENT>")
    inputs = shlex.join(map(str, FIXTURES.glob("visit.*")))
    message = disfl(f"annotate bad.eaf talk.txt {inputs} --model en -o out", code=2)
    assert "bad.eaf, line 1" in message
    assert "5 annotated, 1 with errors" in message
    for path in Path("out").glob("[!.]*"):
        assert any(result.edits for result in read_annotated(path)), path


def test_a_folder_resumes_and_redoes_only_what_changed(disfl, capsys):
    def summary(arguments=""):
        with pytest.raises(SystemExit) as ending:
            main(f"annotate talk.txt more.txt -o out/ {arguments}".split())
        assert ending.value.code == 0
        return (
            capsys.readouterr().err.splitlines()[-1].removeprefix("disfl: 2 annotated, 0 with errors, in out")
        )

    Path("more.txt").write_text(TALK)
    assert summary() == ""
    marked = Path("out/talk.txt").read_text()
    Path("out/talk.txt").write_text("corrected afterwards")
    Path("more.txt").write_text(TALK * 2)
    assert summary() == " (1 already done)"
    assert Path("out/talk.txt").read_text() == "corrected afterwards"
    assert Path("out/more.txt").read_text() == marked * 2
    assert summary("--redo") == ""
    assert Path("out/talk.txt").read_text() == marked
    assert summary("--limit 1") == ""
    assert Path("out/more.txt").read_text().count("\n") == 1


def test_cleaning_and_annotating_into_one_folder_are_told_apart(disfl):
    for command, opening in [("clean", "Ann: I want"), ("annotate", "Ann: [ I + I ]")] * 2:
        disfl(f"{command} talk.txt -o out/")
        assert Path("out/talk.txt").read_text().startswith(opening)


def test_workers_write_what_one_process_does(disfl):
    inputs = shlex.join(map(str, FIXTURES.glob("visit.*")))
    disfl(f"annotate {inputs} --model en -o one")
    disfl(f"annotate {inputs} --model en -o two --jobs 2")
    one, two = ({path.name: path.read_bytes() for path in Path(name).iterdir()} for name in ("one", "two"))
    assert one == two and len(one) == 5


def test_the_least_certain_come_first_and_can_be_found_again(disfl):
    Path("more.txt").write_text("It was, it is the the end.\n")
    records = list(
        map(json.loads, disfl("annotate talk.txt more.txt --least-certain --to jsonl").splitlines())
    )
    doubts = [min(abs(token["probability"] - 0.5) for token in record["tokens"]) for record in records]
    assert doubts == sorted(doubts)
    assert {record["id"] for record in records} == {"talk.txt:1", "talk.txt:2", "more.txt:1"}
    assert disfl("annotate talk.txt --least-certain --limit 1").count("\n") == 1


def test_a_terminal_gets_colour(disfl, monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.setattr(sys, "stdout", screen := Terminal())
    disfl("annotate talk.txt")
    disfl("annotate talk.txt --to stats")
    assert "\x1b[9;34mI\x1b[0m" in screen.getvalue()
    assert re.search(r"Ann +6 +16\.7", screen.getvalue())


def test_a_speaker_called_like_a_formula_stays_text(disfl):
    Path("x.jsonl").write_text('{"speaker": "=1+1", "tokens": [{"text": "um", "label": "filler"}]}')
    assert disfl("annotate x.jsonl --own-labels --to stats").split("\n")[1].startswith("'=1+1,1,1,0,0,0,1,")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("talk.txt -o talk.txt", "--overwrite"),
        ("talk.txt -o .", "--overwrite"),
        ("talk.txt --to srt", "Give --to one of: brackets"),
        ("talk.txt -o talk.srt", "no place for marks"),
        ("talk.txt talk.txt -o both.eaf", "cannot share"),
        ("talk.txt --least-certain --to chat", "make a list"),
        ("talk.txt --own-labels --model en", "uses no model"),
    ],
)
def test_refusals_write_nothing(disfl, arguments, message):
    assert message in disfl(f"annotate {arguments}", code=2)
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("talk.txt", TALK)]


def test_only_clean_takes_an_acceptor(disfl):
    assert "--acceptor" in disfl("clean --help") and "--acceptor" not in disfl("annotate --help")


@pytest.mark.parametrize("options", ["--level fillers", "--own-labels"])
def test_a_new_chat_file_has_the_declared_language(disfl, options):
    Path("talk.txt").write_text("Ich habe keine Zeit.\n")
    written = disfl(f"annotate talk.txt --to chat --language de-AT {options}")
    assert "@Languages:\tdeu\n" in written and "@ID:\tdeu|" in written


def test_checked_utterances_stay_checked_and_come_last(disfl):
    records = [
        {
            "id": name,
            "checked": name == "done",
            "tokens": [{"text": "a", "label": "keep", "probability": belief}],
        }
        for name, belief in [("done", 0.5), ("sure", 0.0), ("doubtful", 0.4)]
    ]
    Path("x.jsonl").write_text("\n".join(map(json.dumps, records)))

    def listed(options):
        lines = disfl(f"annotate x.jsonl {options}").splitlines()
        return [(record["id"], record.get("checked", False)) for record in map(json.loads, lines)]

    assert listed("") == [("done", True), ("sure", False), ("doubtful", False)]
    assert listed("--least-certain") == [("doubtful", False), ("sure", False), ("done", True)]
    assert listed("--ignore-marks --level fillers")[0] == ("done", False)
