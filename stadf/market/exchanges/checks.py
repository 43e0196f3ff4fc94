"""Find mistakes in the sources before a night depends on them."""

import difflib
from collections.abc import Sequence
from contextlib import closing
from functools import cache
from pathlib import Path

from stadf.errors import SettingsError, StadfError
from stadf.market.exchanges.clean_candles import clean
from stadf.market.exchanges.client import Client, TradedPair
from stadf.market.exchanges.clock import TOLERANCE
from stadf.market.exchanges.ranking import in_maintenance, rankable
from stadf.market.exchanges.watchlist import unlisted
from stadf.settings import Source

# Former names that spelling alone would not lead from.
_RENAMED = {"coinbasepro": "coinbaseexchange", "gdax": "coinbaseexchange", "huobi": "htx", "okex": "okx"}


def check_exchanges(sources: Sequence[Source]) -> None:
    """Raise `SettingsError` for an exchange that ccxt lacks or that has no daily candles. Uses no network."""
    import ccxt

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
    import ccxt

    exchange = getattr(ccxt, name)()
    return bool(exchange.has.get("fetchOHLCV")) and "1d" in (exchange.timeframes or {})


def _nearest(name: str) -> str:
    import ccxt

    ranked: list[str] = difflib.get_close_matches(name, ccxt.exchanges, n=len(ccxt.exchanges), cutoff=0)
    return _RENAMED.get(name) or next(other for other in ranked if _has_daily_candles(other))


def probe(source: Source, bans: Path | None = None) -> str:
    """Read the exchange's markets and one market's newest candles, and say in a line what came back.

    `bans` is the file in which bans are remembered. During one, nothing is sent.
    """
    check_exchanges([source])
    with closing(
        Client([source.model_copy(update={"retries": min(source.retries, 2)})], bans=bans)
    ) as client:
        listed = client.markets
        if abs(client.clock.ahead) > TOLERANCE:
            raise StadfError(client.clock.complaint())
        if missing := [symbol for symbol in source.symbols if symbol not in listed]:
            more = f" It does not list {', '.join(missing[1:])} either." if missing[1:] else ""
            raise SettingsError(unlisted(client, missing[0]) + more)
        markets = [listed[symbol] for symbol in source.symbols]
        halts = _halts(client, markets)
        if source.top and source.quote:
            markets += sorted(rankable(client, source.quote), key=lambda market: market.base != "BTC")
        market = next((market for market in markets if market.active), markets[0])
        closed = client.clock.last_closed_day
        candles, flaws = clean(row for row in client.page(market, None, 5) if 0 <= row.day <= closed)
        if not candles:
            detail = f" {flaws[-1].detail}" if flaws else ""
            raise StadfError(
                f"{client.name} sent no usable daily candle for {market.symbol}.{detail}{halts} "
                "Choose another symbol or exchange."
            )
        count = len(listed)
        return (
            f"{client.name} lists {count} market{'s' * (count != 1)}; "
            f"{market.symbol} closed at {candles[-1].close:.10g} on {candles[-1].day}.{halts}"
        )


def _halts(client: Client, named: Sequence[TradedPair]) -> str:
    if in_maintenance(client):
        return " Nearly all of its markets are halted, as in maintenance."
    halted = [market.symbol for market in named if not market.active]
    return f" Trading is halted in {', '.join(halted)}." if halted else ""
