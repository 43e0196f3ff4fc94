from datetime import date, timedelta

import numpy as np
import pytest

from stadf.model.records import Prices, Returns
from stadf.rules.prices.unbroken import last_month, recent_returns, unbroken_around

DAY = date(2022, 6, 18)


def series(closes):
    """`closes` are by how many days ago."""
    ages = sorted(closes, reverse=True)
    values = np.array([closes[age] for age in ages], float)
    return Prices(np.array([DAY - timedelta(age) for age in ages], "datetime64[D]"), values, values)


def returns(prices, day):
    return recent_returns(last_month(prices, day, 7), day)


def test_returns_are_over_one_day_and_thirty():
    prices = series({age: 100 + age for age in range(-3, 40)})
    assert returns(prices, DAY) == pytest.approx((100 / 101 - 1, 100 / 130 - 1))


@pytest.mark.parametrize(("missing", "expected"), [(0, (None, None)), (1, (None, 0)), (30, (0, None))])
def test_a_missing_close_gives_no_return(missing, expected):
    assert returns(series({age: 5 for age in range(40) if age != missing}), DAY) == expected


def test_nothing_is_measured_across_a_redenomination():
    prices = series({age: 1 if age > 10 else 1000 for age in range(40)})
    assert returns(prices, DAY) == (0, None)
    assert returns(prices, DAY - timedelta(10)) == Returns()
    assert unbroken_around(prices, DAY - timedelta(11), 7).closes.tolist() == [1] * 29
    assert unbroken_around(prices, DAY - timedelta(10), 7).closes.tolist() == [1000] * 11


def test_no_prices_give_no_returns():
    assert returns(series({}), DAY) == Returns()
