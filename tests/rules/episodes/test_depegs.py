import numpy as np
import pytest

from stadf.market.practice import simulated
from stadf.model.episodes import DEPEG, EpisodeState, Outcome
from stadf.model.spans import Span
from stadf.rules.episodes.depegs import follow_depegs
from stadf.rules.prices.peg_levels import pegged_days
from stadf.settings import LossRule, Method
from tests.support.made_up_prices import candles, day, walk

USDC, UNNAMED = "binance:USDC/USDT", "file:dollar"
HELD = [1.001, 0.999] * 10


def life(closes, asset=USDC, first=0, **rule):
    span = Span(day(first), day(len(closes) - 1))
    return follow_depegs(candles(closes), Method(losses=LossRule(**rule)), span, asset=asset)


def test_it_opens_beyond_two_percent_on_either_side():
    assert life([1, 0.98, 1.02]).episodes == []
    assert life([1, 0.979]).episodes == [EpisodeState(DEPEG, day(1), day(0), 1, day(1), 0.979)]
    assert life([1, 1.021]).episodes[0].opened == day(1)
    assert life([1, 0.95], peg=0.1).episodes == []


def test_it_worsens_each_time_the_distance_last_told_doubles():
    found = life([1, 0.97, 0.95, 0.94, 0.9, 0.88, 1.25]).open_on
    assert [found[day(n)].step for n in range(1, 7)] == [0, 0, 1, 1, 2, 3]


def test_it_recovers_after_three_closes_running_within_half_a_percent():
    [depeg] = life([1, 0.9, 0.995, 1, 0.99, 1.005, 1, 0.995, 1]).episodes
    assert (depeg.closed, depeg.outcome, depeg.peak_value) == (day(7), Outcome.RECOVERED, 0.9)


def test_a_named_stablecoin_needs_no_history_and_any_other_must_have_kept_its_level():
    assert life([0.09, 0.09]).episodes[0].opened == day(0)
    assert life([*HELD[1:], 0.9], UNNAMED).episodes == []
    assert life([*HELD, 0.9], UNNAMED).episodes[0].opened == day(20)
    [depeg] = life([*np.multiply(HELD * 3, 7.8), 7.5], UNNAMED).episodes
    assert depeg.start_value == pytest.approx(7.8)


@pytest.mark.parametrize("level", [1, 250])
def test_a_slow_failure_does_not_move_the_level(level):
    closes = level * np.concatenate((HELD * 5, 1 - 0.00011 * np.arange(1, 900)))
    [depeg] = life(closes, UNNAMED).episodes
    assert (depeg.opened, depeg.step, depeg.closed) == (day(281), 2, None)
    assert depeg.start_value == pytest.approx(level)


def test_a_failed_peg_that_settles_lower_is_still_off_its_peg_and_a_night_agrees():
    closes = [*HELD, 0.5, *np.multiply(HELD * 25, 0.2)]
    [depeg] = life(closes, UNNAMED).episodes
    assert (depeg.start_value, depeg.closed) == (1, None)
    assert life(closes, UNNAMED, first=20).episodes == [depeg]


@pytest.mark.parametrize("asset", ["binance:EUR/USDT", "kraken:USDC/EUR", "file:EURUSD", "kraken:DAI/BTC"])
def test_a_rate_that_floats_is_no_peg(asset):
    level = 1e-5 if asset.endswith("BTC") else 1
    assert life(np.multiply([*HELD, 0.97], level), asset).episodes == []


def test_a_calm_coin_or_a_dead_market_is_no_peg():
    assert life(walk(2000, sd=0.008), UNNAMED).episodes == []
    assert life([1e-8] * 100 + [2e-8], UNNAMED).episodes == []


def test_a_bad_print_is_a_depeg_for_one_night_and_a_redenomination_none():
    found = life([*HELD, 0.1, 1, 1], UNNAMED)
    assert (found.episodes, list(found.open_on)) == ([], [day(20)])
    assert life([*HELD, 1000, 1001], UNNAMED).episodes == []


def test_a_peg_is_remembered_for_a_year():
    closes = [*HELD, *walk(400) / 150]
    assert pegged_days(candles(closes), UNNAMED, 7) >= {day(n) for n in range(20, 366)}
    assert not pegged_days(candles(closes), UNNAMED, 7) & {day(19), day(370)}


def plain_depegs(closes):
    """The opening, each worsening and the end of a par peg's depegs, from the rule as written."""
    told, events = None, []
    for n, close in enumerate(closes):
        away = abs(close - 1)
        if (told is None and away > 0.02) or (told and away >= 2 * told):
            events.append((day(n), "worsened" if told else "opened"))
            told = away
        elif told and all(abs(price - 1) <= 0.005 for price in closes[n - 2 : n + 1]):
            events.append((day(n), "ended"))
            told = None
    return events


@pytest.mark.parametrize("seed", range(3))
def test_it_equals_the_plain_rule(seed):
    closes = [1, 1, *(1 + np.clip(0.003 * np.random.default_rng(seed).standard_cauchy(600), -0.2, 0.2))]
    states = [version.state for version in life(closes).versions]
    events = {(state.last_step, "worsened" if state.step else "opened") for state in states}
    events |= {(state.closed, "ended") for state in states if state.closed}
    assert sorted(events) == plain_depegs(closes)
    assert {what for _, what in events} == {"opened", "worsened", "ended"}


def test_the_demos_peg_fails_on_its_last_day():
    closes = [candle.close for candle in simulated.simulated_market(day(899), losses=True)[simulated.DEPEG]]
    assert [depeg.opened for depeg in life(closes, f"binance:{simulated.DEPEG}").episodes] == [day(899)]
