import pytest

from stadf.market.exchanges import AssetFailed, Fetched, SourceFailed, Watchlist
from stadf.market.practice import Reply
from tests.support.exchange_markets import (
    BTC,
    break_candles,
    events,
    on_all_four,
    outcome,
    pulled,
    series,
    source,
    spanning,
)


@pytest.fixture
def listed(practice):
    """By turnover, the USDT coins rank BTC, JUP, ETH, SYRUP, DUST; by base volume DUST would lead."""
    rows = {
        "DUST/USDT": (4, 500),
        "ETH/USDT": (1000, 30),
        "JUP/USDT": (100, 400),
        BTC: (50_000, 2),
        "SYRUP/USDT": (100, 100),
        "USDC/USDT": (4, 1e9),
        "EUR/USDT": (4, 1e9),
        "BTCUP/USDT": (4, 1e9),
        "ETH3S/USDT": (4, 1e9),
        "OLD/USDT": (4, 1e9),
        "ETH/BTC": (4, 1e9),
        "IDLE/USDT": (4, 0.0),
    }
    practice.market = {symbol: series(range(10), *row) for symbol, row in rows.items()}
    practice.halted.add("OLD/USDT")
    return practice


@on_all_four
def test_the_top_is_by_quote_volume_without_pegs_leverage_or_halted_markets(listed, exchange):
    watchlist, *rest = events(listed, exchange, top=4, quote="usdt")
    assert watchlist == Watchlist(exchange, (BTC, "JUP/USDT", "ETH/USDT", "SYRUP/USDT"))
    assert [(event.symbol, event.candles) for event in rest] == [
        (s, listed.market[s]) for s in watchlist.symbols
    ]
    assert events(listed, exchange, top=99, quote="USDT")[0].symbols[4:] == ("DUST/USDT",)


def test_kept_and_named_symbols_join_the_top_once_each(listed):
    sources = [
        source(listed, top=1, quote="USDT", symbols=["USDC/USDT", BTC]),
        source(listed, top=1, quote="BTC"),
    ]
    keep = {"binance": {"DUST/USDT", BTC}, "okx": {"ETH/USDT"}}
    watchlist, *rest = pulled(sources, wanted=spanning(0, 9), keep=keep)
    assert watchlist.symbols == ("USDC/USDT", BTC, "ETH/BTC", "DUST/USDT")
    assert tuple(event.symbol for event in rest if isinstance(event, Fetched)) == watchlist.symbols
    assert sum(request.path.endswith("exchangeInfo") for request in listed.requests) == 1


def test_only_replaces_the_watchlists(listed):
    sources = [source(listed, top=3, quote="USDT"), source(listed, "okx")]
    only, keep = {"binance": ["DUST/USDT"]}, {"binance": [BTC]}
    watchlist, fetched = pulled(sources, wanted=spanning(0, 9), only=only, keep=keep)
    assert (watchlist, fetched.symbol) == (Watchlist("binance", ("DUST/USDT",)), "DUST/USDT")
    assert len(listed.requests) == 2
    assert pulled(sources, wanted=spanning(0, 9), only={}) == []


def test_candles_rank_the_markets_when_tickers_are_refused(listed):
    listed.intercept = lambda request: Reply.html(404) if "ticker" in request.path else None
    assert events(listed, top=2, quote="USDT")[0].symbols == (BTC, "JUP/USDT")


def test_a_market_that_stopped_trading_is_not_ranked_by_its_last_candle(listed):
    listed.market[BTC].pop()
    assert events(listed, "coinbaseexchange", top=1, quote="USDT")[0].symbols == ("JUP/USDT",)


def test_a_market_that_could_not_be_ranked_is_not_dropped_in_silence(listed):
    break_candles(listed, Reply.html(500), BTC)
    watchlist, _, failed = events(listed, "coinbaseexchange", top=1, quote="USDT", retries=0)
    assert watchlist.symbols == ("JUP/USDT", BTC)
    assert isinstance(failed, AssetFailed)


def test_an_unused_quote_names_the_usual_ones(listed):
    [failed] = events(listed, top=5, quote="USD")
    assert isinstance(failed, SourceFailed)
    assert (
        failed.reason
        == "binance trades no coin against USD. Set quote to one that it uses, such as USDT, BTC."
    )


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("BTCUSDT", BTC),
        ("eth-btc", "ETH/BTC"),
        ("JUP/USD", "JUP/USDT"),
        ("BTC", BTC),
        ("SIRUP/USDT", "SYRUP/USDT"),
    ],
)
def test_an_unknown_symbol_names_the_nearest(listed, typed, meant):
    failed = outcome(listed, symbols=[typed])
    assert isinstance(failed, AssetFailed) and failed.unknown
    assert f"the nearest symbol is {meant}. " in failed.reason


def test_an_exchanges_own_id_leads_to_the_symbol(listed):
    assert f"is {BTC}. " in outcome(listed, "kraken", symbols=["XBT/USDT"]).reason
