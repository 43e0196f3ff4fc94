from datetime import date, timedelta
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest

from stadf.market.names import is_simulated
from stadf.market.practice import ROLES, simulated_market
from stadf.model.episodes import Outcome
from stadf.model.records import Cause, Prices, Status
from stadf.rules.judge import judge_series
from stadf.rules.worker_messages import JudgeInput, Span
from stadf.settings import Method

LAST = date(2025, 3, 1)
MARKET = simulated_market(LAST)
QUIET = [symbol for symbol in MARKET if symbol not in ROLES.values()]


def history(symbol, days=1):
    candles = MARKET[symbol]
    prices = Prices(
        np.array([candle.day for candle in candles], dtype="datetime64[D]"),
        np.array([candle.close for candle in candles]),
        np.array([candle.open for candle in candles]),
    )
    first = LAST - timedelta(days - 1)
    update = judge_series(
        JudgeInput(
            f"binance:{symbol}",
            365,
            Method(),
            prices,
            asked=Span(first, LAST),
            check_from=first,
            rewrite_from=date.min,
        )
    )
    verdict, measurement = update.latest
    assert verdict.last_day == LAST
    return SimpleNamespace(**measurement._asdict(), status=verdict.status), [
        state for state, _, until in update.episodes[0].versions if not until
    ]


def test_the_prices_do_not_depend_on_the_last_day():
    later = simulated_market(date(2031, 7, 9))
    assert list(later) == list(MARKET)
    for symbol, candles in later.items():
        assert candles[-1].day == date(2031, 7, 9)
        assert [candle[1:] for candle in candles] == [candle[1:] for candle in MARKET[symbol]]


def test_the_candles_are_whole_and_plainly_simulated():
    assert list(ROLES) == ["bubble", "burst", "surge", "crash", "jump", "stablecoin", "young"]
    assert len(QUIET) == 5
    for symbol, candles in MARKET.items():
        assert is_simulated(symbol) and symbol.endswith("/USDT")
        assert len(candles) == (60 if symbol == ROLES["young"] else 900)
        assert all(0 < c.low <= min(c.open, c.close) <= max(c.open, c.close) <= c.high for c in candles)
        assert all((b.day - a.day).days == 1 and b.open == a.close for a, b in pairwise(candles))


def test_the_bubble_is_in_alert():
    result, [alert] = history(ROLES["bubble"])
    assert result.status is Status.ALERT and alert.closed is None


def test_the_burst_ends_on_the_last_day():
    result, [alert] = history(ROLES["burst"])
    assert (alert.closed, alert.outcome) == (LAST, Outcome.BURST)
    assert result.status is not Status.ALERT


def test_the_surge_fools_sadf_but_not_stadf():
    result, alerts = history(ROLES["surge"])
    assert (result.status, alerts) == (Status.EXPLAINED, [])
    assert result.p_sadf < 0.01 and result.p_stadf > 0.1


def test_the_crash_is_falling():
    result, alerts = history(ROLES["crash"])
    assert (result.status, alerts) == (Status.FALLING, [])


def test_the_jump_opens_no_alert():
    assert 1.5 < max(candle.close / candle.open for candle in MARKET[ROLES["jump"]][-10:]) < 4
    result, alerts = history(ROLES["jump"], days=10)
    assert (result.status, alerts) == (Status.EXPLAINED, [])


@pytest.mark.parametrize(("role", "cause"), [("stablecoin", Cause.PEGGED), ("young", Cause.SHORT)])
def test_the_peg_and_the_young_listing_are_untested(role, cause):
    result, _ = history(ROLES[role])
    assert (result.status, result.cause) == (Status.UNTESTED, cause)


@pytest.mark.parametrize("symbol", QUIET)
def test_the_quiet_assets_are_clear(symbol):
    assert history(symbol)[0].status is Status.CLEAR


@pytest.mark.slow
def test_the_whole_history_holds_only_the_two_planted_alerts():
    counts = {symbol: len(history(symbol, days=900)[1]) for symbol in MARKET}
    assert {symbol: n for symbol, n in counts.items() if n} == {ROLES["bubble"]: 1, ROLES["burst"]: 1}
