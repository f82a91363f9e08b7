"""Each recognizer's JSON, built from timed words."""

NAMES = ["A", "B", "Um", "uh uh", "the the"]


def timed(*sentences, speakers="AAAA"):
    """Sentences of (word, start, end, speaker). "_" holds the time of a deleted word."""
    found, at = [], 0
    for sentence, speaker in zip(sentences, speakers, strict=False):
        words = [(word, n / 2, n / 2 + 0.5, speaker) for n, word in enumerate(sentence.split(), at)]
        at += len(words)
        found.append(Sentence(word for word in words if word[0] != "_"))
        found[-1].start, found[-1].end, found[-1].speaker = words[0][1], words[-1][2], speaker
        found[-1].number = len(found)
    return [sentence for sentence in found if sentence]


class Sentence(list):
    @property
    def text(self):
        return " ".join(word for word, *_ in self)


def whole(sentences):
    return " ".join(sentence.text for sentence in sentences)


def bare(text):
    return text.lower().replace(",", "").replace(".", "").replace("?", "")


def ms(time):
    return round(time * 1000)


def whisper(sentences):
    segments = [
        {
            "id": each.number,
            "start": each.start,
            "end": each.end,
            "text": " " + each.text,
            "speaker": each.speaker,
            "words": [{"word": " " + w, "start": s, "end": e, "probability": 0.5} for w, s, e, _ in each],
            "unknown": {"um": "um um"},
        }
        for each in sentences
    ]
    return {"text": " " + whole(sentences), "segments": segments, "language": "en"}


def whisperx(sentences):
    data = whisper(sentences)
    for segment in data["segments"]:
        segment["words"] = [word | {"word": word["word"].strip()} for word in segment["words"]]
    return {"segments": data["segments"], "word_segments": [w for s in data["segments"] for w in s["words"]]}


def openai(sentences):
    data = whisper(sentences)
    words = [w | {"word": w["word"].strip(" ,.?").lower()} for s in data["segments"] for w in s.pop("words")]
    return data | {"words": words}


def transformers(sentences):
    chunks = [{"timestamp": [s.start, s.end], "text": " " + s.text, "speaker": s.speaker} for s in sentences]
    return {"text": " " + whole(sentences), "chunks": chunks}


def whisper_cpp(sentences):
    return {
        "result": {"language": "en"},
        "transcription": [
            {"offsets": {"from": ms(s.start), "to": ms(s.end)}, "text": " " + s.text, "speaker": s.speaker}
            for s in sentences
        ],
    }


def assemblyai(sentences):
    def words(sentence):
        return [{"text": w, "start": ms(s), "end": ms(e), "speaker": who} for w, s, e, who in sentence]

    return {
        "audio_url": "talk.wav",
        "text": whole(sentences),
        "words": [word for sentence in sentences for word in words(sentence)],
        "utterances": [
            {"text": s.text, "start": ms(s.start), "end": ms(s.end), "speaker": s.speaker, "words": words(s)}
            for s in sentences
        ],
        "sentiment_analysis_results": [{"text": s.text, "sentiment": "NEUTRAL"} for s in sentences[-1:]],
    }


def deepgram(sentences):
    def words(sentence):
        return [
            {"word": bare(w), "punctuated_word": w, "start": s, "end": e, "speaker": NAMES.index(who)}
            for w, s, e, who in sentence
        ]

    every = [word for sentence in sentences for word in words(sentence)]
    paragraphs = {
        "transcript": "\n" + "\n\n".join(f"Speaker {NAMES.index(s.speaker)}: {s.text}" for s in sentences),
        "paragraphs": [
            {"sentences": [{"text": s.text, "start": s.start}], "num_words": len(s)} for s in sentences
        ],
    }
    last = {
        "text": sentences[-1].text,
        "start_word": len(every) - len(sentences[-1]),
        "end_word": len(every) - 1,
    }
    return {
        "results": {
            "channels": [
                {"alternatives": [{"transcript": whole(sentences), "words": every, "paragraphs": paragraphs}]}
            ],
            "utterances": [
                {"start": s.start, "channel": 0, "transcript": s.text, "words": words(s)} for s in sentences
            ],
            "topics": {"segments": [last]},
        }
    }


def aws_items(sentence):
    for word, start, end, _ in sentence:
        times = {"start_time": str(start), "end_time": str(end)}
        yield {"type": "pronunciation", "content": word.rstrip(",.?"), "confidence": "0.9", **times}
        if word[-1] in ",.?":
            yield {"type": "punctuation", "content": word[-1], "confidence": "0.0"}


