import numpy as np
import pytest
from pydantic import ValidationError

from stadf.report.text.risk import sentences
from stadf.report.text.risk.tables import scenarios_table
from stadf.settings import Settings
from tests.support.made_up_books import DAYS, book_of, correlated, held, risk_of
from tests.support.made_up_prices import day


def own(risk):
    return {one.name: one for one in risk.scenarios if one.name}


def test_the_flags_fall_and_the_others_follow_by_their_slope():
    """B's log returns are half of BTC's. The floor under its first volatilities bends the slope a little."""
    closes = correlated() | {"B/USDT": correlated()["BTC/USDT"] ** 0.5}
    risk = risk_of(book_of(held("BTC", 1000, flag="surge"), held("B", 500, flag="watch")), closes)
    expected = [1000 * fall + 500 * (1 - (1 - fall) ** 0.5) for fall in (0.3, 0.6)]
    assert [one.loss for one in risk.bursts] == pytest.approx(expected, rel=0.005)
    assert (risk.bursts[0].shocked, risk.bursts[0].direct) == (("BTC",), 300)


def test_a_short_gains_in_a_burst_and_no_flag_has_none():
    risk = risk_of(book_of(held("BTC", -1000, flag="alert")))
    assert sentences.burst(risk) == "A 30% fall of the coins in alert or surge gains 300 USDT (30%)."
    assert risk_of(book_of(held("BTC", 1000, flag="watch"))).bursts == []


def test_a_flagged_coin_without_returns_still_bursts_and_its_followers_are_not_called_safe():
    flagged = held("X", 900, flag="surge", asset=None, basis="stated")
    burst = risk_of(book_of(flagged, held("BTC", 100))).bursts[0]
    assert burst.loss == 270 and [one.coin for one in burst.left_out] == ["BTC"]


def test_the_worst_stretches_are_those_of_a_plain_search():
    closes, values = correlated(), {"BTC": 700, "B": -200}
    risk = risk_of(book_of(*(held(coin, value) for coin, value in values.items())))
    for found, span in zip(risk.scenarios, (1, 7, 30), strict=True):
        loss, start = max(
            (
                sum(
                    v * (1 - closes[f"{c}/USDT"][t + span] / closes[f"{c}/USDT"][t])
                    for c, v in values.items()
                ),
                t,
            )
            for t in range(DAYS - span)
        )
        assert (found.loss, found.start, found.end) == (pytest.approx(loss), day(start), day(start + span))
    assert risk.past_from == day(0)


def test_a_young_coin_borrows_the_median_and_is_named():
    closes = correlated()
    closes["C/USDT"][:300] = np.nan
    replay = {"name": "Then", "start": day(10), "end": day(50)}
    found = own(risk_of(book_of(held("C", 100), held("B", 0.0)), closes, [replay]))["Then"]
    median = np.median([closes[symbol][50] / closes[symbol][10] for symbol in ("BTC/USDT", "A/USDT")])
    assert (found.loss, found.borrowed) == (pytest.approx(100 * (1 - median)), ("C",))


def test_days_that_are_not_stored_give_no_figure():
    early = {"name": "Early", "start": day(-5), "end": day(5)}
    late = {"name": "Late", "start": day(5), "end": day(DAYS)}
    risk = risk_of(book_of(held("BTC", 100)), scenarios=[early, late])
    assert [one.loss for one in own(risk).values()] == [None, None]
    details = [row.detail for row in scenarios_table(risk).rows[-2:]]
    assert f"stadf backfill --from {day(-5)}" in details[0] and "still to come" in details[1]


def test_shocks_move_the_named_coins_and_show_a_book_only_its_own():
    scenarios = [
        {"name": "Named", "shocks": {"xbt": -0.5, "SECRET": -1}},
        {"name": "All", "shocks": {"A": 0.1}, "others": -0.2},
        {"name": "Not held", "shocks": {"SECRET": -1}},
        {"name": "Not ours", "shocks": {"BTC": -1}, "books": ["beta"]},
    ]
    book = book_of(held("BTC", 1000), held("A", -100), held("USDC", 500, asset=None, basis="cash"))
    risk = risk_of(book, scenarios=scenarios)
    assert {name: one.loss for name, one in own(risk).items()} == {"Named": 500, "All": 210}
    assert "SECRET" not in repr(risk)


@pytest.mark.parametrize(
    ("scenarios", "message"),
    [
        ([{"name": "a"}], "give either shocks"),
        ([{"name": "a", "others": -0.1, "start": day(0), "end": day(1)}], "give either shocks"),
        ([{"name": "a", "start": day(1), "end": day(0)}], "start the earlier day"),
        ([{"name": "a", "shocks": {"BTC": -30}}], "such as -0.3"),
        ([{"name": "a", "others": float("nan")}], "such as -0.3"),
        ([{"name": "a", "others": -0.1}] * 2, "two scenarios are named"),
        ([{"name": "a", "others": -0.1, "books": ["beta"]}], "names the book 'beta'"),
    ],
)
def test_a_scenario_that_cannot_be_meant_is_refused(tmp_path, scenarios, message):
    with pytest.raises(ValidationError, match=message):
        Settings(home=tmp_path, scenarios=scenarios)
