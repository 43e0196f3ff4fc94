"""The part of the scorecard that counts misses."""

import json
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import mannwhitneyu

from stadf.report.pages.scorecard import render_scorecard
from stadf.report.pages.scorecard_tables import tables
from stadf.rules.forward_returns import moves_ahead, returns_ahead
from stadf.scorecard import market_trial
from stadf.scorecard.asset_trials import liquid_days, run_trial
from stadf.scorecard.booms import count_misses
from stadf.scorecard.daily_flags import SIGNALS, Signals, boom_peaks
from stadf.scorecard.metrics import Estimate, Months, calibration_gap
from stadf.scorecard.totals import add_up
from stadf.settings import Method
from tests.support.made_up_prices import START, candles, walk


def boom(peak=4.0, trough=1.5):
    """It peaks on day 150."""
    return np.interp(np.arange(260), [0, 100, 150, 180], [1, 1, peak, trough]) * walk(260, sd=0.001)


def test_what_followed_equals_a_plain_loop_and_is_unknown_across_a_break():
    closes = walk(300, sd=0.07)
    closes[200:] *= 1000
    closes[80] /= 10
    prices = candles(closes, [50])
    sound = {n: close for n, close in enumerate(closes) if n not in (50, 80)}
    fell, rose = moves_ahead(prices, 7)
    for n, *found in zip(np.delete(np.arange(300), 50), fell, rose, strict=True):
        if n == 80 or n < 200 <= n + 30 or n + 30 >= 300:
            assert np.isnan(found).all()
        else:
            path = [sound[later] / sound[n] for later in range(n, n + 31) if later in sound]
            assert found == [min(path) <= 0.7, max(path) >= 1 / 0.7]
    assert 0 < np.nanmean(fell) < 1 and 0 < np.nanmean(rose) < 1
    assert np.nanmin(returns_ahead(prices, Method().max_gap, 30)[1]) > -0.8


def test_a_boom_is_a_tripling_and_then_a_halving_in_the_same_units():
    assert boom_peaks(candles(boom()), 7).tolist() == [150]
    spiked, split = boom(2, 1), boom(trough=3)
    spiked[150] *= 10
    split[200:] /= 1000
    for prices in (candles(boom(2.8, 1)), candles(boom(4, 2.2)), candles(spiked), candles(split, [199])):
        assert boom_peaks(prices, 7).tolist() == []


def test_the_auc_and_the_tenths_equal_plain_ones():
    rng = np.random.default_rng(0)
    days, odds = np.datetime64(START) + rng.integers(0, 700, 3000), rng.random(3000).round(2)
    fell, among = rng.random(3000) < odds / 2, np.arange(3000) < 2000
    months = Months(days, 0)
    auc, tenths = months.auc(odds, fell, among), months.tenths(odds, fell, among)
    hits, misses = odds[fell & among], odds[~fell & among]
    assert auc.value == pytest.approx(mannwhitneyu(hits, misses).statistic / len(hits) / len(misses))
    assert auc.low < auc.value < auc.high < auc.low + 0.08
    assert tenths[0].said == pytest.approx(np.sort(odds[among])[:200].mean())
    assert calibration_gap(tenths) == pytest.approx(0.25, abs=0.02)


def test_the_auc_within_a_day_compares_only_the_coins_of_one_day():
    rng = np.random.default_rng(0)
    offsets, odds = rng.integers(0, 300, 2000), rng.random(2000).round(1)
    fell, among = rng.random(2000) < odds / 2, np.arange(2000) < 1500
    months = Months(np.datetime64(START) + offsets, 0)
    wins = [
        (odds[hit] > odds[miss]) + (odds[hit] == odds[miss]) / 2
        for hit in np.flatnonzero(fell & among)
        for miss in np.flatnonzero(~fell & among & (offsets == offsets[hit]))
    ]
    auc = months.auc_within_day(odds, fell, among)
    assert auc.low < auc.value == pytest.approx(np.mean(wins))
    assert months.auc_within_day(offsets / 300, fell, among).value == 0.5
    assert months.auc_within_day(odds, fell, among & fell).value is None


