"""A column of dates is never tested as a series."""

import numpy as np
import pandas as pd
import pytest

import stadf
from stadf import SampleError
from tests.support.made_up_series import walk

DAYS = pd.bdate_range("2021-01-01", periods=101)
SERIES = pd.DataFrame({"a": walk(100, 1), "b": walk(100, 2)})
STAMPS = DAYS.strftime("%Y%m%d")
COLUMNS = {
    "integers": ("date", STAMPS.astype(int)),
    "floats under any name": ("x", STAMPS.astype(float)),
    "digits": ("x", STAMPS),
    "months": ("x", pd.period_range("2001-01", periods=101, freq="M").strftime("%Y%m").astype(int)),
    "unix times": ("x", DAYS.as_unit("s").astype("int64")),
    "spreadsheet days": ("Trade Date", (DAYS - pd.Timestamp("1899-12-30")).days),
    "years and months": ("Date", [1990 + n // 12 + (n % 12 + 1) / 100 for n in range(101)]),
}


@pytest.mark.parametrize(("name", "dates"), COLUMNS.values(), ids=COLUMNS)
def test_dates_written_as_numbers_become_the_index(name, dates):
    frame = SERIES.assign(**{name: dates})
    result, expected = stadf.panel_gsadf(frame, draws=19), stadf.panel_gsadf(SERIES, draws=19)
    assert (result.statistic, result.peak) == (expected.statistic, dates[expected.peak])
    table = stadf.summary(frame, draws=19)
    assert (list(table.index), table.start["a"]) == (["a", "b"], dates[0])


@pytest.mark.parametrize("dates", [STAMPS.astype(int), DAYS], ids=["numbers", "timestamps"])
@pytest.mark.parametrize("rows", [np.arange(101)[::-1], np.r_[1, 0, 2:101], np.r_[0, 0:100]])
def test_a_column_of_dates_must_ascend(dates, rows):
    with pytest.raises(SampleError, match=r"Column 'date' holds dates .* sort_values\('date'\)"):
        stadf.summary(SERIES.assign(date=dates[rows]))


def test_beside_an_index_of_dates_they_are_refused():
    frame = SERIES.assign(date=STAMPS.astype(int)).set_axis(DAYS)
    with pytest.raises(SampleError, match="Column 'date': It holds dates"):
        stadf.panel_gsadf(frame)
    assert "It holds dates" in stadf.summary(frame, draws=19).note["date"]


def test_prices_that_only_resemble_dates_are_tested():
    won = (20_200_000 + 5000 * walk(100)).round()
    frame = pd.DataFrame({"won": won, "rupiah": 50 * won, "day": walk(100, 3)})
    assert list(stadf.summary(frame, draws=19).note) == ["", "", ""]
