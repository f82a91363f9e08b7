import sys
import unicodedata

import pytest

from disfl.language import get_language, scripts
from disfl.language.detect import code_of


def test_han_is_what_unicode_names_an_ideograph():
    for character in map(chr, range(sys.maxunicode + 1)):
        if name := unicodedata.name(character, ""):
            ideograph = name.startswith(("CJK UNIFIED IDEOGRAPH", "CJK COMPATIBILITY IDEOGRAPH"))
            assert scripts.is_han(character) == (ideograph or character == "〇"), name


def test_width():
    assert [scripts.is_wide(character) for character in "我𠀀か，aＡ한"] == [True] * 4 + [False] * 3
    assert scripts.display_width("a我한𠀀") == 7


@pytest.mark.parametrize(
    ("text", "ends"),
    [("Go.", True), ('"Go?"', True), ("走。」", True), ("so...", False), ("a. b", False), ("", False)],
)
def test_sentence_ends(text, ends):
    assert scripts.ends_sentence(text) == ends


def test_the_language_of_a_script():
    assert [scripts.language_of(text) for text in ("", "hi", "hi 你")] == ["en", "en", "zh"]
    assert scripts.language_of_tokens(["a", "b", "你"]) == "zh"
    assert scripts.language_of_tokens(["a", "b", "你"], share=0.5) == "en"


@pytest.mark.parametrize("code", ["en", "zh"])
def test_a_language_knows_its_codes_and_its_filler(code):
    language = get_language(code)
    assert code_of(language.iso_639_3) == code
    assert language.typical_filler in language.fillers
