from dataclasses import replace

import numpy as np
import pytest

from disfl import Result, Token
from disfl.scoring.probabilities import (
    Forecasts,
    expected_calibration_error,
    forecasts,
    least_certain_first,
    precision_recall,
)


def test_calibration_error_weighs_bins_by_size_and_ignores_the_plainly_fluent():
    probabilities = np.array([0.01] * 90 + [0.25] * 4 + [1.0] * 6)
    outcomes = np.array([False] * 90 + [True, True, False, False] + [True] * 6)
    assert expected_calibration_error(Forecasts(probabilities, outcomes)) == pytest.approx(0.4 * 0.25)


def test_forecasts_are_of_edit_words_only(said):
    system = said("uh/f er/f I I")
    tokens = tuple(replace(token, probability=0.4) for token in system.tokens)
    found = forecasts([said("uh/f er/f I/e + I")], [replace(system, tokens=tokens)])
    assert found.probabilities.tolist() == [0, 0.4, 0.4]
    assert found.outcomes.tolist() == [False, True, False]


def test_the_curve_has_one_point_for_each_distinct_threshold():
    curve = precision_recall(Forecasts(np.array([0.5, 0.9, 0.5, 0]), np.array([True, True, False, True])))
    assert np.allclose(curve, [[1, 2 / 3], [1 / 3, 2 / 3]])


def test_no_tokens_give_no_curve_and_no_error():
    assert expected_calibration_error(forecasts([], [])) == 0
    assert [len(values) for values in precision_recall(forecasts([], []))] == [0, 0]


def test_the_word_nearest_one_half_decides_and_the_rest_break_ties():
    beliefs = {"sure": [0.99, 0.01], "empty": [], "torn": [0.0, 0.52], "one": [0.25], "two": [0.75, 0.1]}
    results = [
        Result(name, name, tuple(Token("", probability=p) for p in own)) for name, own in beliefs.items()
    ]
    assert [result.text for result in least_certain_first(results)] == ["torn", "two", "one", "sure", "empty"]
