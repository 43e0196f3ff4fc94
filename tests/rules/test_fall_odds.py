import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stadf.model.records import Cause
from stadf.rules.fall_odds import ODDS_LOOKBACK, odds_by_day
from stadf.rules.prices.bad_prints import between
from stadf.stats.fall_odds import fall_odds
from tests.support.made_up_prices import candles, day, rough, seeds, walk


def odds(prices, **options):
    return odds_by_day(prices, 7, day(0), **options)


def test_each_day_has_the_librarys_odds_from_61_closes_on():
    closes = walk(450, sd=0.06)
    found = list(odds(candles(closes)).values())
    assert found[:60] == [Cause.SHORT] * 60
    assert found[60::13] == [fall_odds(closes[: n + 1]) for n in range(60, 450, 13)]


def test_a_break_starts_afresh():
    closes = walk(300, sd=0.06)
    closes[200:] *= 1000
    found = odds(candles(closes))
    assert (found[day(259)], found[day(260)]) == (Cause.SHORT, fall_odds(closes[200:261]))


def test_a_bad_print_counts_on_its_own_day_alone():
    closes = walk(300, sd=0.06)
    closes[200] *= 10
    found = odds(candles(closes))
    assert found.pop(day(200)) == fall_odds(closes[:201])
    assert found == odds(candles(closes, [200]))


@pytest.mark.parametrize(
    ("prices", "cause"),
    [
        (candles(np.ones(200)), Cause.PEGGED),
        (candles([*[1, 1.004] * 98, 0.9, 0.8, 0.9, 1]), Cause.PEGGED),
        (candles(walk(200), [n for n in range(200) if n % 7 in (5, 6)]), Cause.GAPPY),
        (candles(walk(200), range(150, 160)), Cause.SHORT),
    ],
)
def test_where_there_are_none_the_cause_is_given(prices, cause):
    assert odds(prices)[day(199)] is cause


def test_a_currency_has_none_and_a_day_without_a_price_is_left_out():
    assert odds(candles(walk(3), [1]), currency=True) == {day(0): Cause.PEGGED, day(2): Cause.PEGGED}
    assert odds_by_day(candles(walk(100)), 7, day(100)) == odds(candles([], opens=np.nan)) == {}


@settings(max_examples=15)
@given(seeds, st.integers(450, 690))
def test_a_days_odds_are_the_same_to_the_bit_whatever_else_is_passed(seed, first):
    prices = rough(seed, 700)
    long = odds(prices)
    assert all(isinstance(value, Cause) or 0 < value < 1 for value in long.values())
    for today in prices.days[prices.days >= np.datetime64(day(first))][:8]:
        night = odds_by_day(between(prices, today - ODDS_LOOKBACK, today), 7, today.item())
        assert night == {today.item(): long[today.item()]}
