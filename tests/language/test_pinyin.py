from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from disfl.errors import DisflError
from disfl.language.pinyin import is_pinyin, parse


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("ni hao", "ni0 hao0"),
        ("Nǐhǎo ma", "ni3 hao3 ma0"),
        ("ni\u030c ha\u030co", "ni3 hao3"),
        ("NI3 HAO3 MA0", "ni3 hao3 ma5"),
        ("ni3hao3", "ni3 hao3"),
        ("nǚ nv3 nu:3 lüe lue jv", "nv3 nv3 nv3 lve0 lve0 ju0"),
        ("xian xi'an xi-an", "xian0 xi0 an0 xi0 an0"),
        ("fangan fang’an keneng", "fan0 gan0 fang0 an0 ke0 neng0"),
        ("dianr3 nar", "dian3 er0 na0 er0"),
        ("ng2 hm um", "en2 en0 en0"),
        ("ta shuo: zh- zhong, NBA 2024 [laughter]", "ta0 shuo0 : zh- zhong0 , NBA 2024 [laughter]"),
    ],
)
def test_spellings(text, expected):
    assert " ".join("".join(piece) for piece in parse(text)) == expected


@pytest.mark.parametrize("word", ["xyz", "hello", "ni7", "jang", "你", "ñi", "hao33"])
def test_names_what_is_not_a_syllable(word):
    with pytest.raises(DisflError, match=f"'{word}' is not a Mandarin syllable"):
        list(parse(f"ni {word} hao"))


@pytest.mark.parametrize(
    "text",
    [
        "wo wo jin tian yao qu tai bei e qu gao xiong",
        "ni hao",
        "wo ai ni",
        "xie xie",
        "Wǒmen qù Běijīng.",
        "ta1 shi4",
        "women jintian qu xuexiao",
        "wo jin tian yao qv xyz gao xiong",
    ],
)
def test_recognises_pinyin(text):
    assert is_pinyin(text)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "um",
        "you can die",
        "she ran, he he ran",
        "women like men",
        "nice cake",
        "you waiting? morning running",
        "Xi Jinping, uh, Li Qiang",
        "Zhang Wei Zhang Wei",
        "feng shui, tai chi, yin yang",
        "ni hao means hello",
        "I said ni hao ma and xie xie",
        "café résumé",
        "A1 A2 E4",
        "我今天 qu 高雄",
    ],
)
def test_never_takes_other_text_for_pinyin(text):
    assert not is_pinyin(text)


@given(st.text() | st.text("aeinghorzuv:ǐü\u0301'-135 ,~[]"))
def test_any_text_parses_or_gives_a_clear_error(text):
    assert is_pinyin(text) in (True, False)
    with suppress(DisflError):
        assert all(parse(text))
