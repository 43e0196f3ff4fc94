"""Only the routes that prices need can fail a source."""

import pytest

from stadf.market.exchanges import Listing, SourceFailed, pull_with_notices
from stadf.market.practice import Reply
from tests.support.exchange_markets import BTC, events, outcome, series, source, spanning

ROWS = [(1577836800 + 86400 * n, *c[1:]) for n, c in enumerate(series(range(10)))]
PAIR = {"symbol": "BTC-USDT", "baseCurrency": "BTC", "quoteCurrency": "USDT", "enableTrading": True}
PRODUCT = {"product_id": "BTC-USDT", "base_currency_id": "BTC", "quote_currency_id": "USDT"}
# The two routes that prices need. Every other route is down.
NEEDED = {
    "kucoin": {
        "/symbols": {"code": "200000", "data": [PAIR]},
        "/market/candles": {"code": "200000", "data": [[str(t), o, c, h, x, v] for t, c, o, h, x, v in ROWS]},
    },
    "gate": {
        "/spot/currency_pairs": [{"id": "BTC_USDT", "trade_status": "tradable"}],
        "/spot/candlesticks": [[t, 0, c, h, x, o, v] for t, c, o, h, x, v in ROWS],
    },
    "coinbase": {
        "/market/products": {"products": [PRODUCT | {"product_type": "SPOT"}]},
        "/candles": {
            "candles": [
                dict(zip(("start", "close", "open", "high", "low", "volume"), row, strict=True))
                for row in ROWS
            ]
        },
    },
    "bitfinex": {
        "pub:list:pair:margin": [[["BTCUST", []]], [], [], []],
        "/hist": [[t * 1000, o, c, h, x, v] for t, c, o, h, x, v in ROWS],
    },
    # Not among the exchanges with known quirks.
    "bitvavo": {
        "/markets": [{"market": "BTC-USDT", "base": "BTC", "quote": "USDT", "status": "trading"}],
        "/candles": [[t * 1000, o, h, x, c, v] for t, c, o, h, x, v in ROWS],
    },
    "mexc": {
        "/exchangeInfo": {"symbols": [{"symbol": "BTCUSDT", "baseAsset": "BTC", "quoteAsset": "USDT"}]},
        "/klines": [[t * 1000, o, h, x, c, v] for t, c, o, h, x, v in ROWS],
    },
}


def down(practice, *paths):
    practice.intercept = lambda request: Reply.html(503) if request.path.endswith(paths) else None


def test_coinbase_exchange_is_not_asked_for_its_currencies(practice):
    down(practice, "/currencies")
    assert outcome(practice, "coinbaseexchange").candles == series(range(10))
    assert [request.path for request in practice.requests] == ["/products", "/products/BTC-USDT/candles"]


@pytest.mark.parametrize("exchange", NEEDED)
def test_prices_arrive_with_every_other_route_down(practice, exchange):
    def serve(request):
        for ending, body in NEEDED[exchange].items():
            if request.path.endswith(ending) and "product_type" not in request.query:
                return Reply.json(body)
        return Reply.html(503)

    practice.intercept = serve
    assert outcome(practice, exchange, retries=1).candles == series(range(10))
    assert len(practice.requests) == 2 or exchange in ("bitvavo", "mexc")


def test_a_list_read_past_a_failed_route_proves_no_delisting(practice):
    def listing():
        seen = pull_with_notices([source(practice, "kraken", retries=0)], wanted=spanning(0, 9))
        _, listed, fetched = seen
        assert fetched.candles == series(range(10))
        return listed

    assert listing() == Listing("kraken", frozenset([BTC]), sound=True)
    down(practice, "/Assets")
    assert listing() == Listing("kraken", frozenset([BTC]), sound=False)


def test_the_list_of_markets_is_needed(practice):
    down(practice, "/AssetPairs")
    failed = outcome(practice, "kraken", retries=1)
    assert isinstance(failed, SourceFailed) and "(HTTP 503)" in failed.reason


def test_candles_rank_the_markets_while_the_tickers_are_down(practice):
    practice.market["ETH/USDT"] = series(range(10), volume=99.0)
    down(practice, "/ticker/24hr")
    assert events(practice, top=1, quote="USDT", retries=1)[0].symbols == ("ETH/USDT",)
