import numpy as np
import pandas as pd
import pytest

import stadf
from stadf.books.risk.track_record import backtest, with_track_record
from stadf.model.risk import LeftOut
from stadf.report.text.risk import sentences
from stadf.report.text.risk.tables import backtest_table, risk_tables
from tests.support.made_up_books import DAYS, TODAY, book_of, correlated, exposures_of, held, risk_of
from tests.support.made_up_prices import day, walk


def young(days, symbol="C/USDT"):
    closes = correlated()
    closes[symbol][:-days] = np.nan
    return closes


def cash(coin, value, **fields):
    return held(coin, value, asset=None, basis="cash", **fields)


def test_the_figures_are_the_librarys():
    closes, values = young(60), {"BTC": 600.0, "C": -300.0}
    figures = risk_of(book_of(held("BTC", 600), held("C", -300), cash("USDT", 100)), closes).figures
    frame = pd.DataFrame({coin: closes[f"{coin}/USDT"] for coin in ("A", "BTC", "C")})
    usual = stadf.book_risk(frame, values)
    assert (figures.var_95, figures.shortfall_95) == (usual.var, usual.shortfall)
    assert figures.var_99 == stadf.book_risk(frame, values, level=0.99).var
    assert figures.var_95_30d == stadf.book_risk(frame, values, horizon=30).var
    assert [(one.coin, one.shortfall) for one in figures.contributions] == list(usual.contributions.items())


def test_the_riskier_position_leads_whatever_its_size_and_a_hedge_shows_as_one():
    closes = correlated() | {"C/USDT": correlated()["C/USDT"] ** 4}
    risk = risk_of(book_of(held("BTC", 500), held("C", 300), held("A", -100)), closes)
    told = sentences.most_at_stake(risk, {"C": "alert"})
    assert told.startswith("Most at stake: C (") and "of the risk, alert), BTC (" in told
    assert "A hedges (-" in told


def test_a_price_in_another_currency_is_converted_day_by_day():
    closes = correlated() | {"EUR/USDT": walk(DAYS, 9, 0.01) / 100}
    book = book_of(held("BTC", 600, currency="EUR"), cash("USDT", 400, currency="EUR"), currency="EUR")
    frame = pd.DataFrame({"BTC": closes["BTC/USDT"] / closes["EUR/USDT"], "USDT": 1 / closes["EUR/USDT"]})
    expected = stadf.book_risk(frame, {"BTC": 600, "USDT": 400})
    assert risk_of(book, closes).figures.var_95 == pytest.approx(expected.var)


def test_a_bad_print_and_an_old_unit_do_not_count():
    book, closes = book_of(held("C", 100)), correlated()
    closes["C/USDT"][-5] /= 100
    closes["C/USDT"][:200] /= 1000
    expected = young(200)
    expected["C/USDT"][-5] = np.nan
    assert repr(risk_of(book, closes).scenarios) == repr(risk_of(book, expected).scenarios)
    assert risk_of(book, closes).figures == risk_of(book, expected).figures


@pytest.mark.parametrize(
    ("position", "expected", "words"),
    [
        (held("C", -100), LeftOut("C", "short", 0.1), "C (10%)"),
        (held("X", 100, asset=None, basis="stated"), LeftOut("X", "no-price", 0.1), "X (10%)"),
        (held("A", 100, asset=None, basis="disputed"), LeftOut("A", "no-price", 0.1), "A (10%)"),
        (held("X", None, asset=None, quantity=5), LeftOut("X", "no-price", None), "X (size unknown)"),
        (held("A", 100, currency="USD"), LeftOut("A", "other-currency", 0.1), "A (10%)"),
    ],
)
def test_what_cannot_be_measured_is_named_beside_every_figure(position, expected, words):
    risk = risk_of(book_of(held("BTC", 900, flag="alert"), position), young(15))
    assert risk.left_out == (expected,) and f"Left out: {words}." in sentences.caveats(risk)
    assert risk.figures == risk_of(book_of(held("BTC", 900))).figures
    assert len(risk.scenarios) == 5 and all(one.left_out == (expected,) for one in risk.scenarios)
    assert all(words in " ".join(table.notes) for table in risk_tables(risk)[:2])


def test_a_coin_whose_prices_stopped_is_left_out():
    closes = correlated()
    closes["C/USDT"][-8:] = np.nan
    assert risk_of(book_of(held("BTC", 90), held("C", 10)), closes).left_out == (LeftOut("C", "stale", 0.1),)


def test_over_a_fifth_left_out_withholds_the_figures():
    assert risk_of(book_of(held("BTC", 80), held("C", 20)), young(15)).figures
    risk = risk_of(book_of(held("BTC", 79), held("C", 21)), young(15))
    assert risk.figures is None and {one.loss for one in risk.scenarios} == {None}
    assert "No risk figure" in sentences.bad_day(risk) and "C (21%)" in sentences.bad_day(risk)


def test_cash_beside_coins_of_unknown_size_is_no_riskless_book():
    risk = risk_of(book_of(cash("USDT", 1000), held("X", None, asset=None, quantity=5)))
    assert risk.withheld == "left-out"


def test_too_little_past_gives_the_backfill_that_mends_it():
    closes = {
        symbol: np.where(np.arange(DAYS) < DAYS - 60, np.nan, own) for symbol, own in correlated().items()
    }
    risk = risk_of(book_of(held("BTC", 100)), closes)
    assert risk.figures is None and f"stadf backfill --from {day(DAYS - 731)}" in sentences.bad_day(risk)


def test_a_pegs_figure_says_that_it_ignores_a_depeg():
    closes = correlated() | {"USDC/USDT": 1 + 1e-4 * np.sin(np.arange(DAYS))}
    risk = risk_of(book_of(held("USDC", 1e6), cash("DAI", 1e6), cash("USD", 1e6)), closes)
    assert 0 < risk.figures.var_95 < 200 and risk.pegs == ("DAI", "USDC")
    assert sentences.caveats(risk) == "This ignores a depeg."


def test_the_track_record_counts_the_last_250_nights():
    risk = risk_of(book_of(held("BTC", 100)))
    between = -(risk.figures.var_95 + risk.figures.var_99) / 2
    earlier = [(True, True)] * 10 + [(False, False)] * 240
    tracked = with_track_record(risk, between, risk.figures, earlier)
    assert tracked.breached == (True, False)
    assert [(count.days, count.breaches) for count in tracked.track_record] == [(250, 10), (250, 9)]
    assert with_track_record(risk, -between, risk.figures, []).breached == (False, False)
    assert with_track_record(risk, between, None, []).track_record == ()


def test_the_backtest_counts_what_each_day_would_have_said():
    closes, book = young(150), book_of(held("BTC", 90), held("C", 10))
    test = backtest(book, exposures_of(book, closes, lenders=()))
    frame, breaches = pd.DataFrame({coin: closes[f"{coin}/USDT"] for coin in ("BTC", "C")}), 0
    for last in range(100, DAYS - 1):
        values = pd.Series({"BTC": 90, "C": 10} if last >= DAYS - 150 + 20 else {"BTC": 90})
        loss = (values * (1 - frame.iloc[last + 1] / frame.iloc[last])).sum()
        breaches += loss > stadf.book_risk(frame[: last + 1], values).var
    assert (test.first, test.last, test.joined) == (day(101), TODAY, {"C": day(DAYS - 129)})
    assert (test.filtered[0].count.days, test.filtered[0].count.breaches) == (299, breaches)
    assert [row.cells[0] for row in backtest_table(test).rows] == ["299"] * 4
