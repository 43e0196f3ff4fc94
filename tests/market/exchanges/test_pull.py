import threading

import ccxt
import pytest

from stadf.market.exchanges import Fetched, SourceFailed, Watchlist, pull, pull_with_notices
from stadf.market.exchanges.pull import BACKLOG
from stadf.market.practice import Reply
from tests.support.exchange_markets import BTC, FOUR, break_candles, candle_requests, series, source, spanning


def workers():
    return [thread for thread in threading.enumerate() if thread.name.startswith("stadf-pull-")]


def assert_stopped(threads):
    assert threads
    for thread in threads:
        thread.join(30)
        assert not thread.is_alive()


def test_exchanges_run_side_by_side(practice):
    everyone = threading.Barrier(len(FOUR))

    def wanted(exchange, symbol):
        everyone.wait(30)
        return spanning(0, 9)(exchange, symbol)

    seen = list(pull([source(practice, exchange) for exchange in FOUR], wanted=wanted))
    for exchange in FOUR:
        assert [type(event) for event in seen if event.exchange == exchange] == [Watchlist, Fetched]


def test_an_exchange_that_is_slow_to_list_its_markets_holds_up_no_other(practice):
    both = threading.Barrier(2)

    def listing(request):
        if request.path.endswith(("exchangeInfo", "instruments")):
            both.wait(10)

    practice.intercept = listing
    seen = pull([source(practice, name, retries=0) for name in ("binance", "okx")], wanted=spanning(0, 9))
    assert sum(isinstance(event, Fetched) for event in seen) == 2


def test_one_failing_exchange_does_not_stop_another(practice):
    practice.intercept = lambda request: Reply.html(451) if request.path.startswith("/api/v3") else None
    last = {e.exchange: e for e in pull([source(practice), source(practice, "okx")], wanted=spanning(0, 9))}
    assert isinstance(last["binance"], SourceFailed)
    assert last["okx"].candles == series(range(10))


@pytest.mark.parametrize("limited", [True, False])
def test_sources_on_one_exchange_share_one_rate_limiter(practice, monkeypatch, limited):
    practice.market["ETH/USDT"] = series(range(10))
    throttle, calls = ccxt.Exchange.throttle, []

    def counted(self, cost=None):
        calls.append((id(self), threading.get_ident()))
        throttle(self, cost)

    monkeypatch.setattr(ccxt.Exchange, "throttle", counted)
    answered = iter([None, Reply.html(500)])
    practice.intercept = lambda request: next(answered, None)
    sources = [source(practice, symbols=[BTC]), source(practice, symbols=["ETH/USDT"], rate_limit=limited)]
    assert len(list(pull(sources, wanted=spanning(0, 9)))) == 3
    assert len(practice.requests) == 4
    assert (len(calls), len(set(calls))) == ((4, 1) if limited else (0, 0))


def test_a_slow_caller_holds_the_download_back_and_closing_ends_it(practice):
    practice.market = {f"C{n}/USDT": series(range(10)) for n in range(100)}
    full = threading.Event()
    practice.intercept = lambda request: full.set() if len(candle_requests(practice)) > BACKLOG else None
    stream = pull_with_notices([source(practice)], wanted=spanning(0, 9))
    next(stream), next(stream)
    threads = workers()
    assert full.wait(30)
    threads[0].join(0.5)  # leaves room to run ahead, if it could
    stream.close()
    assert_stopped(threads)
    assert len(candle_requests(practice)) == BACKLOG + 1


def test_closing_cuts_a_pause_short(practice):
    asked = threading.Event()
    break_candles(practice, Reply(429, b"", {"Retry-After": "170"}))
    throttle = practice.intercept
    practice.intercept = lambda request: (request.symbol and asked.set()) or throttle(request)
    stream = pull([source(practice)], wanted=spanning(0, 9))
    next(stream)
    threads = workers()
    assert asked.wait(30)
    stream.close()
    assert_stopped(threads)
    assert len(candle_requests(practice)) == 1


def test_an_error_in_the_callers_code_reaches_the_caller(practice):
    with pytest.raises(ZeroDivisionError):
        list(pull([source(practice)], wanted=lambda *_: 1 / 0))


def test_no_sources_give_no_events():
    assert list(pull([], wanted=spanning(0, 9))) == []
