"""Word documents. python-docx makes the inputs and reads the outputs."""

import io
import sys
import zipfile

import docx
import pytest

from disfl import DisflError, formats
from disfl.cli import main
from disfl.system import limits
from tests.formats.marking import mark, nothing, said


def saved(document):
    stream = io.BytesIO()
    document.save(stream)
    return stream.getvalue()


def word(*paragraphs):
    """A paragraph is its text or a list of runs, of which every second one is bold."""
    document = docx.Document()
    for runs in paragraphs:
        paragraph = document.add_paragraph()
        for number, text in enumerate([runs] if isinstance(runs, str) else runs):
            paragraph.add_run(text).bold = bool(number % 2)
    return saved(document)


def cleaned(data):
    document = formats.parse(data)
    return document.render_bytes(map(mark, document.utterances))


def texts(data):
    return [paragraph.text for paragraph in docx.Document(io.BytesIO(data)).paragraphs]


def parts(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def with_body(body):
    space = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
    return zipped(
        {"word/document.xml": f'<w:document xmlns:w="{space}"><w:body>{body}</w:body></w:document>'}
    )


LAYOUTS = {
    "teams": [
        "Bye bye party-Meeting Recording",
        "June 3, 2026, 4:00PM",
        "Um Ji-won started transcription",
        "\nUm Ji-won   0:03\nUm, we we left.",
        "\nli li (Guest)   1:02:05\nUh, yes.",
        "Um Ji-won stopped transcription",
    ],
    "older teams": [
        "0:0:3.0 --> 0:0:4.90\nUm Ji-won\nUm, we we left.",
        "1:2:5.0 --> 1:2:6.0\nli li (Guest)\nUh, yes.",
    ],
    "word": [
        "Audio file",
        "um um.mp3",
        "00:00:03 Um Ji-won",
        "Um, we we left.",
        "01:02:05 li li (Guest)",
        "Uh, yes.",
    ],
    "typed": ["[0:03] Um Ji-won:\tUm, we we left.", "[1:02:05] li li (Guest):\tUh, yes."],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_only_the_speech_is_read_and_changed(layout):
    data = word(*LAYOUTS[layout])
    assert [(each.speaker, each.start, each.text) for each in formats.parse(data).utterances] == [
        ("Um Ji-won", 3, "Um, we we left."),
        ("li li (Guest)", 3725, "Uh, yes."),
    ]
    assert texts(cleaned(data)) == [
        text.replace("Um, we we", "We").replace("Uh, yes", "Yes") for text in LAYOUTS[layout]
    ]


def test_each_word_keeps_its_formatting():
    data = cleaned(word(["Ann: ", "Um, ", "s", "o we", " uh ", "like the ", "the R&D <plan>, ", "um", "."]))
    runs = [(run.text, run.bold) for run in docx.Document(io.BytesIO(data)).paragraphs[0].runs if run.text]
    assert runs == [
        ("Ann: ", False),
        ("S", False),
        ("o we", True),
        (" ", False),
        ("like ", True),
        ("the R&D <plan>", False),
        (".", False),
    ]


def test_every_other_part_is_kept_to_the_byte():
    data = zipped(parts(word("we we left")) | {"unrelated/um.bin": b"um um"})
    before, after = parts(data), parts(cleaned(data))
    assert list(before) == list(after)
    assert [name for name in before if before[name] != after[name]] == ["word/document.xml"]
    document = formats.parse(data)
    assert document.render_bytes([mark(each, nothing) for each in document.utterances]) == data
    assert document.render(map(mark, document.utterances)) == "we left\n"


def test_headings_and_a_table_s_other_columns_are_not_speech():
    document = docx.Document()
    document.add_heading("Bora Bora.")
    rows = [["0:01", "Um Um", "Um, we we left early."], ["0:05", "Uh", "Uh, and then then we came back."]]
    for row, values in zip(document.add_table(2, 3).rows, rows, strict=True):
        for cell, value in zip(row.cells, values, strict=True):
            cell.text = value
    assert [speaker for speaker, _ in said(saved(document))] == ["Um Um", "Uh"]
    again = docx.Document(io.BytesIO(cleaned(saved(document))))
    assert again.paragraphs[0].text == "Bora Bora."
    assert [[cell.text for cell in row.cells] for row in again.tables[0].rows] == [
        ["0:01", "Um Um", "We left early."],
        ["0:05", "Uh", "And then we came back."],
    ]


def test_tracked_changes_and_links_are_read_as_they_show():
    data = with_body(
        "<w:p><w:del><w:r><w:delText>no </w:delText></w:r></w:del><w:ins><w:r><w:t>we um</w:t></w:r></w:ins>"
        "<w:r><w:tab/><w:t/></w:r><w:hyperlink><w:r><w:t>uh left</w:t></w:r></w:hyperlink></w:p>"
        "<w:p><w:r><w:t>Yes.</w:t></w:r></w:p>"
    )
    assert [text.split() for _, text in said(cleaned(data))] == [["we", "left"], ["Yes."]]
    assert b"<w:delText>no </w:delText>" in parts(cleaned(data))["word/document.xml"]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (with_body("<w:p/>")[:-30], "cut off"),
        (with_body("<w:p>"), "not well-formed"),
        (zipped({"xl/workbook.xml": ""}), "Excel workbook.*CSV"),
        (zipped({"a.txt": "hi"}), "zip archive.*Unpack"),
        (zipped({"word/document.xml": '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'}), "entities"),
    ],
    ids=range(5),
)
def test_other_archives_are_refused_by_name(data, message):
    with pytest.raises(DisflError, match=message):
        formats.parse(data)


@pytest.mark.parametrize("limit", ["MAX_UNPACKED_BYTES", "MAX_PARTS", "MAX_ELEMENTS"])
def test_sizes_are_bounded(monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 3)
    with pytest.raises(DisflError, match="more than"):
        formats.parse(word("hi"))


def test_the_commands_carry_a_document_to_files_folders_and_pipes(tmp_path, monkeypatch, capsysbinary):
    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            main(list(arguments))
        captured = capsysbinary.readouterr()
        assert ended.value.code == 0, captured.err
        return captured.out

    monkeypatch.chdir(tmp_path)
    data = word("Ann Lee   0:03\nUm, we left early.")
    (tmp_path / "in").mkdir()
    (tmp_path / "in/a.docx").write_bytes(data)
    run("clean", "in/a.docx", "-o", "b.docx")
    run("clean", "in", "-o", "out/")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    for written in (run("clean"), (tmp_path / "b.docx").read_bytes(), (tmp_path / "out/a.docx").read_bytes()):
        assert texts(written) == ["Ann Lee   0:03\nWe left early."]
    assert run("clean", "in/a.docx", "--to", "text") == b"We left early.\n"
    assert b"Ann Lee: {" in run("annotate", "in/a.docx")
