"""The public functions: invariances, options and bad input."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import stadf
from stadf import OptionError, SampleError
from stadf.errors import InputError
from tests.support.made_up_series import dated, make, rise, walk
from tests.support.plain import statistics as plain_statistics

NAMES = (
    "sadf", "gsadf", "stadf", "gstadf", "live_tadf", "corrected_tadf",
    "sign_sadf", "sign_gsadf", "bz", "sbz", "sign_union",
)  # fmt: skip
every_test = pytest.mark.parametrize("test", [getattr(stadf, name) for name in NAMES], ids=NAMES)
Y = walk(120) + rise(120, 30, 15)


def with_value(position, value):
    y = Y.copy()
    y[position] = value
    return y


def loaded_after(code):
    listing = subprocess.check_output(
        [sys.executable, "-c", f"import sys, stadf; {code}; print(*sys.modules)"]
    )
    return {name.partition(".")[0] for name in listing.decode().split()}


def test_importing_loads_nothing_heavy_and_testing_nothing_of_the_pipeline():
    pipeline = {"prefect", "ccxt", "sqlalchemy", "matplotlib", "pandas"}
    assert not loaded_after("pass") & (pipeline | {"numpy", "numba"})
    assert not loaded_after("repr(stadf.gstadf(stadf.simulate(100, seed=0)))") & pipeline


def test_every_public_name_resolves():
    assert all(getattr(stadf, name) for name in dir(stadf))
    assert not hasattr(stadf, "gsdaf")


@every_test
@pytest.mark.parametrize(("scale", "shift"), [(1e-9, 0), (1e9, 0), (1, 1e6), (1e-200, 0), (1e200, 0)])
def test_units_and_origin_change_nothing(test, scale, shift):
    plain, moved = test(Y), test(Y * scale + shift)
    assert (moved.statistic, moved.pvalue) == pytest.approx((plain.statistic, plain.pvalue), rel=1e-7)
    assert (moved.span, moved.direction) == (plain.span, plain.direction)


@every_test
def test_a_mirror_image_reverses_only_the_direction(test):
    up, down = test(Y), test(-Y)
    assert up.direction == "up"
    if test is stadf.live_tadf:
        assert up.pvalue < 0.05 < down.pvalue
    else:
        assert (down.statistic, down.span, down.direction) == (pytest.approx(up.statistic), up.span, "down")


@pytest.mark.parametrize(
    "convert", [list, tuple, pd.Series, np.float32, np.int64, lambda y: np.repeat(y, 2)[::2]]
)
def test_any_sequence_of_numbers_is_accepted(convert):
    y = np.rint(100 * Y)
    assert stadf.gstadf(convert(y)).statistic == stadf.gstadf(y).statistic


def test_the_result_keeps_its_own_copy_of_the_series():
    y = Y.copy()
    result = stadf.gsadf(y)
    y[:] = 0
    assert result.path.max() == pytest.approx(result.statistic)


@every_test
@pytest.mark.parametrize(
    ("y", "message"),
    [
        (with_value(7, np.nan), "NaN at position 7.*Drop those rows"),
        (with_value(0, np.nan), "NaN at position 0"),
        (with_value(-1, -np.inf), "infinite at position 120"),
        (dated(with_value(2, np.nan)), "NaN at 2020-01-03"),
        (np.ma.masked_greater(Y, Y.max() - 1e-9), "NaN at position"),
        ([*Y, None], "NaN at position 121"),
        (np.full(100, 3.3), "constant at 3.3"),
        (np.zeros(100), "constant at 0"),
        (np.tile([0.3, 0.1 + 0.2], 50), "constant"),
        (Y[:30], "too short: it has 30 values and the tests need 31"),
        ([], "too short"),
        (np.zeros(100_002), "too long.*100,001"),
        (np.column_stack([Y, Y]), r"one-dimensional.*\(121, 2\)"),
        (pd.DataFrame({"close": Y}), "one column at a time"),
        (3.0, "one-dimensional"),
        (["a"] * 50, "not a sequence of real numbers"),
        (Y + 1j, "complex"),
        (dated(Y).index, "datetime"),
        (dated(Y)[::-1], "out of order.*sort_index"),
        (dated(Y).iloc[[0, *range(100)]], "repeated"),
        (np.tile([1.7e308, -1.7e308], 50), "too large"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_series_is_refused_with_a_remedy(test, y, message):
    with pytest.raises(SampleError, match=message) as caught:
        test(y)
    assert isinstance(caught.value, InputError)


@pytest.mark.parametrize(
    ("test", "options", "message"),
    [
        ("gsadf", {"min_window": 121}, "min_window must be a whole number from 3 to 120"),
        ("gstadf", {"min_window": 2}, "from 3 to 120"),
        ("sbz", {"min_window": 0.1}, "not 0.1. It counts differences"),
        ("sadf", {"min_window": True}, "not True"),
        ("sadf", {"min_window": 5, "lags": 3}, "from 6 to 117"),
        ("sadf", {"lags": 20}, "too short for 20 lags"),
        ("sadf", {"lags": -1}, "lags must be a whole number from 0 to 24"),
        ("sadf", {"lags": "aic"}, "whole number or 'bic'"),
        ("sadf", {"lags": 1, "max_lags": 3}, "only limits the search"),
        ("stadf", {"kernel": "normal"}, "one of 'uniform', 'gaussian'"),
        ("stadf", {"bandwidth": 20}, "share of the sample"),
        ("stadf", {"bandwidth": np.nan}, "share of the sample"),
        ("stadf", {"calibration": "bootstrap"}, "'wild-bootstrap'"),
        ("corrected_tadf", {"calibration": "table"}, "has no table"),
        ("bz", {"draws": 5}, "draws must be a whole number from 19"),
        ("live_tadf", {"seed": -1}, "seed must be"),
    ],
)
def test_a_bad_option_is_refused_with_a_remedy(test, options, message):
    with pytest.raises(OptionError, match=message):
        getattr(stadf, test)(Y, **options)


def test_flipping_log_returns_needs_positive_prices():
    with pytest.raises(SampleError, match="positive prices"):
        stadf.stadf(Y - Y.max(), calibration="log-sign-flip")


@every_test
@pytest.mark.parametrize("flat", [slice(0, 90), slice(20, 110), slice(40, None)], ids=str)
def test_a_long_flat_stretch_gives_a_finite_result(test, flat):
    steps = np.diff(Y)
    steps[flat] = 0
    result = test(np.cumsum([100, *steps]), draws=99)
    assert 0 < result.pvalue <= 1
    assert np.isfinite(result.statistic)
    assert np.isfinite(result.critical_path().iloc[-1])


@every_test
@pytest.mark.parametrize(
    "y",
    [
        np.arange(100.0),
        1.05 ** np.arange(100),
        np.repeat([1.0, 2.0], 50),
        np.tile([1.0, 2.0], 50),
        [1] * 99 + [2],
    ],
    ids=["line", "exponential", "step", "zigzag", "last step"],
)
def test_a_series_without_noise_gives_a_finite_result_or_a_clear_error(test, y):
    try:
        result = test(y, draws=99)
    except SampleError as error:
        assert "undefined on this series" in str(error)
    else:
        assert 0 < result.pvalue <= 1
        assert np.isfinite(result.statistic) or (test is stadf.live_tadf and result.pvalue == 1)


@pytest.mark.parametrize("y", [np.arange(100.0), 1.05 ** np.arange(100)], ids=["line", "exponential"])
def test_an_exact_fit_has_no_t_ratio(y):
    with pytest.raises(SampleError, match="GSADF is undefined"):
        stadf.gsadf(y)


@pytest.mark.parametrize("size", [30, 31, 6358, 100_000])
def test_any_length_has_a_pvalue_from_the_shipped_tables(size, monkeypatch):
    monkeypatch.setattr("stadf.stats.nulls.calibration.random_walks", None)
    for test in (stadf.sadf, stadf.gsadf, stadf.stadf, stadf.gstadf, stadf.sign_sadf, stadf.sign_gsadf):
        result = test(walk(size))
        assert 0 < result.pvalue <= 1
        assert result.draws >= (20_000 if size <= 2000 else 4000)


def autoregressive(slopes, size=1500, seed=0):
    steps = np.random.default_rng(seed).standard_normal(size)
    for t in range(len(slopes), size):
        steps[t] += sum(slope * steps[t - lag] for lag, slope in enumerate(slopes, start=1))
    return steps.cumsum()


@pytest.mark.parametrize("slopes", [(), (0.5,), (0.3, 0.0, -0.4)])
def test_bic_finds_the_order_of_the_differences(slopes):
    y = autoregressive(slopes)
    chosen = stadf.sadf(y, lags="bic", calibration="wild-bootstrap", draws=19)
    assert chosen.lags == len(slopes)
    assert chosen.statistic == stadf.sadf(y, lags=len(slopes), draws=19).statistic
    assert stadf.sadf(y, lags="bic", max_lags=1, draws=19).lags == min(len(slopes), 1)


def test_lags_restore_the_size_of_stadf_under_serial_correlation():
    series = [autoregressive((0.5,), 300, seed) for seed in range(1500)]
    plain, lagged = (np.mean([stadf.stadf(y, lags=lags).rejects() for y in series]) for lags in (0, 1))
    assert plain > 0.25
    assert lagged < 0.09


def test_options_reach_the_statistic():
    slow = plain_statistics.profile(Y, "gaussian", 0.2, lags=2)
    expected = max(
        plain_statistics.tadf(slow["z"], slow["w2"], a, b) for b in range(121) for a in range(b - 24)
    )
    result = stadf.gstadf(Y, min_window=25, kernel="gaussian", bandwidth=0.2, lags=2, draws=99)
    assert result.statistic == pytest.approx(expected)
    assert result.profile.to_dict() == pytest.approx(
        {"kernel": "gaussian", "bandwidth": 0.2, "truncation": slow["psi"], "mean_variance": slow["w2"]}
    )


@pytest.mark.parametrize("union", ["sbz", "sign_union"])
def test_a_union_is_the_larger_member_on_the_scale_of_sadf(union):
    y = make("surge", 150, 4)
    plain = stadf.sadf(y, calibration="wild-bootstrap")
    other = stadf.bz(y) if union == "sbz" else stadf.sign_sadf(y, calibration="wild-bootstrap")
    result = getattr(stadf, union)(y)
    scaled = other.statistic * plain.critical_value() / other.critical_value()
    assert result.statistic == pytest.approx(max(plain.statistic, scaled))
    assert result.critical_value() > plain.critical_value()


def test_run_all_passes_its_options_on():
    results = stadf.run_all(dated(Y), min_window=25, lags=1)
    assert set(results) == {*NAMES, "sadf_b", "gsadf_b"}
    assert {result.min_window for result in results.values()} == {25}
    assert (results["gsadf_b"].lags, results["gsadf_b"].calibration) == (1, "wild-bootstrap")
    assert results["live_tadf"].span[1] == dated(Y).index[-1]
