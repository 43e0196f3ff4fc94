"""The largest markets of an exchange, leaving out those that only follow another price."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from itertools import islice

from stadf.market.candles import Candle
from stadf.market.exchanges.clean_candles import clean
from stadf.market.exchanges.client import Client, Ticker, TradedPair
from stadf.market.exchanges.failures import Failure, Kind
from stadf.market.names import is_currency, is_leveraged, is_wrapped

# An unknown token with one of these in its name may be a wrapped or staked form of it.
_OFTEN_WRAPPED = ("BTC", "ETH", "SOL", "BNB")
_DOLLARS = ("USDT", "USDC", "USD")
# A price this near to that of a currency is looked at more closely, over so many days.
_NEAR = 1.03
_PEG_DAYS = 30


class Unranked(Failure):
    """The exchange answers, but gives no top N."""

    def __init__(self, exchange: str, cause: str, remedy: str) -> None:
        super().__init__(exchange, Kind.FATAL, cause, remedy)


def _real_markets(client: Client) -> list[TradedPair]:
    """Its markets, less those for testing, such as Binance's 123/456."""
    return [market for market in client.markets.values() if not market.quote.isdigit()]


def in_maintenance(client: Client) -> bool:
    """Whether almost none of its markets is trading. Then a halt says nothing about any one of them."""
    markets = _real_markets(client)
    return len(client.markets) > 1 and 20 * sum(market.active for market in markets) <= len(markets)


def rankable(client: Client, quote: str) -> list[TradedPair]:
    """The markets that may enter a top N, going by their names."""
    bases, paused = {market.base for market in client.markets.values()}, in_maintenance(client)
    coins = [
        market
        for market in _real_markets(client)
        if (market.active or paused)
        and not (
            is_currency(market.symbol) or is_wrapped(market.symbol) or is_leveraged(market.symbol, bases)
        )
    ]
    if markets := [market for market in coins if market.quote == quote]:
        return markets
    if paused and not coins:
        raise Unranked(client.name, "lists no coin, as in maintenance", "Run again later")
    common = ", ".join(name for name, _ in Counter(market.quote for market in coins).most_common(3))
    remedy = f"Set quote to one that it uses, such as {common}" if common else "List symbols in place of top"
    raise Unranked(client.name, f"trades no coin against {quote}", remedy)


def is_steady(ratios: Sequence[float]) -> bool:
    """Whether nine ratios in ten lie in a narrow band. A short series needs a narrower one."""
    if len(ratios) < 3:
        return False
    ordered, spare = sorted(ratios), len(ratios) // 20
    return ordered[-1 - spare] < ordered[spare] * (1.02 if len(ratios) >= 20 else 1.005)


class Ranking:
    def __init__(self, client: Client) -> None:
        self._client = client
        self._tickers: dict[str, Ticker] | None = None
        self._recent: dict[str, list[Candle] | None] = {}

    def top(self, count: int, quote: str) -> list[str]:
        """A market whose volume could not be read may belong to the top, so it is watched as well."""
        markets = rankable(self._client, quote)
        if self._tickers is None:
            self._tickers = self._client.tickers()
        tickers = self._tickers | self._from_candles(markets, self._tickers)
        traded = sorted(
            (
                market
                for market in markets
                if market.symbol in tickers and tickers[market.symbol].turnover > 0
            ),
            key=lambda market: (-tickers[market.symbol].turnover, market.symbol),
        )
        if not traded:
            cause = f"reports no volume for its {quote} markets"
            raise Unranked(self._client.name, cause, "List symbols in place of top")
        unread = [m for m in markets if m.symbol not in tickers and self._recent.get(m.symbol, []) is None]
        free = (market for market in traded if not self._is_pegged(market, tickers))
        return [market.symbol.upper() for market in (*islice(free, count), *unread)]

    def _from_candles(self, markets: list[TradedPair], tickers: Mapping[str, Ticker]) -> dict[str, Ticker]:
        """Stand-ins for missing tickers, from the newest closed day that any of the markets has."""
        with_ticker = [market for market in markets if market.symbol in tickers]
        if not any(tickers[market.symbol].turnover for market in with_ticker):
            with_ticker, lacking = [], markets
        elif not (lacking := [market for market in markets if market.symbol not in tickers]):
            return {}
        # The largest market shows which day is the newest.
        largest = sorted(with_ticker, key=lambda market: tickers[market.symbol].turnover)[-1:]
        latest = {m: candles[-1] for m in (*largest, *lacking) if (candles := self._candles(m))}
        newest = max((candle.day for candle in latest.values()), default=None)
        return {
            market.symbol: Ticker(candle.close, candle.close * candle.volume)
            for market, candle in latest.items()
            if candle.day == newest and candle.volume and market not in largest
        }

    def _candles(self, market: TradedPair) -> list[Candle]:
        """Its newest closed days."""
        if market.symbol not in self._recent:
            closed = self._client.clock.last_closed_day
            try:
                rows = [
                    row for row in self._client.page(market, None, _PEG_DAYS + 1) if 0 <= row.day <= closed
                ]
                self._recent[market.symbol] = clean(rows[-_PEG_DAYS:])[0]
            except Failure as failure:
                if failure.kind is Kind.FATAL:
                    raise
                self._recent[market.symbol] = None if failure.kind is Kind.TRANSIENT else []
        return self._recent[market.symbol] or []

    def _is_pegged(self, market: TradedPair, tickers: Mapping[str, Ticker]) -> bool:
        for anchor in self._anchors(market, tickers):
            closes = {candle.day: candle.close for candle in self._candles(market)}
            levels = dict.fromkeys(closes, 1.0) if anchor is None else self._closes(anchor)
            if is_steady([close / levels[day] for day, close in closes.items() if day in levels]):
                return True
        return False

    def _closes(self, market: TradedPair) -> dict[date, float]:
        return {candle.day: candle.close for candle in self._candles(market)}

    def _anchors(self, market: TradedPair, tickers: Mapping[str, Ticker]) -> Iterator[TradedPair | None]:
        """The markets that it may be pegged to, going by its name or price. None is its quote currency."""
        price = tickers[market.symbol].price
        if 1 / _NEAR < price < _NEAR or "USD" in market.base or market.quote in market.base:
            yield None
        for base in (*_OFTEN_WRAPPED, *_DOLLARS, "EUR"):
            other = self._client.markets.get(f"{base}/{market.quote}")
            if other is None or other == market or (base in _DOLLARS and market.quote in _DOLLARS):
                continue
            level = tickers[other.symbol].price if other.symbol in tickers else 0
            if base in market.base or (base in _DOLLARS and level / _NEAR < price < level * _NEAR):
                yield other
