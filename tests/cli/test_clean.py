import gzip
import io
import json
import sys
from pathlib import Path

import pytest

import disfl
from disfl.cli import main

SAID, MEANT = "Um, I I want the the red one.\n", "I want the red one.\n"
SUBTITLES = f"1\n00:00:01,000 --> 00:00:03,000\n{SAID}\n"
LATTICE = "{id}\n0 1 i 0,1,\n1 2 i 0,1,\n2 3 want 0,1,\n3 4 it 0,1,\n3 4 id 9,9,\n4\n\n"
CYCLE = "loop\n0 1 so 0,1,\n1 0 on 0,1,\n1 2 it 0,1,\n2\n\n"
PORTUGUESE = "Eu tenho um carro e um cachorro, mas não tenho uma casa.\n"


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, stdin="", code=0):
        data = stdin.encode() if isinstance(stdin, str) else stdin
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        with pytest.raises(SystemExit) as ended:
            main(["clean", *arguments])
        captured = capsys.readouterr()
        assert ended.value.code == code, captured.err
        return captured

    return run


def write(name, content):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return name


def read(name):
    return Path(name).read_text("utf-8")


def outputs(folder):
    paths = [path for path in Path(folder).rglob("[!.]*") if path.is_file()]
    return {path.relative_to(folder).as_posix(): read(path) for path in paths}


def test_version(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out == f"disfl {disfl.__version__}\n"


def test_lines_keep_their_places_and_each_gets_its_language(run):
    said = f"Ann: {SAID}\num\n我我觉得这样不太好。\nno newline"
    assert run(stdin=said).out == f"Ann: {MEANT}\n\n我觉得这样不太好。\nno newline"


@pytest.mark.parametrize("to", ["text", "jsonl", "srt"])
def test_empty_input_gives_empty_output(run, to):
    assert run("--to", to).out == ""
    run(write("empty.json", ""), "--to", to, "-o", "out")
    assert read("out") == ""


def test_jsonl_names_each_line(run):
    records = [json.loads(line) for line in run("--to", "jsonl", stdin=f"{SAID}\n{SAID}").out.splitlines()]
    assert [(record["id"], record["text"]) for record in records] == [("1", MEANT[:-1]), ("3", MEANT[:-1])]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "big5", "gb18030"])
def test_any_saved_form_gives_the_same_output(run, encoding):
    data = "我我覺得這樣不太好。\r\n".encode(encoding)
    assert run(stdin=data).out == run(stdin=gzip.compress(data)).out == "我覺得這樣不太好。\n"


def test_another_language_stops_the_run_unless_a_model_is_given(run):
    refused = run(stdin=PORTUGUESE, code=2)
    assert refused.out == "" and "Portuguese" in refused.err and "--model" in refused.err
    assert "carro" in run("--model", "en", stdin=PORTUGUESE).out


def test_a_stray_foreign_line_keeps_its_words(run):
    assert run(stdin=SAID * 30 + PORTUGUESE).out == MEANT * 30 + PORTUGUESE
    record = json.loads(run("--to", "jsonl", stdin=SAID * 30 + PORTUGUESE).out.splitlines()[-1])
    vetoed = next(token for token in record["tokens"] if token["text"] == "um")
    assert vetoed["label"] == "keep" and vetoed["probability"] > 0.5


def test_a_declared_language_is_believed(run):
    whisper = {"text": " um dia", "language": "pt", "segments": [{"start": 0, "end": 1, "text": " um dia"}]}
    assert "Portuguese" in run(stdin=json.dumps(whisper), code=2).err


def test_control_options_reach_the_cleaner(run):
    assert "the the" in run("--protect", "the the", stdin=SAID).out
    assert run("--filler", "blah", stdin="we blah left early\n").out == "we left early\n"
    assert "I I" in run("--threshold", "1", stdin=SAID).out
    assert "you know" not in run("--level", "aggressive", stdin="It was, you know, very late.\n").out


def test_explanations_go_to_standard_error_and_are_not_markup(run):
    shown = run("--explain", stdin="I I want [bold]it[/red] :smile:\n")
    assert shown.out == "I want [bold]it[/red] :smile:\n"
    assert "repetition" in shown.err and "[bold]it[/red] :smile:" in shown.err


def test_the_output_format_follows_the_input_then_the_extension_then_the_flag(run):
    write("talk.wrong", SUBTITLES)
    assert run("talk.wrong").out.startswith(f"1\n00:00:01,000 --> 00:00:03,000\n{MEANT}")
    run("talk.wrong", "-o", "out.VTT")
    assert read("out.VTT").startswith("WEBVTT")
    run("talk.wrong", "-o", "out.vtt", "--to", "text")
    assert read("out.vtt") == MEANT


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--to", "pdf"], "--to one of"),
        (["--from", "pdf"], "--from one of"),
        (["--encoding", "klingon"], "--encoding"),
        (["--model", "missing.disfl"], "missing.disfl"),
        (["--lm", "missing.arpa"], "missing.arpa"),
        (["--nbest", "0"], "nbest"),
        (["[red]missing.txt"], "[red]missing.txt"),
        (["--scheduler", "tcp://127.0.0.1:1"], "output folder"),
        (["-o", "folder/"], "standard input"),
    ],
)
def test_a_bad_option_gets_one_message(run, arguments, message):
    shown = run(*arguments, stdin=SAID, code=2)
    assert shown.out == "" and message in shown.err and shown.err.count("\n") == 1


