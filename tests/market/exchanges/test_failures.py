import json
import ssl
import threading
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import pytest
import trustme

from stadf.market.exchanges import AssetFailed, Fetched, SourceFailed, Watchlist
from stadf.market.exchanges.client import Client
from stadf.market.exchanges.failures import Failure, Kind
from stadf.market.exchanges.retry import Attempts, Policy
from stadf.market.practice import PracticeExchange, Reply
from stadf.settings.model import Source
from tests.support.exchange_markets import (
    BTC,
    answer_candles,
    break_candles,
    candle_requests,
    events,
    on_all_four,
    outcome,
    series,
    source,
)

GARBLED = {
    "html": Reply.html(),
    "cut-off": Reply(200, b'[[1577836800000,"1","2'),
    "blank": Reply(200, b""),
    "null": Reply(200, b"null"),
    "empty object": Reply(200, b"{}"),
    "not text": Reply(200, b"\xff\xfe\x00"),
}
PASSING = {
    **GARBLED,
    "429": Reply(429, b"slow down"),
    "500": Reply.json({"message": "oops"}, 500),
    "502": Reply.html(502),
    "hang-up": Reply(hang=0),
    "short body": Reply(200, b"[[", {"Content-Length": "99", "Connection": "close"}),
}


def many(count=30):
    return {f"C{n:02}/USDT": series(range(10)) for n in range(count)}


class Pauses(threading.Event):
    """Records the client's pauses in place of sleeping."""

    def __init__(self):
        super().__init__()
        self.taken = []

    def wait(self, timeout=None):
        self.taken.append(timeout)


@on_all_four
def test_every_passing_fault_is_retried_on_every_route(practice, exchange):
    scripts = {}
    practice.intercept = lambda r: next(scripts.setdefault(r.path, iter(PASSING.values())), None)
    fetched = outcome(practice, exchange, top=1, quote="USDT", retries=len(PASSING))
    assert fetched.candles == series(range(10))
    assert len(candle_requests(practice)) > len(PASSING)


def test_a_time_out_is_retried(practice):
    answer_candles(practice, Reply(hang=60))
    assert outcome(practice, timeout=0.3).candles == series(range(10))
    assert len(candle_requests(practice)) >= 2


@on_all_four
@pytest.mark.parametrize("fault", ["html", "cut-off"])
def test_a_garbled_reply_is_not_read_as_no_new_prices(practice, exchange, fault):
    break_candles(practice, GARBLED[fault])
    failed = outcome(practice, exchange, retries=1)
    assert isinstance(failed, AssetFailed) and not failed.unknown
    assert "unreadable" in failed.reason and "<" not in failed.reason


@on_all_four
@pytest.mark.parametrize("reply", [Reply.html(), Reply.json([])], ids=["html", "empty list"])
def test_a_garbled_list_of_markets_is_not_read_as_a_delisting(practice, exchange, reply):
    practice.intercept = lambda request: reply
    failed = outcome(practice, exchange, retries=1)
    assert isinstance(failed, SourceFailed) and "unreadable" in failed.reason


@pytest.mark.parametrize("body", [[["soon"]], [None], {"notice": "back soon"}])
def test_json_of_the_wrong_shape_is_a_fault(practice, body):
    answer_candles(practice, Reply.json(body))
    assert outcome(practice).candles == series(range(10))
    break_candles(practice, Reply.json(body))
    assert "unreadable" in outcome(practice).reason


@pytest.mark.parametrize(
    ("exchange", "body"),
    [
        ("kraken", {"error": ["EGeneral:Too many requests"]}),
        ("kraken", {"error": ["EService:Unavailable"]}),
        ("okx", {"code": "50011", "msg": "Too Many Requests", "data": []}),
        ("okx", {"code": "50001", "msg": "Upgrading", "data": []}),
    ],
)
def test_faults_inside_a_200_are_retried(practice, exchange, body):
    answer_candles(practice, *[Reply.json(body)] * 3)
    assert outcome(practice, exchange).candles == series(range(10))


def test_an_unknown_error_gets_one_retry(practice):
    answer_candles(practice, *[Reply.json({"error": ["EOdd:Never seen"]})] * 9)
    assert isinstance(outcome(practice, "kraken"), AssetFailed)
    assert len(candle_requests(practice)) == 2


@pytest.mark.parametrize("exchange", ["binance", "coinbaseexchange", "kraken", "okx", "bybit"])
@pytest.mark.parametrize("status", [451, 403])
def test_a_geo_block_stops_at_the_first_request(practice, exchange, status):
    practice.intercept = lambda request: Reply.html(status)
    failed = outcome(practice, exchange)
    assert isinstance(failed, SourceFailed)
    assert f"blocks this region or network (HTTP {status}). Choose " in failed.reason
    assert len(practice.requests) == 1


def test_krakens_lockout_is_a_ban(practice):
    break_candles(practice, Reply.json({"error": ["EGeneral:Temporary lockout"]}))
    assert "banned" in outcome(practice, "kraken").reason
    assert len(candle_requests(practice)) == 1


@on_all_four
def test_broken_markets_do_not_stop_the_others(practice, exchange):
    practice.market = many(8)
    broken = list(practice.market)[:4]
    break_candles(practice, Reply.html(500), *broken)
    _, *rest = events(practice, exchange, retries=1)
    assert [type(event) for event in rest] == [AssetFailed] * 4 + [Fetched] * 4
    assert rest[0].reason.startswith(
        f"Asked for C00/USDT, {exchange} answered with a server error (HTTP 500)."
    )


