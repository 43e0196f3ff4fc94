from dataclasses import replace

import numpy as np
import pytest

from stadf.rules.market.index import INDEX_LOOKBACK, KNOWN_LEVELS, chain_index, surging_share
from stadf.rules.prices.bad_prints import between
from tests.support.made_up_prices import candles, day, rough, walk


def coins(count, days=60):
    return {
        f"x:C{n}/USD": candles(walk(days, n), volumes=(n + 1) * 1e6 / walk(days, n)) for n in range(count)
    }


def index(prices, last=59, universe=None):
    return chain_index(prices, universe or (lambda _: prices), day(0), day(last), {})


def growth(rows, offset):
    return rows[offset].level / rows[offset - 1].level


def mean_growth(prices, offset):
    return pytest.approx(np.mean([min(p.closes[offset] / p.closes[offset - 1], 2) for p in prices.values()]))


def test_it_starts_at_100_and_chains_the_mean_of_capped_returns():
    prices = coins(5)
    prices["x:C0/USD"].closes[40:] *= 3.5
    rows = index(prices)
    assert [row[1:] for row in rows[29:31]] == [(0, None), (5, 100)]
    assert [growth(rows, n) for n in range(31, 60)] == [mean_growth(prices, n) for n in range(31, 60)]


def test_too_few_coins_give_no_level_and_the_chain_goes_on_after():
    assert {row[1:] for row in index(coins(4))} == {(0, None), (4, None)}
    assert {row[1:] for row in index({})} == {(0, None)}
    prices = coins(5)
    rows = index(prices | {"x:C0/USD": candles(walk(60), [40])})
    assert [row[1:] for row in rows[40:42]] == [(4, None)] * 2
    assert rows[42].level / rows[39].level == mean_growth(prices, 42)


def test_only_the_fifty_most_traded_count():
    prices = coins(55)
    rows = index(prices)
    assert (rows[50].members, growth(rows, 50)) == (50, mean_growth(dict(list(prices.items())[5:]), 50))


def test_a_coin_counts_once_and_pegs_and_leveraged_tokens_never():
    prices = coins(4) | {"x:BTC/USD": candles(walk(60, 9))}
    busy = candles(walk(60, 10), volumes=1e12)
    others = {
        "y:WBTC/USD": candles(walk(60, 11), volumes=1.0),
        "y:BTC/USDT": replace(busy, volumes=None),
        "y:BTC/KRW": busy,
        "y:BTC/ETH": busy,
        "x:EUR/USD": busy,
        "x:ETHDOWN/USD": busy,
        "file:ETHUPUSDT": busy,
        "x:NEWPEG/USD": candles([1, 1.001] * 30, volumes=1e12),
    }
    assert index(others | prices) == index(prices)


def test_a_return_across_a_break_is_skipped():
    prices = coins(6)
    prices["x:C5/USD"].closes[40:] *= 1000
    rows = index(prices)
    assert (rows[40].members, growth(rows, 40)) == (5, mean_growth(coins(5), 40))


def test_a_coin_counts_from_the_day_after_it_is_first_watched():
    prices = coins(6)
    rows = index(prices, universe=lambda when: prices if when >= day(45) else coins(5))
    assert rows[:46] == index(coins(5))[:46]
    assert rows[46].members == 6


@pytest.mark.parametrize("factor", [10, 0.1])
def test_the_level_after_a_bad_print_is_as_if_the_day_were_missing(factor):
    closes = walk(60, 7)
    closes[40] *= factor
    rows, missing = (index(coins(5) | {"x:BAD/USD": candles(closes, gap)}) for gap in ([], [40]))
    assert abs(rows[40].level / missing[40].level - 1) > 0.1
    assert [row.level for row in rows[41:]] == pytest.approx([row.level for row in missing[41:]])


@pytest.mark.parametrize("count", [6, 8])
def test_night_by_night_equals_one_long_call_to_the_bit(count):
    prices = {f"x:C{n}/USD": rough(n + count, 220) for n in range(count)}
    long = index(prices, 219)
    levels = {row.day: row.level for row in long[:130] if row.level}
    for row in long[130:]:
        today = np.datetime64(row.day)
        near = {
            name: between(series, today - INDEX_LOOKBACK, today) for name, series in reversed(prices.items())
        }
        known = dict(list(levels.items())[-KNOWN_LEVELS:])
        assert chain_index(near, lambda _: prices, row.day, row.day, known) == [row]
        if row.level:
            levels[row.day] = row.level
    assert sum(row.level is not None for row in long[130:]) > 30


def test_the_surging_share_counts_coins_and_no_pegs():
    assets = ["x:BTC/USD", "y:WBTC/USDT", "x:ETH/USD", "x:USDC/USD", "x:SOL/USD", "x:ADA/USD"]
    assert surging_share(assets, ["y:WBTC/USDT", "x:BTC/USD", "x:USDC/USD", "x:OTHER/USD"]) == 0.25
    assert (surging_share(assets, []), surging_share(["x:USDC/USD"], [])) == (0, None)
