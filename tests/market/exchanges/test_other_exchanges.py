"""Exchanges beyond the four that the practice exchange imitates in full."""

import pytest

from stadf.market.exchanges import SourceFailed
from stadf.market.exchanges.clean_candles import day_number
from stadf.market.exchanges.venues import VENUES
from stadf.market.practice import Reply
from tests.support.exchange_markets import BTC, outcome, series

LISTED = series(range(1100, 2400))
RAW = [(day_number(c.day) * 86400, c.open, c.high, c.low, c.close, c.volume) for c in LISTED]


def bitstamp(request):
    if "markets" in request.path:
        spot = {"market_symbol": "btcusdt", "base_currency": "BTC", "counter_currency": "USDT"}
        sizes = {
            "base_decimals": 8,
            "counter_decimals": 0,
            "description": "A / B",
            "minimum_order_value": "10",
        }
        return [{**spot, **sizes, "market_type": "SPOT", "trading": "Enabled"}]
    start, end = int(request.query["start"]), int(request.query["end"])
    keys = ("timestamp", "open", "high", "low", "close", "volume")
    return {"data": {"ohlc": [dict(zip(keys, row, strict=True)) for row in RAW if start <= row[0] <= end]}}


def bybit(request):
    assert request.query["category"] == "spot"
    if "instruments" in request.path:
        rows = [{"symbol": "BTCUSDT", "baseCoin": "BTC", "quoteCoin": "USDT", "status": "Trading"}]
    else:
        later = [[time * 1000, *rest] for time, *rest in RAW if time * 1000 >= int(request.query["start"])]
        rows = later[: int(request.query["limit"])][::-1]
    return {"retCode": 0, "result": {"list": rows}}


def bitfinex(request):
    if "pub:info:pair" in request.path:
        return [[["BTCUST", []]], [], [], []]
    if "conf" in request.path:
        return [[]] * 20
    later = [
        [t * 1000, o, c, h, low, v] for t, o, h, low, c, v in RAW if t * 1000 >= int(request.query["start"])
    ]
    return later[: int(request.query["limit"])]


def bingx(request):
    """Its days open at 16:00 UTC, unless the request names another time zone."""
    if "kline" not in request.path:
        spot = [{"symbol": "BTC-USDT", "status": 1, "apiStateBuy": True, "apiStateSell": True}]
        return {"code": 0, "data": {"symbols": spot} if "spot" in request.path else []}
    shift = 0 if request.query.get("timeZone") == "0" else 8 * 3600
    rows = [[(time - shift) * 1000, *rest] for time, *rest in RAW]
    start, end = int(request.query["startTime"]), int(request.query.get("endTime", rows[-1][0]))
    return {"code": 0, "data": [row for row in rows if start <= row[0] <= end][: int(request.query["limit"])]}


@pytest.mark.parametrize("server", [bitstamp, bybit, bitfinex, bingx])
def test_a_history_arrives_whole_from_a_minimal_server(practice, server):
    practice.intercept = lambda request: Reply.json(server(request))
    assert outcome(practice, server.__name__, 0, 2399, retries=0).candles == LISTED


@pytest.mark.parametrize("exchange", ["binanceus", "okxus", "myokx"])
def test_an_exchange_with_no_known_quirks_gets_cautious_pages(practice, exchange):
    assert exchange not in VENUES
    practice.market[BTC] = LISTED
    assert outcome(practice, exchange, 0, 2399).candles == LISTED
    assert max(int(request.query["limit"]) for request in practice.requests if request.symbol) == 200


@pytest.mark.parametrize("exchange", VENUES)
def test_base_url_reaches_every_known_exchange(practice, exchange):
    practice.intercept = lambda request: Reply.html(503)
    failed = outcome(practice, exchange, retries=0)
    assert isinstance(failed, SourceFailed) and "(HTTP 503)" in failed.reason


def test_an_exchange_that_needs_a_key_says_so(practice):
    assert "asks for a key" in outcome(practice, "alpaca").reason
