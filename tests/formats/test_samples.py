"""Other tools' real files."""

import json
import re
from collections import Counter

import pytest
import webvtt

from disfl import formats
from disfl.system import files
from tests.formats.marking import at_random, mark, nothing

FOLDERS = dict.fromkeys(
    [
        "assemblyai",
        "aws",
        "azure",
        "deepgram",
        "google",
        "other_json",
        "vosk",
        "whisper",
        "whisperx",
        "funasr",
    ],
    "json",
) | {"ctm": "ctm", "pocketsphinx/slt": "ctm", "srt": "srt", "vtt": "vtt"}


@pytest.fixture(params=FOLDERS, scope="module")
def folder(request, samples):
    kind = FOLDERS[request.param]
    paths = sorted((samples / request.param).glob(f"*.{kind}*"))
    assert paths
    texts = [files.read_text(path, "gb18030" if "mand" in path.name else None) for path in paths]
    return kind, [
        (path.name, text, formats.parse(text, "no-extension"))
        for path, text in zip(paths, texts, strict=True)
    ]


def letters(text):
    return "".join(re.findall(r"[^\W_]", text.lower()))


def test_each_is_recognised_and_comes_back_unchanged(folder):
    kind, documents = folder
    for name, text, document in documents:
        assert document.format == kind, name
        assert document.utterances, name
        written = document.render([mark(utterance, nothing) for utterance in document.utterances])
        if "podnews" in name:
            # Its times are not WebVTT's, and are respelled.
            assert formats.parse(written).utterances == document.utterances
        else:
            assert written == text, name


def test_what_is_written_reads_back_as_the_cleaned_text(folder):
    kind, documents = folder
    for name, _, document in documents:
        results = [mark(utterance, at_random(1)) for utterance in document.utterances]
        written = document.render(results)
        expected, again = Counter(), Counter()
        for result in results:
            expected.update(
                {(result.speaker, letter): n for letter, n in Counter(letters(result.text)).items()}
            )
        for each in formats.parse(written).utterances:
            again.update({(each.speaker, letter): n for letter, n in Counter(letters(each.text)).items()})
        assert again == expected, name
        if kind == "json":
            assert_copies_agree(
                json.loads(document.render([mark(u, nothing) for u in document.utterances])),
                json.loads(written),
                name,
            )
        if kind == "vtt":
            assert len(webvtt.from_string(written)) >= written.count(" --> ") - ("youtube" in name), name


def copies(data, path=(), found=None):
    """All the strings at each path, run together: found with no knowledge of the dialect."""
    found = {} if found is None else found
    if isinstance(data, str):
        found[path] = found.get(path, "") + data
    elif isinstance(data, dict):
        for key, value in data.items():
            copies(value, (*path, key), found)
    elif isinstance(data, list):
        ranked = path[-1:] in [("alternatives",), ("NBest",), ("nBest",)]
        for value in data[:1] if ranked else data:
            copies(value, path, found)
    return found


def assert_copies_agree(before, after, name):
    before, after = copies(before), copies(after)
    alike = {}
    for path, text in before.items():
        if path[-1] not in (
            "speaker",
            "speaker_label",
            "start_time",
            "end_time",
            "confidence",
            "type",
            "offset",
        ):
            alike.setdefault("".join(text.split()), []).append(path)
            alike.setdefault(letters(text) + "\0", []).append(path)
    for text, paths in alike.items():
        spelled = letters if text.endswith("\0") else lambda text: "".join(text.split())
        if len(text) > 15 and not text[:1].isdigit():
            assert len({spelled(after.get(path, "")) for path in paths}) == 1, (name, paths)


def test_each_converts_to_every_timed_format(folder):
    for name, _, document in folder[1]:
        results = [mark(utterance, at_random(2)) for utterance in document.utterances]
        kept = sorted(letters("".join(result.text for result in results)))
        for to in {"ctm", "srt", "vtt"} - {document.format}:
            again = formats.parse(written := document.render(results, to))
            assert again.format == to, (name, to)
            assert sorted(letters("".join(each.text for each in again.utterances))) == kept, (name, to)
            if to == "vtt":
                assert len(webvtt.from_string(written)) == written.count(" --> ")
        cuts = [line.split("\t") for line in document.render(results, "cuts").splitlines()]
        assert all(float(start) <= float(end) for start, end, _ in cuts)
        assert bool(cuts) == any(result.text != result.verbatim for result in results)


@pytest.mark.parametrize(
    "name",
    [
        "aws/04-alternatives.cut.json",
        "azure/realtimeresult.json",
        "ctm/sctk_basic.ctm",
        "ctm/sctk_lvc_hyp.ctm",
    ],
)
def test_any_alternative_can_win(samples, name):
    document = formats.read(samples / name)
    assert document.alternatives
    for rank in (1, -1):
        chosen = list(document.utterances)
        for index, hypotheses in document.alternatives.items():
            chosen[index] = hypotheses[rank][0]
        results = [mark(utterance, at_random(3, 0.1)) for utterance in chosen]
        again = formats.parse(document.render(results))
        texts = [sorted(letters("".join(each.text for each in some))) for some in (again.utterances, results)]
        assert texts[0] == texts[1], name


def test_google_speakers_come_from_the_last_result_which_is_not_read_twice(samples):
    document = formats.read(samples / "google/gcpSttSpeakerDiarization.min.json")
    assert sum(len(utterance.text.split()) for utterance in document.utterances) == 1766
    assert None not in {utterance.speaker for utterance in document.utterances}


def test_youtube_lines_are_read_once(samples):
    document = formats.read(samples / "vtt/webvtt-py_youtube_dl.vtt")
    assert (
        " ".join(utterance.text for utterance in document.utterances)
        == "yeah what this will happen is I'm telling"
    )