def test_a_stray_429_does_not_turn_a_broken_market_into_an_outage(practice):
    practice.market = many(4)
    answer_candles(practice, Reply.html(500), PASSING["429"], PASSING["429"])
    assert [type(event) for event in events(practice, retries=1)] == [Watchlist, AssetFailed, *[Fetched] * 3]


def test_a_ban_that_follows_errors_is_reported_as_a_ban(practice):
    practice.market = many(4)
    answer_candles(practice, Reply.html(500), Reply.html(418))
    assert "banned" in outcome(practice, retries=0).reason
    assert len(candle_requests(practice)) == 2


@on_all_four
def test_a_market_that_vanishes_after_the_listing_fails_alone(practice, exchange):
    practice.market = many(2)
    listings = ("exchangeInfo", "/products", "AssetPairs", "instruments")
    symbols = list(practice.market)
    practice.intercept = lambda r: r.path.endswith(listings) and practice.market.pop("C00/USDT") and None
    _, refused, fetched = events(practice, exchange, symbols=symbols)
    assert isinstance(refused, AssetFailed) and "refused the request" in refused.reason
    assert fetched.candles == series(range(10))
    assert len(practice.requests) <= 6


def test_a_halted_market_that_refuses_its_candles_is_no_failure(practice):
    practice.halted.add(BTC)
    break_candles(practice, Reply.json({"message": "Not allowed for delisted products"}, 400))
    assert outcome(practice, "coinbaseexchange") == Fetched(
        "coinbaseexchange", BTC, "BTC-USDT", False, [], []
    )
    break_candles(practice, Reply.html())
    assert isinstance(outcome(practice, "coinbaseexchange"), AssetFailed)


@pytest.mark.parametrize("fault", ["502", "html", "hang-up", "429"])
@pytest.mark.parametrize("good", [0, 5])
def test_an_outage_is_waited_out_once_not_once_per_symbol(practice, fault, good):
    practice.market = many()
    answer_candles(practice, *[None] * good, *[PASSING[fault]] * 999)
    assert [type(event) for event in events(practice)] == [Watchlist, *[Fetched] * good, SourceFailed]
    assert len(candle_requests(practice)) <= good + 8 + 3


def test_an_unreachable_exchange_fails_the_same_way_each_time_and_keeps_its_password():
    with PracticeExchange({BTC: []}) as gone:
        address = gone.url.replace("//", "//user:hunter2@") + "/token123"
    first, second = (outcome(gone, base_url=address) for _ in range(2))
    assert first == second
    assert first.reason.startswith("binance could not be reached. Check the network")
    assert "hunter2" not in first.reason and "token123" not in first.reason


def test_a_wrong_base_url_fails_without_retries(practice):
    assert "(HTTP 404)" in outcome(practice, base_url=f"{practice.url}/proxy/").reason
    assert [request.path for request in practice.requests] == ["/proxy/api/v3/exchangeInfo"]


def test_a_private_certificate_needs_the_bundle_that_the_message_names(practice, tmp_path, monkeypatch):
    authority, context = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    practice._server.socket = context.wrap_socket(practice._server.socket, server_side=True)
    secure = practice.url.replace("http", "https")
    monkeypatch.delenv("REQUESTS_CA_BUNDLE", raising=False)
    assert "set REQUESTS_CA_BUNDLE" in outcome(practice, base_url=secure).reason
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "ca.pem"))
    assert "names a certificate file" in outcome(practice, base_url=secure).reason
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    assert outcome(practice, base_url=secure).candles == series(range(10))


def pauses_for(practice, *replies):
    answer_candles(practice, *replies)
    pauses = Pauses()
    client = Client([source(practice, backoff=0.5)], pauses)
    assert client.page(client.markets[BTC], None, 1)
    return pauses.taken


def test_pauses_double_up_to_a_cap(practice):
    assert pauses_for(practice, *[Reply.html(500)] * 6) == [0.5, 1, 2, 4, 4, 4]


def test_retry_after_is_obeyed_as_seconds_or_as_a_date(practice):
    soon = format_datetime(datetime.now(UTC) + timedelta(seconds=100), usegmt=True)
    replies = [Reply(429, json.dumps({}).encode(), {"Retry-After": text}) for text in ("45", soon, "later")]
    seconds, dated, nonsense = pauses_for(practice, *replies)
    assert (seconds, nonsense) == (45, 2)
    assert 40 < dated <= 100


def test_a_very_long_retry_after_ends_the_exchange(practice):
    practice.market = many()
    break_candles(practice, Reply(429, b"", {"Retry-After": "3600"}))
    assert "too many requests" in outcome(practice).reason
    assert len(candle_requests(practice)) == 1


@pytest.mark.parametrize("latency", [0, 1, 4, 12, float("inf")])
def test_the_default_settings_give_up_on_a_request_within_about_half_a_minute(latency):
    defaults = Source(exchange="binance", symbols=[BTC])
    attempts = Attempts(Policy(defaults.timeout, defaults.retries, defaults.backoff))
    elapsed, pause, tries = 0.0, 0.0, 0
    while pause is not None:
        elapsed += pause
        elapsed += min(latency, attempts.timeout(elapsed))
        tries += 1
        pause = attempts.pause_after(Failure("binance", Kind.TRANSIENT, "failed", "Wait"), elapsed)
    assert tries >= 2 and elapsed <= 31
