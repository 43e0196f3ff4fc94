"""One exchange through one ccxt instance, and so through one rate limiter. For one thread only."""

import math
import threading
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from stadf.market.exchanges.bans import Bans
from stadf.market.exchanges.ccxt_patches import adapt
from stadf.market.exchanges.clean_candles import DAY_MS, RawCandle
from stadf.market.exchanges.clock import Clock
from stadf.market.exchanges.failures import Failure, Kind, Unreadable
from stadf.market.exchanges.pacing import Pacer
from stadf.market.exchanges.retry import Policy
from stadf.market.exchanges.transport import Transport
from stadf.market.exchanges.venues import venue_of
from stadf.settings import Source

T = TypeVar("T")

# After one market has failed every try, this many others get one short try each.
_PROBES = 3
_PROBE_TIMEOUT = 4.0
_MARKETS = "its markets"


class TradedPair(NamedTuple):
    symbol: str
    id: str
    base: str
    quote: str
    active: bool


class Ticker(NamedTuple):
    """A market's last price, and a day's turnover in its quote currency."""

    price: float
    turnover: float


def _forbids_more(failure: Failure) -> bool:
    return failure.kind is Kind.FATAL or failure.wait > _PROBE_TIMEOUT


class Client:
    """Every method may raise `Failure`. Unless its kind is FATAL, other markets can still be fetched."""

    def __init__(
        self, sources: Sequence[Source], stop: threading.Event | None = None, bans: Path | None = None
    ) -> None:
        # Imported only when needed, since it loads a hundred exchanges.
        import ccxt

        self.name = sources[0].exchange
        self.clock = Clock(self.name)
        self._stop = stop or threading.Event()
        # Sources that share an exchange get the most cautious of their settings.
        policy = Policy(
            timeout=max(source.timeout for source in sources),
            retries=max(source.retries for source in sources),
            backoff=max(source.backoff for source in sources),
        )
        paced = any(source.rate_limit for source in sources)
        self._transport = Transport(sources[0].base_url, self.clock)
        self._exchange = getattr(ccxt, self.name)({"session": self._transport, "enableRateLimit": paced})
        self.venue = venue_of(self._exchange)
        self._quota = self.venue.quota if paced else None
        self._bans = Bans(bans, self.name, sources[0].base_url)
        self._pacer = Pacer(self.name, self.venue, policy, self._transport, self._bans, self._stop)
        self._markets: dict[str, TradedPair] = {}
        # What failed while the markets were read. If anything did, their list may be incomplete.
        self.listing_failures: list[Failure] = []
        self._asking = ""
        self._last_good: str | None = None
        adapt(self._exchange, self.venue, self._request)

    def close(self) -> None:
        self._transport.close()

    # Not a cached_property: before Python 3.12 all instances share its lock, and so would wait in turn.
    @property
    def markets(self) -> dict[str, TradedPair]:
        """Spot markets by symbol in upper case, or perpetual swaps where the exchange has no spot trade."""
        if not self._markets:
            self._bans.obey()
            self._markets = self._with_retries(self._load_markets, _MARKETS)
        return self._markets

    def _load_markets(self) -> dict[str, TradedPair]:
        self.listing_failures = []
        try:
            listed = self._exchange.load_markets(reload=True).values()
            # Kraken's synthetic pairs claim to be spot, but have no symbol of the form BASE/QUOTE.
            chosen = [m for m in listed if m["spot"] and "/" in m["symbol"]]
            if not (chosen or (self.listing_failures and self._exchange.has["spot"])):
                chosen = [m for m in listed if m["swap"]]
            if not chosen:
                raise Unreadable
        except Exception as error:
            if self.listing_failures and not isinstance(error, Failure):
                raise self.listing_failures[-1] from None
            raise
        return {
            m["symbol"].upper(): TradedPair(
                m["symbol"], str(m["id"]), m["base"], m["quote"], m["active"] is not False
            )
            for m in chosen
        }

    def tickers(self) -> dict[str, Ticker]:
        """The last 24 hours of each market whose ticker tells them. Prices do not depend on this route."""
        if not (self.venue.ticker_volume and self._exchange.has.get("fetchTickers")):
            return {}
        try:
            tickers = self._with_retries(self._exchange.fetch_tickers, "its tickers")
        except Failure as failure:
            if _forbids_more(failure):
                raise failure.for_all() from None
            return {}
        known = {}
        for symbol, ticker in tickers.items():
            price, turnover = ticker["last"] or 0.0, ticker["quoteVolume"]
            if not turnover and ticker["baseVolume"] is not None:
                turnover = ticker["baseVolume"] * price
            if turnover is not None and 0 <= turnover < math.inf:
                known[symbol] = Ticker(price, turnover)
        return known

    def page(self, market: TradedPair, first: int | None, days: int) -> list[RawCandle]:
        """The rows sent for `days` days from day number `first`, or for the newest days."""
        since = None if first is None else first * DAY_MS
        try:
            rows = self._with_retries(partial(self._rows, market.symbol, since, days), market.symbol)
        except Failure as failure:
            if outage := self._outage(failure, market):
                raise outage.for_all() from None
            raise
        self._last_good = market.symbol
        return rows

    def _rows(self, symbol: str, since: int | None, days: int) -> list[RawCandle]:
        rows = [RawCandle._make(row[:6]) for row in self._exchange.fetch_ohlcv(symbol, "1d", since, days)]
        if not all(isinstance(row.time, int) for row in rows):
            raise Unreadable
        return rows

    def _outage(self, failure: Failure, market: TradedPair) -> Failure | None:
        """Tell one broken market from a broken exchange, so that an outage is waited out only once."""
        if failure.kind is Kind.REFUSED:
            return None
        if _forbids_more(failure):
            return failure
        wait, probes = failure.wait, self._probe_symbols(market)
        for symbol in probes:
            self._stop.wait(wait)
            answer = self._try_once(symbol)
            if answer is None or answer.kind is Kind.REFUSED:
                return None
            if _forbids_more(answer):
                return answer
            wait = answer.wait
        return failure if probes else None

    def _probe_symbols(self, market: TradedPair) -> list[str]:
        """The last market that answered, then others from all over the list."""
        # In maintenance none is active, and each would be waited for in turn.
        rest = [other for other in self.markets.values() if other != market]
        others = [other.symbol for other in rest if other.active or not market.active]
        known = [self._last_good] if self._last_good and self._last_good != market.symbol else []
        return list(dict.fromkeys(known + others[:: -max(1, len(others) // _PROBES)]))[:_PROBES]

    def _try_once(self, symbol: str) -> Failure | None:
        try:
            with self._pacer.single_try(_PROBE_TIMEOUT):
                self._with_retries(partial(self._rows, symbol, None, 1), symbol)
        except Failure as failure:
            return failure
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

        if self._asking != _MARKETS:
            return self._pacer.call(once, self._asking, self._quota)
        if any(word in f"{api} {path} {args}" for word in self.venue.unneeded):
            return []
        return self._listing_request(once, f"{_MARKETS} ({path})")

    def _listing_request(self, once: Callable[[float], Any], what: str) -> Any:
        """ccxt asks for fees, networks and futures too. Whether a route was needed shows in the result."""
        # An outage is waited out once, not for each route.
        patience = self._pacer.single_try(_PROBE_TIMEOUT) if self.listing_failures else nullcontext()
        quota = self._quota if self._quota and self._quota.counts_listing else None
        try:
            with patience:
                return self._pacer.call(once, what, quota)
        except Failure as failure:
            if _forbids_more(failure):
                raise
            self.listing_failures.append(failure)
            return []

    def _with_retries(self, call: Callable[[], T], what: str) -> T:
        """Retry a ccxt call whose replies arrived but made no sense."""
        self._asking = what
        return self._pacer.call(lambda _: call(), what)