def aws(sentences, rivals=None):
    items, audio, spoken = [], [], []
    for sentence in sentences:
        own = list(aws_items(sentence))
        for number, item in enumerate(own, len(items)):
            item["alternatives"] = [{name: item.pop(name) for name in ("confidence", "content")}]
            item["id"] = number
        items += own
        audio.append({"id": len(audio), "transcript": sentence.text, "items": [item["id"] for item in own]})
        labels = [
            {"start_time": str(s), "end_time": str(e), "speaker_label": who} for _, s, e, who in sentence
        ]
        spoken.append({"speaker_label": sentence.speaker, "items": labels})
    results = {
        "transcripts": [{"transcript": whole(sentences)}],
        "items": items,
        "audio_segments": audio,
        "speaker_labels": {"segments": spoken},
    }
    if rivals:
        results["segments"] = [
            {"alternatives": [{"transcript": each.text, "items": list(aws_items(each))} for each in pair]}
            for pair in zip(sentences, rivals, strict=True)
        ]
    return {"jobName": "talk", "results": results}


def google_words(sentence):
    return [{"word": w, "startTime": f"{s}s", "endTime": f"{e}s"} for w, s, e, _ in sentence]


def google(sentences):
    results = [{"alternatives": [{"transcript": s.text, "words": google_words(s)}]} for s in sentences]
    summary = [
        word | {"speakerTag": NAMES.index(s.speaker) + 1} for s in sentences for word in google_words(s)
    ]
    return {"response": {"results": [*results, {"alternatives": [{"words": summary}]}]}}


def spellings(text):
    return {"lexical": bare(text), "itn": bare(text), "maskedITN": "", "display": text}


def azure_words(sentence):
    return [
        {"word": bare(w), "offsetInTicks": s * 1e7, "durationInTicks": (e - s) * 1e7}
        for w, s, e, _ in sentence
    ]


def azure(sentences):
    phrases = [
        {
            "channel": 0,
            "speaker": s.speaker,
            "offsetInTicks": s.start * 1e7,
            "durationInTicks": (s.end - s.start) * 1e7,
            "nBest": [spellings(s.text) | {"words": azure_words(s), "confidence": 0.9}],
        }
        for s in sentences
    ]
    return {
        "combinedRecognizedPhrases": [{"channel": 0, **spellings(whole(sentences))}],
        "recognizedPhrases": phrases,
    }


def azure_fast(sentences):
    phrases = [
        {
            "speaker": s.speaker,
            "offsetMilliseconds": ms(s.start),
            "durationMilliseconds": ms(s.end - s.start),
            "text": s.text,
            "words": [
                {"text": w, "offsetMilliseconds": ms(at), "durationMilliseconds": ms(e - at)}
                for w, at, e, _ in s
            ],
        }
        for s in sentences
    ]
    return {"combinedPhrases": [{"text": whole(sentences)}], "phrases": phrases}


def funasr(sentences):
    def stamps(some):
        return [[ms(s), ms(e)] for sentence in some for _, s, e, _ in sentence]

    info = [
        {"text": s.text, "start": ms(s.start), "end": ms(s.end), "spk": s.speaker, "timestamp": stamps([s])}
        for s in sentences
    ]
    return [{"key": "a", "text": whole(sentences), "timestamp": stamps(sentences), "sentence_info": info}]


def speechmatics(sentences):
    def result(item, speaker):
        return {"alternatives": [{"content": item.pop("content"), "speaker": speaker}], **item}

    return {"results": [result(item, s.speaker) for s in sentences for item in aws_items(s)]}


def apart(sentence):
    """Its words, marks and spaces, each with its times if it is a word."""
    for at, (word, start, end, _) in enumerate(sentence):
        yield from [(" ", None, None)] * (at > 0)
        yield word.rstrip(",.?"), start, end
        yield from [(word[-1], None, None)] * (word[-1] in ",.?")


def insanely_fast_whisper(sentences):
    data = transformers(sentences)
    chunks = [{"timestamp": each["timestamp"], "text": each["text"]} for each in data["chunks"]]
    return {"speakers": data["chunks"], "chunks": chunks, "text": data["text"]}


def assemblyai_unredacted(sentences):
    other = assemblyai(sentences)
    return assemblyai(sentences) | {
        f"unredacted_{name}": other[name] for name in ("text", "words", "utterances")
    }


def assemblyai_list(sentences):
    return assemblyai(sentences)["utterances"]


def elevenlabs(sentences):
    words = []
    for word, start, end, who in (word for sentence in sentences for word in sentence):
        characters = [{"text": character} for character in word]
        words.append({"text": word, "start": start, "end": end, "type": "word", "speaker_id": who})
        words[-1]["characters"] = characters
        words.append({"text": " ", "start": end, "end": end, "type": "spacing", "speaker_id": who})
    return {"language_code": "eng", "language_probability": 1, "text": whole(sentences), "words": words[:-1]}


