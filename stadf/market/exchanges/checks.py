"""Find mistakes in the sources before a night depends on them."""

import difflib
from collections.abc import Sequence
from contextlib import closing
from functools import cache

import ccxt

from stadf.errors import SettingsError, StadfError
from stadf.market.exchanges.client import Client
from stadf.market.exchanges.rows import clean, last_closed_day
from stadf.market.exchanges.watchlist import rankable, unlisted
from stadf.settings import Source

# Former names that spelling alone would not lead from.
_RENAMED = {"coinbasepro": "coinbaseexchange", "gdax": "coinbaseexchange", "huobi": "htx", "okex": "okx"}


def check_exchanges(sources: Sequence[Source]) -> None:
    """Raise `SettingsError` for an exchange that ccxt lacks or that has no daily candles. Uses no network."""
    for name in dict.fromkeys(source.exchange for source in sources):
        if name not in ccxt.exchanges:
            problem = f"ccxt knows no exchange {name!r}"
        elif not _has_daily_candles(name):
            problem = f"The exchange {name} offers no daily candles through ccxt"
        else:
            continue
        raise SettingsError(
            f"{problem}; the nearest id with daily candles is {_nearest(name)}. "
            "Correct exchange under [[sources]] in the settings."
        )


@cache
def _has_daily_candles(name: str) -> bool:
    exchange = getattr(ccxt, name)()
    return bool(exchange.has.get("fetchOHLCV")) and "1d" in (exchange.timeframes or {})


def _nearest(name: str) -> str:
    ranked: list[str] = difflib.get_close_matches(name, ccxt.exchanges, n=len(ccxt.exchanges), cutoff=0)
    return _RENAMED.get(name) or next(other for other in ranked if _has_daily_candles(other))


def probe(source: Source) -> str:
    """Read the exchange's markets and one market's newest candles, and say in a line what came back."""
    check_exchanges([source])
    with closing(Client([source.model_copy(update={"retries": min(source.retries, 2)})])) as client:
        if missing := [symbol for symbol in source.symbols if symbol not in client.markets]:
            more = f" It does not list {', '.join(missing[1:])} either." if missing[1:] else ""
            raise SettingsError(unlisted(client, missing[0]) + more)
        markets = [client.markets[symbol] for symbol in source.symbols]
        if source.top and source.quote:
            markets += sorted(rankable(client, source.quote), key=lambda market: market.base != "BTC")
        market = next((market for market in markets if market.active), markets[0])
        closed = last_closed_day()
        candles, flaws = clean(row for row in client.page(market, None, 5) if 0 <= row.day <= closed)
        if not candles:
            detail = f" {flaws[-1].detail}" if flaws else ""
            raise StadfError(
                f"{client.name} sent no usable daily candle for {market.symbol}.{detail} "
                "Choose another symbol or exchange."
            )
        count = len(client.markets)
        return (
            f"{client.name} lists {count} market{'s' * (count != 1)}; "
            f"{market.symbol} closed at {candles[-1].close:.10g} on {candles[-1].day}."
        )
