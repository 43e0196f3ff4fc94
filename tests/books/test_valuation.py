from datetime import date, timedelta

import pytest

from stadf.books.exposure import exposure_of
from stadf.books.netting import value_book
from stadf.books.price_board import PriceBoard, Quote
from stadf.books.sides import sides_by_coin
from stadf.books.valuation import Valuer
from stadf.market.holdings import Position
from stadf.market.names import coin_of
from stadf.model.books import FLAGGED
from stadf.report.text.books import book_notes, book_warnings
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


DAY = date(2024, 6, 30)
CLOSES = {"BTC/USD": 60_000.0, "ETH/USD": 3000.0, "LUNA/USD": 0.4}


def priced(closes=CLOSES, ranges=None, day=DAY, breaks=None):
    quotes = [
        Quote(
            asset=f"x:{pair}",
            standing="unflagged",
            close=close,
            priced_on=day,
            break_day=(breaks or {}).get(pair),
        )
        for pair, close in closes.items()
    ]
    return PriceBoard(day, quotes, lambda asset, first: (ranges or {}).get(asset))


def valued(*rows, prices=None, **options):
    return value_book("main", rows, Valuer(prices or priced(), **options))


def codes(reasons):
    return [reason.code for reason in reasons]


def test_a_row_whose_own_value_disputes_our_price_is_not_valued_by_it():
    book = valued(Position("BTC", 1.5, 90_000, "USD"), Position("LUNA", 2e7, 2000, "USD", line=3))
    assert (book.gross, book.warnings) == (92_000, (("disputed", {"coins": ["LUNA"], "lines": [3]}),))
    assert (book.positions[1].basis, book.positions[1].asset) == ("disputed", None)
    assert valued(Position("LUNA", 2e7, currency="USD", price=0.0001)).gross == 2000
    assert "LUNA (line 3)" in book_warnings([book])[0]


def test_a_value_from_before_a_crash_does_not_hide_the_crash():
    book = valued(Position("LUNA", 1000, 80_000, "USD"), prices=priced(ranges={"x:LUNA/USD": (0.4, 86)}))
    assert (book.gross, book.warnings) == (400, ())


@pytest.mark.parametrize("own", [0, 0.01])
def test_a_missing_or_rounded_value_disputes_nothing(own):
    assert valued(Position("LUNA", 0.001, own, "USD")).warnings == ()


def test_values_in_a_currency_that_the_file_does_not_name_dispute_nothing():
    book = valued(Position("BTC", 1, 9_600_000), Position("ETH", 1, 475_000))
    assert (book.gross, book.warnings) == (63_000, ())


def test_an_inverse_contract_is_money_and_an_option_is_named():
    book = valued(
        Position("BTC-PERPETUAL", None, 30_000, "USD", contract="inverse"),
        Position("BTC", -0.25),
        Position("ETH-PERPETUAL", None, -9000, "USD", contract="inverse"),
        Position("BTC-27JUN25-40000-P", 4, 900, "USD", contract="option"),
    )
    assert [(one.coin, one.quantity, one.value, one.asset) for one in book.positions] == [
        ("BTC", 0.25, 15_000, "x:BTC/USD"),
        ("ETH", None, -9000, "x:ETH/USD"),
    ]
    assert (book.gross, book.net) == (24_000, 6000)
    assert book_warnings([book]) == ["Options are not covered, and are in no figure: BTC-27JUN25-40000-P."]


def test_one_currency_converts_by_the_days_closes_and_names_what_it_cannot():
    prices = priced({"BTC/USDT": 60_000.0, "ETH/EUR": 2500.0, "EUR/USDT": 1.2, "USDC/USDT": 0.9})
    rows = [("BTC", 1), ("ETH", 2), ("USDC", 1000), ("DAI", 100), ("USD", 10), ("XMR", None, 5, "JPY")]
    book = valued(*(Position(*row) for row in rows), prices=prices, currency="USDT")
    assert [(one.coin, one.value, one.currency) for one in book.positions] == [
        ("BTC", 60_000, "USDT"),
        ("ETH", 6000, "USDT"),
        ("USDC", 900, "USDT"),
        ("DAI", 100, "USDT"),
        ("USD", 10, "USDT"),
        ("XMR", 5, "JPY"),
    ]
    assert (book.gross, book.positions[1].rate) == (67_010, 1.2)
    assert book_notes(book) == ["Taken at par with the dollar, for lack of a watched price: DAI, USDT."]
    assert book_warnings([book])[0].startswith("No watched price converts JPY to USDT")


def test_a_break_leaves_a_quantity_unvalued_until_the_file_moves_on():
    broken = DAY + timedelta(20)
    after = priced(CLOSES | {"LUNA/USD": 8.87}, day=broken, breaks={"LUNA/USD": broken})
    before, old = valued(Position("LUNA", 1e5)), Position("LUNA", 1e5)
    stuck = valued(old, prices=after, previous=before)
    assert (stuck.gross, stuck.positions[0].basis, codes(stuck.warnings)) == (0, "break", ["break"])
    assert valued(old, prices=priced(day=broken + timedelta(400)), previous=stuck).gross == 0
    assert valued(old, prices=after, file_day=DAY).gross == 0
    assert valued(Position("LUNA", 100), prices=after, previous=stuck).gross == pytest.approx(887)
    assert valued(Position("LUNA", 1e5, 880_000), prices=after, previous=stuck).gross == pytest.approx(
        887_000
    )
    assert valued(Position("LUNA", 1e5, 12, "USD"), prices=after, previous=stuck).gross == 12
    assert codes(valued(old, prices=after).warnings) == ["recent-break"]


def test_a_value_that_the_file_gave_before_a_break_is_not_counted_after_it():
    row, broken = Position("LUNA", 1e5, 800_000, "USD"), DAY + timedelta(20)
    book = valued(row, prices=priced({"LUNA/USD": 8.0}))
    for day in (broken, broken + timedelta(1)):
        book = valued(
            row, prices=priced({"LUNA/USD": 8.87}, day=day, breaks={"LUNA/USD": broken}), previous=book
        )
        assert (book.gross, book.positions[0].basis) == (0, "break")


def test_amounts_that_no_number_can_hold_are_refused():
    with pytest.raises(OverflowError):
        valued(Position("BTC", 1e307))


def test_a_short_in_one_book_does_not_cancel_a_long_in_another():
    books = [valued(Position("ETH", size), Position("XMR", size)) for size in (1500, -1500, 10)]
    assert [(one.coin, one.long, one.short) for one in sides_by_coin(books)] == [
        ("ETH", {"USD": 4_530_000}, {"USD": 4_500_000}),
        ("XMR", {None: 0}, {None: 0}),
    ]
