"""The nightly screen: that it agrees with the public tests, holds its size and finds a rise."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import stadf
from benchmarks.calibration import NULLS, OTHERS, RISES, rejection_rate, screenings
from stadf import OptionError, SampleError, screen, second_opinions
from stadf.stats.kernels.flips import screen_sample
from stadf.stats.nulls.draws import sign_flips
from tests.support.made_up_series import dated, make, rise, walk

both_scales = pytest.mark.parametrize("scale", ["log", "level"])


def prices_of(kind, size=150, seed=0):
    return 50 * np.exp(0.01 * make(kind, size, seed))


@both_scales
@pytest.mark.parametrize("kind", ["walk", "heavy", "bubble", "ticks"])
def test_it_gives_the_figures_of_the_public_tests(kind, scale):
    prices = prices_of(kind)
    night, results = screen(prices, scale=scale), stadf.run_all(np.log(prices) if scale == "log" else prices)
    for name in ("sadf", "gsadf", "stadf", "gstadf"):
        found = getattr(night, name), getattr(night, f"p_{name}")
        assert found == pytest.approx((results[name].statistic, results[name].pvalue))
    double, live = results["gstadf"], results["live_tadf"]
    assert (night.span, night.direction, night.min_window) == (
        double.span,
        double.direction,
        double.min_window,
    )
    assert (night.live_tadf, night.live_start) == (
        (live.statistic, live.span[0]) if live.span else (None, None)
    )
    assert night.bandwidth == double.profile.bandwidth
    np.testing.assert_array_equal(night.eta, double.profile.eta)
    assert second_opinions(prices, scale=scale) == tuple(
        results[n].pvalue for n in ("sadf_b", "sbz", "sign_union")
    )


def sequential_pvalue(observed, draws):
    if np.isnan(observed):
        return 1.0
    hits = 0
    for count, draw in enumerate(draws, start=1):
        hits += draw >= observed
        if hits == 10:
            return 10 / count
    return (hits + 1) / 1000


@both_scales
@pytest.mark.parametrize("height", [0, 6, 12, 80])
def test_its_pvalues_follow_the_stopping_rule_on_fully_recomputed_draws(height, scale):
    prices = np.exp(0.01 * (walk(100, 5) + rise(100, 40, height)))
    y = np.log(prices) if scale == "log" else prices
    flips = np.vstack(list(sign_flips(y, scale == "level", 999, 0)))

    def corrected(series):
        single, double = stadf.stadf(series), stadf.gstadf(series)
        return max(single.statistic / single.critical_value(), double.statistic / double.critical_value())

    def live(series):
        return stadf.live_tadf(series, calibration="table").statistic

    night = screen(prices, scale=scale)
    assert night.p_corrected == sequential_pvalue(corrected(y), map(corrected, flips))
    assert night.p_live == sequential_pvalue(live(y), map(live, flips))
    assert stadf.corrected_tadf(y).statistic == pytest.approx(corrected(y))


@pytest.mark.parametrize(("scale", "flips"), [("log", "sign-flip"), ("level", "log-sign-flip")])
def test_stopping_early_changes_no_pvalue_up_to_one_percent(scale, flips):
    pairs = []
    for seed in range(30):
        prices = dated(np.exp(0.01 * (walk(100, seed) + rise(100, 40, 1.5 * seed))))
        night, y = screen(prices, scale=scale), np.log(prices) if scale == "log" else prices
        pairs.append((night.p_live, stadf.live_tadf(y, calibration=flips).pvalue))
        pairs.append((night.p_corrected, stadf.corrected_tadf(y, calibration=flips).pvalue))
    small = [(early, full) for early, full in pairs if min(early, full) <= 0.01]
    assert 10 < len(small) < len(pairs) - 10
    assert all(early == full for early, full in small)


def test_threads_get_the_same_results_and_the_kernel_frees_the_gil():
    def plain(prices):
        night = screen(prices, scale="log")
        return night[:-1], night.eta.tobytes(), second_opinions(prices, scale="log")

    series = [prices_of("heavy", 120 + seed % 5, seed) for seed in range(40)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(plain, series)) == list(map(plain, series))
    assert screen_sample.targetoptions["nogil"]


@both_scales
@pytest.mark.parametrize("factor", [1e-9, 1e9])
def test_the_currency_changes_no_pvalue(scale, factor):
    prices = prices_of("bubble")
    plain, moved = screen(prices, scale=scale), screen(prices * factor, scale=scale)
    assert moved[:11] == pytest.approx(plain[:11])


@pytest.mark.parametrize("function", [screen, second_opinions])
@both_scales
@pytest.mark.parametrize(
    ("prices", "message"),
    [
        ([*prices_of("walk"), 0.0], "positive prices"),
        ([*prices_of("walk"), np.nan], "NaN"),
        ([*prices_of("walk"), np.inf], "infinite"),
        ([2.0] * 100, "constant"),
        ([2.0] * 99 + [3.0], "undefined"),
        (prices_of("walk")[:20], "too short"),
        (dated(prices_of("walk"))[::-1], "out of order"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_tested_raises_a_sample_error(function, scale, prices, message):
    with pytest.raises(SampleError, match=message):
        function(prices, scale=scale)


def test_an_unknown_scale_is_refused():
    with pytest.raises(OptionError, match="'log' or 'level'"):
        screen(prices_of("walk"), scale="logs")


@pytest.mark.parametrize("name", NULLS)
def test_sign_flip_pvalues_hold_their_size(name):
    results = screenings(NULLS[name], 2000)
    for pvalue in ("p_live", "p_corrected"):
        assert 0.03 <= rejection_rate(results, pvalue) <= 0.07


@pytest.mark.parametrize("count", [150, pytest.param(2000, marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", RISES)
def test_an_accelerating_rise_is_found(name, count):
    assert rejection_rate(screenings(RISES[name], count), "p_live") >= 0.95


def test_an_accelerating_fall_is_never_a_live_rise():
    results = screenings(OTHERS["Accelerating fall"], 150)
    assert min(result.p_live for result in results) > 0.05
    rejected = [result.direction for result in results if result.p_corrected <= 0.05]
    assert rejected.count("down") > 0.9 * len(rejected) > 50


def test_the_scale_is_log_unless_it_is_given():
    prices = np.exp(0.03 * stadf.simulate(100, seed=0))
    assert stadf.screen(prices)[:-1] == stadf.screen(prices, scale="log")[:-1]
    assert stadf.second_opinions(prices) == stadf.second_opinions(prices, scale="log")
