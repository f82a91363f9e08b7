"""Files as users bring them: where their speakers, times, copies and records are."""

import json
from pathlib import Path

import pytest

from disfl import DisflError, formats
from disfl.cli import main
from disfl.language.detect import choose_model
from disfl.system import files
from tests.formats.marking import clean, mark, said
from tests.formats.recognizers.builders import assemblyai, google, timed, whisper

FIXTURES = Path(__file__).parent / "fixtures"
TALK = "I want the red one.\n\nWe should go now.\n"


def fixture(name):
    return files.read_text(FIXTURES / name)


def cleaned(data, **options):
    return json.loads(clean(data if isinstance(data, str) else json.dumps(data), **options))


def lines(*records):
    return "".join(json.dumps(record) + "\n" for record in records)


def warnings(text):
    document = formats.parse(text)
    document.render([mark(utterance) for utterance in document.utterances])
    return document.warnings


def times(text):
    return [(utterance.start, utterance.end) for utterance in formats.parse(text).utterances]


def column(entries, name):
    return [entry[name] for entry in entries]


TEXTS = {
    "assemblyai_unredacted.json": TALK,
    "assemblyai_utterance_list.json": "I want the red one.\nWe should go now.\n",
    "aws_call_analytics.json": TALK,
    "deepgram_heading.json": "Is it ready?\n\nWe should go now.\n",
    "elevenlabs_spacing.json": TALK,
    "empty_record.jsonl": "Yes.\n\n\nWe can go.\n",
    "gladia.json": TALK,
    "gladia_transcription.json": TALK,
    "google_silence.json": "",
    "hf_char_chunks.json": "I WANT THE RED ONE\n",
    "ifw_speakers.json": "Is it the red one\nThe red one is fine\n",
    "nemo_hypothesis.json": "i want the red one\n",
    "nemo_timestamps.jsonl": "i want the red one\n" * 2,
    "openai_one_word_segment.json": "We sold everything.\nOkay.\n",
    "revai.json": TALK,
    "sherpa_tokens.json": "i want the red one\n",
    "speechmatics_realtime.jsonl": "We sold the house.\n",
    "speechmatics_silence.json": "",
    "start_ms.jsonl": "We can start now.\nI want the red one.\n",
    "whisper_cpp_split_character.json": "嗯我觉得这样很好\n",
    "whisper_translate.json": TALK,
    "youtube_json3.json": "i want the red one\n",
}


@pytest.mark.parametrize("name", TEXTS)
def test_each_is_cleaned_in_every_copy_and_reads_back(name):
    assert clean(fixture(name), to="text") == TEXTS[name]
    assert warnings(fixture(name)) == []
    assert " ".join(text for _, text in said(clean(fixture(name)))).split() == TEXTS[name].split()


@pytest.mark.parametrize(
    ("name", "to", "parts"),
    [
        ("openai_one_word_segment.json", "cuts", ["0.000000\t1.600000\tfiller: Um\n"]),
        ("start_ms.jsonl", "srt", ["01,000 --> 00:00:03,000", "03,200 --> 00:00:05,000"]),
        ("assemblyai_utterance_list.json", "srt", ["00,100 --> 00:00:02,500", "03,600 --> 00:00:05,100"]),
        ("aws_call_analytics.json", "vtt", ["<v AGENT>We should", "03.600 --> 00:00:05.100"]),
        ("youtube_json3.json", "cuts", ["1.200000\t1.500000\tedit: the\n"]),
        ("deepgram_heading.json", None, [r'"\nSpeaker 0: Is it ready?\n\nSpeaker 1: We should go now."']),
        (
            "sherpa_tokens.json",
            None,
            ['[0.6, 0.9, 1.5, 1.8, 2.1], "tokens": [" i", " want", " the", " red", " one"]'],
        ),
        ("speechmatics_realtime.jsonl", None, ['"We sold the house."', '"We sold the"']),
    ],
)
def test_what_is_written(name, to, parts):
    written = clean(fixture(name), to=to)
    assert [part for part in parts if part not in written] == []


@pytest.mark.parametrize(
    ("name", "path"), [("elevenlabs_spacing.json", "words"), ("hf_char_chunks.json", "chunks")]
)
def test_a_deleted_word_takes_its_space(name, path):
    data = cleaned(fixture(name))
    assert "".join(column(data[path], "text")) == data["text"]


