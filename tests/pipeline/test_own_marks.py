import csv
import json
import re
from pathlib import Path

import pytest

from disfl.formats import annotations

TALK = "Ann: Um, I I want the the red one.\nBob: We we can go.\n"
# The corrector takes back the model's second and third edits, and so leaves Bob with no marks.
CORRECTIONS = {
    "brackets": [(r"\[ the \+ the \]", "the the"), (r"\[ We \+ we \]", "We we")],
    "chat": [(r"(the|We) \[/\]", r"\1")],
    "conllu": [(r"(\t(?:the|We)\t.*Disfl=)edit\+?", r"\1keep")],
    "jsonl": [(r'("text": "(?:the|We)", "label": )"edit"', r'\1"keep"')],
    "rttm": [(r"(?s)(EDIT.*?\nIP.*?\n)(.*)", lambda m: m[1] + re.sub(r"(EDIT|IP) .*\n", "", m[2]))],
}
CORRECTIONS["textgrid"] = CORRECTIONS["elan"] = CORRECTIONS["brackets"]


def words(text):
    return " ".join(re.findall(r"\w+", re.sub(r"(?m)^\w+:", "", text.lower())))


def totals(table):
    return list(csv.DictReader(table.splitlines()))[-1]


def correct(path, changes):
    text = Path(path).read_text("utf-8")
    for pattern, replacement in changes:
        text, count = re.subn(pattern, replacement, text)
        assert count, text
    Path(path).write_text(text, "utf-8")


@pytest.mark.parametrize("format", annotations.FORMATS)
def test_annotate_correct_clean(run, write, format):
    write("talk.txt", TALK)
    run(f"annotate talk.txt --to {format} -o marked")
    assert words(run("clean marked --to text").out) == "i want the red one we can go"
    correct("marked", CORRECTIONS[format])
    meant = "i want the the red one we we can go"
    assert words(run("clean marked --to text").out) == meant
    assert words(run("annotate marked --own-labels --to text").out) == meant
    assert totals(run("annotate marked --to stats").out)["repetition"] == "1"
    for view in ("stats", "diff", "brackets", "html"):
        assert run(f"annotate marked --to {view}").out == run(f"annotate marked --to {view} --own-labels").out
    assert words(run("clean marked --to text --ignore-marks").out) == "i want the red one we can go"
    assert totals(run("annotate marked --to stats --ignore-marks").out)["repetition"] == "3"
    run("clean marked -o cleaned")
    assert words(run("clean cleaned --to text --level cautious --threshold 1").out) == meant


@pytest.mark.parametrize("format", annotations.FORMATS)
def test_mandarin_marks_in_every_format(run, write, format):
    write("gold.txt", "我要去 [ 台北 + {呃} 高雄 ]。\n我我知道。\n")
    run(f"annotate gold.txt --to {format} -o marked")
    assert words(run("clean marked --to text").out).replace(" ", "") == "我要去高雄我我知道"


@pytest.mark.parametrize("format", ["textgrid", "elan"])
def test_labels_on_a_tier_of_words(run, write, format):
    said = enumerate(["we", "we", "want", "the", "the", "red", "one"])
    write("talk.ctm", "".join(f"talk 1 {0.3 * n:.1f} 0.3 {word}\n" for n, word in said))
    run(f"annotate talk.ctm --to {format} -o marked")
    correct("marked", [(r"(?s)edit\+(.*edit\+)", r"keep\1")])
    assert run("clean marked --to text").out == "we we want the red one\n"
    assert [line.split()[2] for line in run("clean marked --to ctm").out.splitlines()][3] == "1.200"


def test_tiers_that_disagree_with_the_speech(run, write):
    write("talk.txt", TALK)
    run("annotate talk.txt -o marked.TextGrid")
    run("clean marked.TextGrid -o once.TextGrid")
    assert run("clean once.TextGrid").out == Path("once.TextGrid").read_text()
    correct("marked.TextGrid", [('"Bob-disfl"', '"notes"'), (r"\] red one", "] blue one")])
    shown = run("clean marked.TextGrid --to text")
    assert shown.out == "I want the red one.\nWe can go.\n"
    assert "'red'" in shown.err and "no tier holds marks for Bob" in shown.err
    assert totals(run("annotate marked.TextGrid --to stats").out)["repetition"] == "3"
    assert totals(run("annotate marked.TextGrid --to stats --tier Ann").out)["repetition"] == "2"
    assert "not replaced" in run("annotate marked.TextGrid", code=2).err


def test_a_transcribers_retraces(run):
    assert run("clean chat_own_marks.cha --to text").out.splitlines()[:3] == [
        "she went home.",
        "When is she coming?",
        "the dog ran away.",
    ]
    counted = totals(run("annotate chat_own_marks.cha --to stats").out)
    assert (counted["repair"], counted["restart"]) == ("2", "1")
    assert "*PAR:\tthe dog ran away ." in run("clean chat_own_marks.cha").out


