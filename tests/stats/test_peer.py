"""Panels, dates, roots and alarms on real prices, beside the output of pyexuber 0.1.0."""

from dataclasses import replace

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


@pytest.mark.slow
@pytest.mark.parametrize("emphasis", [0, 2])
def test_the_lbi_monitor_and_its_alarm(exuber, frame, emphasis):
    for _, y in frame.items():
        theirs = exuber.monitor_lbi(y.to_numpy(), r_star=100, c_bar=emphasis)
        ours = stadf.monitor(y, training=100, method="lbi", emphasis=emphasis)
        assert (ours.alarm, ours.boundary.iloc[-1]) == (label(y, theirs.alarm[0] + 1), theirs.boundary)
        np.testing.assert_allclose(ours.path.dropna(), theirs.stat[:, 0], rtol=0, atol=1e-6)


@pytest.mark.slow
def test_the_cobubble_statistic_lag_and_critical_value(exuber, frame):
    ratios = []
    for seed, (_, y) in enumerate(frame.drop(columns="btc").items()):
        theirs = exuber.cobubble_test(y.to_numpy(), frame.btc.to_numpy(), nboot=1999, seed=seed)
        ours = stadf.cobubble(y, frame.btc, draws=1999, seed=seed)
        assert (ours.statistic, ours.lag) == pytest.approx((theirs.S, theirs.lag), abs=1e-6)
        ratios.append(ours.critical_value() / theirs.cv)
    assert np.mean(ratios) == pytest.approx(1, abs=0.05)


@pytest.mark.slow
def test_the_familywise_path_and_threshold(exuber, frame):
    y = frame.btc.to_numpy()
    path = stadf.familywise_gsadf(y, min_window=34, draws=19).path
    np.testing.assert_allclose(path.dropna(), exuber.radf(y, minw=34).bsadf[:, 0], rtol=0, atol=1e-6)
    # pyexuber draws from the first `tb` values alone, so the two are given no more.
    ours = stadf.familywise_gsadf(y[:58], horizon=24, min_window=34, draws=49_999)
    theirs = exuber.radf_wb_ps_cv(y[:58], minw=34, tb=58, nboot=10_000, seed=0)
    # The gap has a standard error of about 0.03.
    assert ours.threshold == pytest.approx(theirs.gsadf_cv[0, 1], abs=0.1)


@pytest.mark.slow
def test_the_dates_of_several_bubbles_given_the_same_episodes(exuber, frame):
    table = exuber.radf_mc_cv(301, nrep=100, seed=0)
    table = replace(table, gsadf_cv=table.gsadf_cv - 9)
    for _, y in frame.items():
        stamped = exuber.datestamp(exuber.radf(y.to_numpy()), table, min_duration=6).get("series1", [])
        episodes = [(y.index[one.start], y.index[one.start + one.duration - 1]) for one in stamped]
        theirs = exuber.dating_hlw(y.to_numpy(), cv=table, min_duration=6).episodes["series1"]
        ours = stadf.date_bubbles(y, episodes=episodes, trim=0.1)
        assert [(one.model, one.start, one.peak, one.end) for one in ours] == [
            (one.model, *(label(y, at) for at in (one.origination, one.collapse, one.recovery)))
            for one in theirs
        ]


def test_figures_that_pyexuber_gave(closes):
    prices = pd.DataFrame({coin: closes(coin) for coin in ("btc", "eth", "ltc", "xrp", "xmr")})
    logs = np.log(prices[:"2018-06-01"][-601:])
    assert stadf.panel_gsadf(logs, draws=19).statistic == pytest.approx(2.38702217159, abs=1e-9)
    y = logs.btc.to_numpy()[-401:]
    dates = stadf.date_bubble(y)
    assert (dates.model, dates.start, dates.peak) == (2, 204, 224)
    assert stadf.explosive_root(y[:200]).interval == pytest.approx((1.00004226822, 1.00170444641), abs=1e-9)
    assert stadf.monitor(y, training=100).alarm == 233


def test_figures_that_pyexuber_gave_for_linked_and_several_bubbles(closes):
    btc, eth = (closes(coin)[:"2018-06-01"].to_numpy() for coin in ("btc", "eth"))
    y, x = np.log(btc[-400:]), np.log(eth[-400:])
    linked = stadf.cobubble(y, x, draws=19)
    assert (linked.statistic, linked.lag) == pytest.approx((6.25322343767, -6), abs=1e-9)
    watch = stadf.monitor(y, training=100, method="lbi")
    assert (watch.alarm, watch.path[399]) == pytest.approx((232, 0.91751294), abs=1e-8)
    episodes = [(173, 186), (310, 357), (401, 437), (466, 497), (499, 545), (547, 555)]
    found = stadf.date_bubbles(btc[-700:], episodes=episodes, trim=0.1)
    dates = [(4, 156, 186, 211), (4, 318, 344, 361), (2, 382, 397, None), (3, 521, 553, None)]
    assert [(one.model, one.start, one.peak, one.end) for one in found] == dates
