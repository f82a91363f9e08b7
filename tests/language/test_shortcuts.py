"""The quick ways for common text agree with the full ones."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from disfl.errors import DisflError
from disfl.language import Language, get_language
from disfl.language.detect import choose_model, is_foreign


def texts(pieces):
    return st.lists(st.sampled_from(pieces), max_size=12).map("".join)


@pytest.mark.parametrize("code", ["en", "zh"])
@given(texts([*" ,.-‐[]<>'我们", " ", "b", "b-", "but", "I", "um-", "[laughs]", "<i>", "3:5", "http://a.b"]))
def test_dividing_agrees_with_tokenizing(code, text):
    language = get_language(code)
    assert language.divide(text) == Language.divide(language, text)


@given(texts([*"我的嘅唔佢はの，", "the ", "um ", "und ", "nicht ", "Ich ", "não ", "que ", "a.bc ", "это "]))
def test_a_line_is_foreign_just_if_it_would_be_refused(text):
    try:
        model = choose_model(text)
    except DisflError:
        assert is_foreign(text, "en")
    else:
        assert not is_foreign(text, model)
