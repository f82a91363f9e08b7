from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from benchmarks.accuracy import read_cases
from disfl.cleanup import Cleaner
from disfl.editing.decoding import Decoding
from disfl.editing.policy import Policy
from disfl.model import Mix
from disfl.model.model_file import read_model
from disfl.model.shortcuts import Shortcuts
from disfl.observation.observer import Speech

CASES = read_cases(Path(__file__).parents[1] / "fixtures" / "everyday.tsv")
EXACT, ROUNDED, RASH = Shortcuts(False, 0.0), Shortcuts(True, 0.0), Shortcuts(True, 2.0)


@pytest.fixture(scope="module", params=["en", "zh"])
def model(request):
    return read_model(request.param)


def texts_for(model):
    return [case["input"] for case in CASES if case["model"] == model.language.code]


def tokens(model, shortcuts, **options):
    cleaner = Cleaner(replace(model, shortcuts=shortcuts), Policy.of(model, **options))
    return [result.tokens for result in cleaner.clean_many(texts_for(model))]


def test_bytes_move_the_probabilities_little(model):
    exact, rounded = (
        np.array([token.probability for each in tokens(model, shortcuts) for token in each])
        for shortcuts in (EXACT, ROUNDED)
    )
    assert 0 < np.abs(exact - rounded).mean() < 0.003


@pytest.mark.parametrize("shortcuts", [Shortcuts(), RASH])
def test_skipping_adds_no_cut_and_changes_nothing_in_what_is_read(model, shortcuts):
    pairs = zip(*(tokens(model, each, level="aggressive") for each in (shortcuts, ROUNDED)), strict=True)
    changed = [(skipped, read) for skipped, read in pairs if skipped != read]
    assert changed
    for skipped, read in changed:
        assert [token.label for token in skipped] == [
            "keep" if token.label == "edit" else token.label for token in read
        ]


def test_a_result_does_not_depend_on_its_batch(model):
    cleaner, texts = Cleaner(model), texts_for(model)
    assert [result.tokens for result in cleaner.clean_many(texts)] == [
        cleaner.clean(text).tokens for text in texts
    ]


def test_nothing_is_skipped_at_a_low_threshold_or_with_given_points(model):
    assert tokens(model, RASH, threshold=0.1) == tokens(model, ROUNDED, threshold=0.1)
    result = Cleaner(replace(model, shortcuts=RASH)).clean("red green apples", interruption_points=[0])
    assert result.tokens[0].label == "edit"


@pytest.mark.parametrize(
    "change", [{"sparse": None}, {"encoder": None}, {"mix": Mix(0, 1)}, {"mix": Mix(1, 0)}], ids=str
)
def test_a_model_with_one_family_skips_nothing(model, change):
    model = replace(model, **change)
    assert tokens(model, RASH) == tokens(model, ROUNDED)


def test_training_takes_no_shortcuts(model):
    batch = [Speech(words, " " * len(words)) for words in map(list, ["我我去", "abba", "好"])]
    plain, exact = (
        Decoding(each, Policy.of(model), batch).beliefs for each in (model, replace(model, shortcuts=EXACT))
    )
    np.testing.assert_array_equal(plain.deleted, exact.deleted)
