"""POST /clean."""

import gzip
import io
import json
from pathlib import Path

import docx
import pytest

from disfl.pipeline.server.choices import Options, for_model
from disfl.pipeline.work import Settings

SAID, MEANT = "Um, I I want the the red one.", "I want the red one."
GERMAN = "Er kommt um acht, weil er er nicht früher kann."
MANUAL = Path(__file__).parents[2] / "fixtures" / "manual"
FORM = {"Content-Type": "application/x-www-form-urlencoded"}


def sent(name):
    return name, (MANUAL / name).read_bytes()


def test_text_comes_with_its_evidence(send):
    reply = send("/clean", {"text": f"{SAID}\n\nYes."}).json
    assert (reply["text"], reply["warnings"]) == (f"{MEANT}\n\nYes.", [])
    first, second = reply["utterances"]
    assert [token["text"] for token in first["tokens"] if token["deleted"]] == ["Um", "I", "the"]
    assert second["verbatim"] == "Yes."


def test_options_stand_in_json_a_form_or_the_query(send, upload):
    replies = [
        send("/clean", {"text": SAID, "level": "fillers", "filler": ["red"], "threshold": None}),
        send("/clean?level=fillers&filler=red&filler=blue", {"text": SAID}),
        send("/clean", "level=fillers&text=Um%2C+I+I+want+the+the+red+one.&filler=red", FORM),
        send("/clean", json.dumps({"text": SAID, "model": "en-fillers", "filler": "red"}), FORM),
        upload({}, text=SAID, level="fillers", filler="red", threshold=""),
    ]
    assert [reply.json["text"] for reply in replies] == ["I I want the the one."] * 5


def test_a_request_changes_only_what_it_names():
    started = Settings(model="en", threshold=0.9, protect=("Bora Bora",))
    assert for_model("llama3", started) == started
    assert for_model("disfl-cautious", started) == Settings(
        model="en", level="cautious", protect=started.protect
    )
    asked = Options.model_validate({"language": "zh-CN", "protect": "那个"}).over(started)
    assert (asked.model, asked.threshold, asked.protect) == ("zh", 0.9, ("Bora Bora", "那个"))


def test_another_language_comes_back_as_text_and_is_refused_as_a_file(send, upload):
    reply = send("/clean", {"text": GERMAN}).json
    assert reply["text"] == GERMAN and "German" in reply["warnings"][0]
    bare = send("/clean", GERMAN.encode())
    assert bare.data.decode() == GERMAN and "German" in bare.headers["X-Disfl-Warnings"]
    assert upload({"file": ("de.txt", GERMAN.encode())}).error.startswith(
        "de.txt: the input seems to be in German"
    )


@pytest.mark.parametrize(
    ("name", "options", "media_type"),
    [
        ("meeting.vtt", {}, "text/plain; charset=utf-8"),
        ("meeting.vtt", {"to": "jsonl"}, "application/x-ndjson"),
        ("talk.json", {}, "application/json"),
        ("talk.json", {"to": "srt"}, "text/plain; charset=utf-8"),
        ("gold.txt", {}, "text/plain; charset=utf-8"),
        ("mandarin.txt", {}, "text/plain; charset=utf-8"),
    ],
)
def test_a_file_comes_back_as_the_command_writes_it(run, send, upload, name, options, media_type):
    flags = " ".join(f"--{key} {value}" for key, value in options.items())
    written = run(f"clean '{MANUAL / name}' {flags}").out.encode()
    reply = upload({"file": sent(name)}, **options)
    assert (reply.data, reply.headers["Content-Type"]) == (written, media_type)
    query = "&".join(f"{key}={value}" for key, value in options.items())
    for headers in (FORM, {"Content-Type": "application/json"}):
        assert send(f"/clean?{query}", sent(name)[1], headers).data == written


def test_a_tables_media_type_stands_for_its_name(send):
    reply = send("/clean", sent("survey.csv")[1], {"Content-Type": "text/csv"})
    assert reply.error.startswith("input.csv: no column is named as the text")


def test_a_forms_empty_fields_are_left_out(upload):
    reply = upload(
        {"file": sent("survey.csv"), "lm": ("", b"")}, text="", level="", column="answer", to="text"
    )
    assert reply.data == b"It works well.\n"


def test_text_may_be_a_files_content(send):
    cue = "1\n00:00:00,000 --> 00:00:02,000\n{}\n"
    assert send("/clean", {"text": cue.format(SAID), "from": "srt"}).data.decode() == cue.format(MEANT)


def test_packed_and_encoded_files(upload):
    assert upload({"file": ("a.txt.gz", gzip.compress(SAID.encode("utf-16")))}).data.decode() == MEANT
    document, saved = docx.Document(), io.BytesIO()
    document.add_paragraph(SAID)
    document.save(saved)
    reply = upload({"file": ("talk.docx", saved.getvalue())})
    assert [each.text for each in docx.Document(io.BytesIO(reply.data)).paragraphs] == [MEANT]
    error = upload({"file": ("a", gzip.compress(b"a\n" * 2**21))}).error
    assert error.startswith("a: it unpacks to more than the limit of 3 MB")


def test_a_lattice_brings_its_symbols(run, upload):
    written = run(f"clean '{MANUAL}/lat.txt' --symbols '{MANUAL}/words.txt' --rule best-path").out
    assert (
        upload({"file": sent("lat.txt"), "symbols": sent("words.txt")}, rule="best-path").data.decode()
        == written
    )


def test_long_text_is_cleaned_like_short(send):
    assert send("/clean", {"text": f"{SAID}\n" * 600}).json["text"] == f"{MEANT}\n" * 600
    assert send("/clean", {"text": "a" * 2_000_001}).status == 413


@pytest.mark.parametrize("name", ["../../up.txt", "*.txt", "-", "..", "nul.txt", "é" * 300 + ".txt"])
def test_a_files_name_leads_nowhere(server, upload, name):
    assert upload({"file": (name, SAID.encode())}).data.decode() == MEANT
    assert list(server.scratch.iterdir()) == []


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (b"", "either text or a file"),
        ({"level": "cautious"}, "either text or a file"),
        ({"text": 5}, "text: input should be a valid string"),
        ({"text": SAID, "levle": "cautious"}, "levle: there is no such option"),
        ({"text": SAID, "level": "wild"}, "'cautious'"),
        ({"text": SAID, "threshold": 2}, "threshold"),
        ({"text": SAID, "protect": ["..."]}, "holds no word"),
        ({"text": SAID, "language": "de"}, "level=fillers"),
        ({"text": SAID, "to": "pdf"}, "no format named 'pdf'"),
        ({"text": SAID, "model": str(MANUAL.parent / "format-1-en.disfl")}, "there is no model named"),
        ({"text": SAID, "lm": str(MANUAL / "words.txt")}, "opens no path"),
        ({"file": str(MANUAL / "talk.json")}, "opens no path"),
        (b'{"text": "Um, I', "input, line 1: "),
        (b"\x00\x01\x02\xff" * 9, "input: "),
    ],
)
def test_bad_input_is_explained(server, send, body, message):
    reply = send("/clean", body, {"Content-Type": "application/json"})
    assert reply.status == 400 and message in reply.error and str(server.scratch) not in reply.error


def test_two_files_are_refused(upload):
    assert "one at a time" in upload({"file": sent("talk.json"), "other": sent("meeting.vtt")}).error
