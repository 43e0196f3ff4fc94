import json
from dataclasses import FrozenInstanceError

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy.stats import chi2

import stadf
from stadf.stats.risk.backtest import Forecast, Trials, count_breaches, score
from stadf.stats.risk.filtering import filter_closes
from stadf.stats.risk.simulation import Simulation
from tests.support.plain import risk as plain_risk


def market(days=400, coins="ABCD", seed=0):
    rng = np.random.default_rng(seed)
    returns = 0.02 * (rng.standard_t(4, (days, 1)) + rng.standard_t(4, (days, len(coins))))
    return pd.DataFrame(np.exp(returns.cumsum(0)), pd.date_range("2021-01-01", periods=days), list(coins))


def ragged():
    closes = market()
    closes.iloc[:300, 2] = closes.iloc[100:105, 3] = np.nan
    return closes


def simulation_of(closes):
    return Simulation({name: filter_closes(column.to_numpy()) for name, column in closes.items()})


@pytest.mark.parametrize("percent", [95, 99])
def test_one_day_equals_the_recipe(percent):
    """B is young, has a gap, a fall past the cap and a quiet start under the floor. Only A can lend."""
    closes = market(800, "AB")
    closes.iloc[:500, 1] = closes.iloc[600:603, 1] = np.nan
    closes.iloc[500:520, 1] = closes.iloc[520, 1] * (1 + 1e-4 * np.arange(20))
    closes.iloc[700:, 1] *= 0.3
    values, returns = {"A": 700.0, "B": -200.0}, {c: plain_risk.log_returns(list(closes[c])) for c in closes}
    outcomes = {coin: plain_risk.one_day(returns[coin], returns["A"]) for coin in values}
    var, shortfall, parts = plain_risk.figures(outcomes, values, percent)
    risk = stadf.book_risk(closes, values, level=percent / 100)
    assert (risk.var, risk.shortfall, risk.days) == pytest.approx((var, shortfall, 730), rel=1e-10)
    assert risk.contributions.to_dict() == pytest.approx(parts, rel=1e-10)
    assert risk.to_frame()["borrowed_days"].to_dict() == {"A": 0, "B": 432 + 4}


def test_paths_equal_the_recipe():
    closes = market(60, "AB")
    closes.iloc[:30, 1] = np.nan
    values, returns = {"A": 700.0, "B": -200.0}, {c: plain_risk.log_returns(list(closes[c])) for c in closes}
    paths = np.random.default_rng(3).integers(58, size=(4, 1000)).T
    outcomes = {coin: plain_risk.along_paths(returns[coin], returns["A"], paths) for coin in values}
    risk = stadf.book_risk(closes, values, horizon=4, seed=3)
    assert (risk.var, risk.shortfall) == pytest.approx(plain_risk.figures(outcomes, values, 95)[:2])


def test_a_lacking_day_is_lent_by_any_coin_that_has_it_and_never_by_a_peg():
    closes = ragged().assign(USD=1 + 1e-4 * np.sin(np.arange(400)))
    simulation = simulation_of(closes)
    tonight = plain_risk.volatility(plain_risk.log_returns(list(closes["C"])))
    lent = np.log1p(simulation.outcomes(["C"], 399)[0, :298]) / tonight
    source = {name: np.isclose(lent, coin.standardised[2:300]) for name, coin in simulation.coins.items()}
    assert (source["A"] | source["B"] | source["D"]).all()
    assert all(70 < source[name].sum() < 130 for name in "ABD")


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.lists(st.integers(-1000, 1000), min_size=4, max_size=4), st.permutations("ABCD"), st.booleans())
def test_contributions_add_up_and_scale_and_order_changes_nothing(amounts, order, long):
    closes, values, horizon = ragged(), pd.Series(amounts, list("ABCD")), 30 if long else 1
    risk = stadf.book_risk(closes, values, horizon=horizon)
    assert risk.contributions.sum() == pytest.approx(risk.shortfall)
    assert stadf.book_risk(closes, 2 * values, horizon=horizon).contributions.equals(2 * risk.contributions)
    assert stadf.book_risk(closes[order], values[order[::-1]], horizon=horizon).to_dict() == risk.to_dict()


@pytest.mark.parametrize("horizon", [1, 30])
@pytest.mark.parametrize("coin", ["A", "C"])
def test_a_long_and_an_equal_short_give_zero(coin, horizon):
    closes = ragged().assign(twin=lambda frame: frame[coin])
    for values in ({coin: 500, "twin": -500}, pd.Series([500, -500], [coin, coin])):
        risk = stadf.book_risk(closes, values, horizon=horizon)
        assert (str(risk.var), str(risk.shortfall)) == ("0.0", "0.0")


@pytest.mark.parametrize("horizon", [1, 30])
def test_later_prices_and_listings_change_no_earlier_day(horizon):
    closes = ragged()
    closes["LATE"] = closes["A"].where(np.arange(400) > 360)
    then = simulation_of(closes.iloc[:351, :4]).outcomes(list("ACD"), 350, horizon)
    assert np.array_equal(simulation_of(closes).outcomes(list("ACD"), 350, horizon), then)


def test_no_return_spans_missing_rows_or_a_change_of_unit():
    closes = market()
    gapped = closes.drop(closes.index[390:393])
    rescaled = gapped.mul(np.where(gapped.index > closes.index[390], 0.001, 1), axis=0)
    assert stadf.book_risk(rescaled, {"A": 1}).var == pytest.approx(stadf.book_risk(gapped, {"A": 1}).var)
    split = closes.mul(np.where(np.arange(400) > 395, 100, 1), axis=0)
    usual = stadf.book_risk(closes, {"A": -1}).var
    assert stadf.book_risk(split, {"A": -1}).var == pytest.approx(usual, rel=0.1)