def rev_ai(sentences):
    def element(text, start, end):
        return {"type": "punct", "value": text} | (
            {} if end is None else {"type": "text", "ts": start, "end_ts": end}
        )

    return {
        "monologues": [
            {"speaker": NAMES.index(s.speaker), "elements": [element(*each) for each in apart(s)]}
            for s in sentences
        ]
    }


def gladia(sentences):
    def entries(name):
        return [
            {name: s.text, "start": s.start, "end": s.end, "channel": 0, "speaker": NAMES.index(s.speaker)}
            | {"words": [{"word": " " + w, "start": start, "end": end} for w, start, end, _ in s]}
            for s in sentences
        ]

    lists = {"utterances": entries("text"), "sentences": entries("sentence")}
    return {"status": "done", "result": {"transcription": {"full_transcript": whole(sentences), **lists}}}


def call_analytics(sentences):
    def entry(text, start, end):
        times = {} if end is None else {"BeginOffsetMillis": ms(start), "EndOffsetMillis": ms(end)}
        return {"Content": text, **times}

    turns = [
        entry(s.text, s.start, s.end)
        | {"ParticipantRole": s.speaker, "Items": [entry(*each) for each in apart(s) if each[0] != " "]}
        for s in sentences
    ]
    return {"JobStatus": "COMPLETED", "Transcript": turns}


def watson(sentences):
    results = [
        {
            "final": True,
            "alternatives": [{"transcript": s.text + " ", "timestamps": [list(w[:3]) for w in s]}],
        }
        for s in sentences
    ]
    labels = [{"from": start, "speaker": NAMES.index(who)} for s in sentences for _, start, _, who in s]
    return {"results": results, "speaker_labels": labels}


def unfamiliar(sentences):
    turns = [
        {
            "speakerName": s.speaker,
            "startMs": ms(s.start),
            "durationMs": ms(s.end - s.start),
            "transcript": s.text,
        }
        | {"words": [{"text": w, "from": ms(start), "to": ms(end)} for w, start, end, _ in s]}
        for s in sentences
    ]
    return {"transcript": whole(sentences), "turns": turns}


def json3(sentences):
    events = [{"tStartMs": 0, "dDurationMs": 900_000, "id": 1}]
    for s in sentences:
        parts = [{"utf8": " " * (at > 0) + w[0], "tOffsetMs": ms(w[1] - s.start)} for at, w in enumerate(s)]
        events.append({"tStartMs": ms(s.start), "dDurationMs": ms(s.end - s.start), "segs": parts})
    return {"wireMagic": "pb3", "events": events}


def word_parts(sentences):
    """Two tokens for each longer word, and one for each mark."""
    for word, start, end, _ in (word for sentence in sentences for word in sentence):
        letters = word.rstrip(",.?")
        parts = [("▁" + letters[:2], start), (letters[2:], start + 0.01), (word[len(letters) :], None)]
        yield from ((part, time, end) for part, time in parts if part)


def sherpa_onnx(sentences):
    parts = [(part, start) for part, start, _ in word_parts(sentences) if start is not None]
    tokens, times = [part for part, _ in parts], [start for _, start in parts]
    return {
        "text": bare(whole(sentences)),
        "tokens": [bare(each) for each in tokens],
        "timestamps": times,
    } | {
        "ys_log_probs": [-time for time in times],
        "words": [],
    }


def nemo(sentences):
    stamps = {
        "word": [{"word": w, "start": start, "end": end} for s in sentences for w, start, end, _ in s],
        "segment": [{"segment": s.text, "start": s.start, "end": s.end} for s in sentences],
        "char": [{"char": part.lstrip("▁"), "start": start} for part, start, _ in word_parts(sentences)],
    }
    return {"text": whole(sentences), "timestamp": stamps}


def characters(sentences):
    words = [(w + " ", start, end) for s in sentences for w, start, end, _ in s]
    chunks = [
        {"text": each, "timestamp": [start, end] if each.isalpha() else [None, None]}
        for word, start, end in words
        for each in word
    ]
    return {"text": whole(sentences), "chunks": chunks[:-1]}


def vosk_result(sentences):
    words = [{"word": w, "start": start, "end": end} for s in sentences for w, start, end, _ in s]
    return {"result": words, "text": whole(sentences)}


BUILDERS = [whisper, whisperx, openai, transformers, whisper_cpp, assemblyai, deepgram, aws, google, azure]
BUILDERS += [azure_fast, funasr, speechmatics, insanely_fast_whisper, assemblyai_unredacted, assemblyai_list]
BUILDERS += [elevenlabs, rev_ai, gladia, call_analytics, watson, unfamiliar]
WITHOUT_SPEAKERS = [json3, sherpa_onnx, nemo, characters, vosk_result]
WITHOUT_WORD_TIMES = [transformers, whisper_cpp, insanely_fast_whisper]
