import json
import shlex
from pathlib import Path

import pytest

from disfl.cli import main
from disfl.formats.annotated import jsonl, rttm
from disfl.formats.annotations import read_annotated

GOLD = "[ I + I ] want [ the + the ] blue one.\n{F Um. }\nWe can go now.\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("gold.txt").write_text(GOLD)

    def run(arguments, status=0):
        with pytest.raises(SystemExit) as stop:
            main(["evaluate", *shlex.split(arguments)])
        captured = capsys.readouterr()
        assert stop.value.code == status, captured.err
        return captured

    return run


def report(run, arguments):
    return json.loads(run(f"{arguments} --json").out)


def outcomes(scores):
    return scores["hits"], scores["misses"], scores["false_alarms"]


def test_a_model_is_chosen_by_script_and_scored(run):
    english = report(run, "gold.txt")
    assert (english["unit"], outcomes(english["edit_words"])) == ("word", (2, 0, 0))
    assert english["edit_words"]["f1"]["value"] == 1
    Path("zh.txt").write_text("[ 我 + 我 ]觉得这个办法很好。\n", "utf-8")
    assert outcomes(report(run, "zh.txt")["edit_words"]) == (1, 0, 0)
    assert "Character error after cleanup" in run("zh.txt").out


def test_model_options_reach_the_model(run):
    assert outcomes(report(run, "gold.txt --protect 'the the'")["edit_words"]) == (1, 1, 0)


@pytest.mark.parametrize(
    "write", [rttm.format_results, lambda results: "\n".join(map(jsonl.format_result, results))]
)
def test_another_systems_labels_in_any_format(run, write):
    Path("labels.txt").write_text("[ I + I ] want the the blue one.\n{F Um. }\n[ We + ] can go now.\n")
    Path("labels").write_text(write(read_annotated("labels.txt")))
    found = report(run, "gold.txt --system labels")
    assert outcomes(found["edit_words"]) == outcomes(found["interruption_points"]) == (1, 1, 1)
    assert outcomes(found["by_kind"]["restart"]) == (0, 0, 1)
    assert outcomes(found["several_edits"]) == (1, 1, 0)


@pytest.mark.parametrize(
    "text",
    [
        "I want the blue one.\n\nWe go now.\n",
        "I want the blue one.\nWe go now.",
        "i want the blue one we go now",
    ],
)
def test_cleaned_text_however_it_is_divided(run, text):
    Path("cleaned.txt").write_text(text)
    found = report(run, "gold.txt --cleaned cleaned.txt")
    assert outcomes(found["edit_words"]) == (2, 0, 1)
    assert found["text"]["cleaned_error"]["value"] == pytest.approx(1 / 9)


def test_a_recognizers_transcript_is_cleaned_and_scored(run):
    words = ["i", "i", "want", "the", "new", "one", "um", "we", "can", "go", "now"]
    Path("heard.ctm").write_text(
        "".join(f"call 1 {n * 0.3:.1f} 0.3 {word}\n" for n, word in enumerate(words))
    )
    found = report(run, "gold.txt --recognized heard.ctm --html page.html")
    assert (outcomes(found["edit_words"]), found["lost_edit_words"]) == ((1, 0, 0), 1)
    rates = [
        found["text"][name]["value"] for name in ("recognizer_error", "uncleaned_error", "cleaned_error")
    ]
    assert rates == pytest.approx([2 / 12, 3 / 9, 1 / 9])
    assert "new" in Path("page.html").read_text("utf-8")


def test_markers_count_as_disfluent_only_at_the_aggressive_level(run):
    Path("gold.txt").write_text("{D Well, } we went.\n")
    Path("cleaned.txt").write_text("We went.\n")
    errors = [
        report(run, f"gold.txt --cleaned cleaned.txt --level {level}")["text"]["cleaned_error"]["value"]
        for level in ("default", "aggressive")
    ]
    assert errors == pytest.approx([1 / 3, 0])


def test_the_input_can_be_printed_as_written_or_bare(run):
    assert run("gold.txt --print-input").out == "I I want the the blue one.\nUm.\nWe can go now.\n"
    assert run("gold.txt --print-input --bare").out == "i i want the the blue one\num\nwe can go now\n"


