"""How every kind of result prints, plots, and turns into a table or JSON."""

import json
import pickle
from dataclasses import FrozenInstanceError
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import stadf
from tests.support.made_up_series import dated, rise, walk

Y = dated(100 + walk(150, 3) + rise(150, 40, 80))
MAKERS = {
    "gstadf": stadf.gstadf,
    "profile": stadf.variance_profile,
    "dates": stadf.date_bubble,
    "root": stadf.explosive_root,
    "monitor": stadf.monitor,
    "lbi": lambda y: stadf.monitor(y, method="lbi"),
    "bubbles": lambda y: stadf.date_bubbles(y, draws=39),
    "familywise": stadf.familywise_gsadf,
    "cobubble": lambda y: stadf.cobubble(y, y + walk(150), lag=2, draws=39),
    "panel": lambda y: stadf.panel_gsadf({"series": y, "$_^$": y + walk(150)}, draws=39),
}
every_result = pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)


@every_result
def test_a_result_is_frozen_and_keeps_its_labels_and_its_own_copy(make):
    result = make(Y)
    frame = result.to_frame()
    pd.testing.assert_series_equal(frame["series"], Y, check_names=False)
    frame.iloc[:, 0] = 0.0
    pd.testing.assert_frame_equal(result.to_frame(), make(Y).to_frame())
    assert make(Y.to_numpy()).to_frame().index.equals(pd.RangeIndex(151))
    record = pickle.loads(pickle.dumps(result)).to_dict()
    assert json.loads(json.dumps(record, allow_nan=False)) == result.to_dict()
    with pytest.raises(FrozenInstanceError):
        result.anything = 1


@every_result
def test_a_plot_draws_what_the_frame_holds(make):
    result = make(Y.to_period("D"))
    figure, frame = result.plot(figure=Figure()), result.to_frame().select_dtypes(float)
    figure.draw_without_rendering()
    drawn = [line.get_ydata() for panel in figure.axes for line in panel.lines if len(line.get_ydata()) > 2]
    for name in ("path", "threshold") if make is MAKERS["panel"] else frame:
        assert any(np.array_equal(frame[name], line, equal_nan=True) for line in drawn), name


@pytest.mark.parametrize("name", [name for name in MAKERS if name != "profile"])
def test_a_notebook_shows_what_is_printed_and_labels_stay_text(name):
    result = MAKERS[name](Y.set_axis([f"<b>&{n}" for n in range(151)]))
    shown = " ".join(ElementTree.fromstring(result._repr_html_()).itertext())
    assert shown.split() == repr(result).split()
    assert "<b>&" in shown


def test_a_frame_holds_the_path_and_its_threshold_at_the_level_asked_for():
    result = stadf.gstadf(Y)
    np.testing.assert_array_equal(result.to_frame(0.01).T, [Y, result.path, result.critical_path(0.01)])


def test_a_series_named_like_a_column_of_the_frame_is_kept():
    frame = stadf.panel_gsadf({"path": Y, "b": Y + walk(150)}, draws=19).to_frame()
    assert list(frame) == ["path", "threshold", "series path", "b"]


def test_nothing_calls_a_collapsed_rise_current(shared):
    y = np.log(pd.read_csv(shared / "cases/files/live_after_crash.csv", index_col=0, parse_dates=True).close)
    live = stadf.live_tadf(y)
    assert repr(live).startswith("Live TADF rejects at 5%, but the rise has fallen back")
    assert "2024-01-06; 29% of the rise is gone since" in repr(live)
    assert live.retraced == stadf.summary(y).retraced.item() == (y.max() - y.iloc[-1]) / (y.max() - y.iloc[0])
    for result in (live, stadf.gstadf(y), stadf.panel_gstadf({"a": y, "b": 2 * y}, draws=199)):
        episode = result.episodes()[-1]
        assert (episode.end, episode.direction, episode.ongoing) == (y.index[-1], "up", False)
    at_the_top = stadf.live_tadf(y[: y.idxmax()])
    assert at_the_top.episodes()[-1].ongoing
    assert "rise" not in repr(at_the_top)


def test_a_crash_too_short_to_date_is_not_called_a_bubble_to_the_end():
    y = walk(300, 3) + np.concatenate([rise(270, 200, 100), 100 + np.arange(1, 31) * 3])
    y[-8:] -= np.arange(1, 9) * 9
    found = stadf.date_bubble(y, trim=0.2)
    assert found.model == 1
    assert "a fall that is too short to date" in repr(found)
    assert "to the end" not in repr(found) + found.shape
