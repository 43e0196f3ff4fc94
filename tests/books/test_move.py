from dataclasses import replace

import pytest

from stadf.books.move import MOST_PARTS, PastClose, book_move, first_move
from stadf.books.netting import value_book
from stadf.books.price_board import PriceBoard, Quote
from stadf.books.valuation import Valuer
from stadf.market.holdings import Position
from tests.support.made_up_prices import day

THEN = {"a:BTC/USDT": 100, "a:ETH/USDT": 10}


def board(offset, closes, **facts):
    quotes = (
        Quote(asset=asset, standing="unflagged", close=close, priced_on=day(offset))
        for asset, close in closes.items()
    )
    return PriceBoard(day(offset), [replace(one, **facts) if "BTC" in one.asset else one for one in quotes])


def book(on, currency=None, previous=None, **held):
    rows = [Position(name=name, quantity=quantity) for name, quantity in held.items()]
    return value_book("main", rows, Valuer(on, currency=currency, previous=previous))


def move(then, now, past=None):
    return book_move(then, now, lambda asset, on: past, 0.1)


def test_longs_lose_shorts_gain_and_cash_counts_in_the_gross():
    then = book(board(0, THEN), BTC=6, ETH=-30, USDT=100)
    found = move(then, board(3, {"a:BTC/USDT": 75, "a:ETH/USDT": 9}))
    assert (found.since, found.currency, found.gross, found.net) == (day(0), "USDT", 1000, 400)
    assert (found.amount, found.share, found.large_loss) == (-120, -0.12, True)
    parts = [(part.coin, part.amount, round(part.change, 9)) for part in found.parts]
    assert parts == [("BTC", -150, -0.25), ("ETH", 30, -0.1)]
    assert (found.causes, found.left_out) == (found.parts[:1], {})


@pytest.mark.parametrize(("close", "large"), [(90, True), (90.01, False), (130, False)])
def test_only_a_loss_of_a_tenth_is_large(close, large):
    assert move(book(board(0, THEN), BTC=1), board(1, {"a:BTC/USDT": close})).large_loss == large


def test_an_exchange_rate_moves_coins_and_cash():
    then = book(board(0, THEN | {"a:EUR/USDT": 1}), "EUR", BTC=1, USDT=100, EUR=50)
    found = move(then, board(1, THEN | {"a:EUR/USDT": 1.25}))
    assert {part.coin: part.amount for part in found.parts} == pytest.approx({"BTC": -20, "USDT": -20})


@pytest.mark.parametrize(
    ("now", "why"),
    [
        (board(1, {"a:ETH/USDT": 5}), "no-price"),
        (board(1, THEN | {"a:ETH/USDT": 5}, priced_on=day(0)), "no-price"),
        (board(1, {"a:BTC/USDT": 1e5, "a:ETH/USDT": 5}, break_day=day(1)), "break"),
    ],
)
def test_what_cannot_be_revalued_is_named_and_stays_in_the_gross(now, why):
    found = move(book(board(0, THEN), BTC=1, ETH=10, XYZ=5), now)
    assert (found.amount, found.gross, found.left_out) == (-50, 200, {"BTC": why, "XYZ": "no-price"})


def test_another_currency_is_named_and_another_venue_stands_in():
    then = book(board(0, THEN | {"a:SOL/EUR": 5}), BTC=1, ETH=1, SOL=1)
    found = move(then, board(1, {"b:BTC/USDT": 50, "a:ETH/USDT": 10, "a:SOL/EUR": 1}))
    assert (found.amount, found.left_out) == (-50, {"SOL": "currency"})


def test_neither_a_bad_print_nor_new_units_make_a_move():
    now = board(1, {"a:BTC/USDT": 99})
    after_print = move(book(board(0, {"a:BTC/USDT": 300}), BTC=1), now, PastClose(300, 100))
    rescaled = move(book(board(0, {"a:BTC/USDT": 0.1}), BTC=1000), now, PastClose(100, 100))
    assert [after_print.amount, rescaled.amount, after_print.gross] == pytest.approx([-1, -1, 100])


def test_a_first_night_takes_tonights_positions_back_a_day():
    now = board(1, {"a:BTC/USDT": 80, "a:ETH/USDT": 10})
    past = {("a:BTC/USDT", day(0)): PastClose(100, 100)}
    found = first_move(book(now, BTC=2, ETH=5), now, lambda *key: past.get(key), 0.1)
    assert (found.since, found.amount, found.gross, found.assumed) == (day(0), -40, 250, True)
    assert found.left_out == {"ETH": "no-price"}


def test_the_amount_counts_every_position_however_few_are_kept():
    coins = [f"C{n}" for n in range(MOST_PARTS + 5)]
    then = book(board(0, {f"a:{coin}/USDT": 2 for coin in coins}), **dict.fromkeys(coins, 1))
    found = move(then, board(1, {f"a:{coin}/USDT": 1.5 for coin in coins}))
    assert (found.amount, len(found.parts)) == (-0.5 * len(coins), MOST_PARTS)
    assert move(book(board(0, THEN), XYZ=1), board(1, THEN)) is None


def test_a_coin_whose_prices_stop_or_that_is_no_longer_watched_is_a_warning_for_a_month():
    first = book(board(0, THEN), BTC=1, ETH=1, XYZ=1)
    stale = book(board(2, THEN, priced_on=day(1)), previous=first, BTC=1, ETH=1, XYZ=1)
    assert (first.stopped_coins, stale.stopped_coins) == ([], ["BTC"])
    later = stale
    for offset, expected in ((3, ["BTC"]), (31, ["BTC"]), (32, [])):
        later = book(board(offset, {"a:ETH/USDT": 10}), previous=later, BTC=1, ETH=1, XYZ=1)
        assert later.stopped_coins == expected
    assert book(board(3, {"a:ETH/USDT": 10}), previous=stale, ETH=1).stopped_coins == []
    assert book(board(3, {"b:BTC/USDT": 9}), previous=stale, BTC=1).stopped_coins == []
