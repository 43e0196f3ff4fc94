import numpy as np
import pandas as pd
import pytest

from stadf.report.charts.file_time_axis import Timeline
from stadf.report.pages.file import render_file_page
from stadf.report.text.formats import pvalue
from stadf.stats.methods.run_all import run_all
from tests.support.page_text import Page

NOISE = np.random.default_rng(3).normal(0, 0.01, 120)
SURGE = np.append(np.zeros(80), 0.005 * np.exp(np.arange(40) / 13))
DAYS = pd.date_range("2021-01-01", periods=120)


def page_of(steps, index=DAYS):
    prices = pd.Series(100 * np.exp(steps.cumsum()), index)
    results = run_all(np.log(prices))
    html = render_file_page("<i>a.csv", "Read column <close>.", prices, np.log(prices), results, None)
    return Page(html), results


def test_the_page_gives_the_verdict_and_every_test():
    page, results = page_of(NOISE + SURGE)
    assert "Rising explosively at the end of the sample" in page.text
    assert all(text in page.text for text in ("<i>a.csv", "Read column <close>.", "30 Apr 2021, ongoing"))
    assert sum(svg.get("role") == "img" for svg in page.all("svg")) == 4
    assert sum(cell.get("scope") == "row" for cell in page.all("th")) == len(results)
    for test in results.values():
        assert f"{pvalue(test.pvalue)}{'*' * test.rejects()} {test.statistic:.2f}" in page.text


@pytest.mark.parametrize(
    ("steps", "headline"),
    [
        (-0.001 - SURGE + NOISE / 20, "An explosive fall survives the correction"),
        (NOISE + 0.5 * (np.arange(120) == 117) * -1, "No evidence survives the correction"),
        (np.diff(NOISE, prepend=0), "No test finds a bubble"),
    ],
)
def test_other_verdicts(steps, headline):
    assert headline in page_of(steps)[0].text


@pytest.mark.parametrize(
    ("index", "end"),
    [
        (pd.RangeIndex(120), "row 119"),
        (pd.date_range("2021-01-01", periods=120, freq="h", tz="UTC"), "5 Jan 2021 23:00"),
        (pd.date_range("2021-01-01", periods=120, freq="min"), "1 Jan 2021 01:59"),
    ],
)
def test_rows_need_not_be_days(index, end):
    assert f"to {end}, ongoing" in page_of(NOISE + SURGE, index)[0].text
    timeline = Timeline(index)
    assert (timeline.at(index[0]), len(timeline.ticks) >= 2) == (0, True)
    assert timeline.at(index[-1]) == pytest.approx(1, abs=0.01)
