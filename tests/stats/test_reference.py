"""Against figures that other implementations gave or that were published."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import stadf
from stadf.stats.defaults import LEVELS
from tests.support.plain import statistics as plain_statistics

GOLDEN = json.loads(Path(__file__).with_name("golden.json").read_text())
NIGHTLY = ("sadf", "gsadf", "stadf", "gstadf")
# Phillips, Shi and Yu (2015), at 10%, 5% and 1%.
PUBLISHED_GSADF = {
    100: (1.65, 2.00, 2.57),
    200: (1.84, 2.08, 2.70),
    400: (1.92, 2.20, 2.80),
    800: (2.10, 2.34, 2.79),
    1600: (2.19, 2.41, 2.87),
}
PUBLISHED_ASYMPTOTIC_SADF = {
    0.190: (1.10, 1.37, 1.88),
    0.137: (1.12, 1.41, 2.03),
    0.100: (1.20, 1.49, 2.07),
    0.074: (1.21, 1.51, 2.06),
    0.055: (1.23, 1.51, 2.06),
}
# Harvey, Leybourne and Zu (2020), at T = 200 and r0 = 0.1.
PUBLISHED_SIGN = {"sign_sadf": (2.405, 2.735, 3.434), "sign_gsadf": (3.469, 3.901, 4.957)}
PUBLISHED_ASYMPTOTIC_SIGN = {"sign_sadf": (2.410, 2.734, 3.248), "sign_gsadf": (2.933, 3.180, 3.655)}
# The published values carry simulation error of their own, most of all at 1%.
TOLERANCES = (0.04, 0.04, 0.15)

known_gap = pytest.mark.xfail(strict=True, raises=AssertionError, reason="see docs/replication.md")


def assert_near(critical_values, published):
    gaps = np.abs(np.array(list(critical_values.values())) - published)
    assert (gaps <= TOLERANCES).all(), (critical_values, published)


def assert_statistics(prices, expected):
    """The library's functions and the nightly screen each give the expected figures."""
    y = np.log(prices) if expected["scale"] == "log" else prices
    profile, options = stadf.variance_profile(y), {"min_window": expected["min_window"], "draws": 19}
    found = {
        "bandwidth": profile.bandwidth,
        "truncation": profile.truncation,
        "mean_variance": profile.mean_variance,
        **{name: getattr(stadf, name)(y, **options).statistic for name in NIGHTLY},
        "sadf_lag1": stadf.sadf(y, lags=1, **options).statistic,
        "gsadf_lag1": stadf.gsadf(y, lags=1, **options).statistic,
    }
    night = stadf.screen(prices, scale=expected["scale"])
    screened = {name: getattr(night, name) for name in ("min_window", "bandwidth", *NIGHTLY)}
    for figures in (found, screened):
        assert figures == pytest.approx({name: expected[name] for name in figures}, rel=1e-6), expected


@pytest.mark.parametrize("expected", GOLDEN, ids=lambda expected: expected["name"])
def test_the_committed_statistics_of_made_up_prices(expected):
    """These need no outside data. make_golden.py computed them window by window from the formulas."""
    prices = np.array(expected["prices"])
    assert_statistics(prices, expected)
    live = stadf.screen(prices, scale=expected["scale"]).live_tadf
    assert live == (expected["live_tadf"] and pytest.approx(expected["live_tadf"], rel=1e-6))


def test_every_reference_statistic(shared, closes, monkeypatch):
    rows = pd.read_csv(shared / "reference/statistics.csv").to_dict("records")
    assert len(rows) == 24
    for row in rows:
        # The screen takes no window, and its default is one row longer than the reference's.
        monkeypatch.setattr("stadf.stats.screen.default_window", lambda size, row=row: row["min_window"])
        assert_statistics(closes(row["asset"])[row["first_day"] : row["last_day"]], row)


