from contextlib import suppress

from hypothesis import given
from hypothesis import strategies as st

from disfl.errors import DisflError
from disfl.language.pinyin import Syllable
from disfl.lm.lexicon import Listed, read_aloud, read_words


def test_every_common_character_has_a_reading():
    level_one = bytes(byte for row in range(0xB0, 0xD7) for cell in range(0xA1, 0xFF) for byte in (row, cell))
    assert [each for each in level_one.decode("gb2312") if not read_aloud(each)] == []


def test_word_lists(tmp_path):
    path = tmp_path / "words.txt"
    path.write_text("# names\n单雄\t7\tshan4 xiong2\n\n云计算 5 n\n微信,12\ntea\n", "utf-8-sig")
    assert read_words(path) == {
        "单雄": Listed(7, (Syllable("shan", "4"), Syllable("xiong", "2"))),
        "云计算": Listed(5),
        "微信": Listed(12),
        "tea": Listed(),
    }


@given(data=st.binary(max_size=40) | st.text('词a1٣ ,"\t\n#').map(str.encode))
def test_any_word_list_reads_or_gives_a_clear_error(tmp_path, data):
    (path := tmp_path / "words.txt").write_bytes(data)
    with suppress(DisflError):
        assert all(word and listed.times >= 1 for word, listed in read_words(path).items())
