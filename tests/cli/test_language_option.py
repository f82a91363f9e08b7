import json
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
    assert run("annotate --language fr --level fillers", "Je suis euh là.") == "Je suis {euh} là."


def test_each_line_of_a_mixed_file_goes_to_its_own_model(run):
    said = {
        "Je je voudrais, euh, un billet.": "Je voudrais un billet.",
        "Nous nous sommes vus hier et c'était très bien.": None,
        "Um, I I think so.": "I think so.",
        "我我觉得这样不太好。": "我觉得这样不太好。",
        "Eu tenho um carro.": None,
    }
    assert run("clean", "\n".join(said)).split("\n") == [meant or line for line, meant in said.items()]


def test_a_file_that_declares_french_needs_no_other_sign(run):
    def cleaned(language):
        said = {"language": language, "segments": [{"start": 0, "end": 2, "text": " Ferme, heu, la porte."}]}
        return run("clean --to text", json.dumps(said))

    assert cleaned("fr") == "Ferme la porte."
    assert "heu" in cleaned("en")


def test_french_is_annotated_evaluated_and_named_as_french(run):
    said = "Je je voudrais, euh, un billet."
    assert "@Languages:\tfra" in run("annotate --to chat", said)
    marked = run("annotate", said)
    assert marked == "[ Je + je ] voudrais, {euh,} un billet."
    assert run("clean", marked) == "Je voudrais un billet."
    assert "100.0" in run("evaluate", marked)


def test_a_declared_language_is_not_guessed(run):
    text = "Uh, yo no sé qué hacer."
    assert "--level fillers --language" in run("clean", text, code=2)
    assert run("clean --language en --level fillers", text) == "Yo no sé qué hacer."


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--language de", "--level fillers"),
        ("--language tlh --level fillers", "de, es, it"),
        ("--language zh --model en", "Leave out one"),
    ],
)
def test_a_language_that_cannot_be_served_names_the_remedy(run, options, message):
    assert message in run(f"clean {options}", "Er ist krank.", code=2)


def test_a_german_subject_stays_with_no_flag(run):
    assert run("clean", "Er ist krank.") == "Er ist krank."
