import shlex
from pathlib import Path

import pytest

from disfl.cli import main


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)

    def run(command, text, code=0):
        Path("talk.txt").write_text(text + "\n", encoding="utf-8")
        with pytest.raises(SystemExit) as ending:
            main([*shlex.split(command), "talk.txt"])
        out, err = capsys.readouterr()
        assert ending.value.code == code, err
        return (err if code else out).strip()

    return run


@pytest.mark.parametrize("name", ["de", "de-AT", "German"])
def test_a_declared_language_has_its_own_fillers(run, name):
    assert run(f"clean --language {name} --level fillers", "Äh, er kommt um acht.") == "Er kommt um acht."


def test_annotate_takes_it_too(run):
    assert run("annotate --language fr --level fillers", "Je suis euh là.") == "Je suis {F euh} là."


def test_a_declared_language_is_not_guessed(run):
    text = "Uh, je ne sais pas."
    assert "--level fillers --language" in run("clean", text, code=2)
    assert run("clean --language en --level fillers", text) == "Je ne sais pas."


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--language de", "--level fillers"),
        ("--language tlh --level fillers", "de, es, fr"),
        ("--language zh --model en", "Leave out one"),
    ],
)
def test_a_language_that_cannot_be_served_names_the_remedy(run, options, message):
    assert message in run(f"clean {options}", "Er ist krank.", code=2)


def test_a_german_subject_stays_with_no_flag(run):
    assert run("clean", "Er ist krank.") == "Er ist krank."