def test_chat_with_only_fillers_goes_to_the_model(run):
    said = "@UTF8\n@Begin\n@Comment:\tno [/] yet\n*PAR:\t&-um I I want it .\n@End\n"
    assert run("clean --to text", said).out == "I want it.\n"


def test_corrected_brackets(run):
    meant = "Ann: So, how long has it hurt?\nBob: Since the weekend.\nAnn: And is it the left knee?\n"
    meant += "Bob: It hurts a lot when I climb stairs.\n"
    assert run("clean corrected_gold.txt").out == meant
    assert run("annotate corrected_gold.txt --own-labels --to text").out == meant
    assert run("clean", Path("corrected_gold.txt").read_text()).out == meant
    assert run("annotate corrected_gold.txt").out == Path("corrected_gold.txt").read_text()
    run("clean corrected_gold.txt chat_own_marks.cha -o out/ --to text")
    assert Path("out/corrected_gold.txt").read_text() == meant
    assert json.loads(run("clean corrected_gold.txt --to jsonl").out.splitlines()[3])["id"] == "4"


def test_bracket_text_keeps_its_lines_labels_and_notes(run):
    said = (
        "# um um\n\n[00:05] Ann: [ I + I ] said [laughter] 2 \\+ 2.\nBob: Um, we we did.\n{Uh.}\n[ a + a ] b"
    )
    assert (
        run("clean", said).out
        == "# um um\n\n[00:05] Ann: I said [laughter] 2 + 2.\nBob: Um, we we did.\n\na b"
    )
    assert "00:00:05,000" in run("clean --to srt", "[00:05] Ann: [ I + I ] said so.\n").out


def test_a_late_mark_counts_for_the_whole_file(run, write):
    write("long.txt", "We we can go.\n" * 6000 + "Take [ the cat + the dog ].\n")
    assert run("clean long.txt").out == "We we can go.\n" * 6000 + "Take the dog.\n"


@pytest.mark.parametrize(
    "ordinary",
    ["[laughter]", "{braces}", "2 + 2", "C++", "[a + b]", "[ x + y ]", "[laughter + applause]", "[Ctrl + C]",
     "[speaker 1 + speaker 2]", "{BREATH}", "[笑声+掌声]", "{name} and [noise] + more"],
)  # fmt: skip
def test_ordinary_brackets_are_no_marks(run, ordinary):
    said = f"We we can go.\nIt was {ordinary} there.\n"
    assert run("clean --model en", said).out == said.replace("We we", "We")


@pytest.mark.parametrize(
    "marks", ["{um}", "{you know}", "[the+the]", "[ cat + dog ]", "[it was +]", "{F oh}"]
)
def test_one_mark_is_enough(run, marks):
    assert run("clean", f"We we can go.\nSo {marks} there.\n").out.startswith("We we can go.\n")


def test_from_settles_a_doubt(run):
    assert run("clean --from brackets", "We we can go.\n").out == "We we can go.\n"
    assert run("clean --from text", "We we saw [ cats + dogs ].\n").out == "We saw [ cats + dogs ].\n"


@pytest.mark.parametrize(
    ("options", "meant"),
    [
        ("", "To Denver, you know, blah."),
        ("--level cautious --threshold 1 --model en", "To Denver, you know, blah."),
        ("--level aggressive", "To Denver blah."),
        ("--level fillers", "To Boston I mean to Denver, you know, blah."),
        ("--protect boston", "To Boston I mean to Denver, you know, blah."),
        ("--filler blah", "To Denver, you know."),
    ],
)
def test_options_choose_among_the_marks(run, options, meant):
    shown = run(f"clean {options}", "[ To Boston + {uh} {I mean} to Denver, ] {you know,} blah.\n")
    assert words(shown.out) == words(meant)
    assert ("--ignore-marks" in shown.err) == ("--model" in options)


def test_a_bad_line_is_reported_and_keeps_its_place(run, write):
    write("in/a.txt", "[ I + I ] go.\nAnn: So [ we + we go.\n\nFine.\n")
    assert 'a.txt, line 2: the "[" in column 9' in run("clean in -o out --to text", code=2).err
    assert Path("out/a.txt").read_text() == "I go.\nAnn:\n\nFine.\n"
    assert run("clean --from pinyin", "ni hao\nni qqq\n\nni hao\n", code=2).out == "你好\n\n\n你好\n"


def test_plain_lines_keep_their_places_in_a_folder(run, write):
    write("in/a.txt", "\n\nUm.\n \nWe we go.\n...\n\n")
    run("clean in -o out --to text")
    assert Path("out/a.txt").read_text() == "\n\n\n \nWe go.\n...\n\n"
    assert run("clean in/a.txt in/a.txt --to text").out.count("\n") == 14
