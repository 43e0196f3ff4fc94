"""Least-squares dating, the root and the monitor."""

import math

import numpy as np
import pytest
from scipy import stats

import stadf
from benchmarks import panel_calibration
from stadf import OptionError, SampleError
from tests.support.made_up_series import SMOOTH, dated, make, rise, walk
from tests.support.plain import panels_and_dating as plain_panels_and_dating


@pytest.mark.parametrize("kind", [*SMOOTH, "stalls"])
@pytest.mark.parametrize(("size", "trim", "shortest"), [(41, 0.05, 3), (30, 0.2, 6)])
def test_the_dates_are_the_best_of_every_allowed_set(kind, size, trim, shortest):
    y = make(kind, size, size)
    found, models = stadf.date_bubble(y, trim=trim), plain_panels_and_dating.bubble_models(y, shortest)
    assert found.bic == pytest.approx({model: bic for model, (bic, _) in models.items()})
    assert found.model == min(models, key=models.get)
    assert (found.start, found.peak, found.end) == (*models[found.model][1], None, None)[:3]


@pytest.mark.parametrize(
    ("model", "options", "dates"),
    [
        (1, {"start": 0.8, "end": 1.0}, (160, None, None)),
        (2, {}, (80, 120, None)),
        (3, {"start": 0.7, "end": 0.9, "collapse": 0.05}, (140, 180, None)),
        (4, {"collapse": 0.1, "recovery": 0.7}, (80, 120, 140)),
    ],
)
def test_each_shape_is_recognised_and_dated_by_label(model, options, dates):
    y = dated(abs(stadf.simulate(200, growth=0.08, seed=1, **options)))
    found = stadf.date_bubble(y)
    assert found.model == model
    for label, position in zip((found.start, found.peak, found.end), dates, strict=True):
        assert label is None if position is None else abs(y.index.get_loc(label) - position) < 10
    regime = found.to_frame().regime
    assert regime.index[regime == "bubble"].equals(y[found.start : found.peak].index[1:])
    moved = stadf.date_bubble(1e-9 * y + 1e-3)
    assert (moved.start, moved.peak, moved.end) == (found.start, found.peak, found.end)


def test_a_series_that_only_falls_has_no_dates():
    found = stadf.date_bubble(-np.abs(np.diff(walk())).cumsum())
    assert (found.model, found.start, found.peak, found.end) == (None, None, None, None)
    assert set(found.to_frame().regime) == {"walk"}
    assert "no rise to date" in repr(found)


def test_a_sample_too_short_to_date_is_told_the_length_that_will_do():
    with pytest.raises(SampleError, match=r"too short to date: it has 41 values.*needs 42"):
        stadf.date_bubble(walk(40))
    assert stadf.date_bubble(walk(41)).min_duration == stadf.date_bubble(walk(30), trim=0.1).min_duration == 3


@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
def test_the_root_is_the_slope_of_a_regression_without_intercept(scale):
    y = stadf.simulate(200, growth=0.08, seed=1)[80:121]
    (slope,), (squares,), _, _ = np.linalg.lstsq(y[:-1, None], y[1:])
    error = math.sqrt(squares / 39 / (y[:-1] @ y[:-1]))
    found = stadf.explosive_root(y * scale, confidence=0.9)
    assert (found.root, found.standard_error) == pytest.approx((slope, error), rel=1e-9)
    assert found.interval == pytest.approx(stats.norm.interval(0.9, slope, error), rel=1e-9)
    assert slope**found.doubling_time == pytest.approx(2)
    assert found.doubling_interval[0] < found.doubling_time < found.doubling_interval[1]


def test_the_interval_covers_an_explosive_root_as_often_as_it_says():
    episodes = stadf.simulate(150, growth=0.06, start=0, end=1, count=1000, seed=0)
    intervals = [stadf.explosive_root(y).interval for y in episodes]
    assert 0.92 < np.mean([low < 1.06 < high for low, high in intervals]) < 0.975


def test_a_root_of_one_or_less_has_no_doubling_time():
    found = stadf.explosive_root([100, 90, 83, 73, 66])
    assert (found.doubling_time, found.doubling_interval) == (None, (None, None))
    assert "no doubling time" in repr(found)


@pytest.mark.parametrize(
    ("y", "message"),
    [
        ([1, 2, 5], "too short.*need 4"),
        ([3, 3, 3, 3], "constant"),
        ([0, 0, 0, 3], "undefined"),
        (np.linspace(5, 9, 50), "no noise"),
        (1.05 ** np.arange(300), "no noise"),
        ([1, 2, np.nan, 7], "NaN at position 2"),
    ],
)
def test_an_episode_with_no_root_is_refused(y, message):
    with pytest.raises(SampleError, match=message):
        stadf.explosive_root(y)


@pytest.mark.parametrize("kind", ["heavy", "surge", "stalls"])
@pytest.mark.parametrize(("training", "window"), [(21, 20), (50, 7)])
def test_the_monitor_sums_each_move_over_its_volatility(kind, training, window):
    y = make(kind, 120, 1)
    watch, t = stadf.monitor(y, training=training, window=window), np.arange(training + 1, 122)
    np.testing.assert_allclose(
        watch.path[training:], plain_panels_and_dating.cusum(y, training, window), atol=1e-10
    )
    np.testing.assert_allclose(watch.boundary[training:], np.sqrt(t * (4.6 + np.log(t / training))))
    assert watch.to_frame()[["path", "threshold"]][:training].isna().all(axis=None)


def test_the_alarm_is_the_first_day_over_the_boundary_and_needs_no_later_data():
    y = dated(walk(200) + rise(200, 80, 120))
    watch = stadf.monitor(y, training=100)
    assert y.index[120] < watch.alarm == (watch.path > watch.boundary).idxmax()
    assert stadf.monitor(y[: watch.alarm], training=100).alarm == watch.alarm
    assert stadf.monitor(y[: watch.alarm][:-1], training=100).alarm is None
    assert stadf.monitor(y, training=100, level=0.001).alarm > watch.alarm
    assert stadf.monitor(-y, training=100).alarm is None


@pytest.mark.parametrize(
    ("name", "options", "error", "message"),
    [
        ("monitor", {"training": 101}, SampleError, "too short to monitor: it has 101 values"),
        ("monitor", {"training": 20}, OptionError, "more than `window`"),
        ("monitor", {"training": 0.5}, OptionError, "It counts observations"),
        ("monitor", {"level": 5}, OptionError, "such as 0.05"),
        ("date_bubble", {"trim": 5}, OptionError, "share of the sample"),
        ("explosive_root", {"confidence": 95}, OptionError, "Use 0.95"),
    ],
)
def test_a_bad_option_is_refused_with_a_remedy(name, options, error, message):
    with pytest.raises(error, match=message):
        getattr(stadf, name)(walk(100), **options)


@pytest.mark.slow
def test_the_monitor_keeps_its_false_alarm_rate_over_a_whole_watch(shared):
    returns = panel_calibration.real_returns(shared / "data/coinmetrics")
    for name, scenario in panel_calibration.watch_nulls(returns).items():
        assert panel_calibration.alarm_rate(scenario, 2000) <= 0.065, name
