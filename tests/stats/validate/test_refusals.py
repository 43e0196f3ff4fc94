"""Series that would give a wrong result: those with no noise, and those that run backward."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

import stadf
from stadf import SampleError
from stadf.stats.kernels.noise import has_noise
from stadf.stats.validate.series import checked
from tests.support.made_up_series import SMOOTH, TICKED, make, walk

T = np.arange(1.0, 401)
FORMULAS = {
    "line": T,
    "falling line": 1000 - 0.37 * T,
    "line in cents": np.round(100 + T / 3, 2),
    "line in single precision": (100 + T / 7).astype(np.float32),
    "log of a line": np.log(1 + T),
    "exponential": 1.02**T,
    "decay": 1 + 0.9**T,
    "cubic": 1e8 + (T - 200) ** 3,
    "logistic": 1 + 1 / (1 + np.exp(10 - T / 20)),
    "tent": 300 - np.abs(T - 250),
    "step": np.repeat([1.0, 2.0], 200),
    "zigzag": np.tile([1.0, 2.0], 200),
    "sine": 2 + np.sin(T / 5),
}
NAMES = (
    "sadf", "gsadf", "stadf", "gstadf", "live_tadf", "corrected_tadf", "sign_sadf", "sign_gsadf", "bz", "sbz",
    "sign_union", "run_all", "variance_profile", "date_bubble", "monitor", "summary",
)  # fmt: skip
DAYS = pd.date_range("1999-11-03", periods=200)
HOURS = pd.date_range("2023-07-01 05:00", periods=200, freq="h")
MONTHS = pd.period_range("1960-03", periods=200, freq="M")
QUARTERS = pd.period_range("1960Q2", periods=200, freq="Q")
DAY_FORMATS = (
    "%Y-%m-%d",
    "%Y%m%d",
    "%m/%d/%Y",
    "%d/%m/%Y",
    "%d.%m.%y",
    "%b %d, %Y",
    "%d-%b-%y",
    "%Y年%m月%d日",
)
INDEXES = {
    **{form: DAYS.strftime(form) for form in DAY_FORMATS},
    **{form: HOURS.strftime(form) for form in ("%Y-%m-%dT%H:%M:%SZ", "%m/%d/%Y %I:%M %p", "%H:%M")},
    **{form: MONTHS.strftime(form) for form in ("%Y-%m", "%YM%m", "%b %Y", "%b-%y", "%m/%Y", "%Y.%m")},
    **{form: QUARTERS.strftime(form) for form in ("%YQ%q", "%Y Q%q", "Q%q %Y", "%Y:%q")},
    "weeks": pd.date_range("2020-01-06", periods=200, freq="W").strftime("%G-W%V"),
    "unpadded": pd.Index([f"{day.year}/{day.month}/{day.day}" for day in DAYS]),
    "another language": MONTHS.strftime("mois %m de %Y"),
    "periods": MONTHS,
    "dates": pd.Index(DAYS.date),
    "times": pd.Index(HOURS.time),
    "durations": DAYS - DAYS[0],
    "categories": pd.CategoricalIndex(DAYS.strftime("%Y-%m-%d")),
    "year and month": pd.MultiIndex.from_arrays([["btc"] * 200, MONTHS.year, MONTHS.month]),
    "years": pd.Index(np.arange(1821, 2021)),
    "decimal years": pd.Index(1990 + np.arange(200) / 12),
    "digits": DAYS.strftime("%Y%m%d").astype(int),
    "unix time": pd.Index(1_600_000_000_000 + 86_400_000 * np.arange(200)),
    "day numbers": pd.Index(45_000 + np.arange(200), name="Date"),
}


@pytest.mark.parametrize("name", FORMULAS)
def test_a_series_with_no_noise_is_refused_by_every_test(name):
    nightly = [partial(test, scale="level") for test in (stadf.screen, stadf.second_opinions)]
    for test in [*(getattr(stadf, name) for name in NAMES), *nightly]:
        with pytest.raises(SampleError, match="no noise"):
            test(FORMULAS[name])


def test_the_nightly_screen_refuses_a_line_after_taking_its_logs():
    with pytest.raises(SampleError, match="no noise"):
        stadf.screen(T, scale="log")


def test_noise_counts_however_short_the_sample_or_large_its_bubble():
    assert all(has_noise(make(kind, 30, seed)) for kind in SMOOTH + TICKED for seed in range(300))
    assert stadf.gstadf(stadf.simulate(400, growth=0.2, start=0.05, end=1, seed=0)).rejects()
    assert stadf.gstadf(T + np.diff(walk(400))).rejects()


def test_a_stale_quote_whose_few_moves_happen_to_be_smooth_is_tested():
    y = np.cumsum([50, 0.3, 1.5, 0.9, 0.6, -0.1, -1.1, -1.5, *[0] * 23])
    assert not has_noise(y - y[0])
    assert not stadf.gsadf(y).rejects()


@pytest.mark.slow
def test_no_real_window_that_moves_twice_is_taken_for_a_formula(shared):
    for path in sorted(shared.glob("data/[bc]*/*.csv")):
        closes = pd.read_csv(path)["close"].to_numpy(float)
        for values in (closes[closes > 0], np.log(closes[closes > 0])):
            for size in (30, 120, 365):
                for start in range(len(values) - size):
                    y = values[start : start + size + 1]
                    if not has_noise(y - y[0]) and np.count_nonzero(np.diff(y)) > 1:
                        checked(y)


@pytest.mark.parametrize("name", INDEXES)
def test_dates_in_any_spelling_must_ascend(name):
    y = pd.Series(walk(199), index=INDEXES[name])
    assert stadf.gstadf(y).statistic == stadf.gstadf(y.to_numpy()).statistic
    with pytest.raises(SampleError, match="oldest first"):
        stadf.gstadf(y.iloc[::-1])


def test_dates_that_were_sorted_as_text_are_refused():
    with pytest.raises(SampleError, match="parse the dates"):
        stadf.gstadf(pd.Series(walk(199), index=INDEXES["%m/%d/%Y"]).sort_index())


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(199, -1, -1),
        pd.RangeIndex(2000, 1800, -1),
        pd.Index(np.arange(200)[::-1].tolist()),
        pd.Index([f"row {n}" for n in range(200, 0, -1)]),
        HOURS.strftime("%Y-%m-%d"),
        pd.date_range("2023-10-29", periods=200, freq="10min", tz="Europe/Paris").strftime("%Y-%m-%d %H:%M"),
    ],
    ids=["rows", "rows like years", "sorted rows", "names", "one date for many hours", "clocks going back"],
)
def test_labels_that_are_not_dates_in_the_wrong_order_are_accepted(index):
    assert stadf.gstadf(pd.Series(walk(199), index=index)).statistic == stadf.gstadf(walk(199)).statistic


@pytest.mark.parametrize("name", [*NAMES, "explosive_root", "fall_odds"])
def test_a_newest_first_file_is_refused_and_its_remedy_works(shared, name):
    closes = pd.read_csv(shared / "cases/files/newest_first.csv", index_col="Date")["Close"]
    with pytest.raises(SampleError, match=r"newest first.*iloc\[::-1\]"):
        getattr(stadf, name)(closes)
    assert stadf.gstadf(closes.iloc[::-1]).direction == "up"
