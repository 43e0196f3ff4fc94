"""Which symbols of an exchange to fetch."""

import difflib
import re
from collections import Counter
from collections.abc import Collection, Sequence

from stadf.market.exchanges.client import Client, Market
from stadf.market.exchanges.failures import Failure, Kind
from stadf.market.exchanges.rows import clean, last_closed_day
from stadf.market.names import base_of, is_currency, is_leveraged
from stadf.settings import Source


def choose(client: Client, sources: Sequence[Source], keep: Collection[str]) -> tuple[str, ...]:
    """Named symbols, then each top N from the largest down, then those that must stay."""
    symbols = [symbol for source in sources for symbol in source.symbols]
    tops: dict[str, int] = {}
    for source in sources:
        if source.top and source.quote:
            tops[source.quote] = max(source.top, tops.get(source.quote, 0))
    candidates = {quote: rankable(client, quote) for quote in tops}
    volumes = client.ticker_volumes() if tops else {}
    for quote, markets in candidates.items():
        symbols += _top(client, tops[quote], markets, volumes)
    return tuple(dict.fromkeys([*symbols, *sorted(keep)]))


def rankable(client: Client, quote: str) -> list[Market]:
    """The markets that may enter a top N."""
    bases = {market.base for market in client.markets.values()}
    coins = [
        market
        for market in client.markets.values()
        if market.active and not is_currency(market.symbol) and not is_leveraged(market.symbol, bases)
    ]
    if markets := [market for market in coins if market.quote == quote]:
        return markets
    common = ", ".join(name for name, _ in Counter(market.quote for market in coins).most_common(3))
    remedy = f"Set quote to one that it uses, such as {common}" if common else "List symbols in place of top"
    raise Failure(client.name, Kind.FATAL, f"trades no coin against {quote}", remedy)


def _top(client: Client, count: int, markets: list[Market], volumes: dict[str, float]) -> list[str]:
    """A market whose volume could not be read may belong to the top, so it is watched as well."""
    unread: list[str] = []
    if not any(market.symbol in volumes for market in markets):
        volumes, unread = _candle_volumes(client, markets)
    traded = sorted(
        (-volumes[market.symbol], market.symbol) for market in markets if market.symbol in volumes
    )
    if not traded:
        cause = f"reports no volume for its {markets[0].quote} markets"
        raise Failure(client.name, Kind.FATAL, cause, "List symbols in place of top")
    return [symbol.upper() for symbol in [*(symbol for _, symbol in traded[:count]), *unread]]


def _candle_volumes(client: Client, markets: list[Market]) -> tuple[dict[str, float], list[str]]:
    """Turnover on the newest closed day that any of the markets has, and the markets that did not answer."""
    closed = last_closed_day()
    latest, unread = {}, []
    for market in markets:
        try:
            rows = client.page(market, None, 3)
        except Failure as failure:
            if failure.kind is Kind.FATAL:
                raise
            if failure.kind is Kind.PASSING:
                unread.append(market.symbol)
            continue
        if candles := clean([row for row in rows if 0 <= row.day <= closed][-3:])[0]:
            latest[market.symbol] = candles[-1]
    newest = max((candle.day for candle in latest.values()), default=None)
    volumes = {
        symbol: candle.close * candle.volume
        for symbol, candle in latest.items()
        if candle.day == newest and candle.volume
    }
    return volumes, unread


def unlisted(client: Client, symbol: str) -> str:
    """Why a symbol cannot be fetched, with the listed one that was most likely meant."""
    listed = sorted(client.markets)
    letters, base = _letters(symbol), base_of(symbol)
    likely = (
        [name for name in listed if letters in (_letters(name), _letters(client.markets[name].id))]
        or [name for name in listed if client.markets[name].base == base]
        or listed
    )
    nearest = difflib.get_close_matches(symbol.upper(), likely, n=1, cutoff=0)[0]
    return (
        f"{client.name} does not list {symbol}; the nearest symbol is {nearest}. "
        "Correct it in the settings, or remove it if it was delisted."
    )


def _letters(symbol: str) -> str:
    return re.sub(r"[\W_]", "", symbol.upper())