@pytest.mark.parametrize(
    "text",
    [
        fixture("google_silence.json"),
        fixture("speechmatics_silence.json"),
        '{"totalBilledTime": "1s", "requestId": "7"}',
        '{"result_index": 0, "results": []}',
        '{"monologues": []}',
        '{"wireMagic": "pb3", "events": []}',
        '{"JobStatus": "COMPLETED", "Transcript": []}',
        '{"full_transcript": "", "utterances": []}',
        '{"language_code": "eng", "language_probability": 0.1, "text": "", "words": []}',
        '{"text": "", "timestamps": [], "tokens": []}',
    ],
    ids=range(10),
)
def test_silence_comes_back_unchanged(text):
    assert (said(text), clean(text)) == ([], text)


def test_whispers_language_is_that_of_its_text():
    assert formats.parse(fixture("whisper_translate.json")).language == "en"
    document = formats.parse(
        json.dumps(whisper(timed("Also, was will er um acht in Bonn?")) | {"language": "de"})
    )
    with pytest.raises(DisflError, match="declares its language as German"):
        choose_model(document.utterances[0].text, document.language)


def test_whisper_cpp_characters_are_made_whole():
    tokens = cleaned(fixture("whisper_cpp_split_character.json"))["transcription"][0]["tokens"]
    assert column(tokens, "text") == ["嗯", "我", "觉得", "这样", "很好"]
    resaved = '{"systeminfo": "x", "transcription": [{"text": " the café is open"}]}'
    assert files.decode(resaved.encode("cp1252"), None) == resaved


FIRST, SECOND = {"start": 0, "end": 1, "text": "take the"}, {"start": 1, "end": 2, "text": "the bus"}
WHOLE = {"text": "take the the bus"}


