"""The only tests that leave this machine. Run them with `pytest -m live`."""

from datetime import timedelta

import pytest

from stadf.market.exchanges import Fetched, SourceFailed
from stadf.market.exchanges.venues import VENUES
from stadf.settings.model import Source
from tests.support.exchange_markets import pulled, today
from tests.support.live_checks import DEFAULT, prove_named, prove_top

pytestmark = pytest.mark.live

IN_DOLLARS = {"bitfinex", "bitstamp", "coinbase", "coinbaseexchange", "kraken"}


def live(source, days):
    now = today()
    events = pulled([source], wanted=lambda *_: [(now - timedelta(days), now)])
    if isinstance(events[-1], SourceFailed) and "blocks this region" in events[-1].reason:
        pytest.skip(events[-1].reason)
    assert isinstance(events[-1], Fetched), events[-1].reason
    return now, events


@pytest.mark.parametrize("exchange", VENUES)
def test_bitcoin_arrives_without_a_hole(exchange):
    symbol = "BTC/USD" if exchange in IN_DOLLARS else "BTC/USDT"
    now, (_, fetched) = live(Source(exchange=exchange, symbols=[symbol]), 700)
    assert [candle.day for candle in fetched.candles] == [now - timedelta(ago) for ago in range(700, 0, -1)]
    assert fetched.flaws == []
    assert all(candle.low <= candle.close <= candle.high for candle in fetched.candles)


@pytest.mark.parametrize("exchange", ["binance", "coinbaseexchange", "kraken", "okx"])
def test_bitcoin_is_in_the_top_ten(exchange):
    quote = "USD" if exchange in IN_DOLLARS else "USDT"
    _, (watchlist, *_) = live(Source(exchange=exchange, top=10, quote=quote), 2)
    assert f"BTC/{quote}" in watchlist.symbols


def test_every_default_pair_has_its_last_month():
    prove_named(DEFAULT)


def test_a_top_five_on_the_default_exchange_is_whole():
    prove_top(Source(exchange=DEFAULT.exchange, top=5, quote="USD"))