def test_mismatched_files_get_a_warning_that_names_the_flag(run):
    Path("cleaned.txt").write_text("I\nwant the\nblue one we can go now\n")
    assert "--resegment" in run("gold.txt --cleaned cleaned.txt").err
    assert run("gold.txt --cleaned cleaned.txt --resegment").err == ""


def test_a_named_corpus_is_scored_bare(run, corpora):
    source = f"--corpus cs2w --data {shlex.quote(str(corpora))} --part dev"
    run(f"{source} --print-input -o input.txt")
    assert "，" not in Path("input.txt").read_text("utf-8")
    found = report(run, f"{source} --cleaned input.txt --resamples 0")
    assert found["edit_words"]["misses"] == found["edit_words"]["reference"] > 1000
    assert found["text"]["disfluent_error"] == {"value": 1, "interval": None}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "no gold was given"),
        ("gold.txt --corpus ami", "gold was given twice"),
        ("--corpus ami", "--data"),
        ("--corpus nonesuch --data .", "no corpus named nonesuch"),
        ("--corpus ami --data nowhere", "nowhere"),
        ("missing.txt", "missing.txt"),
        ("empty.txt", "empty.txt: gold has no words"),
        ("broken.txt", "broken.txt, line 2"),
        ("gold.txt --system gold.txt --cleaned gold.txt", "more than one system"),
        ("gold.txt --system gold.txt --model en", "no effect"),
        ("gold.txt --system gold.txt -o gold.txt", "--overwrite"),
        ("gold.txt --system gold.txt --html gold.txt", "--overwrite"),
        ("gold.txt --system gold.txt --html out -o out", "same file"),
    ],
)
def test_bad_input_gets_one_message_and_changes_nothing(run, arguments, message):
    Path("empty.txt").write_text("")
    Path("broken.txt").write_text("fine\nnot ] fine\n")
    captured = run(arguments, status=2)
    assert message in captured.err
    assert captured.out == ""
    assert Path("gold.txt").read_text() == GOLD


def test_scores_by_speaker(run):
    Path("gold.txt").write_text("Ann: [ I + I ] go.\nBob: [ We + we ] go.\nAnn: [ It + it ] is so so good.\n")
    Path("cleaned.txt").write_text("I go.\nWe we go.\nIt is so good.\n")
    found = report(run, "gold.txt --cleaned cleaned.txt --by-speaker")
    speakers = {name: outcomes(own["edit_words"]) for name, own in found.pop("by_speaker").items()}
    assert speakers == {"Ann": (2, 0, 1), "Bob": (0, 1, 0)}
    assert found == report(run, "gold.txt --cleaned cleaned.txt")
    row = run("gold.txt --cleaned cleaned.txt --by-speaker").out.splitlines()[-1]
    assert row.split() == ["Bob", "1", "1", "0", "100.0", "-", "0.0", "0.0", "50.0"]


def test_two_systems_get_a_paired_interval(run):
    # The baseline misses one of every line's two edits, so pairing leaves no doubt about the difference.
    Path("gold.txt").write_text("[ I + I ] want [ the + the ] blue one.\n" * 5)
    Path("half.txt").write_text("I want the the blue one.\n" * 5)
    found = report(run, "gold.txt --baseline-cleaned half.txt")
    assert found["difference"]["edit_words"]["recall"] == {"value": 0.5, "interval": [0.5, 0.5]}
    assert outcomes(found["baseline"]["edit_words"]) == (5, 5, 0)
    table = run("gold.txt --cleaned half.txt --baseline-model en --threshold 0.5").out
    assert "recall 50.0 100.0 -50.0 (-50.0 to -50.0)" in " ".join(table.split())


def test_a_system_differs_from_itself_by_nothing_however_unsure_its_score(run):
    Path("labels.txt").write_text("[ I + I ] want the the blue one.\n{F Um. }\n[ We + ] can go now.\n")
    found = report(run, "gold.txt --system labels.txt --baseline-system labels.txt")
    assert found["edit_words"]["f1"]["interval"][0] < found["edit_words"]["f1"]["value"]
    assert found["difference"]["edit_words"]["f1"] == {"value": 0, "interval": [0, 0]}
    assert "one baseline" in run("gold.txt --baseline-model en --baseline-system labels.txt", 2).err
    assert "replace an input" in run("gold.txt --baseline-system labels.txt -o labels.txt", 2).err