def test_every_reference_live_statistic_and_its_pvalue(shared, closes):
    rows = pd.read_csv(shared / "reference/live.csv")
    assert len(rows) == 8
    for row in rows.itertuples():
        prices = closes(row.asset)[: row.last_day].iloc[-row.window - 1 :]
        result = stadf.live_tadf(np.log(prices), draws=19_999)
        assert result.statistic == pytest.approx(row.live_tadf, rel=1e-6, nan_ok=True)
        error = np.sqrt(2 * row.p_live * (1 - row.p_live) / 19_999)
        assert result.pvalue == pytest.approx(row.p_live, abs=3.5 * error)
        nightly = stadf.screen(prices, scale="log").live_tadf
        assert nightly == (None if np.isnan(row.live_tadf) else pytest.approx(row.live_tadf, rel=1e-6))


def test_the_sp500_price_dividend_ratio(shared):
    ratio = pd.read_csv(shared / "data/psy_sp500.csv", index_col=0, parse_dates=True).iloc[:, 0]
    single, double = (test(ratio, min_window=90, draws=199) for test in (stadf.sadf, stadf.gsadf))
    assert (single.statistic, double.statistic) == pytest.approx((3.443243, 4.206874), abs=1e-6)
    assert (f"{single.span[1]:%Y-%m}", f"{double.span[1]:%Y-%m}") == ("2000-08", "1999-07")
    assert any(e.start.year <= 1997 and e.end.year >= 2000 and e.direction == "up" for e in double.episodes())


def test_bitcoin_levels_over_six_orders_of_magnitude(closes):
    prices = closes("btc")
    y = prices.to_numpy()
    assert y.max() / y.min() > 1e6
    result = stadf.gsadf(y)
    assert result.statistic == pytest.approx(plain_statistics.adf(y, *result.span), rel=1e-9)
    for b in (300, 2000, len(y) - 1):
        slow = max(plain_statistics.adf(y, a, b) for a in range(b - result.min_window + 1))
        assert result.path[b] == pytest.approx(slow, rel=1e-8)
    assert result.path.max() == pytest.approx(result.statistic, rel=1e-9)
    # Reversed, the quiet years come after the running sums have grown.
    for series in (y, y[::-1]):
        profile = stadf.variance_profile(series)
        slow = plain_statistics.profile(series, bandwidth=profile.bandwidth)
        assert_allclose(profile.eta, slow["eta"], rtol=1e-7, atol=1e-18)
        assert_allclose(profile.transformed, slow["z"])


@pytest.mark.parametrize(
    ("size", "level"),
    [
        pytest.param(size, level, marks=[known_gap] if (size, level) == (100, 0.05) else [])
        for size in PUBLISHED_GSADF
        for level in LEVELS
    ],
)
def test_published_gsadf_critical_values(size, level):
    at = LEVELS.index(level)
    published = pytest.approx(PUBLISHED_GSADF[size][at], abs=TOLERANCES[at])
    assert stadf.critical_values("gsadf", size)[level] == published


@pytest.mark.parametrize("test", PUBLISHED_SIGN)
def test_published_sign_critical_values(test):
    assert_near(stadf.critical_values(test, 200, min_window=20), PUBLISHED_SIGN[test])


@pytest.mark.slow
@pytest.mark.parametrize("share", [0.190, 0.137, 0.100, 0.074, pytest.param(0.055, marks=known_gap)])
def test_published_asymptotic_sadf_critical_values(share):
    found = stadf.critical_values("sadf", 2000, min_window=round(2000 * share))
    assert_near(found, PUBLISHED_ASYMPTOTIC_SADF[share])


@pytest.mark.slow
@pytest.mark.parametrize("test", ["sign_sadf", pytest.param("sign_gsadf", marks=known_gap)])
def test_published_asymptotic_sign_critical_values(test):
    assert_near(stadf.critical_values(test, 10_000, min_window=1000), PUBLISHED_ASYMPTOTIC_SIGN[test])
