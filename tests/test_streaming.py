import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.streaming import detection_times, trace, word_by_word
from disfl import DisflError, Result, Token, Utterance
from disfl.editing.marked_words import annotated
from disfl.editing.mending import mend
from disfl.language import get_language
from disfl.streaming import Stream


class RepeatCleaner:
    """Deletes "um" and the first of two equal words, so that the right answer is known."""

    language = "en"
    longest = 0

    def clean(self, utterance):
        text = utterance.text
        spans = get_language("en").tokenize(text)
        words = [text[start:end].lower() for start, end in spans]
        self.longest = max(self.longest, len(words))
        tokens = []
        for index, (start, end) in enumerate(spans):
            repeated = words[index + 1 : index + 2] == [words[index]]
            label = "filler" if words[index] == "um" else "edit" if repeated else "keep"
            tokens.append(Token(text[start:end], start, end, label, deleted=label != "keep"))
        return Result(text, mend(text, tokens), tuple(tokens))


def text_of(updates):
    return "".join(update.text for update in updates)


def one_by_one(stream, words):
    return [*map(stream.push, words), stream.flush()]


@given(
    st.lists(
        st.sampled_from(["Um,", "um", "um.", "We", "we", "go,", "go.", "the", "$5", "[noise]"]), max_size=60
    ),
    st.integers(4, 10),
)
def test_a_stream_gives_the_batch_text_and_tokens(words, delay):
    batch = RepeatCleaner().clean(Utterance(" ".join(words)))
    updates = one_by_one(Stream(RepeatCleaner(), delay + words.count("[noise]")), words)
    assert tuple(token for update in updates for token in update.committed) == batch.tokens
    assert text_of(updates) == batch.text


def test_words_are_committed_after_the_delay_and_shown_before():
    stream = Stream(RepeatCleaner(), max_delay=2)
    updates = one_by_one(stream, ["Um,", "we", "we", "left,", "um.", "Bye."])
    assert [update.text for update in updates] == ["", "", "", "", "We", " left", ". Bye."]
    assert [update.provisional_text for update in updates] == [
        "",
        "We",
        "We",
        "We left,",
        " left.",
        ". Bye.",
        "",
    ]
    assert [len(update.provisional) for update in updates] == [1, 2, 2, 2, 2, 2, 0]
    assert text_of(one_by_one(stream, ["Again"])) == "Again"


def test_a_revision_changes_words_and_labels():
    stream = Stream(RepeatCleaner())
    assert stream.push("I eye").provisional_text == "I eye"
    assert stream.push("I want", replacing=1).provisional_text == "I want"
    assert stream.push([], replacing=2).provisional_text == "I"
    assert stream.flush().text == "I"


@pytest.mark.parametrize(
    "hypotheses",
    [
        ["we saw a nice beach", "we saw a nice beach there today"],
        ["we saw a nice beach", "wee saw an ice beach there", "we saw an ice beach there today"],
        ["we saw a nice beach", "whistle nice beach there", "whistle nice beach there today"],
        ["we saw a nice beach", "oh and we saw a nice beach there today"],
        ["we saw a nice beach", "we", "we saw a nice beach there today"],
    ],
)
def test_revising_committed_words_neither_repeats_nor_loses_any(hypotheses):
    stream, updates, previous = Stream(RepeatCleaner(), max_delay=1), [], 0
    for hypothesis in hypotheses:
        updates.append(stream.push(hypothesis, replacing=previous))
        previous = len(hypothesis.split())
    assert text_of([*updates, stream.flush()]) == "we saw a nice beach there today"


def test_a_whole_hypothesis_may_be_longer_than_what_is_remembered():
    words = [f"w{number}" for number in range(500)]
    stream = Stream(RepeatCleaner())
    updates = [stream.push(words[:400]), stream.push(words, replacing=400), stream.flush()]
    assert text_of(updates).split() == words


@pytest.mark.parametrize(
    ("middle", "expected"), [(["um,"], "Well, yes."), (["a", "b"], None), (["[noise]"], None)]
)
def test_memory_and_window_are_bounded(middle, expected):
    cleaner = RepeatCleaner()
    stream = Stream(cleaner)
    updates = [stream.push(word) for word in ["Well,", *middle * 100]]
    size = len(pickle.dumps(stream))
    updates += [stream.push(word) for word in middle * 300]
    assert len(pickle.dumps(stream)) < 1.5 * size
    assert cleaner.longest < 40
    whole = text_of([*updates, stream.push("yes."), stream.flush()])
    assert whole == (expected or " ".join(["Well,", *middle * 400, "yes."]))


def test_punctuation_may_come_as_a_word_of_its_own():
    assert text_of(one_by_one(Stream(RepeatCleaner(), 3), ["Um", ",", " yes", ",", "go", "."])) == "Yes, go."


def test_misuse_is_explained_and_changes_nothing():
    with pytest.raises(DisflError, match="max_delay"):
        Stream(RepeatCleaner(), -1)
    stream = Stream(RepeatCleaner())
    stream.push("one two")
    with pytest.raises(DisflError, match="replace 3 words"):
        stream.push("x", replacing=3)
    with pytest.raises(DisflError, match="as a word"):
        stream.push(["x", 5], replacing=1)
    assert stream.flush().text == "one two"
    assert stream.flush().committed == ()


def test_english_with_times(en):
    words = ["Um,", "I", "I", "think", "the", "the", "bus", "left."]
    timed = [Token(word, start=0.3 * index, end=0.3 * index + 0.25) for index, word in enumerate(words)]
    updates = one_by_one(Stream(en, max_delay=4), timed)
    assert text_of(updates) == "I think the bus left."
    assert [token.start for update in updates for token in update.committed] == [word.start for word in timed]


def test_mandarin_is_delayed_by_characters(zh):
    stream = Stream(zh, max_delay=4)
    first = stream.push("呃，我我觉得这个bug很好修。")
    assert [token.text for token in first.provisional] == ["bug", "很", "好", "修"]
    assert first.text + stream.flush().text == "我觉得这个bug很好修。"


def test_the_benchmark_counts_revised_labels_and_the_wait():
    gold = annotated(["we", "we", "left"], ["edit", "keep", "keep"])
    told = trace(Stream(RepeatCleaner()), word_by_word(gold))
    assert (told.labels, told.emitted) == (["edit", "keep", "keep"], 4)
    assert list(detection_times(gold, told)) == [1]
