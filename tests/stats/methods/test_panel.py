"""The panel tests and the summary."""

import numpy as np
import pandas as pd
import pytest

import stadf
from benchmarks import panel_calibration
from stadf import OptionError, SampleError
from stadf.stats.nulls.draws import shared_sign_flips, sieve_bootstraps
from tests.support.made_up_series import SMOOTH, TICKED, dated, make, rise, walk
from tests.support.plain import panels_and_dating as plain_panels_and_dating

FRAME = pd.DataFrame({name: dated(walk(120, seed) + rise(120, 30, 25)) for seed, name in enumerate("abc")})
both_tests = pytest.mark.parametrize("test", [stadf.panel_gsadf, stadf.panel_gstadf])


def with_values(rows, value):
    frame = FRAME.copy()
    frame.iloc[rows, 1] = value
    return frame


def filled(result):
    return result.path.fillna(-np.inf).to_numpy()


@pytest.mark.parametrize(("size", "m", "lags"), [(30, 4, 0), (35, 13, 0), (36, 36, 0), (30, 14, 2)])
def test_the_gsadf_path_is_the_mean_of_the_best_regressions(size, m, lags):
    columns = [make(kind, size, size) for kind in SMOOTH + TICKED]
    result = stadf.panel_gsadf(np.transpose(columns), min_window=m, lags=lags, draws=19)
    expected = plain_panels_and_dating.panel_adf_path(columns, m, lags)
    np.testing.assert_allclose(filled(result), expected, atol=1e-8)
    assert (result.statistic, result.peak) == (pytest.approx(expected.max()), expected.argmax())


def test_a_quiet_window_keeps_its_digits_beside_a_huge_bubble():
    columns = [stadf.simulate(60, growth=1.0, start=0.1, end=0.5, seed=seed) for seed in (0, 1)]
    result = stadf.panel_gsadf(np.transpose(columns), min_window=8, draws=19)
    paths = [stadf.gsadf(y, min_window=8, calibration="sign-flip", draws=19).path for y in columns]
    np.testing.assert_allclose(result.path[40:], np.mean(paths, axis=0)[40:], rtol=1e-6)


@pytest.mark.parametrize("options", [{}, {"kernel": "gaussian", "bandwidth": 0.2, "lags": 1}])
def test_the_gstadf_path_is_the_mean_of_paths_on_the_calendar(options):
    columns = [make(kind, 70, 5) for kind in SMOOTH]
    result = stadf.panel_gstadf(np.transpose(columns), min_window=12, draws=19, **options)
    expected = np.mean(
        [plain_panels_and_dating.calendar_tadf_path(y, 12, **options) for y in columns], axis=0
    )
    np.testing.assert_allclose(filled(result), expected, atol=1e-8)


@pytest.mark.parametrize("calibration", ["sign-flip", "log-sign-flip"])
def test_a_panel_of_copies_is_the_test_of_one_series(calibration):
    prices = np.exp(0.03 * make("heavy", 150, 2))
    alone = stadf.gstadf(prices, calibration=calibration, draws=99, seed=4)
    copies = stadf.panel_gstadf({"a": prices, "b": 7 * prices}, calibration=calibration, draws=99, seed=4)
    assert (copies.statistic, copies.pvalue) == (pytest.approx(alone.statistic), alone.pvalue)
    assert copies.critical_values == pytest.approx(alone.critical_values)


def test_every_series_takes_the_same_signs_in_every_block(monkeypatch):
    monkeypatch.setattr("stadf.stats.nulls.draws.BLOCK_VALUES", 500)
    rows = [walk(50, 0), walk(50, 1)]
    signs = np.diff(np.concatenate(list(shared_sign_flips(rows, False, 19, 0)))) / np.diff(rows)
    np.testing.assert_allclose(signs[:, 0], np.sign(signs[:, 1]))
    assert len(np.unique(signs[:, 0].round(), axis=0)) == 19


@pytest.mark.parametrize("lags", [0, 2])
def test_the_sieve_gives_every_series_its_own_residuals_from_the_same_dates(lags):
    rows = np.array([walk(50, 0), walk(50, 1)])
    dates = []
    for y, drawn in zip(rows, next(sieve_bootstraps(rows, lags, 1, 0))[0], strict=True):
        own, new = (np.lib.stride_tricks.sliding_window_view(np.diff(v), lags + 1) for v in (y, drawn))
        design = np.column_stack([np.ones(len(own)), own[:, :-1]])
        fit = np.linalg.lstsq(design, own[:, -1])[0]
        gaps = np.abs((new[:, -1] - new[:, :-1] @ fit[1:])[:, None] - (own[:, -1] - design @ fit))
        assert gaps.min(axis=1).max() < 1e-10
        dates.append(gaps.argmin(axis=1).tolist())
    assert dates[0] == dates[1] != sorted(dates[0])


@both_tests
@pytest.mark.parametrize(("sign", "direction"), [(1, "up"), (-1, "down")])
def test_a_shared_move_is_found_and_dated(test, sign, direction):
    result = test(sign * FRAME, draws=99)
    episode = result.episodes()[-1]
    assert (result.rejects(), result.direction, result.columns) == (True, direction, ("a", "b", "c"))
    assert (episode.direction, episode.ongoing, episode.end) == (direction, True, FRAME.index[-1])
    assert FRAME.index[80] < episode.start <= result.peak == result.path.idxmax()


