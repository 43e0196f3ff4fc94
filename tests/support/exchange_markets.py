"""Small markets, and short ways to pull them through the real ccxt client."""

from datetime import UTC, date, datetime, timedelta

import pytest

from stadf.market.candles import Candle
from stadf.market.exchanges import Event, pull_with_notices
from stadf.settings.model import Source

FOUR = ["binance", "coinbaseexchange", "kraken", "okx"]
on_all_four = pytest.mark.parametrize("exchange", FOUR)
BTC = "BTC/USDT"


def day(number):
    return date(2020, 1, 1) + timedelta(number)


def today():
    return datetime.now(UTC).date()


def series(numbers, price=100.0, volume=10.0):
    """One candle for each day number, with prices that differ by day and by column."""
    return [Candle(day(n), price + n, price + n - 1, price + n + 2, price + n - 3, volume) for n in numbers]


def source(practice, exchange="binance", **settings):
    watched = {} if "top" in settings else {"symbols": list(practice.market)}
    quick = {"base_url": practice.url, "rate_limit": False, "backoff": 0}
    return Source(exchange=exchange, **{**watched, **quick, **settings})


def spanning(first, last):
    return lambda exchange, symbol: [(day(first), day(last))]


def pulled(sources, **options):
    """The events of the call that a night makes, less its notices."""
    return [event for event in pull_with_notices(sources, **options) if isinstance(event, Event)]


def events(practice, exchange="binance", first=0, last=9, **settings):
    return pulled([source(practice, exchange, **settings)], wanted=spanning(first, last))


def outcome(practice, exchange="binance", first=0, last=9, **settings):
    """The last event, which is the only symbol's if all goes well."""
    return events(practice, exchange, first, last, **settings)[-1]


def candle_requests(practice, symbol=None):
    return [request for request in practice.requests if request.symbol and symbol in (None, request.symbol)]


def answer_candles(practice, *replies, symbol=None):
    """Send these replies to the next candle requests. None lets one through."""
    due = iter(replies)
    practice.intercept = lambda r: next(due, None) if r.symbol and symbol in (None, r.symbol) else None


def break_candles(practice, reply, *symbols):
    practice.intercept = lambda r: reply if r.symbol and (not symbols or r.symbol in symbols) else None
