"""Each dialect is built from words, so a cleaned file should equal one built from the kept words."""

import json
import math

import pytest

from disfl import DisflError, formats
from tests.formats.marking import clean, mark, nothing, said
from tests.formats.recognizers.builders import (
    BUILDERS,
    WITHOUT_SPEAKERS,
    WITHOUT_WORD_TIMES,
    aws,
    azure,
    deepgram,
    google,
    spellings,
    timed,
    transformers,
    whisper,
    whisperx,
)


@pytest.mark.parametrize("build", BUILDERS)
@pytest.mark.parametrize(
    ("before", "after", "speakers"),
    [
        (["Um, so I want", "I want a flight, uh."], ["_ So _ _", "I want a flight. _"], "AA"),
        (["We left.", "Um.", "Take the the bus."], ["We left.", "_", "Take _ the bus."], "ABA"),
        (["So take the", "the red one, uh, please"], ["So take the", "the red one, _ please"], "AB"),
    ],
)
def test_every_copy_is_cleaned(build, before, after, speakers):
    written = clean(json.dumps(build(timed(*before, speakers=speakers))))
    assert json.loads(written) == build(timed(*after, speakers=speakers))


@pytest.mark.parametrize("build", [each for each in BUILDERS if each not in WITHOUT_WORD_TIMES])
def test_word_times_reach_the_cut_list(build):
    assert clean(json.dumps(build(timed("So um we left."))), to="cuts") == "0.500000\t1.000000\tfiller: um\n"


@pytest.mark.parametrize("build", BUILDERS + WITHOUT_SPEAKERS)
def test_a_file_with_any_one_field_damaged_gives_a_result_or_a_clear_error(build):
    data = build(timed("Um, we we", "left.", speakers="AB"))

    def places(value):
        keys = (
            list(value)
            if isinstance(value, dict)
            else range(len(value[:1]))
            if isinstance(value, list)
            else ()
        )
        for key in keys:
            yield value, key
            yield from places(value[key])

    outcomes = set()
    for holder, key in list(places(data)):
        original = holder[key]
        for holder[key] in (None, 7, "x", [], {}, [None]):
            try:
                outcomes.add(type(json.loads(clean(json.dumps(data)))))
            except DisflError:
                outcomes.add(DisflError)
        holder[key] = original
    assert type(data) in outcomes


def test_layout_is_kept_and_a_document_renders_twice():
    before, after = whisper(timed("Café um now")), whisper(timed("Café _ now"))
    for layout in ({"indent": 4}, {"indent": "\t", "ensure_ascii": False}, {"separators": (",", ":")}):
        document = formats.parse(json.dumps(before, **layout) + "\n")
        results = [mark(utterance) for utterance in document.utterances]
        assert document.render(results) == document.render(results) == json.dumps(after, **layout) + "\n"


def test_whisper_token_ids_go_only_where_the_text_changed():
    data = whisper(timed("We we left.", "Fine."))
    for segment in data["segments"]:
        segment["tokens"] = [1, 2]
    assert [segment["tokens"] for segment in json.loads(clean(json.dumps(data)))["segments"]] == [[], [1, 2]]


def test_a_word_without_a_time_stays():
    data = whisperx(timed("um in 2024 too"))
    for word in (data["segments"][0]["words"][2], data["word_segments"][2]):
        word.pop("start", None), word.pop("end", None)
    assert json.loads(clean(json.dumps(data)))["word_segments"][1] == {"word": "2024", "probability": 0.5}
    assert "input 1 1.000 0.500 2024 0.500\n" in clean(json.dumps(data), to="ctm")


def test_whisperx_characters():
    data = whisperx(timed("Um, so yes"))
    data["segments"][0]["chars"] = [{"char": character} for character in " Um, so yes"]
    characters = json.loads(clean(json.dumps(data)))["segments"][0]["chars"]
    assert "".join(each["char"] for each in characters).strip() == "So yes"


def test_speakers_that_change_within_a_segment_do_not_repeat_each_other():
    data = whisperx(timed("take the the red one"))
    for at, word in enumerate(data["segments"][0]["words"]):
        word["speaker"] = "AB"[at > 1]
    assert said(json.dumps(data)) == [("A", "take the"), ("B", "the red one")]


def test_whisper_cpp_parts_of_words():
    parts = [" Um", ",", " Bos", "ton", " Bos", "ton", " is", " big", "."]
    entries = [
        {"offsets": {"from": n * 100, "to": n * 100 + 100}, "text": part} for n, part in enumerate(parts)
    ]
    written = json.loads(clean(json.dumps({"transcription": entries})))
    assert written["transcription"] == entries[4:]
    tokens = [{"text": "[_BEG_]", "id": 0}, *entries, {"text": "[_TT_45]", "id": 9}]
    segment = {"offsets": {"from": 0, "to": 900}, "text": "".join(parts), "tokens": tokens}
    written = json.loads(clean(json.dumps({"transcription": [segment]})))["transcription"][0]
    assert written == segment | {"text": " Boston is big.", "tokens": [tokens[0], *tokens[5:]]}


