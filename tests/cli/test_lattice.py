import json
from pathlib import Path

import pytest

from disfl.cli import main
from disfl.lm.arpa import write_arpa
from disfl.lm.estimate import estimate

WORDS = "<eps> 0\ni 1\nwant 2\ntea 3\ntee 4\n"
GOOD = "{}\n0 1 1 0,0,1_1\n1 2 1 0,0,1_1\n2 3 2 0,0,1_1\n3 4 3 1.5,0,1_1\n3 4 4 0,10,1_1\n4 0,0,\n\n"
BAD = "bad\n0 1 99 0,0,\n1\n\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "words.txt").write_text(WORDS)
    (tmp_path / "one.ark").write_text(GOOD.format("u1"))
    (tmp_path / "mixed.ark").write_text(GOOD.format("u1") + BAD + GOOD.format("u2"))
    (tmp_path / "text").write_text("u1 i want tea\nu2 I want tea\n")

    def run(command):
        with pytest.raises(SystemExit) as exit:
            main(command.split())
        return exit.value.code or 0, *capsys.readouterr()

    return run


def test_convert_between_formats(run):
    assert run("lattice convert one.ark --symbols words.txt -o one.slf")[0] == 0
    assert run("lattice convert one.slf --to text") == (0, "u1 i i want tee\n", "")
    assert (
        run("lattice convert one.slf --to kaldi --symbols words.txt")[1].splitlines()[4]
        == "3\t4\t3\t1.5,0,1_1"
    )
    listed = run("lattice convert one.slf --to nbest")[1]
    assert listed == "u1\t-0.474077\ti i want tee\nu1\t-0.974077\ti i want tea\n"


def test_convert_scales_prunes_and_rescores(run):
    convert = "lattice convert one.ark --symbols words.txt"
    assert run(f"{convert} --to text --acoustic-scale 1")[1] == "u1 i i want tea\n"
    assert "W=tea" not in run(f"{convert} --beam 0.1")[1]
    write_arpa(estimate([["i", "want", "tea"]] * 5, 2), "tea.arpa")
    assert run(f"{convert} --to text --lm tea.arpa")[1] == "u1 i i want tea\n"


def test_oracle_goes_past_a_bad_lattice(run):
    code, out, err = run("lattice convert mixed.ark --symbols words.txt --to oracle --references text")
    assert (code, out) == (2, "u1\t1\t3\ti i want tea\nu2\t1\t3\ti i want tea\n")
    assert "mixed.ark, line 10: in lattice bad, the symbol 99 is unknown" in err
    assert "Oracle error: 33.3%" in err


def test_convert_never_loses_a_lattice_by_overwriting(run, tmp_path):
    before = (tmp_path / "mixed.ark").read_text()
    for flag in ("", "--overwrite"):
        assert run(f"lattice convert mixed.ark --symbols words.txt -o mixed.ark {flag}")[0] == 2
    assert (tmp_path / "mixed.ark").read_text() == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("convert one.ark", "--symbols"),
        ("convert text", "not a lattice"),
        ("convert one.ark --to oracle", "--references"),
        ("convert one.ark --lm-scale nan", "lm-scale is nan"),
        ("convert one.ark --lm missing.arpa", "missing.arpa"),
        ("fit one.ark --symbols words.txt --references words.txt", "u1 has no reference"),
        ("fit one.ark --symbols words.txt --references text --dictionary words.txt", "'i' has no phones"),
        ("fit one.ark --symbols words.txt --references text --dictionary text", "no word of the references"),
        ("fit one.ark --references text --dictionary text --corrections none", "has no use"),
    ],
)
def test_mistakes_get_one_message(run, arguments, message):
    code, out, err = run(f"lattice {arguments}")
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_clean_reports_the_bad_lattice_and_cleans_the_rest(run):
    code, out, err = run("clean mixed.ark --symbols words.txt")
    assert (code, out) == (2, "i want tee\n\ni want tee\n")
    assert "mixed.ark, line 10" in err