@both_tests
def test_units_and_order_of_columns_change_nothing_and_the_seed_does(test):
    first = test(FRAME, draws=99)
    moved = test((FRAME * [1e-9, 1, 1e9] + [0, 1e4, 0])[["c", "a", "b"]], draws=99)
    assert moved.critical_values == pytest.approx(first.critical_values)
    assert moved.statistic == pytest.approx(first.statistic)
    assert test(FRAME, draws=99, seed=1).critical_values != pytest.approx(first.critical_values)


@pytest.mark.slow
@both_tests
def test_a_null_panel_crosses_the_critical_path_about_as_often_as_its_level(test):
    panels = stadf.simulate(60, count=600, seed=0).reshape(200, 3, 61)
    frames = [test(y.T, draws=39, seed=seed).to_frame(0.1)[30:] for seed, y in enumerate(panels)]
    assert 0.06 < np.mean([frame.path > frame.threshold for frame in frames]) < 0.14


@both_tests
@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (with_values(slice(0, 10), np.nan), "Column 'b'.*from 2020-01-11 to 2020-04-30.*111 rows.*dropna"),
        (with_values(slice(-1, None), np.nan), "Column 'b'.*to 2020-04-29"),
        (with_values(50, np.nan), "Column 'b'.*NaN at 2020-02-20.*Drop those rows"),
        (with_values(50, np.nan).astype("Float64"), "Column 'b'.*NaN at 2020-02-20"),
        (with_values(50, np.inf).to_numpy(), "Column 1.*infinite at 50"),
        (with_values(slice(None), 2.0), "Column 'b'.*constant at 2"),
        (with_values(slice(None), np.nan), "Column 'b'.*empty"),
        (with_values(slice(None), np.arange(121.0)), "Column 'b'.*no noise"),
        (FRAME.reset_index(names="day"), "Column 'day'.*set_index"),
        (FRAME.assign(b="n/a"), "Column 'b'.*does not hold numbers"),
        (FRAME[["b"]], "only the column 'b'.*stadf.gs"),
        (FRAME.b, "only the column 'b'"),
        (FRAME[["a", "b", "b"]], "Two columns are named 'b'"),
        (FRAME[::-1], "out of order"),
        (FRAME.T, "3 rows and 121 columns.*transpose"),
        ({"a": walk(50), "b": walk(60)}, "do not form a table"),
        (np.zeros((40, 2, 2)), "do not form a table"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_panel_is_refused_by_its_column(test, frame, message):
    with pytest.raises(SampleError, match=message):
        test(frame)


def test_flipping_log_returns_names_the_column_that_is_not_positive():
    with pytest.raises(SampleError, match=r"Column 'b'.*positive prices"):
        stadf.panel_gstadf(np.exp(with_values(9, -np.inf) / 50), calibration="log-sign-flip")


def test_the_summary_tests_each_column_over_its_own_dates():
    frame = with_values(slice(0, 20), np.nan)
    table = stadf.summary(frame, draws=99)
    for name in frame:
        y, row = frame[name].dropna(), table.loc[name]
        assert (row.start, row.end, row.observations, row.note) == (y.index[0], y.index[-1], len(y), "")
        for test in ("sadf", "gsadf", "stadf", "gstadf"):
            result = getattr(stadf, test)(y)
            assert (row[test], row[f"p_{test}"]) == (result.statistic, result.pvalue)
        assert row.p_corrected == stadf.corrected_tadf(y, draws=99).pvalue
        assert row.p_live == stadf.live_tadf(y, draws=99).pvalue


def test_the_summary_keeps_a_row_and_a_reason_for_what_it_cannot_test():
    frame = with_values(50, np.nan).assign(c=1.0, text="x", young=FRAME.a[-10:], line=np.arange(121))
    table = stadf.summary(frame, draws=19)
    assert list(table.index) == list(frame)
    reasons = {"b": "NaN at", "c": "constant", "text": "numbers", "young": "too short", "line": "no noise"}
    assert all(reason in table.note[name] for name, reason in reasons.items())
    assert table.drop(index="a", columns="note").isna().all(axis=None)
    with pytest.raises(SampleError, match=r"No column can be tested\. Column 'b'"):
        stadf.summary(frame.drop(columns="a"))
    with pytest.raises(OptionError, match="Column 'a': min_window"):
        stadf.summary(frame, min_window=500)


@pytest.mark.parametrize("y", [FRAME.a, FRAME.a.to_numpy(), FRAME.a.tolist()], ids=type)
def test_the_summary_of_one_series_is_one_row(y):
    assert stadf.summary(y, draws=19).gstadf.tolist() == [stadf.gstadf(y).statistic]


@pytest.mark.slow
def test_the_panel_tests_keep_their_size(shared):
    returns = panel_calibration.real_returns(shared / "data/coinmetrics")
    for name, (scenario, tests) in panel_calibration.panel_nulls(returns).items():
        for test in tests:
            assert 0.035 <= panel_calibration.panel_rate(test, scenario, 2000) <= 0.065, (name, test)
