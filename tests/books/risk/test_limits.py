import pytest

from stadf.books.risk.limits import replay_limits
from stadf.model.risk import LimitReading
from tests.support.made_up_books import book_of, held, risk_of
from tests.support.made_up_prices import day


def episodes(*nights):
    found = replay_limits("alpha", {day(n): own for n, own in enumerate(nights)}, (), day(len(nights) - 1))
    current = [version.state for replay in found for version in replay.versions if not version.known_until]
    return [(one.subject, one.opened, one.closed, one.outcome, one.peak_value) for one in current]


def var(*shares):
    return [[LimitReading("var", share, 0.1)] for share in shares]


def test_shares_are_of_the_gross_and_the_books_own_currency_is_no_coin():
    cash = held("USDT", 500, asset=None, basis="cash")
    book = book_of(cash, held("BTC", -350, flag="alert"), held("A", 100, flag="watch"), held("B", 50))
    risk = risk_of(book, var=0.08, flagged=0.5, coin=0.3)
    expected = {"var": risk.figures.var_95 / 1000, "flagged": 0.45, "BTC": 0.35}
    assert {one.subject: one.share for one in risk.limits} == pytest.approx(expected)


def test_a_book_that_cannot_be_valued_is_unknown_and_an_empty_one_is_within_its_limits():
    limits = {"var": 0.1, "flagged": 0.1, "coin": 0.1}
    unvalued = risk_of(book_of(held("X", None, asset=None, quantity=1)), **limits)
    assert [one.share for one in unvalued.limits] == [None] * 3
    assert [one.share for one in risk_of(book_of(), **limits).limits] == [0] * 3


def test_a_coin_that_cannot_be_added_to_the_book_is_unknown_and_not_within_its_limit():
    risk = risk_of(book_of(held("BTC", 100), held("A", 500, currency="EUR")), coin=0.3)
    assert {one.subject: one.share for one in risk.limits} == {"BTC": 1, "A": None}


def test_a_share_that_hovers_at_the_limit_is_one_breach():
    assert episodes(*var(0.1, 0.101, 0.095, 0.12, 0.091, 0.089, 0.099, 0.11)) == [
        ("var", day(1), day(5), "recovered", 0.12),
        ("var", day(7), None, None, 0.11),
    ]


def test_a_night_without_the_figure_ends_nothing_and_a_removed_limit_interrupts():
    assert episodes(*var(0.2, None), []) == [("var", day(0), day(2), "interrupted", 0.2)]


def test_a_coin_that_is_sold_has_recovered():
    over = risk_of(book_of(held("A", 100)), coin=0.3).limits
    sold = risk_of(book_of(held("USDT", 100, asset=None, basis="cash")), coin=0.3).limits
    assert episodes(over, sold) == [("A", day(0), day(1), "recovered", 1)]
