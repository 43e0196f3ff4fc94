import time
from datetime import timedelta

import pytest

from stadf.market.candles import Candle
from stadf.market.practice import Reply
from tests.support.exchange_markets import source, today
from tests.support.live_checks import DEFAULT, prove_named, prove_top


@pytest.fixture
def sources(practice):
    practice.market = {
        symbol: [
            Candle(today() - timedelta(ago), 500.0 + ago, volume=99.0 - rank) for ago in range(40, 0, -1)
        ]
        for rank, symbol in enumerate(DEFAULT.symbols)
    }
    named = source(practice, DEFAULT.exchange, symbols=DEFAULT.symbols)
    return named, source(practice, DEFAULT.exchange, top=5, quote="USD")


def test_a_sound_exchange_passes_and_is_asked_for_every_default_pair(practice, sources):
    prove_named(sources[0])
    assert {request.symbol for request in practice.requests} >= set(DEFAULT.symbols)
    prove_top(sources[1])


def test_a_hole_or_a_missing_pair_fails(practice, sources):
    del practice.market["XLM/USD"][-3]
    with pytest.raises(AssertionError, match=str(today() - timedelta(3))):
        prove_named(sources[0])
    del practice.market["BTC/USD"]
    with pytest.raises(AssertionError, match="does not list BTC/USD"):
        prove_named(sources[0])
    with pytest.raises(AssertionError, match="The top is"):
        prove_top(sources[1])


def test_a_wrong_clock_or_a_blocked_region_fails(practice, sources):
    practice.clock = lambda: time.time() - 86_400
    with pytest.raises(AssertionError, match="clock is 1 day ahead"):
        prove_named(sources[0])
    practice.intercept = lambda request: Reply.html(451)
    with pytest.raises(AssertionError, match="blocks this region"):
        prove_top(sources[1])