def test_one_bad_lattice_does_not_stop_the_archive(run):
    shown = run(write("lat.txt", LATTICE.format(id="a") + CYCLE + LATTICE.format(id="b")), code=2)
    assert shown.out.lower() == "i want it\n\ni want it\n"
    assert "lat.txt, line" in shown.err and "cycle" in shown.err


def test_an_archive_with_a_bad_lattice_is_not_replaced(run):
    archive = LATTICE.format(id="a") + CYCLE
    run(write("lat.txt", archive), "-o", "lat.txt", "--overwrite", code=2)
    assert read("lat.txt") == archive


def test_an_archive_in_another_language_gets_one_message(run):
    lines = ["um dia", PORTUGUESE.lower().replace(",", "").replace(".", "")] * 2
    archive = "".join(f"{tuple(((word, 0, 1),) for word in line.split())}\n" for line in lines)
    shown = run(write("calls.plf", archive), code=2)
    assert shown.out == "" and shown.err.count("Portuguese") == 1
    assert '"id": "calls-4"' in run("calls.plf", "--model", "en", "--to", "jsonl").out


def test_a_lattice_record_has_alternatives(run):
    record = json.loads(run("--to", "jsonl", stdin=LATTICE.format(id="a")).out)
    assert (record["id"], record["verbatim"].lower()) == ("a", "i i want it")
    assert record["alternatives"][0]["text"] == record["text"]


def test_pinyin_becomes_characters(run):
    assert run(stdin="wo wo jin tian yao qu xue xiao\n").out == "我今天要去学校\n"
    assert run("--from", "pinyin", "--script", "traditional", stdin="xue xiao\n").out == "學校\n"
    assert "line 2" in run("--from", "pinyin", stdin="ni hao\nni qqq\n", code=2).err


def test_an_input_is_replaced_only_when_asked(run):
    assert "--overwrite" in run(write("in/a.txt", SAID), "-o", "in/a.txt", code=2).err
    assert "--overwrite" in run("in", "-o", "in", code=2).err
    assert read("in/a.txt") == SAID
    run("in", "-o", "in", "--overwrite")
    assert read("in/a.txt") == MEANT
    assert "1 already done" in run("in", "-o", "in", "--overwrite").err


def test_several_inputs_share_one_output_and_a_bad_one_adds_nothing(run):
    write("bad.txt", ("it’s " * 20 + "\n").encode() * 1000 + b"\xff\n")
    shown = run(write("a.txt", SAID[:-1]), "bad.txt", write("b.srt", SUBTITLES), "-o", "all.txt", code=2)
    assert read("all.txt") == MEANT * 2
    assert "bad.txt, line 1001" in shown.err
    assert "folder" in run("b.srt", "b.srt", "-o", "all.srt", code=2).err


def test_a_folder_is_mirrored(run):
    for name in ("in/a.txt", "in/.hidden", "in/a.wav", "in/[b] 100%.txt"):
        write(name, SAID)
    write("in/deep/c.lat", LATTICE.format(id="c"))
    for _ in range(2):
        run("in", "-o", "in/out")
        found = {name: text.lower() for name, text in outputs("in/out").items()}
        assert found == {"a.txt": MEANT.lower(), "[b] 100%.txt": MEANT.lower(), "deep/c.txt": "i want it\n"}


def test_names_that_would_clash_are_kept_apart(run):
    for name in ("x/talk.srt", "y/talk.srt", "y/talk.sub"):
        write(name, SUBTITLES)
    run("x", "y", "-o", "out", "--to", "text")
    assert outputs("out") == dict.fromkeys(["x/talk.txt", "y/talk.srt.txt", "y/talk.sub.txt"], MEANT)
    run("**/talk.s?b", "-o", "globbed", "--to", "text")
    assert outputs("globbed") == {"y/talk.txt": MEANT}
    assert "matches" in run("*.none", "-o", "out", code=2).err


def test_a_bad_file_is_reported_and_tried_again(run):
    write("in/a.txt", SAID), write("in/[red]b.txt", bytes(9)), write("in/c.txt", SAID)
    for _ in range(2):
        assert "[red]b.txt: this is binary" in run("in", "-o", "out", code=2).err
        assert outputs("out") == {"a.txt": MEANT, "c.txt": MEANT}


def test_resuming_redoes_only_what_changed(run):
    for name in "abcd":
        write(f"in/{name}.txt", SAID)
    run("in", "-o", "out")
    write("in/a.txt", SAID * 2)
    Path("out/b.txt").unlink()
    write("out/c.txt", "corrected afterwards")
    write("out/.disfl-done", read("out/.disfl-done") + '["cut of')
    assert "2 cleaned, 2 already done" in run("in", "-o", "out").err
    assert list(map(read, ["out/a.txt", "out/b.txt", "out/c.txt"])) == [
        MEANT * 2,
        MEANT,
        "corrected afterwards",
    ]
    assert "4 cleaned" in run("in", "-o", "out", "--redo").err
    assert "4 cleaned" in run("in", "-o", "out", "--protect", "the the").err
    assert "the the" in read("out/d.txt")
