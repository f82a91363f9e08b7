import contextlib
from dataclasses import replace
from pathlib import Path

import conllu
import pympi
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from praatio import textgrid
from rustling.chat import CHAT

from disfl import DisflError, formats
from disfl.formats import ReadOptions, annotations
from disfl.formats.annotations import parse_annotated
from disfl.system import files
from tests.formats.annotated import speech
from tests.formats.annotated.speech import FLIGHT, MANDARIN, labels, points, said, timed

FIXTURES = Path(__file__).parent / "fixtures"
IN_PLACE = [name for name, marks in annotations.FORMATS.items() if marks.add]
LIBRARIES = {
    "textgrid": lambda path: textgrid.openTextgrid(str(path), False, reportingMode="silence").tiers,
    "elan": lambda path: pympi.Eaf(str(path)).tiers,
    "chat": lambda path: CHAT.from_strs([path.read_text(encoding="utf-8")]).utterances(),
    "conllu": lambda path: conllu.parse(path.read_text(encoding="utf-8")),
}


def new_file(results, name):
    return annotations.FORMATS[name].write(results, "speech", ())


def opened(text, name, folder):
    (folder / "file").write_text(text, encoding="utf-8")
    return LIBRARIES[name](folder / "file")


@pytest.mark.parametrize("name", annotations.FORMATS)
@pytest.mark.parametrize("line", [FLIGHT, MANDARIN, FLIGHT[5:], "{uh} go"])
@pytest.mark.parametrize("has_times", [False, True])
def test_a_new_file_is_recognised_and_reads_back(name, line, has_times):
    results = [timed(result) if has_times else result for result in said(line)]
    back = parse_annotated(new_file(results, name), "no-extension")
    assert (labels(back), points(back)) == (labels(results), points(results))
    if name != "rttm":
        assert back[0].speaker == (results[0].speaker or ("SP1" if name == "chat" else None))
    if has_times and name not in ("brackets", "chat"):
        assert [token.start for token in back[0].tokens] == [token.start for token in results[0].tokens]


@pytest.mark.parametrize("name", IN_PLACE)
@settings(max_examples=30)
@given(results=speech.results())
def test_any_labels_survive_and_open_in_the_usual_library(name, results, tmp_path):
    text = new_file(results, name)
    assert opened(text, name, tmp_path)
    back = parse_annotated(text, "x")
    assert [word for word, _ in labels(back)] == [word for word, _ in labels(results)]
    # CHAT cannot say that a marker lies inside a reparandum.
    free = {i for i, (_, label) in enumerate(labels(results)) if name == "chat" and label == "marker"}
    assert all(
        a == b or i in free for i, (a, b) in enumerate(zip(labels(back), labels(results), strict=True))
    )
    assert points(back) == points(results)


@pytest.mark.parametrize("name", IN_PLACE)
def test_awkward_words_and_times_still_open(name, tmp_path):
    results = said(r"a: mail x@y.org $5, 50% 0 xxx \[laughter\] & <script> 3:30", "a: ...", "a: the end")
    results = [replace(result, start=1e-5, end=1e-5) for result in results]
    text = new_file(results, name)
    assert opened(text, name, tmp_path)
    assert {"5", "50", "0", "xxx", "3:30", "end"} <= {word for word, _ in labels(parse_annotated(text, "x"))}


@pytest.mark.parametrize("name", annotations.FORMATS)
def test_no_speech_makes_a_file_that_reads(name):
    assert parse_annotated(new_file([], name), "x", name) == []


@pytest.mark.parametrize("folder", ["textgrid", "eaf", "chat"])
def test_real_files_round_trip_and_take_marks(folder, samples, tmp_path):
    for path in sorted((samples / folder).iterdir()):
        text = files.read_text(path)
        source = speech.labelled(text)
        assert source.results, path
        assert speech.cleaned(text, delete=False) == text
        back = parse_annotated(speech.marked(text), path)
        if source.format != "chat":
            assert sorted(labels(back)) == sorted(labels(source.results)), path
        assert opened(speech.marked(text), source.format, tmp_path)
        assert opened(speech.cleaned(text), source.format, tmp_path)


def test_a_real_treebank_round_trips_and_stays_a_tree(corpora):
    text = files.read_text(min((corpora / "gum").glob("GUM_conversation_*")))
    assert speech.cleaned(text, delete=False) == text
    assert labels(parse_annotated(speech.marked(text), "x")) == labels(speech.labelled(text).results)
    for sentence in conllu.parse(speech.cleaned(text)):
        words = [word for word in sentence if isinstance(word["id"], int)]
        assert [word["id"] for word in words] == list(range(1, len(words) + 1))
        assert [word["head"] for word in words].count(0) == 1
        assert max(word["head"] for word in words) <= len(words)


@pytest.mark.parametrize("path", sorted(FIXTURES.iterdir()), ids=lambda path: path.suffix)
@given(data=st.data())
def test_any_damage_gives_a_result_or_our_error(path, data):
    name, text = formats.format_of_path(path), path.read_text(encoding="utf-8")
    with contextlib.suppress(DisflError):
        original = speech.marked(text) if name in IN_PLACE else text
        assert isinstance(parse_annotated(data.draw(speech.damaged(original) | st.text()), "x", name), list)
    if name in IN_PLACE:
        text = data.draw(speech.damaged(text))
        with contextlib.suppress(DisflError):
            formats.parse(text, "x", ReadOptions(name))
            speech.cleaned(text, format=name)
            speech.marked(text, format=name)
