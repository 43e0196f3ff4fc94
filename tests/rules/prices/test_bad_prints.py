from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stadf.rules.prices.bad_prints import PRINT_LOOKBACK, bad_prints, between, without
from stadf.rules.prices.breaks import find_breaks
from stadf.rules.prices.pegs import looks_pegged, pegged_spans
from tests.support.made_up_prices import candles, day, rough, seeds, walk


@pytest.mark.parametrize("factor", [10, 0.1, 4, 1000, 1e-6])
@pytest.mark.parametrize("opens", ["moved", "sound", "absent"])
def test_a_wrong_close_is_set_aside_and_leaves_no_break(factor, opens):
    closes = walk(100)
    sound = np.roll(closes, 1)
    closes[50] *= factor
    prices = candles(closes, opens={"moved": None, "sound": sound, "absent": np.nan}[opens])
    assert bad_prints(prices).tolist() == [50]
    kept = without(prices, [50])
    assert (len(kept.days), len(kept.volumes), day(50) in kept.days.tolist()) == (99, 99, False)
    assert find_breaks(kept, 7) == []


@pytest.mark.parametrize(
    ("closes", "bad"),
    [
        ([1, 1, 1, 10], []),
        ([10, 1, 1, 1], []),
        ([1, 1, 10, 10, 1], []),
        ([1, 1, 2.3, 0.9, 0.8], []),
        ([1, 1, 5.5, 2.4, 2.6], []),
        ([1, 1, 0.01, 1e-5, 1e-6], []),
        ([1, 1, 0.2, 200, 200], []),
        ([1, 1, 1, 10, 1, 10, 1, 1], [3, 5]),
        ([1, 1, 1, 10, 1, 0.1, 1, 1], [3, 5]),
        ([9, 3, 1, 10, 0.8, 0.5], [3]),
        ([], []),
        ([1], []),
    ],
)
def test_only_a_close_that_both_neighbours_disown_is_bad(closes, bad):
    assert bad_prints(candles(closes, opens=np.nan)).tolist() == bad


@pytest.mark.parametrize("wrong", [0.6, 2])
def test_a_smaller_error_needs_the_next_open_to_disown_it(wrong):
    closes = [1, 1, wrong, 1, 1]
    assert bad_prints(candles(closes, opens=1.0)).tolist() == [2]
    assert bad_prints(candles(closes)).tolist() == []


def test_a_far_neighbour_or_another_market_is_no_witness():
    closes = np.where(np.arange(40) == 20, 10, 1)
    assert bad_prints(candles(closes, range(21, 28))).tolist() == [20]
    assert bad_prints(candles(closes, range(21, 29))).tolist() == []
    assert bad_prints(candles(closes, fresh_starts=(day(21),))).tolist() == []


@given(seeds, st.integers(20, 190))
def test_only_the_next_close_and_a_short_past_decide(seed, first):
    prices = rough(seed, 200)
    start = np.datetime64(day(first))
    near = between(prices, start - PRINT_LOOKBACK, start + 40)
    whole = prices.days[bad_prints(prices)]
    found = near.days[bad_prints(near)]
    assert found[found >= start].tolist() == whole[(whole >= start) & (whole < near.days[-1])].tolist()


def halted(factor, volume, days=3):
    """Filler from day 50, then the first candle in new units, with the open carried over."""
    closes, volumes = walk(100), np.full(100, 5.0)
    closes[50 : 50 + days], volumes[50 : 50 + days] = closes[49], volume
    closes[50 + days :] *= factor
    return candles(closes, volumes=volumes)


@pytest.mark.parametrize("factor", [0.001, 0.1, 10])
@pytest.mark.parametrize(("volume", "days"), [(0, 3), (0, 1), (0, 40), (np.nan, 3)])
def test_a_rescaling_after_filler_is_a_break(factor, volume, days):
    [found] = find_breaks(halted(factor, volume, days), 7)
    assert (found.day, found.detail.code) == (day(50 + days), "jump-untraded")


def test_a_rescaling_on_the_filler_itself_is_a_break():
    prices = halted(1, 0)
    prices.closes[50:] /= 1000
    assert [found.day for found in find_breaks(prices, 7)] == [day(50)]


def test_a_traded_crash_and_a_plain_halt_are_no_breaks():
    assert find_breaks(halted(0.001, 5.0), 7) == find_breaks(halted(0.5, 0), 7) == []
    closes = walk(100)
    closes[50:] /= 1000
    assert find_breaks(candles(closes, volumes=0.0), 7) == []
    assert find_breaks(replace(candles(closes), volumes=None), 7) == []


def test_a_fresh_start_breaks_at_its_first_close():
    prices = candles(walk(100), [60], fresh_starts=(day(-5), day(0), day(30), day(60), day(100)))
    assert [(found.position, found.day) for found in find_breaks(prices, 7)] == [(30, day(30)), (60, day(61))]


@given(seeds)
def test_the_quick_search_for_pegs_equals_the_rule(seed):
    rng = np.random.default_rng(seed)
    closes = np.exp(rng.normal(0, 0.007, 200) + (rng.random(200) < 0.06) * rng.normal(0, 0.3, 200))
    starts = rng.integers(0, 200, 50)
    ends = rng.integers(starts + 1, 201)
    plain = [looks_pegged(closes[start:end]) for start, end in zip(starts, ends, strict=True)]
    assert pegged_spans(closes, starts, ends).tolist() == plain