@pytest.mark.parametrize(
    "data",
    [
        *({"segments": [FIRST | {name: 0}, SECOND | {name: 1}]} for name in ("speaker_id", "spk", "channel")),
        [FIRST | {"speakerLabel": "a"}, SECOND | {"speakerLabel": "b"}],
        {"rows": [FIRST | {"role": "agent"}, SECOND | {"role": "caller"}]},
        {"rows": [FIRST | {"channel": 0}, SECOND | {"channel": 1}]},
        WHOLE | {"utterances": [FIRST | {"speaker": {"id": 1}}, SECOND | {"speaker": {"id": 2}}]},
        WHOLE
        | {"chunks": [FIRST | WHOLE], "speakers": [FIRST | {"speaker": "a"}, SECOND | {"speaker": "b"}]},
        {
            "segments": [FIRST, SECOND],
            "diarization": [{"start": n, "end": n + 1, "speaker": n} for n in (0, 1)],
        },
        {
            "segments": [FIRST | WHOLE],
            "words": [{"word": w, "speaker": n // 2} for n, w in enumerate(WHOLE["text"].split())],
        },
        {"segments": [FIRST | {"text": "take the >> the bus"}]},
        {"segments": [FIRST | {"text": "- take the"}, SECOND | {"text": "- the bus"}]},
        [google(timed("take the")), google(timed("the bus"))],
        {"events": [{"segs": [{"utf8": "Um Ji-won: take the"}]}, {"segs": [{"utf8": "Ann: the bus"}]}]},
    ],
)
def test_one_speakers_words_are_not_anothers_repetition(data):
    text = json.dumps(data)
    assert [words.lstrip(">- ") for _, words in said(text)] == ["take the", "the bus"]
    assert clean(text) == text


def test_the_sign_of_a_new_speaker_stays():
    parts = ["yes", " um", " >>", " uh", " we", " left"]
    data = {
        "events": [{"tStartMs": 0, "segs": [{"utf8": p, "tOffsetMs": n * 100} for n, p in enumerate(parts)]}]
    }
    assert "".join(column(cleaned(data)["events"][0]["segs"], "utf8")) == "yes >> we left"


@pytest.mark.parametrize(
    "fields",
    [
        {"start": 1, "end": 3},
        {"start": 1000, "end": 3000},
        {"start": 1.0, "duration": 2.0},
        {"offset": 1, "duration": 2},
        {"startMs": 1000, "durationMs": 2000},
        {"start_time": 1, "duration_ms": 2000},
        {"begin_time": 1000, "end_time": 3000},
        {"start": "00:00:01,000", "end": "00:00:03,000"},
    ],
    ids=str,
)
def test_times_in_any_unit(fields):
    entry = fields | {"text": "we left"}
    for data in (entry, [entry], {"segments": [entry]}):
        assert times(json.dumps(data)) == [(1, 3)]


def test_whole_seconds_are_not_milliseconds():
    assert times(lines({"start": 0, "end": 300, "text": "word " * 600})) == [(0, 300)]
    assert times(json.dumps({"segments": [{"start": 0, "end": 30, "text": "you"}]})) == [(0, 30)]


def test_json3_captions_end_where_the_next_begins():
    events = [
        {
            "tStartMs": 1000,
            "dDurationMs": 4000,
            "segs": [{"utf8": "um"}, {"utf8": " take", "tOffsetMs": 400}],
        },
        {"tStartMs": 1990, "dDurationMs": 3010, "aAppend": 1, "segs": [{"utf8": "\n"}]},
        {"tStartMs": 2000, "dDurationMs": 3000, "segs": [{"utf8": "the the\nred bus"}]},
    ]
    text = json.dumps({"events": events})
    assert "00:00:01,000 --> 00:00:02,000\ntake\n" in clean(text, to="srt")
    assert clean(text, to="cuts").startswith("1.000000\t1.400000\tfiller: um\n")
    parts = [column(event["segs"], "utf8") for event in cleaned(text)["events"]]
    assert parts == [["take"], ["\n"], ["the\nred bus"]]


def test_live_sherpa_results_are_timed_from_their_start():
    final = {
        "text": "um hello",
        "tokens": ["um", "hel@@", "lo"],
        "timestamps": "[0.00, 0.50, 0.70]",
        "start_time": 9,
    }
    text = lines(final | {"is_final": False}, final | {"is_final": True})
    assert clean(text, to="cuts") == "9.000000\t9.500000\tfiller: um\n"
    after = {"text": "hello", "tokens": ["hel@@", "lo"], "timestamps": "[0.5,0.7]", "is_final": True}
    assert clean(text) == lines(final | {"is_final": False}, final | after)


def test_mandarin_tokens_and_their_times():
    data = {
        "text": "呃我我用 ok",
        "tokens": ["呃", "我", "我", "用", " ", "o", "k"],
        "timestamps": list(range(7)),
    }
    assert cleaned(data) == {"text": "我用 ok", "tokens": data["tokens"][2:], "timestamps": [2, 3, 4, 5, 6]}


def test_a_records_bare_lists_keep_one_length():
    data = {"text": "um we left", "words": ["um", "we", "left"], "p": [1, 2, 3], "size": [4, 5]}
    assert cleaned(data) == data | {"text": "we left", "words": ["we", "left"], "p": [2, 3]}
    assert cleaned({"text": "um we left", "tokens": ["X", "Y", "Z"]})["tokens"] == ["X", "Y", "Z"]


def test_nemos_lists_follow_the_prediction_and_not_the_reference():
    words = [{"word": "um", "start_offset": 0}, {"word": "yes", "start_offset": 4}]
    data = {"text": "um yes", "pred_text": "um yes", "timestamps_word": words}
    assert cleaned(data, column="text") == data | {"text": "yes"}
    assert cleaned(data, column="pred_text") == data | {"pred_text": "yes", "timestamps_word": words[1:]}


def test_a_dialogue_dash_stays_with_its_own_line():
    data = {"segments": [FIRST | {"text": " yes um"}, SECOND | {"text": " - um no"}]}
    assert column(cleaned(data)["segments"], "text") == [" yes", " - no"]


def test_a_mark_may_hold_the_space_after_it():
    def build(*values):
        return {"monologues": [{"elements": [{"value": value} for value in values]}]}

    before = build("Yes", ". ", "It", ", ", "uh", ", ", "is", " ", "um", ".")
    assert cleaned(before) == build("Yes", ". ", "It", " ", "is", ".")


def test_words_with_no_text_beside_them():
    words = [{"text": word, "start": n * 300, "end": n * 300 + 300} for n, word in enumerate(["um", "no"])]
    assert (cleaned({"words": words}), times(json.dumps({"words": words}))) == (
        {"words": words[1:]},
        [(0, 0.6)],
    )
    assert cleaned({"content": "um no", "words": words}) == {"content": "no", "words": words[1:]}


def test_a_noise_is_no_repetition():
    words = [{"text": "(laughs)", "type": "audio_event"}, {"text": " ", "type": "spacing"}] * 2
    data = {"text": "(laughs) (laughs) um no", "words": [*words, {"text": "um"}, words[1], {"text": "no"}]}
    assert cleaned(data) == {"text": "(laughs) (laughs) no", "words": [*words, {"text": "no"}]}


def test_redacted_words_stay_in_both_copies():
    def build(text):
        plain = assemblyai(timed(text.replace("####", "Lee")))
        return assemblyai(timed(text)) | {
            f"unredacted_{n}": plain[n] for n in ("text", "words", "utterances")
        }

    assert cleaned(build("ask um #### for the the key")) == build("ask _ #### for _ the key")


def test_call_analytics_findings_point_at_the_same_words():
    data = json.loads(fixture("aws_call_analytics.json"))
    data["Transcript"][0]["IssuesDetected"] = [{"CharacterOffsets": {"Begin": 21, "End": 28}}]
    turn = cleaned(data)["Transcript"][0]
    assert turn["Content"][slice(*turn["IssuesDetected"][0]["CharacterOffsets"].values())] == "red one"


def test_a_copy_that_no_dialect_knows_is_named():
    data = whisper(timed("Um, we we left.", "Yes."))
    data["backup"] = {
        "parts": ["▁u", "m", "▁we", "▁we", "▁le", "ft"],
        "title": "we left",
        "tags": ["um", "um"],
    }
    data["segments"][0]["raw"] = "um we we left"
    assert warnings(json.dumps(data)) == [
        "the verbatim text is still at segments[].raw",
        "the verbatim text is still at backup.parts[]",
    ]
    text = lines({"text": "Fine."}, {"text": "Um, yes.", "raw": "Um, yes."})
    assert warnings(text) == ["the verbatim text is still at raw (first in the value on line 2)"]


def test_a_line_for_every_record():
    spoken = [FIRST | {"speaker": "a"}, SECOND | {"speaker": "a"}]
    text = lines(spoken[0], {"text": None}, {"id": 3}, None, {"text": 5}, spoken[1], {"text": "a\nb"})
    assert clean(text, to="text") == "take\n\n\n\n\nthe bus\na b\n"
    assert clean(json.dumps([{"text": ""}, {"text": "um no"}]), to="text") == "\nno\n"
    results = lines(
        whisper(timed("We left.", "Um, yes.")), {"segments": []}, {"error": "x"}, whisper(timed("No."))
    )
    assert clean(results, to="text") == "We left. Yes.\n\n\nNo.\n"


def test_an_empty_record_keeps_its_id():
    names = formats.parse(fixture("empty_record.jsonl")).line_names
    assert names == [(None, "a"), (None, "b"), (None, "c"), (None, "d")]
    written = clean(fixture("empty_record.jsonl"), to="trn").splitlines()
    assert [line.partition("(")[0].strip() for line in written] == ["Yes", "", "", "We can go"]
    assert [line[-2:] for line in written] == ["a)", "b)", "c)", "d)"]


def test_two_speakers_never_share_a_line():
    talk = whisper(timed("We left.", "Yes.", speakers="AB"))
    assert clean(lines(talk, talk), to="text") == "We left.\nYes.\n" * 2


def test_the_command_warns_and_keeps_a_broken_lines_place(tmp_path, capsys):
    def run(text, *options):
        (tmp_path / "in.jsonl").write_text(text, "utf-8")
        with pytest.raises(SystemExit) as ended:
            main(["clean", str(tmp_path / "in.jsonl"), *options])
        return ended.value.code or 0, *capsys.readouterr()

    code, written, told = run(lines({"text": "Um, we left.", "raw": "Um, we left."}))
    assert (code, written) == (0, lines({"text": "We left.", "raw": "Um, we left."}))
    assert "in.jsonl: warning: the verbatim text is still at raw\n" in told
    broken = '{"text": "Um, yes."}\n{"text": oops}\n{"text": "No."}\n'
    code, written, told = run(broken, "--to", "text")
    assert (code, written) == (2, "Yes.\n\nNo.\n")
    assert "line 2: this is not valid JSON" in told
    assert run(broken)[:2] == (2, "")
