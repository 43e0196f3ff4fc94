"""Dating each of several bubbles."""

import numpy as np
import pandas as pd
import pytest

import stadf
from stadf import OptionError
from stadf.stats.dating import least_squares
from stadf.stats.nulls import progress
from tests.support.made_up_series import bubbling, dated, make, walk
from tests.support.plain import panels_and_dating as plain_panels_and_dating

PEAKS = (100, 220, 340)
THREE = bubbling(PEAKS)


@pytest.mark.parametrize("test", ["gsadf", "gstadf"])
def test_each_planted_bubble_is_dated_on_the_whole_series(test):
    y = dated(THREE)
    found = stadf.date_bubbles(y, test=test, draws=199)
    assert isinstance(found, tuple) and all(isinstance(one, stadf.BubbleDates) for one in found)
    assert [one.peak for one in found] == list(y.index[list(PEAKS)])
    for one, peak in zip(found, PEAKS, strict=True):
        assert (
            one.model == 4
            and peak - 45 < one.positions[0] < peak - 10
            and abs(one.positions[2] - peak - 20) < 4
        )
    assert [one.peak for one in stadf.date_bubbles(THREE, test=test, draws=199)] == list(PEAKS)
    frame = found.to_frame()
    assert list(frame.bubble.iloc[list(PEAKS)]) == [1, 2, 3]
    assert (frame.bubble == 0).equals(frame.regime == "walk")


def test_one_bubble_gets_the_dates_of_date_bubble():
    y = bubbling([200])
    (only,) = stadf.date_bubbles(y, draws=199)
    assert only.positions == stadf.date_bubble(y).positions


@pytest.mark.parametrize("y", [walk(400), -bubbling([400])], ids=["walk", "crash"])
def test_no_rise_gives_an_empty_result_that_still_prints(y):
    found = stadf.date_bubbles(y, draws=199)
    assert found == () and repr(found).startswith("No bubbles dated")
    assert set(found.to_frame().regime) == {"walk"}


def test_a_rise_in_volatility_misleads_only_the_table_which_says_so():
    y = stadf.simulate(200, volatility=stadf.volatility_path(200, "shift", 6), seed=0)
    misled = stadf.date_bubbles(y, calibration="table", draws=199)
    assert misled and "assumes constant volatility" in repr(misled)
    assert stadf.date_bubbles(y, test="gstadf", draws=199) == stadf.date_bubbles(y, draws=199) == ()


@pytest.mark.parametrize("kind", ["walk", "heavy", "bubble"])
def test_given_episodes_each_window_has_the_best_of_its_allowed_models(kind):
    y = make(kind, 70, 2)
    first, second = stadf.date_bubbles(y, episodes=[(15, 20), (24, 28), (44, 50)], trim=0.1)
    assert first.window == (0, 35) and second.window == (first.positions[2] + 1, 70)
    for one, allowed in ((first, (2, 4)), (second, (1, 2, 3, 4))):
        left, right = one.window
        models = plain_panels_and_dating.bubble_models(y[left : right + 1], one.min_duration)
        assert one.model == min(allowed, key=models.get)
        dates = [left + position for position in models[one.model][1]]
        assert [one.start, one.peak, one.end] == [*dates, None, None][:3]


def test_a_tests_episodes_can_be_given_and_one_with_no_room_is_counted():
    y = dated(THREE)
    episodes = [one for one in stadf.gsadf(y, draws=199).episodes(0.01) if one.direction == "up"]
    assert [one.positions[1] for one in stadf.date_bubbles(y, episodes=episodes)] == list(PEAKS)
    cramped = stadf.date_bubbles(THREE, episodes=[(1, 2), (7, 100)])
    assert (len(cramped), cramped.undated, cramped.pvalue) == (1, 1, None) and "undated" in repr(cramped)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"test": "sadf"}, "one of 'gsadf', 'gstadf'"),
        ({"episodes": [(10, 900)]}, "900, which is no date"),
        ({"episodes": [(50, 90), (80, 120)]}, "overlap"),
        ({"episodes": [(90, 50)]}, "out of order"),
        ({"episodes": [50, 90]}, "two single dates"),
        ({"episodes": 5}, "two single dates"),
        ({"trim": 10}, "share of the sample"),
    ],
)
def test_a_bad_option_is_refused_with_a_remedy(options, message):
    with pytest.raises(OptionError, match=message):
        stadf.date_bubbles(THREE, **options)


def test_long_dating_shows_progress_and_gives_the_same_dates(monkeypatch, capsys):
    whole = stadf.date_bubble(THREE).to_dict()
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    monkeypatch.setattr(least_squares, "BLOCK_REGIMES", 10_000)
    assert stadf.date_bubble(THREE).to_dict() == whole
    assert capsys.readouterr().err.endswith("Dating a bubble at T = 400: 361 of 361 starts\n")


@pytest.mark.slow
@pytest.mark.parametrize(("scale", "test"), [(np.log, "gsadf"), (np.log, "gstadf"), (pd.Series, "gsadf")])
def test_bitcoins_bubbles(closes, scale, test):
    peaks = {str(one.peak)[:7] for one in stadf.date_bubbles(scale(closes("btc")), test=test)}
    assert {"2013-04", "2013-12", "2017-12"} <= peaks
    assert any(peak.startswith("2021") for peak in peaks)
    assert not any(peak.startswith(("2014", "2015", "2018", "2022")) for peak in peaks)
