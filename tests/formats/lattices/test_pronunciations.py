import pytest

from disfl.errors import DisflError
from disfl.formats.lattices.pronunciations import read_pronunciations


def read(tmp_path, text):
    (tmp_path / "words.dict").write_text(text, "utf-8")
    return read_pronunciations(tmp_path / "words.dict")


@pytest.mark.parametrize(
    "text",
    [
        ";;; CMUdict\nTHE  DH AH0\nTHE(1)  DH IY1\nTEA  T IY1\n",
        "the DH AH0 # reduced\nthe(2) DH IY0\ntea T IY1\n",
        "\ufeffthe\tDH AH\r\n\r\ntea\tT IY\r\n",
        "!SIL SIL\n<eps> SIL\nthe 1.0 DH AH\nthe 0.3 DH IY\ntea 1 T IY\n",
        "the\t0.99\t0.05\t1.2\t0.8\tDH AH0\ntea\t1e-05\tT IY1\n",
        "the\t1.0E+00\tDH AH\ntea\t0,5\tT IY\n",
        "THE [the] 0.7 DH AH\nTEA [] T IY\nSENT-END [] sil\n",
    ],
    ids=["CMUdict 0.7", "cmudict.dict", "Windows", "Kaldi", "Montreal", "spreadsheet", "HTK"],
)
def test_each_word_has_its_first_pronunciation(tmp_path, text):
    assert read(tmp_path, text) == {"the": ("DH", "AH"), "tea": ("T", "IY")}


def test_tones_and_numerals_that_are_phones_stay(tmp_path):
    assert read(tmp_path, "你好 n i3 h ao3\neux 2\n") == {"你好": ("n", "i3", "h", "ao3"), "eux": ("2",)}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "has no words"),
        ("the DH AH\ntea\n", r"2.*'tea' has no phones"),
        ("<eps> 0\nthe 1\ntea 2\n", "'the' has no phones"),
        ("the 25\ntea 26\n", "'the' has no phones"),
        ("the,DH AH\ntea,T IY\n", "comma"),
    ],
)
def test_other_files_are_refused(tmp_path, text, message):
    with pytest.raises(DisflError, match=message):
        read(tmp_path, text)
