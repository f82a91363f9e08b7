import codecs

import pytest
from hypothesis import given
from hypothesis import strategies as st

from disfl import DisflError
from disfl.system.encodings import decode_chunks
from disfl.system.files import decode

UNICODE = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
WESTERN = ["It’s, um, it’s a café.", "I I paid £5 — “cheap”…", "naïve", "So, José said no", "I’m", "résumé"]
SIMPLIFIED = [
    "我我觉得这样不太好。",
    "呃，明天去北京",
    "你好",
    "这个 meeting 呃取消了",
    "请帮我订机票",
    "为什么",
]
TRADITIONAL = ["我我覺得這樣不太好。", "呃，明天去高雄", "你好", "這個 meeting 呃取消了", "請幫我訂機票"]
SAVED = [
    *((text, encoding) for text in WESTERN for encoding in [*UNICODE, "cp1252"]),
    *((text, encoding) for text in SIMPLIFIED for encoding in [*UNICODE, "gb18030"]),
    *((text, encoding) for text in TRADITIONAL for encoding in [*UNICODE, "gb18030", "big5"]),
    *(("I I want", encoding) for encoding in UNICODE),
]


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_one_short_line_is_enough(newline):
    for text, encoding in SAVED:
        assert decode((text + newline).encode(encoding), "a.txt") == text + "\n", encoding


@pytest.mark.parametrize("encoding", [*UNICODE, "gb18030", "big5"])
def test_a_line_needs_no_newline(encoding):
    assert decode(TRADITIONAL[0].encode(encoding), "a.txt") == TRADITIONAL[0]


@pytest.mark.parametrize("size", [1, 2, 3, 7])
@pytest.mark.parametrize("encoding", [*UNICODE, "gb18030", "big5"])
def test_chunks_may_end_anywhere(encoding, size):
    data = "first line\r\n我我覺得這樣不太好。\r\nlast".encode(encoding)
    chunks = [data[at : at + size] for at in range(0, len(data), size)]
    assert "".join(decode_chunks(chunks, "a.txt")) == "first line\n我我覺得這樣不太好。\nlast"


def test_the_first_accent_may_come_late():
    text = "plain words\n" * 20_000 + "it’s a café\n"
    assert decode(text.encode("cp1252"), "a.txt") == text


def test_an_ambiguity_names_the_flag_that_settles_it():
    data = "饱".encode("gb18030") + b"\n"
    with pytest.raises(DisflError, match=r"a\.txt: .*gb18030.*big5.*--encoding"):
        decode(data, "a.txt")
    assert decode(data, "a.txt", "gb18030") == "饱\n"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Я думаю, что нам пора идти домой", "cp1251"),
        ("id,text\n1,Неси Зутига\n", "cp1251"),
        ("えーと、私はそう思いますけれども", "shift_jis"),
        ("저는 내일 아침에 학교에 가려고 합니다", "euc_kr"),
        ("id,text\n1,내일 갑니다\n", "euc_kr"),
    ],
)
def test_other_code_pages_are_not_misread(text, encoding):
    with pytest.raises(DisflError, match="--encoding"):
        decode(text.encode(encoding), "a.txt")
    assert decode(text.encode(encoding), "a.txt", encoding) == text


@pytest.mark.parametrize("text", ["да", "Ελλάδα", "שלום", "ˈθɪŋk", "çà", "ÃO", "½°"])
def test_utf8_in_any_alphabet_stays_utf8(text):
    assert decode(text.encode(), "a.txt") == text


def test_damaged_utf8_is_reported_with_its_line():
    data = "我觉得这样不太好。\n我们明天再说。\n".encode() + "好的".encode()[:-1]
    with pytest.raises(DisflError, match=r"a\.txt, line 3: .*--encoding"):
        decode(data, "a.txt")


def test_a_byte_order_mark_outranks_the_flag():
    assert decode(codecs.BOM_UTF8 + "café".encode(), "a.txt", "cp1252") == "café"


def test_joined_files_lose_every_byte_order_mark():
    assert decode("one\n".encode("utf-8-sig") + "two\n".encode("utf-8-sig"), "a.txt") == "one\ntwo\n"


def test_chat_time_bullets_are_text():
    assert decode(b"*A:\thi . \x150_9\x15\n", "a.cha") == "*A:\thi . \x150_9\x15\n"


@pytest.mark.parametrize("name", ["klingon", "hex", "", "a\0"])
def test_an_unknown_encoding_lists_known_ones(name):
    with pytest.raises(DisflError, match="gb18030"):
        decode(b"words", "a.txt", name)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"RIFF\x24\x08\0\0WAVEfmt \x10\0\0\0\x01\0\x01\0" + bytes(range(256)), "binary data"),
        (b"utt1 \xd6\xfd\xb2\x7e\x06\0\0\0vector", "lattice-copy"),
        (bytes(100), "binary data"),
    ],
)
def test_binary_is_refused(data, message):
    with pytest.raises(DisflError, match=message):
        decode(data, "a.txt")


@given(st.lists(st.binary(max_size=40)), st.sampled_from([None, "utf-8", "utf-16", "utf-32", "big5"]))
def test_any_bytes_give_text_or_a_clear_error(chunks, encoding):
    try:
        text = "".join(decode_chunks(chunks, "a.txt", encoding))
    except DisflError as error:
        assert error.path == "a.txt"
    else:
        assert "\r" not in text and "\0" not in text
