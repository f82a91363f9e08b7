"""A file that is cleaned in blocks comes out as it would if it were held whole."""

import json
import random
from pathlib import Path

import pytest

from disfl.formats.shared import blocks
from disfl.pipeline.cleaning import Cleaning
from disfl.pipeline.work import Settings
from disfl.system import files, limits

# A full stop that moves to the row before shows whether rows were joined.
SPEECH = [
    "Um, so we left,",
    "uh.",
    "and then, uh, the bus",
    "came.",
    "Um,",
    "it was late.",
    "",
    'a "big" one',
]
OPTIONS = "--level fillers"


@pytest.fixture
def shrink(monkeypatch):
    def shrink(largest=3000):
        monkeypatch.setattr(limits, "LARGE_FILE_CHARS", 1000)
        monkeypatch.setattr(limits, "MAX_LINE_CHARS", 400)
        monkeypatch.setattr(limits, "MAX_FILE_BYTES", largest)
        monkeypatch.setattr(files, "_CHUNK_BYTES", 333)
        monkeypatch.setattr(blocks, "BLOCK", 1200)
        monkeypatch.setattr(blocks, "_RUN", 100)

    return shrink


def said(count=240):
    chance, clock = random.Random(0), 0
    for number in range(count):
        clock += chance.choice([1, 1, 1, 1, 5])
        yield number, "AB"[number // 7 % 2], clock, clock + 1, chance.choice(SPEECH)


def quoted(text):
    return '"' + text.replace('"', '""') + '"'


def lines(records):
    return "".join(json.dumps(record) + "\n" for record in records)


def segment(start, end, text):
    words = [{"word": f" {word}", "start": start, "end": end} for word in text.split()]
    return {"start": start, "end": end, "text": text, "words": words}


FILES = {
    "timed.csv": "Calls,,,\n\nspeaker,start,end,text\n"
    + "".join(f"{who},{start},{end},{quoted(text)}\n" for _, who, start, end, text in said()),
    "milliseconds.tsv": "file\tstart\tend\ttext\n"
    + "".join(f"f{n // 50}\t{1000 * start}\t{1000 * end}\t{text}\n" for n, _, start, end, text in said()),
    "wrapped.csv": "id,text\n"
    + "".join(f"{n},{quoted(text + chr(10) + 'Um, yes.')}\n" for n, *_, text in said()),
    "names.csv": "id,text\n" + "".join(f"{n},{quoted(f'um {who}: {text}')}\n" for n, who, *_, text in said()),
    "one-column.csv": "text\n" + "".join(f"{text}\n" for *_, text in said(500)) + "\n\n",
    "manifest.jsonl": lines({"audio_filepath": f"{n}.wav", "text": text} for n, *_, text in said()),
    "timed.jsonl": lines(
        {"speaker": who, "start": a, "end": b, "text": text} for _, who, a, b, text in said()
    ),
    "whisper.jsonl": lines({"text": text, "segments": [segment(a, b, text)]} for *_, a, b, text in said(60)),
    "leftover.jsonl": lines({"text": text, "old": text} for *_, text in said()),
}


@pytest.mark.parametrize("to", ["", "--to text", "--to jsonl"])
@pytest.mark.parametrize("name", FILES)
def test_blocks_change_nothing(run, write, shrink, name, to):
    write(name, FILES[name])
    whole = run(f"clean {name} {OPTIONS} {to}")
    shrink()
    assert len(FILES[name]) > limits.MAX_FILE_BYTES
    assert run(f"clean {name} {OPTIONS} {to}") == whole
    assert whole.out not in ("", FILES[name])


@pytest.mark.parametrize("name", ["timed.csv", "timed.jsonl"])
def test_a_pipe_is_read_as_a_file_is(run, shrink, name):
    whole = run(f"clean {OPTIONS}", stdin=FILES[name])
    shrink()
    assert run(f"clean {OPTIONS}", stdin=FILES[name]) == whole


def test_annotations_keep_their_own_marks(run, write, shrink):
    write("timed.csv", FILES["timed.csv"])
    marks = run(f"clean timed.csv {OPTIONS} --to jsonl").out.replace('"filler"', '"keep"', 9)
    write("marks.jsonl", marks)
    whole = run("clean marks.jsonl")
    shrink(largest=20_000)
    assert run("clean marks.jsonl") == whole


@pytest.mark.parametrize(
    ("name", "bad"),
    [
        ("timed.csv", "A,1,2,one,too many\n"),
        ("milliseconds.tsv", "f\t1\t2\ta\tb\n"),
        ("timed.jsonl", '{"text": "cut\n'),
    ],
)
def test_a_late_bad_row_is_reported_at_its_line(run, write, shrink, name, bad):
    rows = FILES[name].splitlines(keepends=True)
    write(name, "".join([*rows[:200], bad, *rows[200:]]))
    commands = [f"clean {name} {OPTIONS} {more}" for more in ("", "-o out.csv --to jsonl", "--to text")]
    whole = [run(command, code=2) for command in commands]
    shrink()
    assert [run(command, code=2) for command in commands] == whole
    assert "line 201" in whole[0].err and not whole[0].out and not Path("out.csv").exists()


def test_a_failure_after_many_blocks_writes_nothing(run, write, shrink):
    write("late.jsonl", FILES["manifest.jsonl"])
    marks = run(f"clean late.jsonl {OPTIONS} --to jsonl").out
    write("late.jsonl", marks + '{"tokens": 3}\n')
    write("out.jsonl", "as it was")
    shrink(largest=20_000)
    assert run("clean late.jsonl", code=2).out == ""
    assert f"line {marks.count(chr(10)) + 1}" in run("clean late.jsonl -o out.jsonl", code=2).err
    assert Path("out.jsonl").read_text() == "as it was"


def test_another_language_is_refused(run, write, shrink):
    write("de.csv", "id,text\n" + "1,Ich weiß nicht ob er um acht kommt\n" * 200)
    shrink()
    assert "German" in run("clean de.csv", code=2).err


def test_speech_that_never_pauses_is_cut_all_the_same(write, shrink):
    write("talk.csv", "start,end,text\n" + "".join(f"{at},{at + 1},and uh on\n" for at in range(1500)))
    shrink()
    pieces = list(Cleaning(Settings(level="fillers")).pieces("talk.csv"))
    assert len(pieces) > 2
    assert "".join(piece.text for piece in pieces) == Path("talk.csv").read_text().replace(" uh", "")


def test_a_list_over_many_lines_is_held_whole(run, write, shrink):
    text = "[\n" + ",\n".join(['{"text": "Um, we left."}'] * 80) + "\n]\n"
    shrink()
    assert json.loads(run(f"clean --from jsonl {OPTIONS}", stdin=text).out) == [{"text": "We left."}] * 80
