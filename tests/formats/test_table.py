"""Every format does what its row says."""

from pathlib import Path
from random import Random

import pytest

from disfl import formats
from disfl.formats import annotations, lattices
from disfl.formats.document import WRITERS, export
from disfl.formats.table import format_name, rows
from tests.formats.annotated.speech import FLIGHT, said, timed


def test_no_name_or_extension_means_two_formats():
    keys = [key for row in rows() for key in (row.name, *row.aliases, *row.extensions)]
    keys += lattices.FORMATS
    assert len(keys) == len(set(keys))


@pytest.mark.parametrize("row", rows(), ids=lambda row: row.name)
def test_a_format_answers_to_its_names_and_extensions(row):
    assert {format_name(name.upper()) for name in (row.name, *row.aliases)} == {row.name}
    assert all(formats.format_of_path(f"talk{extension}.gz") == row.name for extension in row.extensions)


@pytest.mark.parametrize("name", [name for name in WRITERS if name in formats.FORMATS])
def test_what_is_written_is_recognised(name):
    results = [timed(result, 20.0 * number) for number, result in enumerate(said(FLIGHT, FLIGHT))]
    assert formats.recognise(export(results, name)) == name


@pytest.mark.parametrize("name", annotations.FORMATS)
def test_written_marks_are_recognised(name):
    assert annotations.recognise(annotations.FORMATS[name].write(said(FLIGHT), "talk", ()), "input") == name


def test_a_document_made_by_hand_can_be_written_in_any_format():
    (result,) = said("[ I + I ] go")
    document = formats.Document("text", formats.parse(result.verbatim).utterances)
    assert document.render([result]) == "I go\n"
    assert '"verbatim": "I I go"' in document.render([result], "jsonl")


def test_what_passes_for_prose_is_no_other_format(monkeypatch):
    files = [path for path in Path(__file__).parents[1].rglob("fixtures/*") if path.is_file()]
    texts = [path.read_text("utf-8", "replace")[:3000] for path in files]
    results = [timed(result, 1.0) for result in said(FLIGHT)]
    texts += [export(results, name) for name in WRITERS]
    texts += [marks.write(results, "talk", ()) for marks in annotations.FORMATS.values()]
    heads = ["".join(text.splitlines(True)[:count]) for text in texts for count in (1, 2, 3, 5, 100)]
    pieces = "id text speaker name numaligns WEBVTT Dialogue: A utt_1 3 -2.5 0:01 --> 文本 so".split()
    random, gaps = Random(0), [" ", " ", " ", ", ", ",", ";", "\n", ",\n", "\t"]
    for _ in range(4000):
        heads.append(
            "".join(random.choice(pieces) + random.choice(gaps) for _ in range(random.randint(1, 6)))
        )
    prose = [head for head in heads if formats._is_prose(head.lstrip("\ufeff \t\n"), "input")]
    monkeypatch.setattr(formats, "_is_prose", lambda *_: False)
    assert len(prose) > 200
    assert [head for head in prose if formats._sniffed(head, "input", formats.ReadOptions()) != "text"] == []
