"""`stadf test` on a rise that has collapsed, and on a file of several series."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import stadf
from stadf.flows.cli import execute
from stadf.report.pages.file_bubble_dates import bubble_if_rejected, fit_bubble, rise_from, settled
from tests.support.page_text import Page

CRASH = Path(__file__).with_name("research") / "live_after_crash.csv"
DAYS = pd.date_range("2021-01-01", periods=120)
CURRENT = ("under way", "Rising", "rising", "rise since", "bubble to the end")


def walk(seed, drift=0.0):
    return pd.Series(100 * np.exp((np.random.default_rng(seed).normal(0, 0.01, 120) + drift).cumsum()), DAYS)


RISING = walk(3, np.append(np.zeros(80), 0.005 * np.exp(np.arange(40) / 13)))
FRAME = pd.DataFrame({"<i>UP": RISING, "CALM": walk(0), "LATE": walk(1)[20:], "PEG": 1.0})


@pytest.fixture
def call(tmp_path, capsys):
    """The status, the output and the page's text."""

    def call(prices, *flags):
        path, page = tmp_path / "prices.csv", tmp_path / "page.html"
        if isinstance(prices, Path):
            path = prices
        else:
            prices.rename_axis("date").to_csv(path)
        status = execute(["test", str(path), "--html", str(page), "--home", str(tmp_path), *flags])
        printed, said = capsys.readouterr()
        return status, printed or said, Page(page.read_text()).text if page.exists() else ""

    return call


def test_a_collapsed_rise_is_never_called_current(call):
    _, printed, page = call(CRASH)
    assert "peaked on 2024-01-06, and the last price is 55% below that peak" in printed
    assert "Rose explosively, then fell 55%" in page
    assert re.findall(r"(Rise|Fall) [\w ]+ to 5 Feb 2024, (ongoing|but the price has fallen)", page) == [
        ("Fall", "ongoing"),
        ("Rise", "but the price has fallen"),
    ]
    assert [words for words in CURRENT if words in printed + page] == []


@pytest.mark.slow
def test_bitcoin_in_february_2018(call, shared):
    _, printed, page = call(shared / "data/coinmetrics/btc.csv", "--to", "2018-02-05")
    assert "peaked on 2017-12-16, and the last price is 65% below that peak" in printed
    assert [words for words in CURRENT if words in printed + page] == []


def test_a_crash_too_short_for_a_regime_of_its_own(call):
    prices = RISING.copy()
    prices.iloc[-1] = prices.iloc[-2] * 0.68
    _, printed, page = call(prices, "--json")
    found = json.loads(printed)
    assert found["rise_under_way"] is False and '"ongoing": true' not in printed
    assert [words for words in CURRENT if words in page + found["bubble"]["dates"]["shape"]] == []


def test_a_large_rise_is_over_once_it_bursts_though_little_of_it_is_undone():
    prices = pd.Series(np.append(np.exp(np.arange(119) ** 2 / 2000), 1), DAYS)
    prices.iloc[-1] = prices.iloc[-2] * 0.69
    assert rise_from(DAYS[0], prices) == (DAYS[0], DAYS[-2], pytest.approx(0.31), True)
    assert not settled([stadf.Episode(DAYS[9], DAYS[-2], DAYS[-1], 111, "up", True)], prices)[0].ongoing
    prices.iloc[-1] = prices.iloc[-2] * 0.9
    assert not rise_from(DAYS[0], prices).is_over


def test_a_series_that_rejects_gets_the_librarys_dates_and_the_root_of_its_prices(call):
    _, printed, page = call(RISING, "--json")
    found, dates = json.loads(printed), stadf.date_bubble(np.log(RISING))
    root = stadf.explosive_root(RISING[dates.start : dates.peak])
    assert (found["rise_under_way"], found["bubble"]["dates"]["start"]) == (True, str(dates.start.date()))
    assert found["bubble"]["root"]["doubling_time"] == pytest.approx(root.doubling_time)
    assert f"the price doubled every {root.doubling_time:.0f} days" in page


def test_only_a_rise_is_dated_and_one_that_volatility_explains_is_doubted():
    quiet = dict.fromkeys(("p_sadf", "p_gsadf", "p_stadf", "p_gstadf", "p_corrected", "p_live"), 0.5)

    def dated(direction, **pvalues):
        return bubble_if_rejected(RISING, np.log(RISING), "daily", quiet | pvalues, direction)

    assert dated("up") is None and dated("down", p_corrected=0.01, p_gsadf=0.01) is None
    assert dated("up", p_corrected=0.01).note == dated("down", p_live=0.01).note == ""
    assert "does not survive" in dated("up", p_gsadf=0.01).sentences(str)[-1]


def test_a_sample_too_short_to_date_says_so_and_a_month_counts_as_one():
    assert "too short to date" in fit_bubble(RISING[-40:], np.log(RISING[-40:]), "daily").sentences(str)[0]
    assert fit_bubble(RISING, np.log(RISING), "monthly").doubling.endswith(" months")


def test_several_series_get_the_summary_and_the_panel_tests(call):
    status, printed, page = call(FRAME, "--json")
    found, logs = json.loads(printed), np.log(FRAME)
    rows = {row["symbol"]: row for row in found["summary"]}
    expected = stadf.summary(logs).set_axis(FRAME.columns.str.upper())
    for name in ("<I>UP", "CALM", "LATE"):
        assert rows[name]["gstadf"] == pytest.approx(expected.gstadf[name])
        assert rows[name]["observations"] == expected.observations[name]
    assert (rows["<I>UP"]["finding"], rows["<I>UP"]["bubble"]["root"]["unit"]) == (
        "rising at the end",
        "days",
    )
    assert (status, rows["PEG"]["finding"], "constant" in rows["PEG"]["note"]) == (0, "not tested", True)
    together = logs.drop(columns="PEG").dropna()
    for name in ("panel_gsadf", "panel_gstadf"):
        assert found["panel"][name]["statistic"] == pytest.approx(getattr(stadf, name)(together).statistic)
    told = ("leaves out 20 dates", "LATE has the fewest", "Left out, as untested: PEG", "PEG was not tested")
    for text in (page, call(FRAME)[1]):
        assert all(words in text for words in (*told, "<I>UP", "Panel GSTADF", "doubled every"))


def test_series_that_cannot_be_a_panel_still_get_their_summary(call):
    status, printed, page = call(pd.DataFrame({"A": walk(0)[:60], "B": walk(1)[60:]}))
    assert status == 0 and all("they share 0 dates" in text for text in (printed, page))
    assert "only CALM could be tested" in call(FRAME[["CALM", "PEG"]])[1]
    status, said, _ = call(FRAME, "--from", "2021-04-20")
    assert (status, "No series can be tested" in said) == (2, True)
