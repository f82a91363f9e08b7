import pytest

from disfl import DisflError
from disfl.language import get_language
from disfl.language.chinese import segment, to_simplified, to_traditional


def read(code, text):
    language = get_language(code)
    spans = language.tokenize(text)
    stops = [start for start, _ in spans[1:]] + [len(text)]
    gaps = [text[end:stop] for (_, end), stop in zip(spans, stops, strict=True)]
    return language, [text[start:end] for start, end in spans], gaps


@pytest.mark.parametrize(
    ("code", "text", "tokens"),
    [
        ("en", "It’s $5,000.50 at 3:30 -- ok?", "It’s 5,000.50 at 3:30 ok"),
        ("en", "s-s-sorry, I-I th-think", "s- s- sorry I- I th- think"),
        ("en", "re-release a t-test on D-Day, so-so", "re-release a t-test on D-Day so-so"),
        ("en", "cafe\u0301 [laughter] <unk> see www.example.org", "cafe\u0301 see www.example.org"),
        ("zh", "我用Python 3.11，ＯＫ。", "我 用 Python 3.11 ＯＫ"),
    ],
)
def test_tokens(code, text, tokens):
    assert read(code, text)[1] == tokens.split()


@pytest.mark.parametrize(
    ("code", "text", "found"),
    [
        ("en", "Um, well, uhh, erm, HMM", ["Um", "uhh", "erm"]),
        ("en", "UM I UH THINK", ["UM", "UH"]),
        ("en", "a ten mm bolt, the ER, uh huh, uh-oh, to err", []),
        ("en", 'He says "um" a lot', []),
        ("en", "a new ca- car and wh- a bike", ["ca-", "wh-"]),
        ("en", "short- and long-term, two-, three- or four-year, inter- or intra", []),
        ("en", "she got a B- in maths", []),
        ("zh", "嗯我呃觉得，额，啊，行", ["嗯", "呃", "额", "啊"]),
        ("zh", "你去吗？嗯。嗯嗯！", []),
        ("zh", "金额好大啊，哦！额外的", []),
    ],
)
def test_hesitations(code, text, found):
    language, words, gaps = read(code, text)
    doubtful = [index for index, word in enumerate(words) if language.may_hesitate(language.normalize(word))]
    assert [words[index] for index in doubtful if language.hesitation(words, gaps, index) != "keep"] == found


def test_scripts_convert_in_place_and_words_come_back_in_their_own():
    assert to_simplified("我們 ok\n討論") == "我们 ok\n讨论"
    assert to_traditional("讨论") == "討論"
    assert [word for word, _ in segment("我們討論")] == ["我們", "討論"]
    assert [word for word, _ in segment("我们讨论", frozenset({"们讨"}))] == ["我", "们讨", "论"]


def test_an_unknown_language_names_the_known_ones():
    with pytest.raises(DisflError, match="en, zh"):
        get_language("tlh")
