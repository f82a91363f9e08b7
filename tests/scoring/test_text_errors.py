import pytest

from disfl.scoring.text_errors import TextErrors, text_errors


@pytest.mark.parametrize(
    ("cleaned", "fluent", "disfluent", "words"),
    [
        ("i want to denver", 0, 0, 0),
        ("i want to boston uh to denver", 0, 3, 3),
        ("i went to denver now", 2, 0, 2),
        ("i want to to denver", 0, 1, 1),
        ("i want to bus ton uh to denver", 0, 4, 4),
        ("", 4, 0, 4),
    ],
)
def test_errors_are_filed_by_region(said, cleaned, fluent, disfluent, words):
    gold = said("I want to/e Boston/e + uh/f to Denver")
    assert text_errors(gold, cleaned.split()) == TextErrors(4, 3, fluent, disfluent, words)