def test_mandarin_words_lose_single_characters():
    words = [
        {"word": word, "start": n, "end": n + 1} for n, word in enumerate(["呃，", "我我", "想去", "北京。"])
    ]
    data = {
        "text": "呃，我我想去北京。",
        "segments": [{"start": 0, "end": 4, "text": "呃，我我想去北京。", "words": words}],
    }
    written = json.loads(clean(json.dumps(data)))
    assert written["text"] == written["segments"][0]["text"] == "我想去北京。"
    assert written["segments"][0]["words"] == [words[1] | {"word": "我"}, *words[2:]]


def test_funasr_server_packs_its_lists_in_strings():
    stamps = [[0, 100], [100, 200], [200, 300], [300, 400]]
    sentence = {"text_seg": "我 我 用 iphone", "punc": "。", "start": 0, "end": 400, "ts_list": stamps}
    data = {
        "text": "我我用iphone。",
        "timestamp": json.dumps(stamps),
        "stamp_sents": [sentence],
        "wav_name": "a",
    }
    assert json.loads(clean(json.dumps(data))) == data | {
        "text": "我用iphone。",
        "timestamp": "[[100,200],[200,300],[300,400]]",
        "stamp_sents": [sentence | {"text_seg": "我 用 iphone", "ts_list": stamps[1:]}],
    }


def test_sensevoice_tags_are_not_speech():
    text = json.dumps([{"key": "a", "text": "<|zh|><|NEUTRAL|>呃，我我想去<|zh|><|HAPPY|>北京"}])
    assert json.loads(clean(text))[0]["text"] == "<|zh|><|NEUTRAL|>我想去<|zh|><|HAPPY|>北京"


def test_azure_numbers_are_spelled_out_in_the_lexical_copy():
    best = {"Lexical": "twenty five twenty five uh dollars", "Display": "25 25 uh dollars."}
    written = json.loads(
        clean(json.dumps({"RecognitionStatus": "Success", "DisplayText": best["Display"], "NBest": [best]}))
    )
    assert written["NBest"] == [{"Lexical": "twenty five dollars", "Display": "25 dollars."}]
    assert written["DisplayText"] == "25 dollars."


def test_aws_channels_are_cleaned_apart_though_their_words_interleave():
    def build(sentences):
        data = aws(sentences)
        results = data["results"]
        del results["speaker_labels"], results["audio_segments"]
        speakers = [sentence.speaker for sentence in sentences for _ in sentence]
        pairs = list(zip(results["items"], speakers, strict=True))
        for item, _ in pairs:
            item["end_time"] = str(float(item["end_time"]) + 0.1)
        channels = [{"channel_label": who, "items": [i for i, own in pairs if own == who]} for who in "AB"]
        return {"results": results | {"channel_labels": {"channels": channels}}}

    before = build(timed("take the", "the", "the bus", speakers="ABA"))
    assert json.loads(clean(json.dumps(before))) == build(timed("take _", "the", "the bus", speakers="ABA"))


def vosk(*texts):
    def words(text):
        return [{"word": word, "start": start, "end": end} for word, start, end, _ in timed(text)[0]]

    scores = (200.0, 199.5, 190.0)
    return [
        {"confidence": s, "result": words(t), "text": timed(t)[0].text}
        for t, s in zip(texts, scores, strict=False)
    ]


def test_vosk_objects_in_a_row():
    first, second = vosk("so um the"), vosk("_ _ _ the end")
    stream = [first[0], {"partial": "the"}, {"text": ""}, second[0]]
    text = "\n".join(json.dumps(each, indent=2) for each in stream)
    stream[0] = vosk("so _ _")[0]
    assert clean(text) == "\n".join(json.dumps(each, indent=2) for each in stream)


def test_other_hypotheses_lose_only_the_stumbles_they_share():
    text = json.dumps(
        {"alternatives": vosk("um hello hello there", "um hello hello bear", "um hello how there")}
    )
    expected = vosk("_ _ hello there", "_ _ hello bear", "_ hello how there")
    assert json.loads(clean(text))["alternatives"] == expected
    hypotheses = formats.parse(text).alternatives[0]
    assert [score for _, score in hypotheses] == [0, -0.5, -10]


def test_vosk_puts_the_chosen_alternative_first():
    entries = vosk("so and we left", "so um we left")
    written = json.loads(clean(json.dumps({"alternatives": entries}), choose={0: 1}))
    assert written["alternatives"] == [vosk("x", "so _ we left")[1], entries[0]]


def test_aws_takes_the_chosen_alternative_into_every_list():
    first, second = timed("We left.", "And we ate.", "Yes."), timed("We laughed.", "Um, we waited.", "Yet.")
    written = json.loads(clean(json.dumps(aws(first, second)), choose={1: 1}))
    chosen, rivals = timed("We left.", "_ We waited.", "Yes."), timed("We laughed.", "And we ate.", "Yet.")
    assert written == aws(chosen, rivals)


