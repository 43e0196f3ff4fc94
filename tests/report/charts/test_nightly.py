from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stadf.model.night import Breadth, Evidence
from stadf.model.records import Prices, Status
from stadf.report.charts import nightly
from stadf.report.charts.axes import Calendar, Scale
from stadf.report.charts.shapes import Curve, strokes
from stadf.report.charts.svg import svg
from stadf.report.nightly.view import View
from stadf.settings import Method
from tests.support.made_up_nights import DAY, ago, asset, night


def prices(offsets, closes):
    days = np.array([ago(k) for k in offsets], dtype="datetime64[D]")
    return Prices(days, np.array(closes, float), np.array(closes, float))


@given(st.floats(1e-12, 1e9), st.sampled_from([1, 1.001, 1.3, 2, 5, 7, 40, 1e3, 1e7]), st.booleans())
def test_price_labels_say_where_they_stand(low, ratio, log):
    scale = Scale.around(np.array([low, low * ratio]), log)
    ticks = scale.ticks()
    assert 2 <= len(ticks) <= 6
    for tick in ticks:
        assert -1e-9 <= tick.at <= 1 + 1e-9
        assert scale.at(float(tick.label.replace(",", ""))) == pytest.approx(tick.at, abs=0.01)


@given(st.dates(date(2009, 1, 1), date(2040, 1, 1)), st.integers(1, 400) | st.integers(1, 40_000))
def test_any_period_has_a_few_day_labels(last, length):
    places = [tick.at for tick in Calendar(last - timedelta(length), last).ticks()]
    assert 2 <= len(places) <= 5
    assert min(np.diff(places)) > 0.15


def test_month_labels_sit_on_the_first_of_their_month():
    ticks = Calendar(date(2020, 2, 21), DAY).ticks()
    assert [(round(tick.at * 365), tick.label) for tick in ticks] == [
        (40, "Apr"),
        (131, "Jul"),
        (223, "Oct"),
        (315, "2021"),
    ]


def test_the_shading_is_the_run_up_and_the_mark_the_opening():
    chart = View(night(asset("X", "alert"))).rows[0].price_chart
    assert chart.bands[0][:2] == pytest.approx((305 / 365, 1))
    assert chart.marks[0].at == pytest.approx(345 / 365)


def test_a_price_chart_shows_no_later_day_and_bridges_no_long_gap():
    known = prices([40, 39, 35, 2, 1, 0, -1], [1, 2, 3, 4, 5, 6, 999])
    chart = nightly.price_chart("X", known, ago(365), DAY, None, Method())
    assert [len(x) for x, _ in strokes(chart.lines[0])] == [3, 3]
    assert "to 6.000 on 20 Feb 2021" in chart.alt


def test_thinning_keeps_a_one_day_spike():
    y = np.full(50_001, 0.5)
    y[[777, 31_313]] = 1, 0
    [(_, thin)] = strokes(Curve(np.linspace(0, 1, len(y)), y, "main"))
    assert (len(thin) < 500, thin.min(), thin.max()) == (True, 0, 1)


def test_evidence_stands_against_its_thresholds_and_skips_untested_nights():
    past = [Evidence(ago(k), Status.CLEAR, p, p) for k, p in ((3, 0.05), (2, None), (1, 0.01), (0, 0.001))]
    chart = nightly.evidence_chart(past, DAY, Method())
    (_, [watch]), (_, [alert, tonight]) = strokes(chart.lines[-1])
    assert (alert, watch) == pytest.approx(chart.thresholds)
    assert 1 > tonight > alert > watch > 0


def test_breadth_is_a_share_of_the_tested_assets():
    chart = nightly.breadth_chart(
        [Breadth(ago(2), 10, 1, 0), Breadth(ago(1), 0, 0, 0), Breadth(DAY, 4, 1, 1)], DAY
    )
    assert chart.note == "50% on 20 Feb 2021. Since 18 Feb 2021 it has ranged from 10% to 50%."
    assert len(strokes(chart.lines[-1])) == 2
    assert nightly.breadth_chart([Breadth(DAY, 4, 1, 1)], DAY) is None


def test_the_profile_names_its_most_volatile_stretch():
    eta = np.append(np.linspace(0, 0.3, 81), np.linspace(0.3, 1, 21)[1:])
    assert "holds 70%" in nightly.variance_chart(np.linspace(0, 1, 101), eta, ()).note


@pytest.mark.parametrize("closes", [[5.0], [5.0, 5.0], [1e-30, 1e30], [-1.0, 2.0]])
def test_odd_prices_still_draw(closes):
    chart = nightly.price_chart("X", prices(range(len(closes))[::-1], closes), ago(9), DAY, None, Method())
    assert 0 < chart.dot[1] < 1
    assert "nan" not in svg(chart)
