"""The practice exchange must be as awkward as the real ones, or tests against it prove little."""

from datetime import timedelta
from urllib.parse import urlsplit

import pytest
import requests

from stadf.errors import InputError, StadfError
from stadf.market.candles import Candle
from stadf.market.practice import Faults, PracticeExchange
from tests.support.exchange_markets import BTC, series, today

START, DAY = 1577836800, 86400


@pytest.fixture
def session():
    with requests.Session() as session:
        session.trust_env = False
        yield session


@pytest.fixture
def practice():
    with PracticeExchange({BTC: series(range(2000))}) as exchange:
        yield exchange


@pytest.fixture
def get(practice, session):
    return lambda path, **query: session.get(practice.url + path, params=query, timeout=30)


def numbers(rows, per_second=1):
    return [(int(row[0]) // per_second - START) // DAY for row in rows]


def test_binance_starts_at_the_listing_and_sends_at_most_1000(get):
    rows = get("/api/v3/klines", symbol="BTCUSDT", interval="1d", startTime=0, limit=5000).json()
    assert numbers(rows, 1000) == list(range(1000))
    assert rows[0][1:] == ["99.0", "102.0", "97.0", "100.0", "10.0"]


def test_coinbase_sends_a_window_newest_first_and_refuses_a_wide_one(get):
    def candles(start, end):
        return get(
            "/products/BTC-USDT/candles", granularity=DAY, start=f"{start}T00:00Z", end=f"{end}T00:00Z"
        )

    rows = candles("2019-12-01", "2020-01-03").json()
    assert numbers(rows) == [2, 1, 0]
    assert rows[-1][1:] == [97, 102, 99, 100, 10]
    assert candles("2019-01-01", "2019-06-01").json() == []
    assert candles("2020-01-01", "2021-01-01").status_code == 400


def test_kraken_answers_an_old_request_with_its_last_720(get):
    rows = get("/0/public/OHLC", pair="XBTUSDT", interval=1440, since=START).json()["result"]["XBTUSDT"]
    assert numbers(rows) == list(range(1280, 2000))


def test_okx_has_open_bounds_and_keeps_old_days_on_another_route(get):
    query = {"instId": "BTC-USDT", "bar": "1Dutc", "before": START * 1000, "after": (START + 4 * DAY) * 1000}
    assert numbers(get("/api/v5/market/history-candles", **query).json()["data"], 1000) == [3, 2, 1]
    assert get("/api/v5/market/candles", **query).json()["data"] == []


def test_a_market_that_reaches_yesterday_sends_todays_open_candle(practice, get):
    now = today()
    practice.market[BTC] = [Candle(now - timedelta(1), 7.0)]
    assert len(get("/api/v3/klines", symbol="BTCUSDT", interval="1d").json()) == 2 or today() != now
    assert len(practice.market[BTC]) == 1


def test_bad_requests_get_error_replies(get):
    assert get("/nowhere").status_code == 404
    assert get("/api/v3/klines", symbol="NOPE", interval="1d").json()["code"] == -1121
    assert get("/api/v3/klines", symbol="BTCUSDT", interval="1h").status_code == 400
    assert get("/api/v3/klines", symbol="BTCUSDT", interval="1d", limit="many").status_code == 400


def test_faults_come_in_five_kinds_and_repeat_with_the_seed(session):
    def seen(seed):
        outcomes = []
        with PracticeExchange({BTC: []}, Faults(0.5, seed, hang=0)) as practice:
            for _ in range(60):
                try:
                    reply = session.get(f"{practice.url}/products", timeout=30)
                    outcomes.append((reply.status_code, reply.text[:1], reply.text[-1:] == "]"))
                except requests.ConnectionError:
                    outcomes.append("silence")
        assert practice.injected.total() == 60 - outcomes.count((200, "[", True))
        return outcomes

    first = seen(1)
    assert first == seen(1) != seen(2)
    spoilt = {(429, "T", False), (500, "<", False), (200, "<", False), (200, "[", False), "silence"}
    assert set(first) == {(200, "[", True), *spoilt}


@pytest.mark.parametrize("settings", [{"rate": 20}, {"rate": 0.1, "kinds": ("404",)}])
def test_impossible_faults_are_refused(settings):
    with pytest.raises(InputError):
        Faults(**settings)


def test_leaving_the_block_ends_open_connections_and_the_address_can_be_used_again(session):
    practice = PracticeExchange({BTC: []})
    with pytest.raises(StadfError, match="no address yet"):
        _ = practice.url
    with practice:
        address = f"{practice.url}/products"
        assert session.get(address, timeout=30).ok
    with pytest.raises(requests.ConnectionError):
        session.get(address, timeout=30)
    with practice:
        assert session.get(address, timeout=30).ok


def test_a_port_in_use_is_explained(practice):
    second = PracticeExchange({}, port=urlsplit(practice.url).port)
    with pytest.raises(StadfError, match="Choose another port"), second:
        pass
