"""Rate limits, bans, slow replies, and what the log says of them."""

import json
import logging
import time
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest
import time_machine

from stadf.errors import StadfError
from stadf.market.exchanges import Fetched, SourceFailed, probe
from stadf.market.exchanges import pacing as caller
from stadf.market.exchanges.client import Client
from stadf.market.exchanges.fetch_symbol import fetch_asset
from stadf.market.exchanges.venues import VENUES
from stadf.market.practice import PracticeExchange, Reply
from tests.support.exchange_markets import (
    BTC,
    answer_candles,
    break_candles,
    outcome,
    pulled,
    series,
    source,
    spanning,
)
from tests.support.http_receivers import Hook

NOON = datetime(2024, 7, 1, 12, tzinfo=UTC)


class Paused:
    """A clock that only pauses move. It stands in for the client's stop event."""

    now, refused = 0.0, 0

    def is_set(self):
        return False

    def wait(self, seconds):
        self.now += seconds


class Bitfinex(Paused):
    """30 requests for candles a minute, then a minute's block."""

    def __init__(self, used):
        self.blocked_until, self.served = 0.0, [0.0] * used

    def __call__(self, request):
        if "conf" in request.path:
            return Reply.json([[[f"C{n:02}UST", []] for n in range(70)], [], [], []])
        if self.now < self.blocked_until or sum(then > self.now - 60 for then in self.served) >= 30:
            self.blocked_until, self.refused = self.now + 60, self.refused + 1
            return Reply.json(["error", 11010, "ratelimit: error"], 429)
        self.served.append(self.now)
        return Reply.json([[1577836800000, 1, 2, 3, 1, 5]])


@pytest.mark.parametrize(("used_by_others", "refusals"), [(0, 0), (20, 1)])
def test_all_of_bitfinex_arrives(practice, monkeypatch, used_by_others, refusals):
    server = practice.intercept = Bitfinex(used_by_others)
    monkeypatch.setattr(caller, "time", SimpleNamespace(monotonic=lambda: server.now))
    client = Client([source(practice, "bitfinex", rate_limit=True)], server)
    client._exchange.throttle = lambda cost: server.wait(0.675)
    fetched = [fetch_asset(client, symbol, spanning(0, 0)("", "")) for symbol in client.markets]
    assert [len(event.candles) for event in fetched] == [1] * 70
    assert server.refused == refusals and server.now < 240


class Hyperliquid(Paused, Hook):
    """A weight of 1,200 a minute: 20 for any request, and one more for every 60 candles."""

    def __init__(self, days):
        super().__init__()
        coins = ("USDC", *(f"C{n:02}" for n in range(80)))
        listing = {
            "tokens": [{"name": name, "index": n, "szDecimals": 2} for n, name in enumerate(coins)],
            "universe": [{"name": f"@{n}", "index": n, "tokens": [n + 1, 0]} for n in range(80)],
        }
        candles = [{"t": 1577836800000 + n * 86_400_000, **dict.fromkeys("ohlcv", "2")} for n in range(days)]
        self.replies = {"spotMeta": listing, "spotMetaAndAssetCtxs": [listing, []], "candleSnapshot": candles}
        self.served = []

    def answer(self, headers, body):
        reply = self.replies[json.loads(body)["type"]]
        weight = 20 + len(reply) // 60
        if sum(spent for then, spent in self.served if then > self.now - 60) + weight > 1200:
            self.refused += 1
            return 429, "null"
        self.served.append((self.now, weight))
        return 200, reply


@pytest.mark.parametrize("days", [5, 240])
def test_all_of_hyperliquid_arrives_and_nothing_is_refused(practice, monkeypatch, days):
    with Hyperliquid(days) as server:
        monkeypatch.setattr(caller, "time", SimpleNamespace(monotonic=lambda: server.now))
        url = f"http://127.0.0.1:{server.port}"
        client = Client([source(practice, "hyperliquid", rate_limit=True, base_url=url)], server)
        client._exchange.throttle = lambda cost: server.wait(0.2)
        fetched = [fetch_asset(client, symbol, spanning(0, days - 1)("", "")) for symbol in client.markets]
    assert [len(event.candles) for event in fetched] == [days] * 80
    assert server.refused == 0 and server.now < 130


def test_an_exchange_with_an_unknown_limit_is_given_a_minute(practice, monkeypatch):
    monkeypatch.delitem(VENUES, "binance")
    clock = Paused()
    practice.intercept = lambda request: Reply(429, b"{}") if request.symbol and clock.now < 60 else None
    monkeypatch.setattr(caller, "time", SimpleNamespace(monotonic=lambda: clock.now))
    client = Client([source(practice, "binance")], clock)
    assert fetch_asset(client, BTC, spanning(0, 9)("", "")).candles == series(range(10))


