import numpy as np
import pytest

from disfl.scoring.bootstrap import difference_interval, interval, ratio


def test_interval_of_a_proportion_matches_the_normal_approximation():
    rate = [(1, 1)] * 300 + [(0, 1)] * 700
    margin = 1.96 * (0.3 * 0.7 / 1000) ** 0.5
    assert ratio(rate) == 0.3
    assert interval(rate, resamples=4000) == pytest.approx((0.3 - margin, 0.3 + margin), abs=0.003)


def test_interval_matches_plain_resampling():
    chance = np.random.default_rng(5)
    totals = chance.integers(1, 20, 200)
    errors = chance.binomial(totals, 0.25)
    drawn = chance.integers(0, 200, (4000, 200))
    expected = np.percentile(errors[drawn].sum(1) / totals[drawn].sum(1), [2.5, 97.5])
    assert interval(list(zip(errors, totals, strict=True)), 4000) == pytest.approx(expected, abs=0.003)


def test_a_paired_difference_cancels_what_the_systems_share():
    baseline = [(index % 7, 10) for index in range(50)]
    worse = [(errors + 1, total) for errors, total in baseline]
    assert difference_interval(worse, baseline) == pytest.approx((0.1, 0.1))


def test_no_units_and_no_denominators_give_zero():
    assert interval([]) == interval([(0, 0)]) == (0, 0)