def test_a_peg_has_no_floor_and_says_that_a_depeg_is_ignored():
    risk = stadf.book_risk(market().assign(USD=1.0), {"USD": 1e6})
    assert risk.var == 0 and "USD: the figures ignore a depeg" in repr(risk)


@pytest.mark.parametrize(("rows", "why"), [(slice(380), "fewer than 20"), (slice(392, None), "over 7 days")])
def test_a_coin_without_returns_is_named_and_refused_above_a_fifth(rows, why):
    closes = market()
    closes.iloc[rows, 1] = np.nan
    with pytest.warns(UserWarning, match=rf"'B' \(20.0% of the book\) has .*{why}"):
        risk = stadf.book_risk(closes, {"A": 80, "B": -20})
    assert risk.left_out == {"B": 0.2} and "B (20.0%)" in repr(risk) and "B" not in risk.contributions
    with pytest.raises(stadf.SampleError, match=r"Over a fifth .* 'B' \(21.0%"):
        stadf.book_risk(closes, {"A": 79, "B": -21})


@pytest.mark.parametrize(
    ("change", "values", "message"),
    [
        (lambda c: c, {"A": 1, "XYZ": 1}, "no column for 'XYZ'"),
        (lambda c: c, {"A": 1, "B": np.nan, "C": "7", "D": np.inf}, "amount of 'B', 'C', 'D'"),
        (lambda c: c, {}, "dict or Series"),
        (lambda c: c["A"], {"A": 1}, "must be a DataFrame"),
        (lambda c: c[::-1], {"A": 1}, "2022-02-03 follows 2022-02-04"),
        (lambda c: c.set_axis(c.index.astype(str))[::-1], {"A": 1}, "2022-02-03 follows 2022-02-04"),
        (lambda c: c.iloc[[0, 1, 1, 2]], {"A": 1}, "2021-01-02 follows 2021-01-02"),
        (lambda c: c.assign(B=0.0), {"A": 1}, "'B' has the close 0 at 2021-01-01"),
        (lambda c: c.reset_index(), {"A": 1}, "'index' does not hold numbers"),
        (lambda c: c[["A", "A"]], {"A": 1}, "named 'A'"),
        (lambda c: c[:100], {"A": 1}, "98 usable days, and the level 0.99 needs 99"),
    ],
)
def test_bad_input_is_named(change, values, message):
    with pytest.raises(stadf.SampleError, match=message):
        stadf.book_risk(change(market()), values, level=0.99)


@pytest.mark.parametrize("option", [{"level": 95}, {"level": 0.05}, {"horizon": 0}, {"seed": -1}])
def test_bad_options_are_named(option):
    with pytest.raises(stadf.OptionError, match=next(iter(option))):
        stadf.book_risk(market(), {"A": 1}, **option)


def test_every_kind_of_index_gives_the_same_figure():
    closes = ragged()
    days = closes.index
    indexes = (range(400), days.date, days.to_period(), days.tz_localize("Asia/Tokyo"), days.astype(str))
    found = {stadf.book_risk(closes.set_axis(index), {"C": 1}).var for index in indexes}
    assert found == {stadf.book_risk(closes, {"C": 1}).var}


def test_the_result_is_frozen_prints_and_plots():
    closes = market(coins=[f"${n}$" for n in range(15)])
    risk = stadf.book_risk(closes, dict.fromkeys(closes, 1e5))
    with pytest.raises(FrozenInstanceError):
        risk.level = 0.5
    assert repr(risk).startswith(f"One-day value-at-risk at 95%: {risk.var:,.0f}")
    assert json.loads(json.dumps(risk.to_dict()))["shortfall"] == risk.shortfall
    bars = risk.plot(Figure()).axes[1].patches
    assert len(bars) == 13 and sum(bar.get_width() for bar in bars) == pytest.approx(risk.shortfall)
    month = stadf.book_risk(closes, dict.fromkeys(closes, 1e5), horizon=30)
    assert "Rough 30-day" in repr(month) and f"{month.shortfall:,.0f}" not in repr(month)


@pytest.mark.parametrize("breaches", [0, 5, 12, 25, 250])
def test_kupiec_equals_its_formula(breaches):
    def likelihood(p):
        return np.log(p**breaches * (1 - p) ** (250 - breaches)) if 0 < p < 1 else 0

    with np.errstate(divide="ignore"):
        expected = chi2.sf(2 * (likelihood(breaches / 250) - likelihood(0.05)), 1)
    count = count_breaches([True] * breaches + [False] * (250 - breaches), 0.95)
    assert (count.pvalue, count.expected) == pytest.approx((expected, 12.5))


def test_a_score_counts_breaches_and_weighs_misses_by_the_level():
    found = score([Forecast(var=10, shortfall=15, loss=30), Forecast(var=10, shortfall=15, loss=-10)], 0.95)
    assert (found.count.breaches, found.pinball, found.shortfall_ratio) == pytest.approx((1, 10, 2))


def test_a_trial_says_what_the_library_said_on_that_day():
    closes, values = ragged(), {"A": 5.0, "C": -3.0}
    trials = Trials(simulation_of(closes), [0.95])
    trials.add(values, 350)
    then = stadf.book_risk(closes[:351], values)
    loss = -(closes.pct_change(fill_method=None).iloc[351] * pd.Series(values)).sum()
    assert trials.filtered[0.95] == [pytest.approx((then.var, then.shortfall, loss))]
    trials.add({"A": 1.0}, 350)
    assert trials.plain[0.95][1].var == pytest.approx(np.sort(-closes["A"].pct_change()[2:351])[332])