def test_google_gives_the_chosen_alternative_the_times_of_the_first():
    data = google(timed("so and we left", "yes", speakers="AB"))
    data["response"]["results"][0]["alternatives"].append({"transcript": "so um we laughed"})
    written = json.loads(clean(json.dumps(data), choose={0: 1}))
    assert written["response"]["results"][0]["alternatives"].pop()["transcript"] == "so and we left"
    assert written == google(timed("so _ we laughed", "yes", speakers="AB"))


def test_google_last_result_may_hold_its_own_text_and_everyones_words():
    def build(sentences):
        *earlier, last, summary = google(sentences)["response"]["results"]
        last["alternatives"][0]["words"] = summary["alternatives"][0]["words"]
        return {"results": [*earlier, last]}

    before = build(timed("um we left", "uh yes", speakers="AB"))
    assert json.loads(clean(json.dumps(before))) == build(timed("_ we left", "_ yes", speakers="AB"))


def test_azure_combines_the_chosen_alternatives():
    data = azure(timed("So and we left.", "Yes."))
    data["recognizedPhrases"][0]["nBest"].append(spellings("So um we laughed.") | {"confidence": 0.5})
    assert formats.parse(json.dumps(data)).alternatives[0][1][1] == pytest.approx(-math.log(9))
    written = json.loads(clean(json.dumps(data), choose={0: 1}))
    best = written["recognizedPhrases"][0]["nBest"]
    assert best.pop()["display"] == "So and we left."
    best[0]["confidence"] = 0.9
    assert written == azure(timed("So _ we laughed.", "Yes."))


def test_deepgram_utterances_follow_the_chosen_alternative():
    data, other = deepgram(timed("So and we left.", "Yes.")), deepgram(timed("So um we laughed.", "Yes."))
    data["results"]["channels"][0]["alternatives"] += other["results"]["channels"][0]["alternatives"]
    written = json.loads(clean(json.dumps(data), choose={0: 1}))
    written["results"]["channels"][0]["alternatives"].pop()
    assert written == deepgram(timed("So _ we laughed.", "Yes."))


def test_watson_word_lists():
    def build(sentence):
        best = {"transcript": sentence.text + " ", "timestamps": [list(word[:3]) for word in sentence]}
        best["word_confidence"] = [[word[0], 0.5] for word in sentence]
        return {"results": [{"final": True, "alternatives": [best]}]}

    assert json.loads(clean(json.dumps(build(*timed("we we left"))))) == build(*timed("_ we left"))


def test_records_stay_apart_and_stay_when_they_empty():
    text = (
        '{"id": 1, "text": "take the"}\n\n{"id":2,"text":"the the bus"}\n{"id": 3, "text": "um"}\n{"id": 4}\n'
    )
    assert clean(text) == text.replace("the the", "the").replace('"um"', '""')
    assert [json.loads(line)["id"] for line in clean(text, to="jsonl").splitlines()] == ["1", "2", "3"]


def test_a_named_field():
    text = '{"a": "um no", "asr": {"best": "um yes"}}\n'
    with pytest.raises(DisflError, match=r"--column with one of: 'a', 'asr.best'"):
        formats.parse(text)
    assert clean(text, column="asr.best") == text.replace("um yes", "yes")
    assert said('{"talk": [{"body": "hi", "speaker": "Ann"}]}') == [("Ann", "hi")]
    with pytest.raises(DisflError, match="more than one field"):
        formats.parse('{"text": "a", "pred_text": "b"}')


def test_our_own_records_read_as_their_verbatim_text():
    assert said(clean("Ann: we we left\n", to="jsonl", rule=nothing)) == [("Ann", "we we left")]


def test_json_cut_off_anywhere_is_an_error():
    for indent in (None, 1):
        text = json.dumps([whisper(timed("we left"))], indent=indent)
        for length in range(1, len(text)):
            with pytest.raises(DisflError, match="cut off"):
                formats.parse(text[:length])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"a": 1}', "holds no transcript"),
        ('{"text": "a"}\n{"text": oops, "b": 1}\n', "line 2: this is not valid JSON"),
        ("[{'key': 'a', 'text': 'b'}]", "not valid JSON"),
        ('{"a":' * 200 + "1" + "}" * 200, "nested"),
        ("[" * 100_000, "nested"),
        ('```json\n{"text": "a"}\n```', "line 1: this is not valid JSON"),
    ],
    ids=range(6),
)
def test_bad_json(text, message):
    with pytest.raises(DisflError, match=message):
        formats.parse(text)


def test_a_lone_surrogate_can_be_written():
    assert clean('{"text": "um hi", "note": "\\ud800"}').encode() == b'{"text": "hi", "note": "\\ud800"}'


def test_segments_on_json_lines_are_one_talk():
    before, after = (whisper(timed(first, "the bus"))["segments"] for first in ("take the", "take _"))
    assert [json.loads(line) for line in clean("\n".join(map(json.dumps, before))).split("\n")] == after


def test_chunks_of_one_word_give_exact_cuts():
    text = json.dumps(transformers(timed("so", "um", "yes")))
    assert clean(text, to="cuts") == "0.500000\t1.000000\tfiller: um\n"
