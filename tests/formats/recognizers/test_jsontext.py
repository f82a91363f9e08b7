import json

from hypothesis import given
from hypothesis import strategies as st

from disfl.formats.recognizers import jsontext
from disfl.formats.recognizers.json_rows import rows_in

STRINGS = st.text('ab{}[],"\n é', max_size=4)
SCALARS = st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | STRINGS
WORDS = st.lists(st.dictionaries(STRINGS, SCALARS, max_size=3), max_size=3)
VALUES = st.recursive(
    SCALARS | WORDS, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(STRINGS, inner, max_size=3)
)


@given(VALUES, WORDS, st.sampled_from([None, 0, 2, "\t"]))
def test_a_changed_value_is_laid_out_as_the_standard_library_would(value, words, indent):
    text = json.dumps({"text": "um"}, indent=indent)
    values = jsontext.load(text, "talk.json")
    values[0].data.update(text=value, words=words)
    assert jsontext.dump(text, values) == json.dumps(values[0].data, indent=indent, ensure_ascii=False)


def test_rows_are_the_same_however_the_text_arrives():
    rows = ['{"a": 1}\n\n', '{\n  "b": [2]\n}\n', "[3]\nstray\n", '{"c": 4}']
    text = "".join(rows)
    for size in range(1, len(text) + 1):
        assert list(rows_in((text[at : at + size] for at in range(0, len(text), size)), "talk")) == rows
