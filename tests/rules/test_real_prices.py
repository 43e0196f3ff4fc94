"""Bad prints, surges, the odds and the market on real prices."""

from datetime import date
from functools import cache

import numpy as np
import pytest

from benchmarks import fit_odds
from benchmarks.price_sets import read_prices
from stadf.market.names import base_of
from stadf.model.records import Prices
from stadf.model.spans import Span
from stadf.rules.episodes.crashes import CRASHES, RALLIES
from stadf.rules.episodes.kinds import PRICE_RULES
from stadf.rules.episodes.surges import follow_surges
from stadf.rules.prices.bad_prints import bad_prints
from stadf.rules.prices.breaks import find_breaks
from stadf.scorecard import market_trial
from stadf.scorecard.asset_trials import flagged_days, measure_windows
from stadf.settings import Method
from stadf.stats.fall_odds import USUAL_RATE, WEIGHTS

METHOD = Method()
BREAKS = {
    "ADADOWN": "2021-04-08",
    "BNBDOWN": "2021-04-14",
    "BTCST": "2021-03-19",
    "COCOS": "2021-01-23",
    "DOTDOWN": "2021-04-07 2021-10-22",
    "DREP": "2021-04-02",
    "ETHDOWN": "2021-07-09",
    "LINKDOWN": "2021-04-08",
    "LUNA": "2022-05-31",
    "SUN": "2021-06-18",
    "TRXDOWN": "2021-09-14",
    "XRPDOWN": "2021-04-08",
}


@pytest.fixture(scope="module")
def read(shared):
    return cache(lambda name: read_prices(shared / "data" / name, turnovers=name == "coinmarketcap"))


def surges(read, coin):
    prices = read("binance")[f"binance:{coin}/USDT"]
    span = prices.days[0].item(), prices.days[-1].item()
    return follow_surges(prices, METHOD, Span(*span), asset=coin)


def test_most_fourfold_closes_of_coinmarketcap_are_set_aside(read):
    fourfold = caught = 0
    for prices in read("coinmarketcap").values():
        steps = prices.closes[1:] / prices.closes[:-1]
        up, down = steps >= 4, steps <= 0.25
        positions = np.flatnonzero((up[:-1] & down[1:]) | (down[:-1] & up[1:])) + 1
        fourfold += len(positions)
        caught += np.isin(positions, bad_prints(prices)).sum()
    assert (fourfold, caught >= 30) == (37, True)


def test_binance_loses_no_close_and_breaks_only_where_units_changed(read):
    assert [name for name, prices in read("binance").items() if len(bad_prints(prices))] == []
    found = {base_of(name): find_breaks(prices, 7) for name, prices in read("binance").items()}
    assert {coin: " ".join(str(b.day) for b in breaks) for coin, breaks in found.items() if breaks} == BREAKS


@pytest.mark.parametrize(
    ("coin", "day"), [("ETC", "2021-05-07"), ("DOGE", "2021-05-07"), ("SHIB", "2021-10-27")]
)
def test_the_booms_that_the_alert_missed_are_surges(read, coin, day):
    assert date.fromisoformat(day) in surges(read, coin).open_on


@pytest.mark.parametrize("coin", BREAKS)
def test_no_surge_reaches_across_a_redenomination(read, coin):
    life = surges(read, coin)
    for day in map(date.fromisoformat, BREAKS[coin].split()):
        assert day not in life.open_on
        assert [surge for surge in life.episodes if surge.start_day < day <= surge.peak_day] == []


@pytest.mark.slow
def test_the_odds_hold_on_the_set_that_they_were_not_fitted_on(read):
    sets = fit_odds.both_sets(read("binance"), read("coinmarketcap"))
    for known, unseen in (sets.values(), reversed(sets.values())):
        found = fit_odds.judge(fit_odds.fit(known), unseen)
        assert found.auc.value >= max(0.665, found.volatility_auc.value)
        assert found.gap <= 0.04
    fitted = fit_odds.record(sets)
    assert (fitted["weights"], fitted["usual_rate"]) == (pytest.approx(WEIGHTS, abs=0.005), USUAL_RATE)


@pytest.fixture(scope="module")
def market(read):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(market_trial, "RANDOM_MARKETS", 0)
        return market_trial.try_market(read("binance"), [365], METHOD, 0)


def test_the_market_is_in_alert_at_the_top_of_2021_and_not_in_the_lows(market):
    alerting = market.alerting.astype(str)
    assert [day in alerting for day in ("2021-05-07", "2022-06-18", "2023-09-10")] == [True, False, False]


@pytest.mark.slow
def test_a_market_that_is_a_fair_game_seldom_alerts(market):
    """One sign for each date, on every member's simple return, is that sign on the index's return."""
    days, levels = np.array(list(market.card.levels), "datetime64[D]"), list(market.card.levels.values())
    gains = np.diff(levels) / levels[:-1]
    alerts = years = 0
    for seed in range(20):
        signs = np.random.default_rng(seed).choice([-1, 1], len(gains))
        closes = 100 * np.cumprod(np.append(1, 1 + signs * gains))
        prices = Prices(days, closes, closes * np.nan)
        seen = flagged_days(prices, measure_windows(prices, days.tolist(), [365], METHOD), METHOD)
        alerts, years = alerts + seen.onsets[0].sum(), years + seen.tested.sum() / 365
    assert alerts / years <= 0.25


def steps(rule, asset, prices):
    """The days on which an episode opened or worsened."""
    span = Span(prices.days[0].item(), prices.days[-1].item())
    log = PRICE_RULES[rule].follow(prices, METHOD, span, asset=asset, stops=())
    return sorted({str(version.state.last_step) for version in log.versions})


def test_the_manuals_counts_of_crashes_and_rallies(read):
    longest = sorted(read("binance").items(), key=lambda item: -len(item[1].days))[:50]
    years = sum(len(prices.days) for _, prices in longest) / 365
    spans = [(prices, Span(prices.days[0].item(), prices.days[-1].item())) for _, prices in longest]
    crashes, rallies = (
        [episode for prices, span in spans for episode in move.follow(prices, METHOD, span).episodes]
        for move in (CRASHES, RALLIES)
    )
    counts = len(crashes), len(rallies), sum(crash.step for crash in crashes)
    assert (round(years), *(round(count / years, 1) for count in counts)) == (278, 2.4, 2.5, 1.6)


def test_known_collapses(read):
    bitcoin, luna = (steps("crash", "", read("binance")[f"binance:{coin}/USDT"]) for coin in ("BTC", "LUNA"))
    assert (len(bitcoin), bitcoin[-2:]) == (10, ["2022-05-12", "2022-06-18"])
    assert [day for day in luna if day.startswith("2022-05")] == [f"2022-05-{n:02}" for n in range(9, 14)]


def test_only_real_pegs_depeg(read):
    found = {
        base_of(asset): days
        for name in ("binance", "coinmarketcap")
        for asset, prices in read(name).items()
        if (days := steps("depeg", asset, prices))
    }
    assert found.keys() == {"CKUSD", "SBD", "USNBT"}
    assert {"2018-03-16", "2018-03-22"} <= set(found["USNBT"])
