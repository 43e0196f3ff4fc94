"""What stays out of a top N, and what a ranking survives."""

import csv
import math

import pytest

from stadf.market.candles import Candle
from stadf.market.exchanges import Fetched, SourceFailed, probe
from stadf.market.exchanges.ranking import is_steady
from stadf.market.names import is_currency
from tests.support.exchange_markets import BTC, day, events, on_all_four, pulled, source, spanning

TOP = (BTC, "ETH/USDT", "SOL/USDT")


def priced(level, turnover, swing=0.05, pace=1.0, days=40):
    closes = [level * (1 + swing * math.sin(pace * (n - 39))) for n in range(40 - days, 40)]
    return [Candle(day(40 - days + n), close, volume=turnover / close) for n, close in enumerate(closes)]


@pytest.fixture
def listed(practice):
    practice.market = {
        BTC: priced(60_000, 9e6),
        "ETH/USDT": priced(3000, 8e6, pace=0.7),
        "SOL/USDT": priced(150, 7e6, pace=0.4),
        "ADA/USDT": priced(0.4, 6e6, pace=0.3),
    }
    return practice


@on_all_four
def test_wrapped_staked_and_pegged_coins_are_not_ranked(listed, exchange):
    listed.market |= {
        "WBTC/USDT": priced(60_000, 1e9),
        "BNSOL/USDT": priced(160, 1e9),
        "U/USDT": priced(1, 1e9, swing=0.001),
        # No list of names has these: a peg of four days, a dollar that earns interest, and staked ether.
        "NEW/USDT": priced(1, 1e9, swing=0.001, days=4),
        "YIELDUSD/USDT": priced(1.2, 1e9, swing=0.003),
        "NEWETH/USDT": priced(3400, 1e9, pace=0.7),
    }
    assert events(listed, exchange, top=3, quote="USDT")[0].symbols == TOP


def test_a_free_coin_is_ranked_whatever_its_name_and_price(listed):
    listed.market |= {"ETHFI/USDT": priced(2, 2e9), "SUI/USDT": priced(1, 1e9)}
    assert events(listed, top=2, quote="USDT")[0].symbols == ("ETHFI/USDT", "SUI/USDT")


def test_a_dollar_peg_is_known_in_another_quote(listed):
    listed.market = {"USDT/TRY": priced(33, 1e9), "U/TRY": priced(33, 1e9), "BTC/TRY": priced(2e6, 1, pace=2)}
    assert events(listed, top=1, quote="TRY")[0].symbols == ("BTC/TRY",)


def test_real_pegs_are_steady_and_real_coins_are_not(shared):
    """Every month of every file, without overlap."""
    steady = {True: [], False: []}
    for path in (shared / "data/binance").glob("*.csv"):
        if is_currency(path.stem) and "USD" not in path.stem[:-4]:
            continue
        with path.open() as file:
            closes = [float(row[4]) for row in list(csv.reader(file))[1:]]
        if path.stem != "PAXGUSDT":
            steady[is_currency(path.stem)] += [
                is_steady(closes[n - 30 : n]) for n in range(30, len(closes), 30)
            ]
    assert sum(steady[True]) >= 0.95 * len(steady[True]) > 0
    assert sum(steady[False]) <= 0.001 * len(steady[False])


@pytest.mark.parametrize("exchange", ["binance", "kraken", "okx"])
@pytest.mark.parametrize("volume", [math.nan, math.inf])
def test_a_market_with_an_impossible_ticker_is_ranked_by_its_candles(listed, exchange, volume):
    # The practice exchange makes a ticker of the last candle, which here is not a closed day's.
    for symbol in ("ETH/USDT", "ADA/USDT"):
        listed.market[symbol].append(Candle(day(9999), 5.0, volume=volume))
    assert events(listed, exchange, top=3, quote="USDT")[0].symbols == TOP


@pytest.mark.parametrize("test_market", [True, False])
def test_in_maintenance_the_named_symbols_and_the_last_top_are_fetched(listed, test_market):
    listed.halted.update(listed.market)
    if test_market:
        listed.market["123/456"] = priced(5, 1e9)
    watched = source(listed, top=2, quote="USDT", symbols=["ADA/USDT"])
    previous = {"binance": ["SOL/USDT", BTC, "ETH/BTC"]}
    watchlist, *rest = pulled([watched], wanted=spanning(0, 39), previous=previous)
    assert watchlist.symbols == ("ADA/USDT", BTC, "SOL/USDT")
    assert [event.candles for event in rest] == [listed.market[symbol] for symbol in watchlist.symbols]
    assert events(listed, top=2, quote="USDT")[0].symbols == TOP[:2]
    assert probe(watched).endswith("as in maintenance.")


def test_a_top_that_cannot_be_ranked_does_not_lose_the_named_symbols(listed):
    _, fetched, failed = events(listed, top=2, quote="EUR", symbols=[BTC])
    assert isinstance(fetched, Fetched) and isinstance(failed, SourceFailed)
    assert "trades no coin against EUR" in failed.reason


def test_a_probe_names_a_halt(listed):
    listed.halted.update(["SOL/USDT", BTC])
    assert probe(source(listed)).endswith(" Trading is halted in BTC/USDT, SOL/USDT.")
