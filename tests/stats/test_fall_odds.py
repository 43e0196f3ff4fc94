import doctest
import math
import statistics

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stadf.stats import fall_odds as odds
from stadf.stats.errors import SampleError
from stadf.stats.fall_odds import WEIGHTS, fall_odds


def walk(count, sd=0.06):
    return 5 * np.exp(np.random.default_rng(count).normal(0.004, sd, count).cumsum())


@pytest.mark.parametrize("count", [61, 150, 200, 201, 366, 900])
def test_it_equals_the_formula_in_any_units(count):
    closes = walk(count)
    closes[-20:] *= 2
    logs = [math.log(close) for close in closes]
    moves = [min(abs(logs[n] - logs[n - 1]), 0.3) for n in range(1, count)]
    sizes = [math.log(statistics.fmean(moves[-days:])) for days in (30, 365)]
    run_up = max(logs[-1] - statistics.fmean(logs[-200:]), 0)
    plain = 1 / (1 + math.exp(-np.dot(WEIGHTS, [1, *sizes, run_up])))
    assert [fall_odds(closes), fall_odds(list(closes * 1e-9))] == pytest.approx([plain] * 2, rel=1e-9)


@pytest.mark.parametrize(
    ("closes", "words"),
    [
        ([], "0 closes are too few"),
        (walk(5), "need 61"),
        (walk(60), "60 closes are too few"),
        ([0, *walk(500)], "positive prices, but the value at position 0 is 0"),
        (-walk(100), "positive prices"),
        ([*walk(100), np.nan], "position 100 is NaN"),
        ([*walk(100), None], "position 100 is NaN"),
        ([np.inf, *walk(100)], "position 0 is infinite"),
        (np.ones((100, 2)), "one-dimensional"),
        (["a"] * 100, "real numbers"),
        (pd.Series(walk(100), pd.date_range("2024", periods=100))[::-1], "oldest first"),
    ],
)
def test_bad_closes_are_refused_with_the_cause(closes, words):
    with pytest.raises(SampleError, match=words):
        fall_odds(closes)


@given(st.lists(st.sampled_from([5e-324, 1e-300, 1.0, 1.0, 1.0, 1000.0, 1.7e308]), min_size=61, max_size=80))
def test_breaks_and_flat_stretches_give_neither_nan_nor_certainty(closes):
    assert 0.02 <= fall_odds(closes) <= 0.7


@pytest.mark.parametrize("frequency", ["h", "B", "W", "MS"])
def test_other_frequencies_are_warned_of(frequency):
    with pytest.warns(UserWarning, match="daily prices of crypto coins"):
        fall_odds(pd.Series(walk(100), pd.date_range("2024", periods=100, freq=frequency)))


@pytest.mark.filterwarnings("error")
def test_daily_dates_with_a_gap_pass_in_silence():
    days = pd.date_range("2024", periods=105, tz="Europe/Paris").delete(range(50, 55))
    for index in (days, days.date, days.tz_localize(None).to_period("D")):
        assert fall_odds(pd.Series(walk(100), index)) == fall_odds(walk(100))


def test_the_example_is_true():
    failed, tried = doctest.testmod(odds)
    assert (failed, tried > 0) == (0, True)
