import pytest

from stadf.books.exposure import exposure_of
from stadf.books.netting import value_book
from stadf.books.valuation import Valuer
from stadf.market.holdings import Position
from stadf.market.names import coin_of
from stadf.model.books import FLAGGED
from tests.support.made_up_nights import asset, board, surging

ASSETS = (
    asset("BTC/USDT", "alert", close=50_000.0, source="binance"),
    asset("BTC/EUR", close=40_000.0, source="kraken"),
    asset("ETH/USDT", "watch", close=2000.0),
    surging(asset("DOGE/USDT", "explained", close=0.5)),
    asset("1000SATS/USDT", close=0.002),
    asset("GONE/USDT", "untested"),
    asset("gold-fund", close=10.0, source="file"),
)


def exposure(rows, assets):
    return exposure_of(value_book("main", rows, Valuer(board(assets))))


def values(*positions):
    return {one.coin: dict(one.values) for one in exposure(positions, ASSETS).holdings}


def test_rows_are_netted_by_coin_and_shorts_count_as_exposure():
    rows = [("doge", 1000), ("btc", 2), ("XBT", -0.5), ("ETH", -10), ("USDT", 4500), ("ADA", 0)]
    book = exposure([Position(*row) for row in rows], ASSETS)
    assert [(one.coin, one.standing, one.values["USDT"]) for one in book.holdings] == [
        ("BTC", "alert", 75_000),
        ("ETH", "watch", -20_000),
        ("USDT", "pegged", 4500),
        ("DOGE", "surge", 500),
    ]
    assert (book.gross("USDT"), book.gross("USDT", FLAGGED)) == (100_000, 95_500)


def test_a_full_hedge_leaves_nothing():
    assert values(*(Position("DOGE", size) for size in (0.1, 0.2, -0.3))) == {"DOGE": {"USDT": 0}}


def test_currencies_are_never_added_up():
    rows = (Position("kraken:btc/eur", 1), Position("BTCUSDT", 1), Position("ETH", None, 7, "USD"))
    assert values(*rows, Position("DOGE", None, 5)) == {
        "BTC": {"EUR": 40_000, "USDT": 50_000},
        "ETH": {"USD": 7},
        "DOGE": {"": 5},
    }


def test_a_bare_value_joins_the_only_currency_and_says_so():
    book = exposure([Position("BTC", 1), Position("DOGE", None, 5)], ASSETS)
    assert (book.assumed, book.gross("USDT")) == ("USDT", 50_005)


def test_other_forms_of_a_coin_are_valued_by_their_own_unit():
    assert values(Position("SATS", 5e6)) == {"SATS": {"USDT": pytest.approx(10)}}
    assert values(Position("1000SATS", 5e6)) == {"SATS": {"USDT": pytest.approx(10_000)}}
    [wrapped] = exposure([Position("WBTC", 2)], ASSETS).holdings
    assert (wrapped.standing, wrapped.values, wrapped.proxies) == ("alert", {"USDT": 100_000}, ("WBTC",))
    [staked] = exposure([Position("wstETH", 2)], ASSETS).holdings
    assert (staked.standing, staked.values, staked.unvalued) == ("watch", {}, {"WSTETH": "other-form"})


def test_what_has_no_verdict_never_counts_as_unflagged():
    book = exposure([Position("PEPE", 5), Position("GONE", 5), Position("XMR", 5, 900)], ASSETS)
    assert [(one.coin, one.standing, one.unvalued) for one in book.holdings] == [
        ("XMR", "unwatched", {}),
        ("GONE", "untested", {"GONE": "no-close"}),
        ("PEPE", "unwatched", {"PEPE": "unwatched"}),
    ]


def test_a_name_that_is_no_pair_stands_for_itself():
    assert [coin_of(f"file:{name}") for name in ("gold-fund", "btc-usd", "sp500")] == [
        "gold-fund",
        "BTC",
        "SP500",
    ]
    assert values(Position("Gold-Fund", 3)) == {"gold-fund": {"": 30}}
