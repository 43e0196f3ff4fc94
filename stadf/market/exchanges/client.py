"""One exchange through one ccxt instance, and so through one rate limiter. For one thread only."""

import threading
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeVar

import ccxt

from stadf.market.exchanges.failures import Failure, Kind, Unreadable, diagnose
from stadf.market.exchanges.retry import Attempts, Policy
from stadf.market.exchanges.rows import DAY_MS, Row
from stadf.market.exchanges.transport import Transport
from stadf.market.exchanges.venues import venue_of
from stadf.settings import Source

T = TypeVar("T")

# After one market has failed every try, this many others get one short try each.
_WITNESSES = 3
_WITNESS_TIMEOUT = 4.0


class Market(NamedTuple):
    symbol: str
    id: str
    base: str
    quote: str
    active: bool


class Stopped(BaseException):
    """Nobody wants the answer any more. Not an Exception, since ccxt swallows those in places."""


def _forbids_more(failure: Failure) -> bool:
    return failure.kind is Kind.FATAL or failure.wait > _WITNESS_TIMEOUT


class Client:
    """Every method raises `Failure`. Unless its kind is FATAL, other markets are still worth asking for."""

    def __init__(self, sources: Sequence[Source], stop: threading.Event | None = None) -> None:
        self.name = sources[0].exchange
        self._stop = stop or threading.Event()
        # Sources that share an exchange get the most cautious of their settings.
        self._policy = Policy(
            timeout=max(source.timeout for source in sources),
            retries=max(source.retries for source in sources),
            backoff=max(source.backoff for source in sources),
        )
        self._transport = Transport(sources[0].base_url)
        self._exchange = getattr(ccxt, self.name)(
            {"session": self._transport, "enableRateLimit": any(source.rate_limit for source in sources)}
        )
        self.venue = venue_of(self._exchange)
        self._markets: dict[str, Market] = {}
        self._last_good: str | None = None
        self._adapt_ccxt()

    def _adapt_ccxt(self) -> None:
        exchange = self._exchange
        exchange.options.update(self.venue.options)
        listing = exchange.options.get("fetchMarkets")
        if isinstance(listing, dict) and isinstance(listing.get("types"), list) and exchange.has["spot"]:
            listing["types"] = ["spot"]
        # One call can make several requests, so each is retried on its own.
        exchange.fetch2 = partial(self._request, exchange.fetch2)
        # ccxt cuts a page to the number of rows asked for, which hides repeated rows and history limits.
        exchange.filter_by_since_limit = lambda rows, *args, **options: rows

    def close(self) -> None:
        self._transport.close()

    # Not a cached_property: before Python 3.12 all instances share its lock, and so would wait in turn.
    @property
    def markets(self) -> dict[str, Market]:
        """Spot markets by symbol in upper case, or perpetual swaps where the exchange has no spot trade."""
        self._markets = self._markets or self._persist(self._load_markets)
        return self._markets

    def _load_markets(self) -> dict[str, Market]:
        listed = self._exchange.load_markets(reload=True).values()
        # Kraken's synthetic pairs claim to be spot, but have no symbol of the form BASE/QUOTE.
        chosen = [m for m in listed if m["spot"] and "/" in m["symbol"]] or [m for m in listed if m["swap"]]
        if not chosen:
            raise Unreadable
        return {
            m["symbol"].upper(): Market(
                m["symbol"], str(m["id"]), m["base"], m["quote"], m["active"] is not False
            )
            for m in chosen
        }

    def ticker_volumes(self) -> dict[str, float]:
        """The last 24 hours' turnover in the quote currency; empty if the tickers do not tell."""
        if not (self.venue.ticker_volume and self._exchange.has.get("fetchTickers")):
            return {}
        try:
            tickers = self._persist(self._exchange.fetch_tickers)
        except Failure as failure:
            if failure.kind is Kind.REFUSED:
                return {}
            raise
        return {
            symbol: volume
            for symbol, ticker in tickers.items()
            if (volume := ticker["quoteVolume"] or (ticker["baseVolume"] or 0) * (ticker["last"] or 0)) > 0
        }

    def page(self, market: Market, first: int | None, days: int) -> list[Row]:
        """The rows sent for `days` days from day number `first`, or for the newest days."""
        since = None if first is None else first * DAY_MS
        try:
            rows = self._persist(partial(self._rows, market.symbol, since, days))
        except Failure as failure:
            if outage := self._outage(failure, market):
                raise Failure(self.name, Kind.FATAL, outage.cause, outage.remedy) from None
            raise
        self._last_good = market.symbol
        return rows

    def _rows(self, symbol: str, since: int | None, days: int) -> list[Row]:
        rows = [Row(*row[:6]) for row in self._exchange.fetch_ohlcv(symbol, "1d", since, days)]
        if not all(isinstance(row.time, int) for row in rows):
            raise Unreadable
        return rows

    def _outage(self, failure: Failure, market: Market) -> Failure | None:
        """Tell one broken market from a broken exchange, so that an outage is waited out only once."""
        if failure.kind is Kind.REFUSED:
            return None
        if _forbids_more(failure):
            return failure
        wait, witnesses = failure.wait, self._witnesses(market)
        for symbol in witnesses:
            self._stop.wait(wait)
            answer = self._try_once(symbol)
            if answer is None or answer.kind is Kind.REFUSED:
                return None
            if _forbids_more(answer):
                return answer
            wait = answer.wait
        return failure if witnesses else None

    def _witnesses(self, market: Market) -> list[str]:
        """The last market that answered, then others from all over the list."""
        others = [other.symbol for other in self.markets.values() if other.active and other != market]
        known = [self._last_good] if self._last_good and self._last_good != market.symbol else []
        return list(dict.fromkeys(known + others[:: -max(1, len(others) // _WITNESSES)]))[:_WITNESSES]

    def _try_once(self, symbol: str) -> Failure | None:
        policy = self._policy
        self._policy = Policy(min(policy.timeout, _WITNESS_TIMEOUT), retries=0, backoff=0)
        try:
            self._persist(partial(self._rows, symbol, None, 1))
        except Failure as failure:
            return failure
        finally:
            self._policy = policy
        self._last_good = symbol
        return None

    def _request(
        self, send: Callable[..., Any], path: str, api: Any = "public", *args: Any, **more: Any
    ) -> Any:
        def once(attempt_timeout: float) -> Any:
            self._exchange.timeout = attempt_timeout * 1000
            body = send(path, api, *args, **more)
            # ccxt scrapes a few exchanges' web pages on purpose.
            if not (
                isinstance(body, list) or (isinstance(body, dict) and body) or str(api).startswith("web")
            ):
                raise Unreadable
            return body

        return self._retry(once)

    def _persist(self, call: Callable[[], T]) -> T:
        """Retry a ccxt call whose replies arrived but made no sense."""
        return self._retry(lambda _: call())

    def _retry(self, attempt: Callable[[float], T]) -> T:
        attempts, began = Attempts(self._policy), time.monotonic()
        while not self._stop.is_set():
            self._transport.reply = None
            try:
                return attempt(attempts.timeout(time.monotonic() - began))
            except Failure:
                raise
            except Exception as error:
                failure = diagnose(self.name, self.venue, error, self._transport.reply)
            pause = attempts.pause_after(failure, time.monotonic() - began)
            if pause is None:
                raise failure
            self._stop.wait(pause)
        raise Stopped