def test_fitted_weights_reach_clean(run, tmp_path):
    (tmp_path / "dev.ark").write_text("".join(GOOD.format(f"u{number}") for number in range(20)))
    (tmp_path / "text").write_text("".join(f"u{number} i want tea\n" for number in range(20)))
    code, _, err = run("lattice fit dev.ark --symbols words.txt --references text -o weights.json")
    assert (code, err) == (0, "Cleaned-text error on 20 lattices: 33.3% before, 0.0% after\n")
    record = json.loads(run("clean one.ark --symbols words.txt --weights weights.json --to jsonl")[1])
    assert (record["id"], record["verbatim"], record["text"]) == ("u1", "i i want tea", "i want tea")
    assert "i want tee" in [each["text"] for each in record["alternatives"]]


@pytest.mark.parametrize(
    ("flags", "version", "text"),
    [
        ("", 2, "want tea"),
        ("--dictionary words.dict", 2, "want tea"),
        ("--corrections likelihood", 2, "want tea"),
        ("--corrections none", 1, "want i"),
    ],
)
def test_fitted_corrections_reach_clean_and_convert(run, tmp_path, flags, version, text):
    misheard = "u{}\n0 1 2 0,0,1\n1 2 1 1,1,1\n1 2 3 1.5,1.5,1\n2 0,0,\n\n"
    (tmp_path / "dev.ark").write_text("".join(map(misheard.format, range(12))))
    (tmp_path / "new.ark").write_text(misheard.format(99))
    (tmp_path / "text").write_text("".join(f"u{number} want tea\n" for number in range(12)))
    (tmp_path / "words.dict").write_text("i AY\nwant W AA N T\ntea T IY\n")
    code, _, err = run(f"lattice fit dev.ark --symbols words.txt --references text -o weights.json {flags}")
    assert (code, "corrections were learnt" in err) == (0, version == 2)
    assert json.loads((tmp_path / "weights.json").read_text())["version"] == version
    fitted = "new.ark --symbols words.txt --weights weights.json"
    assert run(f"clean {fitted}")[1] == f"{text}\n"
    assert run(f"lattice convert {fitted} --to text")[1] == f"u99 {text}\n"


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("clean fst_shortestpath.txt", "i agree\n"),
        ("clean fst_word_zero.txt", "room 1 0 5\n"),
        ("clean fst_int_weights.txt --symbols words.txt --acceptor", "i agree\n"),
        (
            "lattice convert fst_int_weights.txt --symbols words.txt --acceptor --to text",
            "fst_int_weights i agree\n",
        ),
        ("clean slf_scores_on_nodes.slf", "i agree\n"),
        ("clean slf_sent_start.slf", "I AGREE\n"),
        ("lattice convert slf_base0_penalty.slf --to nbest", "u1\t-0.117783\tagain\nu1\t-2.197225\ta gain\n"),
        ("clean kaldi_empty_middle.txt", "yes\n\nno\n"),
        ("lattice convert kaldi_empty_middle.txt --to text", "u1 yes\nu2\nu3 no\n"),
    ],
)
def test_lattices_are_read_as_their_own_tools_read_them(run, monkeypatch, command, expected):
    monkeypatch.chdir(Path(__file__).parents[1] / "formats" / "lattices" / "fixtures")
    assert run(command)[:2] == (0, expected)


def test_a_bad_lattice_keeps_its_line(run, tmp_path):
    (tmp_path / "bad.ark").write_text(BAD)
    assert run("lattice convert mixed.ark --symbols words.txt --to text")[1].splitlines()[1] == "bad"
    code, out, _ = run("clean one.ark bad.ark mixed.ark --symbols words.txt")
    assert (code, list(map(bool, out.splitlines()))) == (2, [True, False, True, False, True])


def test_an_acceptor_is_no_other_format(run):
    code, out, err = run("clean one.ark --acceptor --from kaldi")
    assert (code, out) == (2, "") and "--acceptor is for OpenFst" in err


def test_trn_gives_every_lattice_its_id(run, tmp_path):
    (tmp_path / "x.ark").write_text(GOOD.format("a-1") + BAD.replace("bad", "a-2") + "a-3 \n\n")
    code, out, err = run("clean x.ark --symbols words.txt --to trn")
    assert (code, out.splitlines()[1:]) == (2, ["(a-2)", "(a-3)"])
    assert out.splitlines()[0].endswith("want tee (a-1)") and "a-3 is empty" in err


def test_a_weight_taken_for_a_symbol_points_to_the_option(run, tmp_path):
    (tmp_path / "x.fst").write_text("0 1 1 70\n1 2 2 15\n2\n")
    assert "pass --acceptor" in run("clean x.fst --symbols words.txt")[2]