@pytest.mark.parametrize("exchange", ["bybit", "bybiteu", "binance"])
def test_a_403_that_may_be_a_ban_names_both_causes(practice, exchange):
    practice.intercept = lambda request: Reply(403, b"access too frequent")
    reason = outcome(practice, exchange).reason
    assert "too many requests, or blocks this region" in reason and "about 10 minutes" in reason


BANS = {
    "Retry-After": ("binance", Reply(418, b"{}", {"Retry-After": "7200"}), 120),
    "in words": ("binance", Reply.json({"code": -1003, "msg": "IP banned until 1719838800000."}, 418), 60),
    "403": ("binance", Reply.html(403), 10),
    "lockout": ("kraken", Reply.json({"error": ["EGeneral:Temporary lockout"]}), 15),
    "long 429": ("okx", Reply(429, b"", {"Retry-After": "3600"}), 60),
}


@pytest.mark.parametrize("ban", BANS)
def test_nothing_is_sent_until_a_ban_ends(practice, tmp_path, ban):
    exchange, reply, minutes = BANS[ban]
    watched, file, end = source(practice, exchange), tmp_path / "bans.json", NOON + timedelta(minutes=minutes)

    def run(source=watched):
        return pulled([source], wanted=spanning(0, 9), bans=file)[-1]

    with time_machine.travel(NOON, tick=False) as clock:
        answer_candles(practice, reply)
        assert isinstance(run(), SourceFailed)
        sent = len(practice.requests)
        clock.move_to(end - timedelta(seconds=30))
        assert f"not asked again until {end:%Y-%m-%d %H:%M} UTC" in run().reason
        with pytest.raises(StadfError, match="not asked again"):
            probe(watched, file)
        assert len(practice.requests) == sent
        assert isinstance(run(source(practice, "coinbaseexchange")), Fetched)
        clock.move_to(end + timedelta(seconds=2))
        assert isinstance(run(), Fetched)


def test_a_ban_met_by_a_probe_is_kept_without_the_address_and_only_for_that_host(practice, tmp_path):
    file, secret = tmp_path / "bans.json", practice.url.replace("//", "//user:hunter2@")
    break_candles(practice, Reply.html(418))
    for words in ("Wait until the ban ends", "not asked again"):
        with pytest.raises(StadfError, match=words):
            probe(source(practice, base_url=secret), file)
    assert "hunter2" not in file.read_text()
    with PracticeExchange(practice.market) as other:
        assert "closed at" in probe(source(other), file)


def test_a_ban_noted_under_a_fast_clock_does_not_last_a_year(practice, tmp_path):
    answer_candles(practice, Reply.html(418))
    with time_machine.travel(time.time() + 365 * 86_400), pytest.raises(StadfError, match="banned"):
        probe(source(practice), tmp_path / "bans.json")
    assert "closed at" in probe(source(practice), tmp_path / "bans.json")


@pytest.mark.parametrize("text", ["", "[1]", '{"binance": {"since": "noon"}}'])
def test_a_damaged_file_of_bans_stops_nothing(practice, tmp_path, caplog, text):
    (tmp_path / "bans.json").write_text(text)
    assert "closed at" in probe(source(practice), tmp_path / "bans.json")
    assert "cannot be read" in caplog.text


@pytest.mark.parametrize("padding", [0, 5000], ids=["headers", "body"])
def test_a_reply_that_trickles_is_cut_off(practice, padding):
    """No gap is as long as the time-out. The headers take 120 bytes, and the body would take 15 seconds."""
    practice.trickle = 0.003 if padding else 0.1
    practice.intercept = lambda request: Reply(200, b"[" + b" " * padding + b"]")
    assert "did not answer in time" in outcome(practice, timeout=0.8 if padding else 0.4, retries=0).reason


def test_each_retry_is_logged_with_its_cause_and_wait_and_no_secret(practice, caplog):
    answer_candles(practice, Reply.html(502), Reply(429, b"hunter2", {"Retry-After": "0.1"}))
    with caplog.at_level(logging.INFO, "stadf"):
        fetched = outcome(practice, base_url=practice.url.replace("//", "//user:hunter2@"))
    assert fetched.candles == series(range(10))
    assert caplog.messages == [
        f"Asked for {BTC}, binance answered with a server error (HTTP 502). Trying again in 0.0 s.",
        f"Asked for {BTC}, binance says that this address sends too many requests. Trying again in 0.1 s.",
    ]
