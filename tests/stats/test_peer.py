"""Panels, dates, roots and alarms on real prices, beside the output of pyexuber 0.1.0."""

import numpy as np
import pandas as pd
import pytest

import stadf

COINS = ("ada", "bch", "bnb", "btc", "doge", "eos", "etc", "eth", "ltc", "xlm", "xmr", "xrp", "xtz")
ENDS = ("2018-06-01", "2019-09-01", "2021-07-01")


@pytest.fixture(scope="module")
def exuber():
    return pytest.importorskip("exuber", reason="pyexuber is installed for the benchmarks alone")


@pytest.fixture(params=[(end, scale) for end in ENDS for scale in ("log", "level")], ids=str)
def frame(request, closes):
    end, scale = request.param
    prices = pd.DataFrame({coin: closes(coin) for coin in COINS}).sort_index()[:end][-301:].dropna(axis=1)
    assert prices.shape[1] >= 5
    return np.log(prices) if scale == "log" else prices


def label(y, position):
    return None if np.isnan(position) else y.index[int(position) - 1]


@pytest.mark.slow
@pytest.mark.parametrize("lags", [0, 1])
def test_the_panel_statistic_and_its_path(exuber, frame, lags):
    theirs = exuber.radf(frame.to_numpy(), minw=34, lag=lags)
    ours = stadf.panel_gsadf(frame, min_window=34, lags=lags, draws=19)
    assert ours.statistic == pytest.approx(theirs.gsadf_panel, abs=1e-6)
    np.testing.assert_allclose(ours.path.dropna(), theirs.bsadf_panel, rtol=0, atol=1e-6)


@pytest.mark.slow
def test_the_dates_and_the_root_between_them(exuber, frame):
    for _, y in frame.items():
        theirs, ours = exuber.dating_hls(y.to_numpy()), stadf.date_bubble(y)
        dates = [label(y, position[0]) for position in (theirs.origination, theirs.collapse, theirs.recovery)]
        assert [ours.model, ours.start, ours.peak, ours.end] == [theirs.model[0], *dates]
        np.testing.assert_allclose(list(ours.bic.values()), theirs.bic[0], rtol=0, atol=1e-6)
        episode = y[ours.start : ours.peak]
        theirs, ours = exuber.rootstamp(episode.to_numpy()), stadf.explosive_root(episode)
        assert (ours.root, *ours.interval) == pytest.approx((theirs.rho, *theirs.rho_ci), abs=1e-6)
        assert ours.doubling_time == (pytest.approx(theirs.doubling_time) if theirs.rho > 1 else None)


@pytest.mark.slow
def test_the_monitor_and_its_alarm(exuber, frame):
    for _, y in frame.items():
        theirs = exuber.monitor_cusum(y.to_numpy(), r_star=100, type="kernel")
        ours = stadf.monitor(y, training=100)
        assert ours.alarm == label(y, theirs.alarm[0] + 1)
        np.testing.assert_allclose(ours.path.dropna(), theirs.stat[:, 0], rtol=0, atol=1e-6)
        np.testing.assert_allclose(ours.boundary.dropna(), theirs.boundary[:, 0], rtol=0, atol=1e-6)


def test_figures_that_pyexuber_gave(closes):
    prices = pd.DataFrame({coin: closes(coin) for coin in ("btc", "eth", "ltc", "xrp", "xmr")})
    logs = np.log(prices[:"2018-06-01"][-601:])
    assert stadf.panel_gsadf(logs, draws=19).statistic == pytest.approx(2.38702217159, abs=1e-9)
    y = logs.btc.to_numpy()[-401:]
    dates = stadf.date_bubble(y)
    assert (dates.model, dates.start, dates.peak) == (2, 204, 224)
    assert stadf.explosive_root(y[:200]).interval == pytest.approx((1.00004226822, 1.00170444641), abs=1e-9)
    assert stadf.monitor(y, training=100).alarm == 233
