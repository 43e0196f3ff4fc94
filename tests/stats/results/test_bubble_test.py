"""Paths, episodes and the ways a result shows itself."""

import json
import pickle
from dataclasses import FrozenInstanceError

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import stadf
from tests.support.made_up_series import dated, make, rise, walk
from tests.support.plain import statistics as plain_statistics

# A rise over days 140 to 200 that is gone ten days later.
BURST = walk(300, 3) + np.concatenate([rise(200, 60, 60), np.linspace(54, 0, 10), np.zeros(90)])
RUNNING = walk(300, 3) + rise(300, 60, 60)


@pytest.fixture(scope="module")
def results():
    return stadf.run_all(dated(RUNNING))


def test_the_statistic_is_the_top_of_its_path(results):
    for name, result in results.items():
        top = result.path.iloc[-1] if name == "live_tadf" else result.path.max()
        assert top == pytest.approx(result.statistic), name
        assert result.path.index.equals(dated(RUNNING).index)


@pytest.mark.parametrize("test", [stadf.gsadf, stadf.gstadf])
def test_a_burst_bubble_is_dated_on_the_calendar(test):
    series = dated(BURST)
    result = test(series)
    (episode,) = result.episodes()
    start, peak, end = (series.index.get_loc(day) for day in (episode.start, episode.peak, episode.end))
    assert 140 < start < peak <= 200 <= end < 211
    assert episode.peak == result.path.idxmax() == result.span[1]
    # GSTADF peaks before the price does: it counts the last and steepest days as volatility.
    assert peak == 200 or test is stadf.gstadf
    assert (episode.direction, episode.ongoing, episode.duration) == ("up", False, end - start + 1)


@pytest.mark.parametrize(("sign", "direction"), [(1, "up"), (-1, "down")])
def test_an_episode_that_reaches_the_last_day_is_ongoing(sign, direction):
    episode = stadf.gstadf(sign * RUNNING).episodes()[-1]
    assert (episode.end, episode.ongoing, episode.direction) == (300, True, direction)


def test_a_span_is_in_calendar_time_not_transformed_time():
    # A volatile first third takes nine tenths of the transformed clock.
    steps = np.diff(walk(600, 1)) * np.repeat([4, 1], [200, 400])
    steps[300:400] += 3
    y = np.cumsum([0, *steps])[:401]
    slow = plain_statistics.profile(y)
    step = max(range(361), key=lambda a: plain_statistics.live(slow["z"], slow["w2"], a, 400))
    assert stadf.live_tadf(y, calibration="table").span == (slow["days"][step], 400)
    assert step > slow["days"][step] + 100


def test_short_runs_and_tests_that_do_not_reject_give_no_episodes():
    quiet = stadf.gsadf(walk(300, 3))
    assert not quiet.rejects()
    assert quiet.episodes(min_duration=1) == []
    runs = quiet.episodes(min_duration=1, require_rejection=False)
    assert sum(run.duration for run in runs) == (quiet.path > quiet.critical_path()).sum() > 0
    longer = quiet.episodes(min_duration=2, require_rejection=False)
    assert longer == [run for run in runs if run.duration >= 2] != runs


@pytest.mark.parametrize("name", ["sadf", "gsadf", "stadf", "gstadf", "sign_gsadf"])
def test_a_random_walk_crosses_each_critical_path_about_as_often_as_its_level(name):
    results = [getattr(stadf, name)(walk(100, seed)) for seed in range(300)]
    rate = np.mean([(result.path > result.critical_path(0.1)).iloc[30:].mean() for result in results])
    assert 0.07 < rate < 0.135


def test_a_bootstrap_threshold_rises_with_volatility():
    y = make("surge", 150, 0)
    table, bootstrap = (
        stadf.gsadf(y, calibration=how).critical_path() for how in ("table", "wild-bootstrap")
    )
    assert abs(bootstrap[90] - table[90]) < 0.3
    assert bootstrap[110] > table[110] + 2


def test_to_dict_is_strict_json(results):
    for result in results.values():
        record = result.to_dict()
        assert json.loads(json.dumps(record, allow_nan=False)) == record
    record = results["gstadf"].to_dict()
    assert record["episodes"][-1]["end"] == "2020-10-27"
    assert record["critical_values"]["5%"] == results["gstadf"].critical_value(0.05)


@pytest.mark.parametrize(
    ("index", "last"),
    [
        (pd.date_range("2020-01-01 12:00", periods=301, freq="h", tz="UTC"), "2020-01-14T00:00:00+00:00"),
        (pd.date_range("2020-01-01", periods=301).date, "2020-10-27"),
        (pd.period_range("2000-01", periods=301, freq="M"), "2025-01"),
        (np.arange(1000, 1301), 1300),
        ([f"day {n}" for n in range(301)], "day 300"),
    ],
)
def test_any_index_dates_and_plots(index, last):
    result = stadf.gsadf(pd.Series(RUNNING, index=index))
    assert result.to_dict()["episodes"][-1]["end"] == last
    figure = result.plot(figure=Figure())
    figure.draw_without_rendering()
    assert len(figure.axes[0].patches) == len(result.episodes())


def test_plots_show_the_path_its_threshold_and_the_profile(results):
    result = results["gstadf"]
    series, path, profile = result.plot(figure=Figure()).axes
    drawn = [line.get_ydata() for line in (series.lines[0], *path.lines, profile.lines[0])]
    np.testing.assert_allclose(drawn, [RUNNING, result.path, result.critical_path(), result.profile.eta])
    alone = stadf.variance_profile(dated(RUNNING))
    np.testing.assert_allclose(alone.plot(Figure()).axes[1].lines[0].get_ydata(), result.profile.to_series())


def test_a_series_at_its_low_has_no_live_statistic():
    result = stadf.live_tadf(-RUNNING)
    assert np.isnan(result.statistic)
    assert (result.pvalue, result.span, result.direction) == (1, None, None)
    assert result.to_dict()["statistic"] is None
    assert "above no earlier value" in repr(result)


def test_repr_reads_as_a_verdict_and_never_shows_a_pvalue_of_zero():
    text = repr(stadf.gsadf(dated(walk(300) + rise(300, 60, 600))))
    assert text.startswith("GSADF rejects at 5%")
    assert "0.0001 (table" in text
    assert "to 2020-10-27, up" in text


def test_a_result_is_frozen_and_can_be_pickled(results):
    with pytest.raises(FrozenInstanceError):
        results["sbz"].pvalue = 0.5
    assert pickle.loads(pickle.dumps(results["sbz"])).to_dict() == results["sbz"].to_dict()


def test_a_level_given_in_percent_is_refused(results):
    with pytest.raises(stadf.OptionError, match=r"such as 0\.05"):
        results["sadf"].episodes(5)
