"""Every format does what its row says."""

import pytest

from disfl import formats
from disfl.formats import annotations, lattices
from disfl.formats.document import WRITERS, export
from disfl.formats.table import TABLE, format_name
from tests.formats.annotated.speech import FLIGHT, said, timed


def test_no_name_or_extension_means_two_formats():
    keys = [key for row in TABLE for key in (row.name, *row.aliases, *row.extensions)]
    keys += lattices.FORMATS
    assert len(keys) == len(set(keys))


@pytest.mark.parametrize("row", TABLE, ids=lambda row: row.name)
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
