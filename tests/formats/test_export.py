import json

import pytest
import webvtt

from disfl import DisflError
from tests.formats.marking import clean, said

CTM = "t A 0.00 0.30 um 0.5\nt A 0.30 0.20 we 0.9\nt A 0.50 0.25 we 0.9\nt A 1.00 0.50 left 0.8\n"
VTT = (
    "WEBVTT\n\n00:01.000 --> 00:02.000\n<v Ann>a &lt;unk&gt; the\n\n00:02.000 --> 00:03.000\n<v Ann>the end\n"
)


def test_neighbouring_deletions_are_one_cut():
    assert clean(CTM, to="cuts") == "0.000000\t0.500000\tfiller+edit: um we\n"


def test_a_cut_with_no_word_times_says_so():
    start, end, label = clean(VTT, to="cuts").rstrip().split("\t")
    assert 1 < float(start) < float(end) == 2
    assert label == "edit: the (estimated)"


def test_cues_keep_their_times_in_another_format():
    assert clean(VTT, to="srt") == (
        "1\n00:00:01,000 --> 00:00:02,000\na <unk>\n\n2\n00:00:02,000 --> 00:00:03,000\nthe end\n\n"
    )


def test_text_stays_text_in_webvtt():
    text = json.dumps([{"start": 1, "end": 2, "text": "um <script> a --> b\n\n& c", "speaker": "A>B"}])
    written = clean(text, to="vtt")
    assert written.endswith("<v A&gt;B>&lt;script&gt; a --&gt; b &amp; c\n\n")
    assert said(written) == [("A>B", "<script> a --> b & c")]


def test_a_long_stretch_of_words_becomes_short_subtitles():
    words = [f"word{number}" for number in range(60)]
    captions = webvtt.from_string(
        clean("".join(f"t A {n}.0 1.0 {w}\n" for n, w in enumerate(words)), to="vtt")
    )
    assert [word for caption in captions for word in caption.text.split()] == words
    assert all(len(caption.lines) <= 2 for caption in captions)
    assert [caption.start for caption in captions[1:]] == [caption.end for caption in captions[:-1]]


def test_lines_with_only_a_start_last_until_the_next():
    captions = webvtt.from_string(clean("[00:01] we we left\n[00:05] yes\nand then\n[00:18] no\n", to="vtt"))
    assert [caption.start_in_seconds for caption in captions] == [1, 5, 9, 18]
    assert captions[0].end == "00:00:05.000"


def test_ctm_keeps_signs_and_leaves_out_punctuation():
    words = [line.split()[4] for line in clean("[00:01] Yes, um, $20 or 5%.\n", to="ctm").splitlines()]
    assert words == ["Yes", "$20", "or", "5%"]


@pytest.mark.parametrize("to", ["ctm", "srt", "vtt", "cuts"])
def test_untimed_input_is_refused(to):
    with pytest.raises(DisflError, match=r"needs times.*--to text"):
        clean("we we left\n", to=to)