def test_intervals_count_months_and_not_days():
    days = np.datetime64(START) + np.arange(3653).repeat(20)
    even = days.astype("datetime64[M]").astype(int) % 2 == 0
    share = Months(days, 0).share(even, np.ones_like(even))
    assert share.high - share.low == pytest.approx(2 * 1.96 * np.sqrt(0.25 / 120), rel=0.1)
    assert Months(days, 0).share(even, days < np.datetime64("2020-04")) == Estimate(62 / 91)
    assert Months(days, 0).share(even, np.zeros_like(even)) == Estimate()


def test_misses_add_up_as_by_hand():
    n = np.arange(400)
    days, flagged = np.datetime64(START) + n, np.zeros((len(SIGNALS), 400), bool)
    flagged[0, 60:75] = flagged[0, 95] = flagged[0, 269] = flagged[0, 301:304] = flagged[1, 300] = True
    fell, odds = np.where(n < 350, n < 70, np.nan), np.where(n < 70, 0.5, 0.1)
    coin = Signals(days, n >= 20, flagged, n == 300, odds, odds * 0, fell, 1 - fell, np.array([100, 300]))
    booms, followed, card = count_misses([coin, coin], days[[100]], 0)
    caught = {row.signal: (row.booms_flagged.value, row.median_days_before_peak) for row in booms.signals}
    assert (booms.count, booms.called_calm.value) == (4, 0.5)
    assert (caught["stadf alert"], caught["SADF rejects"]) == ((0.5, 40), (0.5, 0))
    assert (caught["surge"], caught["market alert"]) == ((0, None), (0.5, 0))
    assert booms.signals[0].days_flagged.value == 20 / 380
    alert, base = followed[0], followed[-1]
    assert (alert.days, alert.fell.value, base.days, base.rose.value) == (40, 0.5, 660, 280 / 330)
    assert (card.auc.value, card.volatility_auc.value, card.fell.value) == (1, 0.5, 50 / 330)


def test_thin_days_go_untested_and_a_leveraged_token_has_no_booms():
    prices = candles(boom() * walk(260) / 100, volumes=np.where(np.arange(260) < 150, 1, 1e8))
    assert liquid_days(prices, 1e6).tolist() == [False] * 194 + [True] * 66
    trial = run_trial("x:A/USD", prices, [30], Method(), 0, 1e6)
    assert (trial.real.tested.sum(), trial.random.tested.sum(), len(trial.signals.peaks)) == (66, 66, 0)
    assert run_trial("x:ETHUP/USD", prices, [30], Method(), 0, 1e6).signals is None


def test_shared_signs_keep_coins_moving_together():
    prices = {"a": candles(walk(100)), "b": candles(walk(100) ** 2, range(10))}
    flipped = market_trial.with_shared_signs(prices, Method(), np.random.default_rng(0))
    a, b = (np.diff(np.log(series.closes)) for series in flipped.values())
    assert b == pytest.approx(2 * a[10:])
    assert 0.3 < np.mean(a * np.diff(np.log(walk(100))) > 0) < 0.7


def test_the_page_and_the_json_hold_every_part(monkeypatch):
    monkeypatch.setattr(market_trial, "RANDOM_MARKETS", 1)
    prices = {f"x:C{n}/USD": candles(boom() * walk(260, n, 0.01)) for n in range(5)}
    market = market_trial.try_market(prices, [60], Method(), 0)
    card = add_up([run_trial("x:C0/USD", prices["x:C0/USD"], [60], Method(), 0)], market)
    plain = json.loads(json.dumps(asdict(card), allow_nan=False))
    assert plain["market"]["alerts"][0]["first"] < "2020-05-30" < plain["market"]["alerts"][0]["last"]
    assert all(table.rows for table in tables(card).values())
    page = render_scorecard(card, None)
    assert ("An alert warned of 1 of 1 boom" in page, page.count("<figure>")) == (True, 4)


def test_with_too_little_to_judge_each_part_says_why():
    prices = candles(walk(50))
    assert market_trial.try_market({"x:A/USD": prices}, [30], Method(), 0) is None
    page = render_scorecard(add_up([run_trial("x:A/USD", prices, [30], Method(), 0)]), None)
    for words in ("no misses to count", "is not known", "cannot be judged", "no verdict on the market"):
        assert words in page
    assert "<figure>" not in page


@pytest.mark.parametrize(
    "caveat", ["surge is a description", "most of the odds' skill is volatility", "large rises follow these"]
)
def test_the_manual_says_what_the_signals_are_not(caveat):
    assert caveat in (Path(__file__).parents[2] / "docs" / "surges.md").read_text().lower()
